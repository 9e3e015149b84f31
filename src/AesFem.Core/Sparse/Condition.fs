namespace AesFem.Core

open AesFem.Core.Sparse

[<RequireQualifiedAccess>]
module Condition =
    /// Higham found that further steps hardly ever raise the estimate.
    [<Literal>]
    let private MostSteps = 5

    /// The estimate is good to a small factor at best, so its solves need few digits.
    let private settings = { SolverSettings.standard with Tolerance = 1e-7 }

    let private norm (vector: float[]) : float = Array.sumBy abs vector

    let private largestColumnSum (matrix: SparseMatrix) : float =
        let sums = Array.zeroCreate<float> matrix.Columns

        for entry in 0 .. SparseMatrix.entryCount matrix - 1 do
            sums[matrix.ColumnIndex[entry]] <- sums[matrix.ColumnIndex[entry]] + abs matrix.Values[entry]

        Array.max sums

    /// |A⁻¹ x|₁ is convex in x, so it peaks at a unit vector. This climbs from one to another along its gradient.
    let private inverseNorm (size: int) (solve: float[] -> float[]) (solveTransposed: float[] -> float[]) : float =
        let signsOf = Array.map (fun value -> if value < 0.0 then -1.0 else 1.0)

        let rec ascend (step: int) (image: float[]) =
            let signs = signsOf image
            let gradient = solveTransposed signs
            let steepest = seq { 0 .. size - 1 } |> Seq.maxBy (fun index -> abs gradient[index])
            let next = solve (Array.init size (fun index -> if index = steepest then 1.0 else 0.0))

            if step < MostSteps && norm next > 1.001 * norm image && signsOf next <> signs then
                ascend (step + 1) next
            else
                max (norm next) (norm image)

        // An alternating ramp catches the matrices on which the climb is known to stop early.
        let ramp = Array.init size (fun index -> float (1 - 2 * (index % 2)) * (1.0 + float index / float size))
        max (ascend 1 (solve (Array.create size (1.0 / float size)))) (norm (solve ramp) / norm ramp)

    let estimate (workers: Workers) (symmetric: bool) (matrix: SparseMatrix) : float =
        LinearSolver.checkMatrix workers matrix

        let solverOf (system: SparseMatrix) =
            let rungs = Preconditioners.ladder workers settings symmetric system
            let ladder = Ladder(workers, settings, symmetric, LinearMap.ofSparse system, rungs)
            fun (load: float[]) -> ladder.Solve(ignore, settings.Tolerance, false, load).Values

        if matrix.Rows = 0 then
            1.0
        else
            let solve = solverOf matrix
            let solveTransposed = if symmetric then solve else solverOf (SparseMatrix.transpose matrix)
            largestColumnSum matrix * inverseNorm matrix.Rows solve solveTransposed
