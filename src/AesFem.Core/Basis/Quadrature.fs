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

    /// A rule on the tetrahedron from its orbits: each a weight, and hat functions that are taken in every order.
    let private ofOrbits (orbits: (float * float[])[]) : Rule =
        let weights, hats = ResizeArray<float>(), ResizeArray<float>()

        for weight, own in orbits do
            let found = ResizeArray<float[]>()

            for code in 0..255 do
                let order = Array.init 4 (fun vertex -> (code >>> 2 * vertex) &&& 3)
                let point = order |> Array.map (fun index -> own[index])
                let isKnown (other: float[]) = MemoryExtensions.SequenceEqual(ReadOnlySpan other, ReadOnlySpan point)

                if order |> Array.sumBy (fun index -> 1 <<< 2 * index) = 85 && not (found.Exists isKnown) then
                    found.Add point
                    weights.Add weight
                    hats.AddRange point

        { Weights = weights.ToArray(); Hats = hats.ToArray() }

    /// `create`, but up to degree 6 on the tetrahedron a symmetric rule of far fewer points (Keast, 1986; Walkington,
    /// 2000), whose weights are positive too.
    let economical (dimension: int) (degree: int) : Rule =
        let three (weight: float) (a: float) = weight, [| a; a; a; 1.0 - 3.0 * a |]

        if dimension < 3 || degree > 6 then
            create dimension degree
        elif degree <= 2 then
            ofOrbits [| three 0.25 ((5.0 - sqrt 5.0) / 20.0) |]
        elif degree <= 5 then
            let a = 0.045503704125649649

            ofOrbits
                [| three 0.11268792571801585 0.31088591926330061
                   three 0.07349304311636195 0.092735250310891226
                   0.042546020777081466, [| a; a; 0.5 - a; 0.5 - a |] |]
        else
            let a, b = (3.0 - sqrt 5.0) / 12.0, (1.0 + sqrt 5.0) / 12.0

            ofOrbits
                [| three 0.039922750258167492 0.21460287125915202
                   three 0.010077211055320643 0.040673958534611353
                   three 0.055357181543654722 0.32233789014227551
                   27.0 / 560.0, [| a; a; b; 1.0 - 2.0 * a - b |] |]

    /// The hat functions of the vertices B, C and D at point q of a rule.
    let inline place (q: int) (rule: Rule) : Point =
        Point.create rule.Hats[4 * q + 1] rule.Hats[4 * q + 2] rule.Hats[4 * q + 3]

    /// Point q of a rule, as an offset from the simplex's first vertex.
    let inline offset (q: int) (s: Simplex) (rule: Rule) : Point =
        rule.Hats[4 * q + 1] * (s.B - s.A)
        + rule.Hats[4 * q + 2] * (s.C - s.A)
        + rule.Hats[4 * q + 3] * (s.D - s.A)
