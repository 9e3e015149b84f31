namespace AesFem.Core.Cells

open System
open AesFem.Core
open AesFem.Core.Cells

/// What a term's sums mean.
[<RequireQualifiedAccess; NoEquality; NoComparison>]
type internal Role =
    | Storage
    | Conduction
    /// Less what a source produces.
    | Source of Material
    /// What a velocity carries off, and what reacts.
    | Sink
    /// Less what enters through these half-facets.
    | Wall of Boundary * halves: int[]
    /// What passes a joint, by the first of the pieces of each item.
    | Joint of index: int * pieces: int[]
    /// Less what enters at points between the nodes.
    | Points

/// The model of ∂h(u)/∂t − ∇·(κ∇u) + c·∇u + r u = f, with what is needed to read its solution as heat.
[<NoEquality; NoComparison>]
type internal HeatModel =
    {
        Statement: Statement
        Model: Model
        /// That of each term.
        Roles: Role[]
        Marks: Marked[]
        /// That of each kind of store, in a run.
        Enthalpies: Enthalpy[]
        /// The part of each coefficient, where parts that joints couple are one.
        PartOf: int[]
        /// For each part, a value that holds it: a fixed one, an ambient, or zero for a reaction. NaN where it floats.
        Anchors: float[]
        Warnings: Warning list
    }

module internal HeatModel =
    /// κ at a position in a cell, on this side of any jump at its facets, at a time and a value.
    let diffusionAt (statement: Statement) (cell: int) (position: Point) (time: float, value: float) : Tensor =
        match (Materials.ofCell cell statement.Materials).Diffusion with
        | Constant tensor -> tensor
        | varying ->
            Datum.atState (Point.nudged (Topology.centroid cell statement.Mesh.Topology) position) time value varying

    /// The same at the start, for a typical value.
    let diffusionIn (statement: Statement) (cell: int) (position: Point) : Tensor =
        diffusionAt statement cell position (statement.Start, statement.Levels.Typical)

    let private inCells
        (space: Space)
        (capacity: int -> Sample -> float)
        (material: Material)
        (cells: int[])
        : (Term * Role) list =
        [ Diffusion.term space cells material.Diffusion, Role.Conduction
          if material.HasVelocity then
              let equation: Convection.Equation =
                  { Velocity = material.Velocity
                    Diffusion = material.Diffusion
                    Reaction = material.Reaction
                    Source = material.Source
                    Capacity = capacity }

              Convection.term space cells equation, Role.Sink
          if material.HasReaction then
              Integral.overCells cells (Supply.exchanged material.Reaction (Constant 0.0)), Role.Sink
          match material.Source with
          | Constant 0.0 -> ()
          | source -> Supply.source space cells source, Role.Source material ]

    /// Both halves of the facets that have two.
    let halvesOf (facets: int[]) (topology: Topology) : int[] =
        Array.append facets (facets |> Array.map (fun facet -> topology.Siblings[facet]) |> Array.filter ((<=) 0))

    let private onFacets (statement: Statement) (space: Space) (boundary: Boundary) : (Term * Role) list =
        let halves = halvesOf boundary.Facets space.Topology
        let term (integrand: Integrand) = [ Integral.overFacets space halves integrand, Role.Wall(boundary, halves) ]

        match boundary.Condition with
        | Flux(Constant 0.0) -> []
        | Flux flux -> term (Supply.given flux)
        | Transfer(coefficient, ambient) ->
            [ Supply.transfer space halves coefficient ambient, Role.Wall(boundary, halves) ]
        | Radiation(emissivity, surroundings) -> term (GreyBody.integrand statement.Unit.Value emissivity surroundings)
        | Value _
        | Flow _ -> []

    let private termsOf
        (workers: Workers)
        (statement: Statement)
        (enthalpies: Enthalpy[])
        (space: Space)
        : (Term * Role) list =
        let materials, kindOf =
            statement.Materials, (if enthalpies.Length = 0 then [||] else statement.Stores.Value.KindOf)

        let capacity (cell: int) (at: Sample) = enthalpies[kindOf[cell]].Slope.Invoke(at.Position, at.Value)

        [ for enthalpy, cells in Array.zip enthalpies (Mesh.cellsByLabel enthalpies.Length kindOf space.Mesh) do
              Enthalpy.term space cells enthalpy, Role.Storage
          if enthalpies.Length > 0 && Across.any space.Subdomain ((Ballast.inverted space).Length > 0) then
              let typical (cell: int) =
                  enthalpies[kindOf[cell]].Slope.Invoke(Topology.centroid cell space.Topology, statement.Levels.Typical)

              Ballast.term space typical, Role.Storage
          for material, cells in Array.zip materials.All (Materials.cells space.Mesh materials) do
              yield! inCells space capacity material cells
          for boundary in statement.Boundaries do
              yield! onFacets statement space boundary
          for index, (term, pieces, upwinds) in Array.indexed (JointTerms.terms workers statement space) do
              term, Role.Joint(index, pieces)
              yield! upwinds |> List.map (fun upwind -> upwind, Role.Sink) ]

    let private anchors (statement: Statement) (partOf: int[]) (known: float[]) (space: Space) : float[] =
        let mesh, typical = space.Mesh, statement.Levels.Typical

        let levels, points =
            Array.create (Mesh.partCount { mesh with PartOf = statement.Joints.PartOf }) nan, Points space

        let partOfCell (cell: int) = partOf[Space.coefficient cell 0 space]

        let anchor (cell: int) (load: unit -> unit) (strength: Datum<float>) (level: Datum<float>) =
            if Double.IsNaN levels[partOfCell cell] && mesh.OwnCells.Has cell then
                load ()

                for q in 0 .. points.Count - 1 do
                    let at (datum: Datum<float>) = Statement.typical points.Positions[q] statement datum

                    if points.Weights[q] <> 0.0 && (strength.IsOfState || at strength <> 0.0) then
                        levels[partOfCell cell] <- at level

        for coefficient in space.Own.First .. space.Own.Limit - 1 do
            if not (Double.IsNaN known[coefficient]) then
                levels[partOf[coefficient]] <- known[coefficient]

        for boundary in statement.Boundaries do
            let onFacets (strength: Datum<float>) (level: Datum<float>) =
                for facet in boundary.Facets do
                    anchor
                        (Topology.cellOf space.Dimension facet)
                        (fun () -> points.LoadFacet(facet, 1.0))
                        strength
                        level

            match boundary.Condition with
            | Transfer(strength, level)
            | Radiation(strength, level) -> onFacets strength level
            | Flux flux when Dependent.reads Dependence.Value flux -> onFacets flux (Constant typical)
            | _ -> ()

        let feedsBack (material: Material) = Dependent.reads Dependence.Value material.Source

        if statement.Materials.All |> Array.exists (fun material -> material.HasReaction || feedsBack material) then
            for cell in 0 .. Mesh.cellCount mesh - 1 do
                let material = Materials.ofCell cell statement.Materials

                anchor
                    cell
                    (fun () -> points.LoadCell(cell, false))
                    (if feedsBack material then material.Source else material.Reaction)
                    (Constant 0.0)

        Across.all mesh.Subdomain levels
        |> Array.reduce (Array.map2 (fun first next -> if Double.IsNaN first then next else first))

    /// The fixed values at a time, and what the points and lines then do.
    let private held (workers: Workers) (statement: Statement) (space: Space) (time: float) : float[] * Marked[] =
        let values =
            [| for boundary in statement.Boundaries do
                   match boundary.Condition with
                   | Value datum -> boundary.Facets, datum
                   | _ -> () |]

        let known = FixedValues.ofFacets workers time values space
        let marks = statement.Spots |> Array.map (AtMarks.resolve time known space)
        Unknowns.complete space known, marks

    /// The statement's measure must be the discretisation's. In a run the cells hold heat.
    let create (workers: Workers) (how: Discretisation) (isRun: bool) (statement: Statement) : HeatModel =
        let kinks, rough = Statement.kinks workers statement

        let isUniform =
            statement.Materials.All |> Array.forall (_.Diffusion >> Dependent.reads Dependence.Position >> not)

        let space =
            Discretisation.space workers how 1 (statement.Measure, statement.Joints) statement.Mesh
            |> FlatCells.lend
                workers
                kinks
                (FlatCells.diffusion (Mesh.dimension statement.Mesh) (diffusionIn statement, isUniform))

        let known, marks = held workers statement space statement.Start
        let enthalpies = if isRun then Enthalpy.ofStores statement else [||]
        let readsTime = List.collect Conditions.data >> List.exists _.IsOfState

        let marksReadTime =
            readsTime
                [ for spot in statement.Spots do
                      yield! spot.Conditions ]

        let loadsAt (isBetween: bool) (time: float) =
            [| for mark in marks do
                   for piece, loads in Seq.zip mark.Pieces (mark.Loads time) do
                       if Pieces.isBetween piece space = isBetween then
                           piece, loads |]

        let atPoints =
            [ match loadsAt true statement.Start with
              | [||] -> ()
              | first ->
                  let at (time: float) (item: int) = snd (if marksReadTime then loadsAt true time else first).[item]
                  Term.ofLoads marksReadTime (first |> Array.map (fun (piece, _) -> piece.Cell)) at, Role.Points ]

        let terms, roles =
            termsOf workers statement enthalpies space
            @ atPoints
            @ [ for term in how.More space -> term, Role.Sink ]
            |> Array.ofList
            |> Array.unzip

        let moves =
            marksReadTime
            || readsTime
                [ for own in statement.Boundaries do
                      if own.Condition.IsValue then own.Condition ]

        let partOf = Space.byNode statement.Joints.PartOf space

        { Statement = statement
          Model =
            { Model.create space terms with
                Loads =
                    fun time ->
                        loadsAt false time
                        |> Array.collect (fun (piece, loads) -> Array.zip (Pieces.coefficients piece space) loads)
                Fixed = known
                FixedAt = if moves then Some(held workers statement space >> fst) else None
                Targets = marks |> Array.collect _.Targets }
          Roles = roles
          Marks = marks
          Enthalpies = enthalpies
          PartOf = partOf
          Anchors = anchors statement partOf known space
          Warnings = rough }

    /// The model of its steady state, in which a part that nothing anchors is free. Where the data depend on u the
    /// level matters, so that is refused.
    let steady (heat: HeatModel) : HeatModel =
        let byPart = lazy (Table.invert heat.Anchors.Length heat.PartOf)

        let parts =
            [| for part in 0 .. heat.Anchors.Length - 1 do
                   if Double.IsNaN heat.Anchors[part] then
                       let own = Table.row part byPart.Value
                       own, [| Array.create own.Length 1.0 |] |]

        let model = FreeParts.pinned parts heat.Model

        if parts.Length > 0 && not (Model.isLinear model) then
            Diagnostic.refuse (Diagnostic.NoLevel (Space.placeAcross model.NullSpace[0].Pins[0] model.Space).Value)

        { heat with Model = model }

    /// The data that may change with time, each as one number, with some of its places.
    let signals (statement: Statement) : Signal list =
        let mesh, spaced = statement.Mesh, Levels.spaced statement.Mesh Breakpoints.places

        [ for material, cells in Array.zip statement.Materials.All (Materials.cells mesh statement.Materials) do
              let places = lazy (Mesh.ownCells cells mesh |> spaced (fun cell -> Topology.centroid cell mesh.Topology))

              for datum in
                  [ material.Diffusion |> Datum.map (fun k -> k.XX + k.YY + k.ZZ + k.XY + k.XZ + k.YZ)
                    material.Velocity |> Datum.map (fun c -> c.X + 0.7 * c.Y + 0.4 * c.Z)
                    material.Reaction
                    material.Source ] do
                  { Datum = datum; Places = places }
          for boundary in statement.Boundaries do
              let places =
                  lazy
                      (Mesh.ownFacets boundary.Facets mesh
                       |> spaced (fun facet -> Topology.facetCentroid facet mesh.Topology))

              yield! [ for datum in Conditions.data boundary.Condition -> { Datum = datum; Places = places } ]
          for spot in statement.Spots do
              let places = lazy (Spots.quadrature spot.Mark mesh |> Array.map (snd >> Frame.toSpace mesh.Frame))

              for datum in List.collect Conditions.data spot.Conditions do
                  { Datum = datum; Places = places } ]

    /// The model's conduction alone, in the cells and across the joints, with one unknown of each part held.
    let conduction (heat: HeatModel) : Model =
        let model, known = heat.Model, Array.create heat.Model.Fixed.Length nan
        let firsts = heat.Statement.Joints.PartOf |> Array.indexed |> Array.distinctBy snd
        firsts |> Array.iter (fun (node, _) -> known[model.Space.Numbering.FirstAt[node]] <- 0.0)
        let conducts (index: int) = heat.Roles[index].IsConduction || heat.Roles[index].IsJoint

        { Model.create
              model.Space
              (Array.init model.Terms.Length id |> Array.filter conducts |> Array.map (Array.get model.Terms)) with
            Fixed = known }
