/// A cycle for cells of order 2 or more: a sweep of Gauss-Seidel each way at that order, around a correction on the
/// linear cells. As in `GaussSeidel`, blocks sweep side by side, and see each other's values from before the sweep.
module internal AesFem.Core.Sparse.TwoLevel

open AesFem.Core

let private inversePivots (isSymmetric: bool) (ones: float[]) (sums: float[]) (block: MirroredBlock) : float[] =
    Jit.optimise ()
    let pivots = Array.zeroCreate<float> block.Diagonal.Length

    if not isSymmetric then
        MirroredMatrix.magnitudes block ones sums
        System.Array.Copy(sums, block.First, pivots, 0, pivots.Length)

    System.Array.Clear(sums, block.First, pivots.Length)
    MirroredMatrix.addOuter block 1.0 ones sums abs

    for row in 0 .. pivots.Length - 1 do
        let others = pivots[row] - abs block.Diagonal[row]
        let pivot = GaussSeidel.stablePivot block.Diagonal[row] others sums[block.First + row]
        pivots[row] <- if pivot = 0.0 then 0.0 else 1.0 / pivot

    pivots

/// Sweeps from zero, and leaves the residual but for what other blocks add.
let private forward
    (block: MirroredBlock)
    (inversePivots: float[])
    (load: float[])
    (x: float[])
    (residual: float[])
    : unit =
    Jit.optimise ()

    for row in 0 .. inversePivots.Length - 1 do
        let index, start, limit = block.First + row, read block.Start row, read block.Start (row + 1)
        x[index] <- 0.0
        let rest = load[index] - MirroredMatrix.gather block start limit x id
        let own = rest * inversePivots[row]
        x[index] <- own
        MirroredMatrix.scatter block start limit -own residual id
        residual[index] <- rest - block.Diagonal[row] * own

/// rests ← rests − the products with other blocks' values, on a block's rows.
let private takeOuter (block: MirroredBlock) (x: float[]) (rests: float[]) : unit =
    Jit.optimise ()
    MirroredMatrix.addOuter block -1.0 x rests id

/// Sweeps back from x, given the load less what other blocks add.
let private backward (block: MirroredBlock) (inversePivots: float[]) (x: float[]) (rests: float[]) : unit =
    Jit.optimise ()

    for row in inversePivots.Length - 1 .. -1 .. 0 do
        let index, start, limit = block.First + row, read block.Start row, read block.Start (row + 1)
        let rest = rests[index] - (block.Diagonal[row] * x[index] + MirroredMatrix.gather block start limit x id)
        let own = x[index] + rest * inversePivots[row]
        x[index] <- own
        MirroredMatrix.scatter block start limit -own rests id

/// coarse ← Pᵀ fine
let private restrict (prolongation: SparseMatrix) (fine: float[]) (coarse: float[]) : unit =
    Jit.optimise ()
    let starts, columns, values = prolongation.RowStart, prolongation.ColumnIndex, prolongation.Values
    System.Array.Clear coarse

    for row in 0 .. prolongation.Rows - 1 do
        for entry in read starts row .. read starts (row + 1) - 1 do
            write coarse (read columns entry) (read coarse (read columns entry) + read values entry * fine[row])

/// One cycle from zero. `coarse` approximates the inverse of Pᵀ A P.
let inverse
    (workers: Workers)
    (isSymmetric: bool)
    (matrix: MirroredMatrix)
    (prolongation: SparseMatrix)
    (coarse: Inverse)
    : Inverse =
    let x, rests, coarseLoad =
        Array.create matrix.Rows 1.0, uninitialised matrix.Rows, uninitialised prolongation.Columns

    let pivots = Workers.map workers (inversePivots isSymmetric x rests) matrix.Blocks

    let overBlocks (body: MirroredBlock -> float[] -> int -> int -> unit) =
        Workers.ranges workers matrix.BlockSize matrix.Rows (fun _ first last ->
            body matrix.Blocks[first / matrix.BlockSize] pivots[first / matrix.BlockSize] first last)

    fun load ->
        overBlocks (fun block own _ _ -> forward block own load x rests)
        overBlocks (fun block _ _ _ -> takeOuter block x rests)
        restrict prolongation rests coarseLoad
        let correction = coarse coarseLoad

        overBlocks (fun _ _ first last ->
            SparseMatrix.multiplyRows prolongation 1.0 correction rests first last
            Vectors.combine 1.0 rests 1.0 x first last)

        overBlocks (fun block _ first last ->
            System.Array.Copy(load, first, rests, first, last - first + 1)
            takeOuter block x rests)

        overBlocks (fun block own _ _ -> backward block own x rests)
        x
