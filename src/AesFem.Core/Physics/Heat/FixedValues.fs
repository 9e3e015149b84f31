/// Dirichlet conditions: the coefficients that values fix.
module internal AesFem.Core.Cells.FixedValues

open System
open MathNet.Numerics.LinearAlgebra
open AesFem.Core
open AesFem.Core.Cells

/// A datum that changes by this share of its range on a facet within a rounding of the rim jumps there.
let private jump = 0.1

/// The coefficients of a datum on a facet or an edge, which match it on the lattice. Where it jumps at the rim they
/// take this side's value, or they would swing far beyond it.
let interpolate (basis: Bernstein) (inverse: Lazy<Matrix<float>>) (positionAt: Point -> Point) (datum: Datum<float>) : float[] =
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
    let inverse, counts = lazy (Bernstein.interpolation basis), Array.zeroCreate<byte> known.Length

    /// Takes one more value into a running mean.
    let blend (means: float[]) (counts: byte[]) (index: int) (value: float) =
        counts[index] <- min 254uy counts[index] + 1uy
        means[index] <- if counts[index] = 1uy then value else means[index] + (value - means[index]) / float counts[index]

    let own, uses = lazy (Array.zeroCreate<float> known.Length), lazy (Array.zeroCreate<byte> known.Length)

    for boundary in boundaries do
        match boundary.Condition with
        | Value datum ->
            let positionAt (facet: int) (place: Point) =
                (Shape.at (Topology.cellOf space.Dimension facet) (Space.fromFacet facet place space) space.Topology).Position

            let numbers = boundary.Facets |> Array.collect (fun facet -> Space.ofFacet facet space)

            Workers.init workers boundary.Facets.Length (fun index -> interpolate basis inverse (positionAt boundary.Facets[index]) datum)
            |> Array.concat
            |> Array.iter2 (blend own.Value uses.Value) numbers

            for coefficient in numbers do
                if uses.Value[coefficient] > 0uy then
                    blend known counts coefficient own.Value[coefficient]
                    uses.Value[coefficient] <- 0uy
        | _ -> ()

    known

let isFree (known: float[]) (coefficient: int) : bool = Double.IsNaN known[coefficient]
