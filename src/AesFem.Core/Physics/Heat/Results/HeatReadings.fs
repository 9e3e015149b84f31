namespace AesFem.Core.Cells

open AesFem.Core
open AesFem.Core.Cells

/// A solution on cells, read on the mesh that was given. `whole` relates the two where that mesh is split.
[<Sealed>]
type internal HeatReadings(solved: SolvedHeat, given: Statement, whole: WholeCells option) =
    /// A polynomial is read this far beyond its cell, as a share of the cell's height. Further out it may swing.
    [<Literal>]
    static let Reach = 0.5

    let mesh, field, space = given.Mesh, solved.Field, solved.Space
    let integrals, interior = lazy (Survey.integrals solved.Workers field), lazy (BorderFlows.create solved)
    let regions = lazy (HeatSummaries.regions integrals interior solved)
    let crossings = lazy (Exchanges.crossings interior (lazy (HeatFlows.passed solved)) solved.Statement)
    let range = lazy (Survey.range (Survey.everywhere field))

    let smooth =
        lazy
            (let kinks = if whole.IsNone then solved.Heat.Kinks else fst (Statement.kinks solved.Workers given)

             let cut, _, _ =
                 Cutting.topology (Array.distinct kinks) (Array.zeroCreate (Mesh.nodeCount mesh)) mesh.Topology

             cut)

    let givenCell (cell: int) : int = if whole.IsNone then cell else whole.Value.SplitCell[cell]

    let givenFacet (facet: int) : int =
        if whole.IsNone then
            facet
        else
            Topology.facetOf whole.Value.SplitFacet[facet] mesh.Topology

    let ownGroup (group: Group option) : Group option =
        if whole.IsNone then
            group
        else
            group |> Option.bind (fun own -> Groups.findBoundary own.Name space.Mesh)

    let locate (cell: int) (place: Point) (position: Point) : struct (int * Point) =
        if whole.IsNone then
            struct (cell, place)
        else
            WholeCells.locate cell place position whole.Value

    /// A position outside its cell is drawn towards the centre until it is within reach.
    let locateAt (cell: int) (position: Point) : struct (int * Point) =
        let struct (own, place) = locate cell (Shape.placeOf cell position mesh.Topology) position

        let least, centre =
            Array.min (Array.init 4 (fun vertex -> CellMap.hat vertex place)), CellMap.centre space.Dimension

        struct (own,
                (if least >= -Reach then
                     place
                 else
                     centre + (centre.X + Reach) / (centre.X - least) * (place - centre)))

    let atCorner (corner: int) : struct (int * Point) =
        let size, topology = Mesh.dimension mesh + 1, mesh.Topology
        locate (corner / size) (CellMap.vertex (corner % size)) topology.Points[topology.Cells[corner]]

    let around (node: int) : struct (int * Point)[] = Table.row node mesh.Topology.Corners |> Array.map atCorner

    /// At the nodes of the given mesh's topology.
    member _.NodeValues() : float[] =
        Workers.init solved.Workers (Mesh.nodeCount mesh) (fun node ->
            if whole.IsNone then
                Field.atNode node field
            else
                let struct (cell, place) = atCorner mesh.Topology.Corners.Items[mesh.Topology.Corners.Start[node]]
                Field.valueAt cell place field)

    member _.Range: Survey.Range = range.Value

    interface IReadings with
        member _.Order = space.Order
        member _.Degree = space.Order
        member _.Smooth = smooth.Value

        member _.ValueAt position =
            let local = Mesh.toLocal position mesh

            let cell =
                match
                    (if Mesh.dimension mesh = 3 || (mesh.Frame.IsIdentity && position.Z = 0.0) then
                         Locator.walkTo local mesh.Locator.Value
                     else
                         struct (-1, local))
                with
                | struct (-1, _) -> Mesh.locate position mesh
                | struct (found, _) -> found

            if cell < 0 then
                nan
            else
                let struct (own, place) = locateAt cell local
                let beyond = local - (Shape.at own place space.Topology).Position
                let isInside = Point.largest beyond <= 1e-12 * Shape.size own space.Topology
                // Out of reach, the field goes on along its tangent.
                Field.valueAt own place field
                + (if isInside then 0.0 else Point.dot beyond (Field.gradientAt own place field))

        member _.ValueIn(cell, hats, position) =
            let struct (own, place) = locate cell hats position
            Field.valueAt own place field

        member _.GradientIn(cell, position) =
            let struct (own, place) = locateAt cell position
            Field.gradientAt own place field

        member _.FluxIn(counts, cell, position) =
            let struct (own, place) = locateAt cell position
            HeatFluxes.at (givenCell >> counts) own place solved

        member _.NodeGradients() = fun node -> HeatFluxes.gradientAmong (around node) solved
        member _.NodeFluxes() = fun node -> HeatFluxes.among (around node) solved
        member _.Extremes = range.Value
        member _.Integral = Array.sum integrals.Value
        member _.Power = Array.sum (HeatFlows.powers solved)
        member _.IsUniform = HeatFlows.isUniform solved
        member _.FlowThrough(counts, boundary) = HeatFlows.through (givenFacet >> counts) (ownGroup boundary) solved

        member _.FlowsAt spot =
            let mark = solved.Heat.Marks |> Array.find (fun mark -> mark.Spot.Name = spot.Name)
            HeatFlows.atMark mark solved |> Array.map (fun (cells, amount) -> Array.map givenCell cells, amount)

        member _.Regions = regions.Value
        member _.OnBoundary boundary = HeatSummaries.ofBoundary (ownGroup boundary) solved
        member _.OnMark mark = HeatSummaries.ofMark (Groups.findMark mark.Label.Name space.Mesh) solved
        member _.Crossings = crossings.Value
