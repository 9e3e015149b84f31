namespace AesFem.Core

open System

/// A stress problem with its names resolved, its data checked and its mesh cut into split nodes.
[<NoEquality; NoComparison>]
type internal StressModel =
    {
        Problem: StressProblem
        /// Laplace's equation on the same space. It chooses the fits.
        Plain: Model
        Solids: Solids
        /// In the order given.
        Supports: (Site * Support)[]
        /// Those on facets.
        Loads: (Site * Load)[]
        PointLoads: PointLoad[]
        Holds: Hold[]
        Loose: LoosePart[]
        /// The temperature less the reference, in a cell, given the hat functions of B, C and D and the position.
        Warming: Func<int, Point, Point, float> option
        Thickness: float
        Warnings: Warning list
    }

    member this.Space: Space = this.Plain.Space
    member this.Mesh: Mesh = this.Plain.Mesh
    member this.Measure: Measure = this.Plain.Measure
    member this.Dimension: int = Mesh.dimension this.Plain.Mesh

module internal StressModel =
    let private hasSameCells (a: Topology) (b: Topology) : bool =
        a.Cells.Length = b.Cells.Length
        && Array.forall2 (fun one other -> Point.largest (a.Points[one] - b.Points[other]) = 0.0) a.Cells b.Cells

    /// On another mesh of a curved body, a point by the wall may lie just outside the heat's. It is then moved inwards.
    let private located (heat: HeatField) (mesh: Mesh) (cell: int) (position: Point) : float =
        let centre = Topology.centroid cell mesh.Topology

        let rec from (share: float) =
            let value = heat.Anywhere(position + share * (centre - position))

            if not (Double.IsNaN value) then
                value
            elif share < 1.0 then
                from (min 1.0 (max 0.05 (2.0 * share)))
            else
                $"the heat solution's mesh does not reach {Frame.toSpace mesh.Frame position}. Solve both on one mesh."
                |> ProblemException
                |> raise

        from 1e-6

    let private warming (problem: StressProblem) (heating: Heating, reference: float) : Func<int, Point, Point, float> =
        let mesh = problem.Body.Mesh

        match heating with
        | Heating.Given datum ->
            let temperature = Checked.finite "the temperature" mesh.Frame datum
            Func<_, _, _, _>(fun _ _ position -> Datum.at position temperature - reference)
        | Heating.Solved heat when
            heat.IsAxisymmetric <> problem.Body.Axisymmetric || heat.Cut.Dimension <> Mesh.dimension mesh
            ->
            raise (
                ProblemException "the heat solution is of another kind of body: both must be 3D, flat or axisymmetric."
            )
        | Heating.Solved heat when hasSameCells heat.Cut mesh.Topology ->
            Func<_, _, _, _>(fun cell hats position -> heat.InCell.Invoke(cell, hats, position) - reference)
        | Heating.Solved _ when mesh.Subdomain.IsSome ->
            "on a distributed mesh, heat and stress must be solved on the same mesh, with the same halo. Distribute it"
            + " once for both, with more layers if need be."
            |> ProblemException
            |> raise
        | Heating.Solved heat when heat.Layers > 0 ->
            raise (
                ProblemException "the heat solution is on a distributed mesh, so the stress must be solved on that too."
            )
        | Heating.Solved heat -> Func<_, _, _, _>(fun cell _ position -> located heat mesh cell position - reference)

    /// The facets across which the stiffness or the thermal strain jumps, and those where it does so inside a cell.
    /// The three are laid along the diagonal of a tensor, and found as the jumps of a diffusion are.
    let private jumps (workers: Workers) (solids: Solids) (problem: StressProblem) : int[] * int[] =
        let mesh = problem.Body.Mesh

        let rise =
            match problem.Heating with
            | Some(Heating.Given(Varying _ as datum), reference) ->
                Checked.finite "the temperature" mesh.Frame datum |> Datum.map (fun value -> value - reference)
            | _ -> Constant 1.0

        let strainOf (solid: Solid) (position: Point) = Datum.at position solid.Expansion * Datum.at position rise

        let largest =
            lazy
                (Workers.init workers (Mesh.cellCount mesh) (fun cell ->
                    abs (strainOf (Solids.ofCell cell solids) (Topology.centroid cell mesh.Topology)))
                 |> Array.fold max Double.Epsilon
                 |> Across.largest mesh.Subdomain)

        let isPlain (solid: Solid) = Solids.isUniform solid && solid.Expansion.IsConstant && rise.IsConstant
        // A rank that has only plain solids must still tell the others its strains.
        if Across.any mesh.Subdomain (not (Array.forall isPlain solids.Kinds)) then
            largest.Force() |> ignore

        let describe (solid: Solid) (material: Material) =
            if isPlain solid then
                material
            else
                let scale = largest.Value

                let tensor (position: Point) =
                    { Tensor.isotropic (Datum.at position solid.Young) with
                        YY = 1.0 + Datum.at position solid.Poisson
                        ZZ = exp (0.5 * Math.Clamp(strainOf solid position / scale, -1.3, 1.3)) }

                { material with Diffusion = Varying tensor }

        // Materials are told apart by reference, so each solid needs a copy of its own.
        let distinct (solid: Solid) (material: Material) = { describe solid material with HasReaction = false }
        Interfaces.find workers (Solids.asMaterials distinct solids) mesh.Topology

    let private roughWarning (rough: int[]) (mesh: Mesh) : Warning list =
        [ for facet in Array.truncate 1 rough do
              let message =
                  $"the stiffness changes abruptly inside cells, for one near {Mesh.facetPlace facet mesh}, so the"
                  + " result is only first-order accurate. Make the mesh follow the change, or refine it there."

              { Code = "rough-stiffness"; Message = message } ]

    /// A problem on a space of its own, whose fits are still to be chosen.
    let create (options: Options) (problem: StressProblem) : StressModel =
        StressProblem.check problem
        let given, solids = problem.Body.Mesh, Solids.resolve problem
        let siteOf = Sites.find (Measure.create 2 problem.Body.Axisymmetric given.Topology) problem
        let held = [| for name, support in List.rev problem.Supports -> siteOf name, support |]
        let loaded = [| for name, load in List.rev problem.Loads -> siteOf name, load |]
        let interfaces, rough = jumps options.Workers solids problem

        let kinks =
            match problem.Heating with
            | Some(Heating.Solved heat, _) when hasSameCells heat.Cut given.Topology -> Topology.outerFacets heat.Cut
            | _ -> [||]

        let named = Array.append (Array.map fst held) (Array.map fst loaded) |> Array.collect _.Facets
        let plain = Model.createCut options (Array.concat [ interfaces; kinks; named ]) problem.Body
        let mesh = plain.Mesh
        let supports = held |> Array.map (fun (site, support) -> Sites.uncovered true plain.Measure site, support)
        let holds = Supports.resolve plain.Measure supports mesh
        let atMarks, onFacets = loaded |> Array.partition (fun (site, _) -> site.Mark.IsSome)
        let known, thickness = Array.copy plain.Fixed, defaultArg problem.Thickness 1.0

        for hold in holds do
            if hold.Free = Tensor.isotropic 0.0 then
                known[hold.At] <- 0.0

        { Problem = problem
          Plain = { plain with Fixed = known }
          Solids = solids
          Supports = supports
          Loads = onFacets |> Array.map (fun (site, load) -> Sites.uncovered false plain.Measure site, load)
          PointLoads = atMarks |> Array.map (Sites.pointLoad plain.Measure thickness mesh)
          Holds = holds
          Loose = RigidMotions.loose plain.Measure plain.Joints.PartOf holds mesh
          Warming = Option.map (warming problem) problem.Heating
          Thickness = thickness
          Warnings =
            plain.Warnings
            @ roughWarning rough mesh
            @ [ for site, _ in held do
                    yield! Sites.moved site mesh ] }

    /// Takes from nodal vectors, in place, what lies along the directions that are held.
    let release (model: StressModel) (values: float[]) : float[] =
        for hold in model.Holds do
            Nodal.set model.Dimension hold.At (Tensor.apply hold.Free (Nodal.at model.Dimension hold.At values)) values

        values

    /// The number of displacements that are not held.
    let freedoms (model: StressModel) : int =
        let free (hold: Hold) = int (round (3.0 * Tensor.mean 3 hold.Free))
        let own = model.Holds |> Array.filter (_.At >> model.Mesh.OwnNodes.Has)

        Across.count
            model.Mesh.Subdomain
            (model.Dimension * (model.Mesh.OwnNodes.Count - own.Length) + Array.sumBy free own)

    /// The mean of the weighted λ and μ in a cell.
    let meanModuli (cell: int) (model: StressModel) : Moduli =
        if Solids.isUniform (Solids.ofCell cell model.Solids) && not model.Measure.Axisymmetric then
            Solids.moduli cell (Topology.centroid cell model.Measure.Topology) model.Solids
        else
            let sums = [| 0.0; 0.0 |]

            Measure.overCell cell model.Measure (fun _ position weight ->
                let moduli = Solids.moduli cell position model.Solids
                sums[0] <- sums[0] + weight * moduli.Lambda
                sums[1] <- sums[1] + weight * moduli.Mu)

            { Lambda = sums[0]; Mu = sums[1]; Thermal = 0.0 }
