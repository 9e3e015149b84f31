/// Means and extremes over regions, boundaries, points and lines.
module internal AesFem.Core.Cells.HeatSummaries

open System
open AesFem.Core
open AesFem.Core.Cells

/// The extremes that go with a mean: `Survey.range`, or none where only totals are read.
type Ranging = (float -> float * Point) -> Survey.Range

let noRange: Ranging = fun _ -> (nan, Point.zero), (nan, Point.zero)

/// Each of the mesh's regions, and the flows between them. `integrals` are by cell.
let regions
    (range: Ranging)
    (integrals: Lazy<float[]>)
    (interior: Lazy<Interior>)
    (solved: SolvedHeat)
    : RegionSummary[] * Exchanges =
    let groups, powers = solved.Space.Mesh.Regions, HeatFlows.powers solved

    let total (group: Group) (ofCell: int -> float) =
        Mesh.ownCells group.Members solved.Space.Mesh
        |> Array.sumBy ofCell
        |> Across.sum solved.Space.Subdomain

    let volumes =
        groups
        |> Array.map (fun group -> total group (fun cell -> Measure.cellVolume cell solved.Space.Measure))

    let exchanges =
        if groups.Length = 0 then
            { Pairs = Collections.Generic.Dictionary(); Inflows = [||] }
        else
            Exchanges.create volumes interior.Value (lazy (HeatFlows.passed solved)) solved.Statement

    let summary (index: int) (group: Group) : RegionSummary =
        let (low, lowAt), (high, highAt) = range (Survey.inCells group.Members solved.Field)

        { Volume = volumes[index]
          Power = total group (fun cell -> powers[cell])
          Inflow = exchanges.Inflows[index]
          Mean = total group (fun cell -> integrals.Value[cell]) / volumes[index]
          Min = low
          Max = high
          MinAt = lowAt
          MaxAt = highAt }

    Array.mapi summary groups, exchanges

/// With no facets, as when other conditions leave none to `all`, the values are not numbers.
let ofBoundary (range: Ranging) (group: Group option) (solved: SolvedHeat) : BoundarySummary =
    let facets, measure = Statement.facetsOf group solved.Statement, solved.Space.Measure
    let area, integral = Survey.overFacets measure facets solved.Field
    // The axis has no area, but still a length.
    let size, total =
        if area > 0.0 then
            area, integral
        else
            Survey.overFacets { measure with Axisymmetric = false } facets solved.Field

    BoundarySummary.create (max 0.0 area) (total / size) (range (Survey.onFacets facets solved.Field))

let ofMark (mark: Mark) (solved: SolvedHeat) : BoundarySummary =
    let space, pieces = solved.Space, Pieces.ofMark mark solved.Space

    let samples =
        [| for piece in pieces do
               for place, position, weight in Pieces.quadrature piece space ->
                   Field.valueAt piece.Cell place solved.Field, Frame.toSpace space.Mesh.Frame position, weight |]

    let extreme (sign: float) =
        if mark.IsLine then
            let piece = Func<_, _>(fun index -> struct (pieces[index].Cell, pieces[index].Functions))

            Survey.extreme
                sign
                (Bernstein.create 1 space.Order, pieces.Length, piece)
                (fun index -> Pieces.placeOn pieces[index])
                solved.Field
        else
            let value, position, _ = samples |> Array.maxBy (fun (value, _, _) -> sign * value)
            value, position

    let mean =
        Array.sumBy (fun (value, _, weight) -> value * weight) samples
        / Array.sumBy (fun (_, _, weight) -> weight) samples

    BoundarySummary.create 0.0 mean (Survey.range extreme)
