/// Integrals and extremes of a field over cells, facets and edges.
module internal AesFem.Core.Cells.Survey

open System
open AesFem.Core
open AesFem.Core.Cells

/// The least and the greatest value, each with its position in space.
type Range = (float * Point) * (float * Point)

/// ∫u over each cell.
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

    for facet in facets do
        let coefficients = Space.ofFacet facet space

        Measure.overFacet facet measure (fun q _ weight ->
            sums[0] <- sums[0] + weight

            for index in 0 .. coefficients.Length - 1 do
                sums[1] <-
                    sums[1]
                    + weight
                      * table.Values[q * table.Width + index]
                      * field.Values[space.Components * coefficients[index]])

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

let inCells (cells: int[]) (field: Field) (sign: float) : float * Point =
    let all = Array.init field.Space.Basis.Count id

    extreme
        sign
        (field.Space.Basis, cells.Length, Func<_, _>(fun index -> struct (cells[index], all)))
        (fun _ place -> place)
        field

let everywhere (field: Field) (sign: float) : float * Point =
    let all, count = Array.init field.Space.Basis.Count id, Mesh.cellCount field.Space.Mesh
    extreme sign (field.Space.Basis, count, Func<_, _>(fun cell -> struct (cell, all))) (fun _ place -> place) field

let onFacets (facets: int[]) (field: Field) (sign: float) : float * Point =
    let space = field.Space

    let piece =
        Func<_, _>(fun index ->
            struct (Topology.cellOf space.Dimension facets[index], Space.onFacet facets[index] space))

    extreme
        sign
        (Space.facetBasis space, facets.Length, piece)
        (fun index place -> Space.fromFacet facets[index] place space)
        field

let range (extreme: float -> float * Point) : Range = extreme -1.0, extreme 1.0
