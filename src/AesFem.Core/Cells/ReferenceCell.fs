namespace AesFem.Core.Cells

open System.Collections.Concurrent
open MathNet.Numerics.LinearAlgebra
open AesFem.Core
open AesFem.Core.Cells

/// A basis at the points of a rule. Each row holds all the functions, padded to `Width`.
[<NoEquality; NoComparison>]
type internal Tabulated =
    {
        Width: int
        /// A row for each point.
        Values: float[]
        /// The derivatives by a place's three coordinates: the rows of all the points for each in turn.
        Slopes: float[]
        /// The transpose of both: for each function, its values and then each derivative, each padded over the points.
        ByFunction: float[]
        /// Takes values at the points to the nearest polynomial. Row i, for coefficient i, has an entry for each point.
        Projection: Lazy<float[]>
    }

/// What is the same for every cell of an order.
module internal ReferenceCell =
    let private tables = ConcurrentDictionary<struct (int * int * int), Tabulated>()
    let private stiffnesses = ConcurrentDictionary<struct (int * int), float[]>()
    let private onFacets = ConcurrentDictionary<struct (int * int * int), int[] * float[][]>()
    let private meanProducts = ConcurrentDictionary<struct (int * int * int), float[]>()

    let private tabulateAfresh (rule: Rule) (basis: Bernstein) : Tabulated =
        let count, width = rule.Weights.Length, Elements.stride basis.Count
        let values, slopes = Array.zeroCreate<float> (count * width), Array.zeroCreate<float> (3 * count * width)

        for q in 0 .. count - 1 do
            let place = Quadrature.place q rule
            (Bernstein.valuesAt place basis).CopyTo(values, q * width)

            (if basis.Order = 0 then
                 [||]
             else
                 Bernstein.gradientsAt place Bernstein.referenceVectors basis)
            |> Array.iteri (fun index slope ->
                for axis in 0 .. basis.Dimension - 1 do
                    slopes[(axis * count + q) * width + index] <- Point.along axis slope)

        let projection () =
            let at = Matrix<float>.Build.Dense(count, basis.Count, fun q index -> values[q * width + index])
            let weighted = at.Transpose().MapIndexed(fun _ q value -> rule.Weights[q] * value)
            (weighted * at).Solve(weighted).ToRowMajorArray()

        let padded, both = Elements.stride count, Array.append values slopes

        let byFunction =
            Array.init (basis.Count * 4 * padded) (fun entry ->
                let index, slot, q = entry / (4 * padded), entry / padded % 4, entry % padded
                if q < count then both[(slot * count + q) * width + index] else 0.0)

        { Width = width
          Values = values
          Slopes = slopes
          ByFunction = byFunction
          Projection = lazy (projection ()) }

    /// Rules are told apart by their number of points.
    let tabulate (rule: Rule) (basis: Bernstein) : Tabulated =
        tables.GetOrAdd(struct (basis.Dimension, basis.Order, rule.Weights.Length), fun _ -> tabulateAfresh rule basis)

    /// The means of the products of two of a basis's tables, such as its values, for each pair in turn, row by row.
    let private products (pick: Tabulated -> float[]) (count: int) (basis: Bernstein) : float[] =
        let afresh _ =
            let rule, width = Quadrature.create basis.Dimension (2 * basis.Order), Elements.stride basis.Count
            let values, size, points = pick (tabulate rule basis), basis.Count * width, rule.Weights.Length

            let weighted, means =
                values |> Array.mapi (fun index value -> rule.Weights[index / width % points] * value),
                Array.zeroCreate<float> (count * count * size)

            for pair in 0 .. count * count - 1 do
                SmallMatrix.addProduct
                    (SmallMatrix.rows weighted (pair / count * points * width) 1, width)
                    (SmallMatrix.rows values (pair % count * points * width) width)
                    (basis.Count, points, width)
                    (SmallMatrix.rows means (pair * size) width)

            means

        meanProducts.GetOrAdd(struct (basis.Dimension, basis.Order, count), afresh)

    /// The means of B_i B_j.
    let mass (basis: Bernstein) : float[] = products _.Values 1 basis

    /// The means of ∂_a B_i ∂_b B_j, by a place's own coordinates, for each a and then each b.
    let slopeProducts (basis: Bernstein) : float[] = products _.Slopes basis.Dimension basis

    /// The functions of the order below that are on the facet opposite a vertex, each with the means there of its
    /// products with the facet's own functions.
    let onFacetBelow (vertex: int) (basis: Bernstein) : int[] * float[][] =
        let afresh _ =
            let dimension, rule = basis.Dimension, Quadrature.create (basis.Dimension - 1) (2 * basis.Order)

            let at (order: int) =
                Array.init rule.Weights.Length (fun q ->
                    Bernstein.valuesAt (Quadrature.place q rule) (Bernstein.create (dimension - 1) order))
                |> Array.transpose

            Bernstein.onVertices
                (Array.init dimension (fun step -> Topology.turn dimension vertex (step + 1)))
                basis.Lower.Value,
            at (basis.Order - 1)
            |> Array.map (fun lower -> at basis.Order |> Array.map (Simd.dotOf (Array.map2 (*) rule.Weights lower)))

        onFacets.GetOrAdd(struct (basis.Dimension, basis.Order, vertex), afresh)

    let private stiffnessAfresh (basis: Bernstein) : float[] =
        let lower, width = basis.Lower.Value, Elements.stride basis.Count
        let rule, size = Quadrature.create basis.Dimension (2 * lower.Order), basis.Count * width
        let atPoints = Array.init rule.Weights.Length (fun q -> Bernstein.valuesAt (Quadrature.place q rule) lower)
        let matrices = Array.zeroCreate<float> (6 * size)

        for i in 0 .. lower.Count - 1 do
            for j in 0 .. lower.Count - 1 do
                let mutable mass = 0.0

                for q in 0 .. atPoints.Length - 1 do
                    mass <-
                        mass
                        + float (basis.Order * basis.Order) * rule.Weights[q] * (atPoints.[q].[i] * atPoints.[q].[j])

                for b in 1 .. basis.Dimension do
                    for a in 0 .. b - 1 do
                        for struct (row, column) in [| struct (a, a); struct (b, b); struct (a, b); struct (b, a) |] do
                            let entry =
                                Curves.slot a b * size
                                + basis.Raised[4 * i + row] * width
                                + basis.Raised[4 * j + column]

                            matrices[entry] <- matrices[entry] + (if row = column then -mass else mass)

        matrices

    /// For each edge ab, in the order of `Curves.slot`, the matrix R_ab = −mean of (∂_a − ∂_b)B_i (∂_a − ∂_b)B_j. With
    /// constant data, a straight cell's stiffness is Σ (N_a·κN_b / |T|) R_ab.
    let stiffness (basis: Bernstein) : float[] =
        stiffnesses.GetOrAdd(struct (basis.Dimension, basis.Order), fun _ -> stiffnessAfresh basis)
