namespace AesFem.Core

open System

[<NoEquality; NoComparison>]
type internal Model =
    { Space: Space
      Materials: Materials
      Boundaries: Boundary[]
      Joints: Joints
      Spots: Spot[]
      Statement: Statement
      Exchanges: FacetUses
      Fixed: float[]
      Sources: Sources
      HasLowerOrder: bool
      Warnings: Warning list }

    member this.Mesh: Mesh = this.Space.Mesh
    member this.SplitNodes: SplitNodes = this.Space.SplitNodes
    member this.Measure: Measure = this.Space.Measure
    member this.Subdomain: Subdomain option = this.Space.Mesh.Subdomain

module internal Model =
    let inline topology (model: Model) : Topology = model.SplitNodes.Topology

    let materialAt (splitNode: int) (model: Model) : Material =
        Materials.ofSplitNode splitNode (topology model) model.Materials

    let inline isFixed (splitNode: int) (model: Model) : bool =
        not (Double.IsNaN model.Fixed[SplitNodes.owner splitNode model.SplitNodes])

    let placeOf (splitNode: int) (model: Model) : Point =
        model.Mesh.Positions[SplitNodes.owner splitNode model.SplitNodes]

    let inside (splitNode: int) (model: Model) : Point =
        let topology = topology model
        let s = Topology.simplexAt topology.Corners.Items[topology.Corners.Start[splitNode]] topology
        Point.nudged (Simplex.centroid topology.Dimension s) s.A

    let dominance (splitNode: int) (model: Model) : struct (float * float) =
        let topology, material, position = topology model, materialAt splitNode model, inside splitNode model
        let velocity, reaction = Datum.at position material.Velocity, Datum.at position material.Reaction
        let diffusion = Datum.at position material.Diffusion
        let mutable byConvection = 0.0
        let mutable byReaction = 0.0

        for index in topology.Neighbours.Start[splitNode] .. topology.Neighbours.Start[splitNode + 1] - 1 do
            let edge = topology.Points[topology.Neighbours.Items[index]] - topology.Points[splitNode]
            let squared = Point.dot edge edge

            if squared > 0.0 then
                let along = Point.dot edge (Tensor.apply diffusion edge) / squared
                byConvection <- max byConvection (abs (Point.dot velocity edge) / (2.0 * along))
                byReaction <- max byReaction (abs reaction * squared / (6.0 * along))

        struct (byConvection, byReaction)

    let hatVolume (splitNode: int) (model: Model) : float =
        let corners = (topology model).Corners
        let mutable total = 0.0

        for index in corners.Start[splitNode] .. corners.Start[splitNode + 1] - 1 do
            total <- total + Measure.hatVolume corners.Items[index] model.Measure

        total

    let inline inflow
        (boundary: Boundary)
        (facet: int)
        (vertex: int)
        (model: Model)
        ([<InlineIfLambda>] level: Point -> int -> float)
        : float =
        let s, rule = Measure.facetSimplex facet (topology model), model.Measure.FacetRule
        let isCurved = Topology.isCurvedFacet facet (topology model)
        let mutable total = 0.0

        for q in 0 .. rule.Weights.Length - 1 do
            let struct (position, weight) =
                if isCurved then
                    let struct (position, vector) = Measure.onWall facet q model.Measure
                    struct (position, rule.Weights[q] * Point.length vector)
                else
                    struct (s.A + Quadrature.offset q s rule, rule.Weights[q])

            let flux =
                match boundary.Condition with
                | Flux flux -> Datum.at position flux
                | Transfer(coefficient, ambient) ->
                    Datum.at position coefficient * (Datum.at position ambient - level position q)
                | _ -> 0.0

            total <- total + weight * rule.Hats[4 * q + vertex] * Measure.weightAt position model.Measure * flux

        let area = if isCurved then 1.0 else Topology.facetArea facet (topology model)
        total * area * Measure.facetShare facet model.Measure

    let inflowAtZero (boundary: Boundary) (facet: int) (vertex: int) (model: Model) : float =
        let isFlat = not (model.Measure.Axisymmetric || Topology.isCurvedFacet facet (topology model))

        let evenly (flux: float) =
            flux * Topology.facetArea facet (topology model) * Measure.facetShare facet model.Measure
            / float (topology model).Dimension

        match boundary.Condition with
        | Flux(Constant flux) when isFlat -> evenly flux
        | Transfer(Constant coefficient, Constant ambient) when isFlat -> evenly (coefficient * ambient)
        | _ -> inflow boundary facet vertex model (fun _ _ -> 0.0)

    let boundaryLoad (splitNode: int) (model: Model) : float =
        let uses, dimension = model.Exchanges, (topology model).Dimension
        let mutable total = 0.0

        for index in uses.AtNode.Start[splitNode] .. uses.AtNode.Start[splitNode + 1] - 1 do
            let u = uses.AtNode.Items[index]

            total <-
                total + inflowAtZero uses.Boundaries[u / dimension] uses.Facets[u / dimension] (u % dimension) model

        total

    /// States a problem on the space that `spaceFor` gives for its materials and the facets that it needs cut.
    let private resolve
        (workers: Workers)
        (degree: int)
        (spaceFor: Mesh -> Measure -> Materials -> int[] -> Space)
        (stated: Problem)
        : Model =
        if Levels.readsState stated then Datum.refuseState ()
        let statement = Statement.resolve (Measure.create degree) (nan, Levels.none) stated
        let mesh, materials, boundaries = statement.Mesh, statement.Materials, statement.Boundaries
        let kinks, rough = Statement.kinks workers statement
        let space = spaceFor mesh statement.Measure materials kinks
        let parted = space.SplitNodes.Topology

        { Space = space
          Statement = statement
          Spots = statement.Spots
          Materials = materials
          Boundaries = boundaries
          Joints = statement.Joints
          Exchanges =
            FacetUses.create parted (boundaries |> Array.filter (fun boundary -> not boundary.Condition.IsValue))
          Fixed = statement.Fixed
          Sources = Sources.sample workers materials mesh parted
          HasLowerOrder = materials.All |> Array.exists (fun material -> material.HasVelocity || material.HasReaction)
          Warnings = statement.Warnings @ rough }

    /// Heat spreads as far across a poor conductor's short distance as along a good one's long one, so fits measure
    /// distance by κ⁻¹.
    let private metrics (workers: Workers) (model: Model) : LocalMap voption[] =
        let dimension = Mesh.dimension model.Mesh

        let mayHaveDirection (material: Material) =
            match material.Diffusion with
            | Constant tensor -> (LocalMap.ofTensor dimension tensor).IsSome
            | _ -> material.IsTensor

        if Array.exists mayHaveDirection model.Materials.All then
            Workers.init workers (SplitNodes.count model.SplitNodes) (fun splitNode ->
                LocalMap.ofTensor dimension (Datum.at (inside splitNode model) (materialAt splitNode model).Diffusion))
        else
            [||]

    let create (options: Options) (problem: Problem) : Model =
        let problem = if options.Method = Method.Fem then Problem.withoutCurves problem else problem

        let spaceFor (mesh: Mesh) (measure: Measure) (materials: Materials) (cuts: int[]) =
            Unfitted.space
                options.Workers
                (Options.degree options)
                measure
                (SplitNodes.cut cuts materials mesh.Topology)
                mesh

        Options.checkNodal options
        let model = resolve options.Workers (Options.degree options) spaceFor problem

        // The wide stencils of a higher degree would reach far along one direction.
        if options.Method = Method.Aes && Options.degree options = 2 then
            { model with Space = { model.Space with Metrics = metrics options.Workers model } }
        else
            model

    let onSpace (workers: Workers) (space: Space) (problem: Problem) : Model =
        let refuse (cause: string) =
            raise (ProblemException $"the space does not suit this problem: {cause}. Make a space from this problem.")

        let spaceFor (mesh: Mesh) (measure: Measure) (_: Materials) (cuts: int[]) =
            if not (Topology.same space.Mesh.Topology mesh.Topology) then
                refuse "they have different meshes, or contacts in different places"

            for facet in cuts do
                if space.SplitNodes.Topology.Siblings[facet] >= 0 then
                    let place = Frame.toSpace space.Mesh.Frame (Topology.facetCentroid facet space.Mesh.Topology)
                    refuse $"its data jump at {place}, where the space is smooth"

            { space with Mesh = mesh; Measure = { space.Measure with Exposed = measure.Exposed } }

        if space.Measure.Axisymmetric <> problem.Axisymmetric then
            refuse "only one of them is axisymmetric"

        resolve workers space.Degree spaceFor problem
