namespace AesFem.Core

open System

/// Points of a simplex, and weights that sum to one. Hats[4q + v] is the hat function of vertex v at point q.
[<NoEquality; NoComparison>]
type internal Rule = { Weights: float[]; Hats: float[] }

/// Stroud's conical product rules: Gauss-Jacobi rules on a cube collapsed into the simplex. All their weights are
/// positive and all their points inside, so data are never sampled across an interface.
module internal Quadrature =
    /// The Jacobi polynomial P_n^(a,0) and its derivative.
    let private jacobi (n: int) (a: float) (x: float) : struct (float * float) =
        let mutable previous = 1.0
        let mutable value = ((a + 2.0) * x + a) / 2.0

        for order in 2..n do
            let k = float order
            let c = 2.0 * k + a
            let next = (c - 1.0) * (c * (c - 2.0) * x + a * a) * value - 2.0 * (k + a - 1.0) * (k - 1.0) * c * previous
            previous <- value
            value <- next / (2.0 * k * (k + a) * (c - 2.0))

        let k = float n
        let c = 2.0 * k + a
        struct (value, k * ((a - c * x) * value + 2.0 * (k + a) * previous) / (c * (1.0 - x * x)))

    /// The points and weights on [0, 1] for the density (a + 1)(1 − s)^a, by Newton's method with deflation.
    let private gaussJacobi (n: int) (a: float) : struct (float[] * float[]) =
        let roots = Array.zeroCreate<float> n
        let weights = Array.zeroCreate<float> n

        for i in 0 .. n - 1 do
            let mutable x = -cos(Math.PI * (float i + 0.5) / float n)

            for _ in 1..40 do
                let struct (value, slope) = jacobi n a x
                let mutable poles = 0.0

                for known in 0 .. i - 1 do
                    poles <- poles + 1.0 / (x - roots[known])

                x <- x - value / (slope - value * poles)

            let struct (_, slope) = jacobi n a x
            roots[i] <- x
            weights[i] <- (a + 1.0) / ((1.0 - x * x) * slope * slope)

        struct (roots |> Array.map (fun x -> (1.0 + x) / 2.0), weights)

    /// The rule on a simplex of dimension 0 to 3 that is exact up to a degree.
    let rec create (dimension: int) (degree: int) : Rule =
        if dimension = 0 then
            { Weights = [| 1.0 |]; Hats = [| 1.0; 0.0; 0.0; 0.0 |] }
        else
            let facet = create (dimension - 1) degree
            let struct (heights, shares) = gaussJacobi (degree / 2 + 1) (float (dimension - 1))
            let count = facet.Weights.Length
            let weights = Array.zeroCreate<float> (heights.Length * count)
            let hats = Array.zeroCreate<float> (4 * weights.Length)

            for q in 0 .. weights.Length - 1 do
                weights[q] <- shares[q / count] * facet.Weights[q % count]
                hats[4 * q + dimension] <- heights[q / count]

                for vertex in 0 .. dimension - 1 do
                    hats[4 * q + vertex] <- (1.0 - heights[q / count]) * facet.Hats[4 * (q % count) + vertex]

            { Weights = weights; Hats = hats }

    /// Point q of a rule, as an offset from the simplex's first vertex.
    let inline offset (q: int) (s: Simplex) (rule: Rule) : Point =
        rule.Hats[4 * q + 1] * (s.B - s.A)
        + rule.Hats[4 * q + 2] * (s.C - s.A)
        + rule.Hats[4 * q + 3] * (s.D - s.A)
