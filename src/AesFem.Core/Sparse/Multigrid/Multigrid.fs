/// Smoothed-aggregation multigrid, built on the matrix alone. The constant is taken as the smoothest mode.
module internal AesFem.Core.Sparse.Multigrid

open AesFem.Core

/// A level this small is solved exactly.
let mostDenseRows = 120

/// A coarse level is cycled twice if it has at most this share of the entries of the last level that was.
let private repeatShare = 0.15

/// Two steps of x ← x + cycle (b − A x). Unlike a V-cycle's, the W-cycle's convergence does not fade with depth.
let private twice (workers: Workers) (matrix: SparseMatrix) (cycle: Inverse) : Inverse =
    let x, residual = uninitialised matrix.Rows, uninitialised matrix.Rows

    fun load ->
        System.Array.Copy(cycle load, 0, x, 0, matrix.Rows)
        SparseMatrix.residual workers matrix load x residual
        Vectors.combine 1.0 (cycle residual) 1.0 x 0 (matrix.Rows - 1)
        x

/// The number of aggregates, and P; or nothing, if no row is strongly coupled.
let private aggregated (workers: Workers) (matrix: SparseMatrix) : (int * PackedRows) option =
    let strong = Strength.find workers matrix

    match Aggregation.group workers matrix.Rows strong with
    | 0, _ -> None
    | count, aggregate -> Some(count, Prolongation.smoothed workers strong aggregate)

/// A level, whose coarse space is `coarsen`'s. Those below it are aggregated.
let rec private level
    (workers: Workers)
    (smootherOf: SparseMatrix -> ISmoother)
    (coarsen: SparseMatrix -> (int * PackedRows) option)
    (budget: float)
    (matrix: SparseMatrix)
    : Inverse =
    let rows, size = matrix.Rows, SparseMatrix.blockSize matrix

    if rows <= mostDenseRows then
        DenseLu.inverse matrix
    else
        let x, residual = GaussSeidel.iterate matrix, uninitialised rows

        // Every aggregate has two rows or more, so the recursion ends.
        let correct =
            match coarsen matrix with
            | None -> ignore
            | Some(coarseRows, prolongation) ->
                let restriction = Prolongation.transpose workers coarseRows prolongation
                let coarse = Galerkin.product workers restriction matrix prolongation

                let entries, below =
                    float (SparseMatrix.entryCount coarse), level workers smootherOf (aggregated workers)

                let coarseLoad = uninitialised coarseRows
                let coarseSize = max 1 (int (int64 size * int64 coarseRows / int64 rows) + 1)

                let solve =
                    if coarseRows > mostDenseRows && entries <= repeatShare * budget then
                        twice workers coarse (below entries coarse)
                    else
                        below budget coarse

                fun () ->
                    Workers.ranges workers coarseSize coarseRows (fun _ first last ->
                        PackedRows.multiply restriction residual coarseLoad first last)

                    let correction = solve coarseLoad

                    Workers.ranges workers size rows (fun _ first last ->
                        PackedRows.addProduct prolongation correction x rows first last)

        let smoother = smootherOf matrix

        fun load ->
            smoother.Before(load, x, residual)
            correct ()
            smoother.After(load, x, residual)
            x

/// One cycle from zero, with the given smoother on every level.
let inverse (workers: Workers) (smootherOf: SparseMatrix -> ISmoother) (matrix: SparseMatrix) : Inverse =
    level workers smootherOf (aggregated workers) (float (SparseMatrix.entryCount matrix)) matrix

/// The same with a first coarse space that is given, by a prolongation of at most four entries a row.
let above
    (workers: Workers)
    (smootherOf: SparseMatrix -> ISmoother)
    (prolongation: SparseMatrix)
    (matrix: SparseMatrix)
    : Inverse =
    let packed (given: SparseMatrix) =
        let rows =
            { Start = Array.init (given.Rows + 1) (fun row -> 4 * row)
              Index = Array.zeroCreate (4 * given.Rows)
              Weight = Array.zeroCreate (4 * given.Rows) }

        for row in 0 .. given.Rows - 1 do
            for entry in given.RowStart[row] .. given.RowStart[row + 1] - 1 do
                rows.Index[4 * row + entry - given.RowStart[row]] <- given.ColumnIndex[entry]
                rows.Weight[4 * row + entry - given.RowStart[row]] <- float32 given.Values[entry]

        if given.Columns = 0 then None else Some(given.Columns, rows)

    level workers smootherOf (fun _ -> packed prolongation) (float (SparseMatrix.entryCount matrix)) matrix
