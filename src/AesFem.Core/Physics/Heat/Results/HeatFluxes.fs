/// The flux −κ∇u. On the boundary its normal part is that of the condition there, so that it agrees with the flows.
module internal AesFem.Core.Cells.HeatFluxes

open System
open AesFem.Core
open AesFem.Core.Cells

let private inCell (cell: int) (place: Point) (solved: SolvedHeat) : Point =
    -1.0
    * Tensor.apply
        (HeatFlows.diffusionAt solved.Statement solved.State cell place)
        (Field.gradientAt cell place solved.Field)

/// What a value lets in for a unit of area at a place on its facet: the gradient's flux, mended by what the rows add to
/// that. Over the facet it sums to its flow.
let private throughValue (facet: int) (place: Point) (normal: Point) (solved: SolvedHeat) : float =
    let space = solved.Space

    let basis, own =
        Space.facetBasis space,
        inCell (Topology.cellOf space.Dimension facet) (Space.fromFacet facet place space) solved

    let table, areas = ReferenceCell.tabulate space.Measure.FacetRule basis, Array.zeroCreate<float> basis.Count

    Measure.overFacet facet space.Measure (fun q _ weight ->
        for index in 0 .. areas.Length - 1 do
            areas[index] <- areas[index] + weight * table.Values[q * table.Width + index])

    let mending (coefficient: int) (value: float) (area: float) =
        if value > 0.0 && area > 0.0 then
            let _, _, rest = HeatFlows.valuedAt coefficient solved |> Array.find (fun (other, _, _) -> other = facet)
            value * rest / area
        else
            0.0

    Array.sum (Array.map3 mending (Space.ofFacet facet space) (Bernstein.valuesAt place basis) areas)
    - Point.dot normal own

/// What an outer facet asks of a flux, at the position that has these hat functions, by node.
let private demand (hats: (int * float)[]) (value: float) (flux: Point) (solved: SolvedHeat) (facet: int) : WallDemand =
    let topology, nodes = solved.Space.Topology, Topology.facetNodes facet solved.Space.Topology

    let hatOf (vertex: int) =
        hats
        |> Array.sumBy (fun (node, hat) -> if vertex < nodes.Length && node = nodes[vertex] then hat else 0.0)

    let struct (position, vector) = Topology.onWall facet (Point.create (hatOf 0) (hatOf 1) (hatOf 2)) topology
    let area, inside = Point.length vector, Point.nudged (Topology.wallCentre facet topology) position

    let at (datum: Datum<float>) = Datum.atState inside solved.State.Instant.Time value datum

    let given (boundary: Boundary) =
        match boundary.Condition with
        | _ when Array.BinarySearch(boundary.Facets, facet) < 0 -> 0.0
        | Flux flux -> at flux
        | Transfer(coefficient, ambient) -> at coefficient * (at ambient - value)
        | Radiation(emissivity, surroundings) ->
            -(at emissivity) * GreyBody.net solved.Statement.Unit.Value value (at surroundings)
        | _ -> 0.0

    let inflow =
        if area > 0.0 && solved.Valued.Value.IndexOf.ContainsKey facet then
            throughValue facet (Point.create (hatOf 1) (hatOf 2) 0.0) (Point.unit vector) solved
        else
            Array.sumBy given solved.Statement.Boundaries

    { Vector = vector; Lack = -area * inflow - Point.dot vector flux }

/// Makes a flux at a place in a cell agree with the outer facets that hold it, and whose cells count.
let private conform (counts: int -> bool) (cell: int) (place: Point) (solved: SolvedHeat) (flux: Point) : Point =
    let space, topology, size = solved.Space, solved.Space.Topology, solved.Space.Dimension + 1

    let support =
        Array.init size (fun vertex -> topology.Cells[cell * size + vertex], CellMap.hat vertex place)
        |> Array.filter (fun (_, hat) -> hat > WallFlux.onFacet)

    let holds (facet: int) =
        topology.Siblings[facet] < 0
        && Measure.isBare facet space.Measure
        && counts (facet / size)
        && support |> Array.forall (fun (node, _) -> Array.contains node (Topology.facetNodes facet topology))

    if support.Length = size || not topology.OnBoundary[fst support[0]] then
        flux
    else
        let hats = support |> Array.map (fun (node, hat) -> node, hat / Array.sumBy snd support)

        Table.row (fst support[0]) topology.Corners
        |> Array.collect (fun corner ->
            Array.init space.Dimension (fun step -> Topology.turn space.Dimension corner (step + 1)))
        |> Array.filter holds
        |> Array.map (demand hats (Field.valueAt cell place solved.Field) flux solved)
        |> WallFlux.mending (HeatModel.diffusionIn solved.Statement cell (Topology.centroid cell topology))
        |> (+) flux

/// At a place in a cell. Only the facets of the cells that count are heeded.
let at (counts: int -> bool) (cell: int) (place: Point) (solved: SolvedHeat) : Point =
    conform counts cell place solved (inCell cell place solved)

/// The mean of a vector over the cells that meet at a point: by volume within a material, and evenly between them.
/// `scale` takes a cell, a place and the gradient's moment there to that of the vector.
let private meanOf
    (scale: int -> Point -> Point -> Point)
    (around: struct (int * Point)[])
    (solved: SolvedHeat)
    : Point =
    let materials, sides = solved.Statement.Materials, ResizeArray<struct (int * float * Point)>()

    for struct (cell, place) in around do
        let material = if materials.All.Length = 1 then 0 else materials.OfCell[cell]
        let struct (volume, moment) = Field.momentAt cell place solved.Field

        match sides.FindIndex(fun (struct (other, _, _)) -> other = material) with
        | -1 -> sides.Add(struct (material, volume, scale cell place moment))
        | index ->
            let struct (_, total, sum) = sides[index]
            sides[index] <- struct (material, total + volume, sum + scale cell place moment)

    let means =
        [| for struct (_, volume, sum) in sides do
               if volume > 0.0 then (1.0 / volume) * sum |]

    (1.0 / float (max 1 means.Length)) * Array.fold (+) Point.zero means

/// At a point that is given by its place in each of the cells that meet there.
let gradientAmong (around: struct (int * Point)[]) (solved: SolvedHeat) : Point =
    meanOf (fun _ _ moment -> moment) around solved

let among (around: struct (int * Point)[]) (solved: SolvedHeat) : Point =
    let flux (cell: int) (place: Point) (moment: Point) =
        -1.0 * Tensor.apply (HeatFlows.diffusionAt solved.Statement solved.State cell place) moment

    let struct (cell, place) = around[0]
    conform (fun _ -> true) cell place solved (meanOf flux around solved)
