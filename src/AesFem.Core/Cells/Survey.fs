/// Integrals and extremes of a field over cells, facets and edges.
module internal AesFem.Core.Cells.Survey

open System
open AesFem.Core
open AesFem.Core.Cells

/// The least and the greatest value, each with its position in space.
type Range = (float * Point) * (float * Point)

/// ∫u over each cell. All else here is of the whole mesh, over all its ranks.
let integrals (workers: Workers) (field: Field) : float[] =
    let space = field.Space

    let pointsOf, found =
        Workers.scratch workers (fun () -> Points space), Array.zeroCreate (Mesh.cellCount space.Mesh)

    Workers.ranges workers 2048 found.Length (fun worker first last ->
        Jit.optimise ()

        for cell in first..last do
            if space.Measure.Axisymmetric || Topology.isCurved cell space.Topology then
                let points, level, rises = pointsOf worker, Field.level cell field, Field.rises cell cell field
                points.LoadCell(cell, false)

                for q in 0 .. points.Count - 1 do
                    let values = Array.sub (points.Rows Slot.Value).Data (q * points.Width) rises.Length
                    found[cell] <- found[cell] + points.Weights[q] * (level + Simd.dotOf values rises)
            else
                // Each function has the same integral.
                for index in 0 .. space.Basis.Count - 1 do
                    found[cell] <- found[cell] + field.Values[space.Components * Space.coefficient cell index space]

                found[cell] <- found[cell] * Topology.straightVolume cell space.Topology / float space.Basis.Count)

    found

/// The area of some facets by a measure, and the integral over them.
let overFacets (measure: Measure) (facets: int[]) (field: Field) : float * float =
    let space, sums = field.Space, [| 0.0; 0.0 |]
    let table = ReferenceCell.tabulate measure.FacetRule (Space.facetBasis space)

    for facet in Mesh.ownFacets facets space.Mesh do
        let coefficients = Space.ofFacet facet space

        if measure.Axisymmetric || Topology.isCurvedFacet facet space.Topology then
            Measure.overFacet facet measure (fun q _ weight ->
                sums[0] <- sums[0] + weight

                for index in 0 .. coefficients.Length - 1 do
                    sums[1] <-
                        sums[1]
                        + weight
                          * table.Values[q * table.Width + index]
                          * field.Values[space.Components * coefficients[index]])
        else
            let area = Measure.facetArea facet measure
            sums[0] <- sums[0] + area
            sums[1] <- sums[1] + area * Array.averageBy (fun own -> field.Values[space.Components * own]) coefficients

    Across.sums space.Subdomain sums |> ignore
    sums[0], sums[1]

/// The highest point on some simplices of a basis, or with the sign -1 the lowest. `piece` gives the cell of each, and
/// its functions there; `placeOf` takes a place on it to that cell. With no simplices the value is not a number.
let extreme
    (sign: float)
    (basis: Bernstein, count: int, piece: Func<int, struct (int * int[])>)
    (placeOf: int -> Point -> Point)
    (field: Field)
    : float * Point =
    let space, size = field.Space, field.Space.Dimension + 1

    let write (index: int) (target: float[]) =
        Jit.optimise ()
        let struct (cell, functions) = piece.Invoke index
        let numbers = ReadOnlySpan(space.Numbering.OfCells, cell * space.Basis.Count, space.Basis.Count)

        for own in 0 .. functions.Length - 1 do
            target[own] <- field.Values[space.Components * numbers[functions[own]]]

    if count = 0 then
        nan, Point.zero
    else
        let top = Extremes.highest sign basis count (Coefficients write)
        let struct (cell, _), place = piece.Invoke top.Piece, placeOf top.Piece top.Place

        sign * top.Height,
        match Array.init size id |> Array.tryFind (fun vertex -> CellMap.hat vertex place = 1.0) with
        | Some vertex -> space.Mesh.Positions[space.Topology.Cells[cell * size + vertex]]
        | None -> Frame.toSpace space.Mesh.Frame (Shape.at cell place space.Topology).Position

let private across (sign: float) (field: Field) (found: float * Point) : float * Point =
    (if sign > 0.0 then Across.highest else Across.lowest) field.Space.Subdomain found

let inCells (cells: int[]) (field: Field) (sign: float) : float * Point =
    let all, own = Array.init field.Space.Basis.Count id, Mesh.ownCells cells field.Space.Mesh

    extreme
        sign
        (field.Space.Basis, own.Length, Func<_, _>(fun index -> struct (own[index], all)))
        (fun _ place -> place)
        field
    |> across sign field

let everywhere (field: Field) (sign: float) : float * Point =
    let all, own = Array.init field.Space.Basis.Count id, field.Space.Mesh.OwnCells

    extreme
        sign
        (field.Space.Basis, own.Count, Func<_, _>(fun cell -> struct (own.First + cell, all)))
        (fun _ place -> place)
        field
    |> across sign field

let onFacets (facets: int[]) (field: Field) (sign: float) : float * Point =
    let space, own = field.Space, Mesh.ownFacets facets field.Space.Mesh

    let piece =
        Func<_, _>(fun index -> struct (Topology.cellOf space.Dimension own[index], Space.onFacet own[index] space))

    extreme
        sign
        (Space.facetBasis space, own.Length, piece)
        (fun index place -> Space.fromFacet own[index] place space)
        field
    |> across sign field

let range (extreme: float -> float * Point) : Range = extreme -1.0, extreme 1.0

/// The highest that a smooth function of the place rises in a cell, from a start, by a search along the edges with
/// steps that halve. It gives the height and the place.
let climb (dimension: int) (height: Point -> float) (start: Point) : float * Point =
    let ways = Parents.edgesOf dimension |> Array.collect (fun (a, b) -> [| a, b; b, a |])

    let rec from (best: float, place: Point) (step: float) =
        let tried =
            ways
            |> Array.map (fun (a, b) ->
                let next = place + min step (CellMap.hat a place) * (CellMap.vertex b - CellMap.vertex a)
                (if CellMap.hat a place > 1e-12 then height next else best), next)
            |> Array.maxBy fst

        if fst tried > best + 1e-10 * abs best then from tried step
        elif step > 1e-3 then from (best, place) (0.5 * step)
        else best, place

    from (height start, start) 0.25
