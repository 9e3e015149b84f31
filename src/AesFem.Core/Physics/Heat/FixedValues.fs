/// Dirichlet conditions: the coefficients that values fix.
module internal AesFem.Core.Cells.FixedValues

open System
open System.Collections.Generic
open MathNet.Numerics.LinearAlgebra
open AesFem.Core
open AesFem.Core.Cells

/// A datum that changes by this share of its range on a facet within a rounding of the rim jumps there.
let private jump = 0.1

/// The coefficients of a datum on a facet or an edge, which match it on the lattice. Where it jumps at the rim they
/// take this side's value, or they would swing far beyond it.
let interpolate
    (basis: Bernstein)
    (inverse: Lazy<Matrix<float>>)
    (positionAt: Point -> Point)
    (datum: Datum<float>)
    : float[] =
    match datum with
    | Constant value -> Array.create basis.Count value
    | Varying value ->
        let positions = Array.init basis.Count (fun index -> positionAt (Bernstein.place index basis))
        let centre, samples = (1.0 / float basis.Count) * Array.reduce (+) positions, Array.map value positions
        let least = jump * (Array.max samples - Array.min samples)

        let oneSided (position: Point) (sample: float) =
            let inside = if least > 0.0 then value (Point.nudged centre position) else sample
            if abs (inside - sample) > least then inside else sample

        let own = Array.map2 oneSided positions samples

        Array.init basis.Count (fun index ->
            let mutable rise = 0.0

            for other in 0 .. basis.Count - 1 do
                rise <- rise + inverse.Value.At(index, other) * (own[other] - own[index])

            own[index] + rise)

/// The value of each coefficient, or NaN where it is free. Where values meet, it takes the mean of the boundaries'.
let ofBoundaries (workers: Workers) (boundaries: Boundary[]) (space: Space) : float[] =
    let basis, known = Space.facetBasis space, Array.create space.Coefficients nan
    let inverse = lazy (Bernstein.interpolation basis)

    /// The mean of the values of each coefficient. That of equal values is exact.
    let means (values: KeyValuePair<int, float> seq) =
        let found, counts = Dictionary<int, float>(), Dictionary<int, int>()

        for KeyValue(coefficient, value) in values do
            let count, mean = counts.GetValueOrDefault coefficient + 1, found.GetValueOrDefault(coefficient, value)
            counts[coefficient] <- count
            found[coefficient] <- mean + (value - mean) / float count

        found

    let onFacet (datum: Datum<float>) (facet: int) =
        let positionAt (place: Point) =
            (Shape.at (Topology.cellOf space.Dimension facet) (Space.fromFacet facet place space) space.Topology)
                .Position

        Array.map2
            (fun coefficient value -> KeyValuePair(coefficient, value))
            (Space.ofFacet facet space)
            (interpolate basis inverse positionAt datum)

    let ofBoundary (boundary: Boundary) : KeyValuePair<int, float> seq =
        match boundary.Condition with
        | Value datum -> Workers.map workers (onFacet datum) boundary.Facets |> Seq.concat |> means :> _
        | _ -> Seq.empty

    for KeyValue(coefficient, value) in means (Seq.collect ofBoundary boundaries) do
        known[coefficient] <- value

    known

let isFree (known: float[]) (coefficient: int) : bool = Double.IsNaN known[coefficient]
