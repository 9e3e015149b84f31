namespace AesFem.Core.Cells

open MathNet.Numerics.LinearAlgebra
open AesFem.Core

/// The Bernstein polynomials of one order on a simplex: B_α = (k! / α!) Π λ_a^α_a, for the multi-indices α that sum to
/// k. They are positive and sum to one, so a polynomial lies between its least and its greatest coefficient.
///
/// A place in a simplex is given by the hat functions λ of its vertices B, C and D.
[<ReferenceEquality>]
type internal Bernstein =
    {
        Dimension: int
        Order: int
        Count: int
        /// α_a of function i, at 4i + a.
        Powers: int[]
        /// The function whose multi-index has a code, Σ α_a 5^a.
        OfCode: int[]
        /// The basis of the order below, unless this is order 0.
        Lower: Bernstein option
        /// For function j of that basis, the function here with one more power of λ_a, at 4j + a.
        Raised: int[]
    }

module internal Bernstein =
    [<Literal>]
    let MaxOrder = 4

    /// What one power of λ_a adds to a code.
    let inline digit (vertex: int) : int = (0x7D190501 >>> 8 * vertex) &&& 255

    let inline power (index: int) (vertex: int) (basis: Bernstein) : int = basis.Powers[4 * index + vertex]

    let private build (dimension: int) (order: int) (lower: Bernstein option) : Bernstein =
        let powersOf (code: int) = Array.init 4 (fun vertex -> code / digit vertex % 5)
        let codes = Array.init (5 * digit dimension) id |> Array.filter (fun code -> Array.sum (powersOf code) = order)
        let ofCode = Array.create (5 * digit dimension) -1
        codes |> Array.iteri (fun index code -> ofCode[code] <- index)

        let raised (below: Bernstein) =
            Array.init (4 * below.Count) (fun slot ->
                let code = Array.init 4 (fun vertex -> digit vertex * power (slot / 4) vertex below) |> Array.sum
                if slot % 4 > dimension then -1 else ofCode[code + digit (slot % 4)])

        { Dimension = dimension
          Order = order
          Count = codes.Length
          Powers = Array.collect powersOf codes
          OfCode = ofCode
          Lower = lower
          Raised = if lower.IsSome then raised lower.Value else [||] }

    let private known = Array.zeroCreate<Bernstein> (4 * (MaxOrder + 1))

    /// The basis on a point, a segment, a triangle or a tetrahedron. Threads that race get equal tables.
    let rec create (dimension: int) (order: int) : Bernstein =
        if isNull (box known[4 * order + dimension]) then
            known[4 * order + dimension] <-
                build dimension order (if order = 0 then None else Some(create dimension (order - 1)))

        known[4 * order + dimension]

    /// The function that is one at a vertex.
    let inline atVertex (vertex: int) (basis: Bernstein) : int = basis.OfCode[basis.Order * digit vertex]

    /// α / k, near which a function peaks. These places form a lattice.
    let place (index: int) (basis: Bernstein) : Point =
        (1.0 / float basis.Order)
        * Point.create (float (power index 1 basis)) (float (power index 2 basis)) (float (power index 3 basis))

    /// The functions that do not vanish on the simplex of some vertices, in the order of that simplex's own basis.
    let onVertices (vertices: int[]) (basis: Bernstein) : int[] =
        let own = create (vertices.Length - 1) basis.Order

        Array.init own.Count (fun index ->
            basis.OfCode[vertices |> Array.mapi (fun a vertex -> power index a own * digit vertex) |> Array.sum])

    /// Each function's value at a place, by de Casteljau's recurrence: B_α = Σ_a λ_a B_(α − e_a).
    let rec valuesAt (place: Point) (basis: Bernstein) : float[] =
        Jit.optimise ()

        match basis.Lower with
        | None -> [| 1.0 |]
        | Some below ->
            let lower, values = valuesAt place below, Array.zeroCreate<float> basis.Count

            for vertex in 0 .. basis.Dimension do
                let hat = CellMap.hat vertex place

                for j in 0 .. lower.Length - 1 do
                    values[basis.Raised[4 * j + vertex]] <- values[basis.Raised[4 * j + vertex]] + hat * lower[j]

            values

    /// Σ_a v_a ∂B/∂λ_a for each function B at a place. With the area vectors of a cell, that is |T| ∇B.
    let gradientsAt (place: Point) (vectors: Simplex) (basis: Bernstein) : Point[] =
        Jit.optimise ()
        let lower, gradients = valuesAt place basis.Lower.Value, Array.zeroCreate<Point> basis.Count

        for j in 0 .. lower.Length - 1 do
            for vertex in 0 .. basis.Dimension do
                let index = basis.Raised[4 * j + vertex]
                gradients[index] <- gradients[index] + (float basis.Order * lower[j]) * Simplex.item vertex vectors

        gradients

    /// The vectors that make `gradientsAt` give the derivatives by a place's own three coordinates.
    let referenceVectors: Simplex =
        { A = Point.create -1.0 -1.0 -1.0
          B = Point.create 1.0 0.0 0.0
          C = Point.create 0.0 1.0 0.0
          D = Point.create 0.0 0.0 1.0 }

    /// The value of a polynomial at a place.
    let evaluate (place: Point) (coefficients: float[]) (basis: Bernstein) : float =
        Simd.dotOf (valuesAt place basis) coefficients

    /// The coefficients, in the basis of the order below, of a polynomial's derivative as λ_to grows and λ_from falls.
    let derivative (from: int, onto: int) (coefficients: float[]) (basis: Bernstein) : float[] =
        Array.init basis.Lower.Value.Count (fun j ->
            float basis.Order
            * (coefficients[basis.Raised[4 * j + onto]] - coefficients[basis.Raised[4 * j + from]]))

    /// The weights on an edge's coefficients that give their highest difference, over two to the order.
    let alternating (order: int) : float[] =
        valuesAt (Point.create 0.5 0.0 0.0) (create 1 order)
        |> Array.mapi (fun index own -> own * float (1 - 2 * (index % 2)))

    /// The matrix that takes a polynomial's values on the lattice to its coefficients.
    let interpolation (basis: Bernstein) : Matrix<float> =
        Matrix<float>.Build
            .DenseOfRowArrays(Array.init basis.Count (fun index -> valuesAt (place index basis) basis))
            .Inverse()

    /// The matrix that takes a polynomial's coefficients in one basis to those of its interpolant in another. If that
    /// is of a higher order, it is the same polynomial. What lies on a facet or an edge depends on nothing off it.
    let conversion (from: Bernstein) (onto: Bernstein) : Matrix<float> =
        let values =
            Matrix<float>.Build.DenseOfRowArrays(Array.init onto.Count (fun index -> valuesAt (place index onto) from))

        (interpolation onto * values).Map(fun entry -> if abs entry < 1e-12 then 0.0 else entry)
