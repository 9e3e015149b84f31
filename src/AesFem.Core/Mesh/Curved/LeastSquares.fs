namespace AesFem.Core

/// Small dense least-squares problems, for fitting walls.
module internal LeastSquares =
    /// The coefficients of the columns, and the length of the residual, by Gram-Schmidt. A column of which
    /// the earlier ones leave less than the share `least` is dropped: its coefficient is zero.
    let solve (least: float) (columns: float[][]) (target: float[]) : float[] * float =
        let basis, triangle = ResizeArray<float[]>(), ResizeArray<int * float[] * float>()

        let split (vector: float[]) =
            let rest = Array.copy vector
            let along = GramSchmidt.remove (basis, basis) rest
            along, rest, sqrt (Simd.dotOf rest rest)

        for index, column in Array.indexed columns do
            let along, rest, length = split column

            if length > least * sqrt (Simd.dotOf column column) then
                basis.Add(rest |> Array.map (fun entry -> entry / length))
                triangle.Add((index, along, length))

        let solution, (amounts, _, residual) = Array.zeroCreate<float> columns.Length, split target

        for index, along, length in Seq.rev triangle do
            solution[index] <- amounts[along.Length] / length
            along |> Array.iteri (fun row entry -> amounts[row] <- amounts[row] - entry * solution[index])

        solution, residual

    /// The vector v for which each row · v is nearest its target.
    let vector (rows: Point[]) (target: float[]) : Point =
        let v, _ = solve 1e-9 (Array.init 3 (fun axis -> rows |> Array.map (Point.along axis))) target
        Point.create v[0] v[1] v[2]
