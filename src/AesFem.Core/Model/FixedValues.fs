/// Dirichlet conditions: the coefficients that values fix.
module internal AesFem.Core.Cells.FixedValues

open System
open System.Collections.Generic
open MathNet.Numerics.LinearAlgebra
open AesFem.Core
open AesFem.Core.Cells

/// The coefficients of a datum on a facet or an edge at a time.
let interpolate
    (basis: Bernstein, inverse: Lazy<Matrix<float>>)
    (positionAt: Point -> Point)
    (time: float)
    (datum: Datum<float>)
    : float[] =
    match Dependent.frozen time nan datum with
    | Constant value -> Array.create basis.Count value
    | varying -> Field.interpolate (basis, inverse.Value) (fun place -> Datum.at (positionAt place) varying)

/// The value of each coefficient, or NaN where it is free. Where values meet, it takes the mean of the boundaries'.
let ofFacets (workers: Workers) (time: float) (values: (int[] * Datum<float>)[]) (space: Space) : float[] =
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
            (interpolate (basis, inverse) positionAt time datum)

    let ofBoundary (facets: int[], datum: Datum<float>) : KeyValuePair<int, float> seq =
        Workers.map workers (onFacet datum) facets |> Seq.concat |> means :> _

    for KeyValue(coefficient, value) in means (Seq.collect ofBoundary values) do
        known[coefficient] <- value

    known

let isFree (known: float[]) (coefficient: int) : bool = Double.IsNaN known[coefficient]
