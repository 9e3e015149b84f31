/// Hybrid Gauss-Seidel: true Gauss-Seidel inside fixed blocks of rows, and Jacobi between them, so blocks run at once.
module internal AesFem.Core.Sparse.GaussSeidel

open System
open AesFem.Core

/// A block's rows of scale · A, as Lower + Pivot + Rest. Lower lies left of the diagonal and inside the block.
/// A column of Rest outside the block points into the second half of the iterate.
[<NoEquality; NoComparison>]
type private Block = { First: int; Scale: float; Lower: PackedRows; Rest: PackedRows; InversePivot: float[] }

/// Jacobi between blocks converges if 2 pivot − diagonal exceeds the magnitudes outside the block; this is the margin.
[<Literal>]
let OutsideMargin = 1.25

/// The least pivot of an unsymmetric row, over its other magnitudes. It keeps a sweep from blowing up in a fast flow.
[<Literal>]
let LeastDominance = 0.4

/// The pivot that keeps a sweep stable, given the row's other magnitudes (none if the matrix is symmetric), and those
/// outside its block.
let inline stablePivot (pivot: float) (magnitudes: float) (outside: float) : float =
    let least = Double.MaxNative(LeastDominance * magnitudes, 0.5 * (abs pivot + OutsideMargin * outside))
    if abs pivot < least then least else pivot

/// Lists in `kept` the entries of a row that reach `drop` times the smaller of their two diagonals.
let inline private select (matrix: SparseMatrix) (diagonal: float[]) (drop: float) (row: int) (kept: int[]) =
    let columns, values = matrix.ColumnIndex, matrix.Values
    let own = abs diagonal[row]
    let mutable count = 0
    let mutable sum = 0.0

    for entry in matrix.RowStart[row] .. matrix.RowStart[row + 1] - 1 do
        let column, value = read columns entry, read values entry
        let limit = drop * Double.MinNative(own, abs (read diagonal column))
        write kept count entry
        count <- count + (oneIf (abs value > limit) &&& oneIf (column <> row))
        sum <- sum + value

    struct (count, sum)

/// What is dropped or rounded away goes to the pivot, which is double. So the sum of each row stays exact, and with it
/// the near-constant modes of a nearly singular system.
let private split (matrix: SparseMatrix) diagonal (symmetric: bool) drop (scale: float) builders first last : Block =
    Jit.optimise ()
    let (lower: PackedRowsBuilder), (rest: PackedRowsBuilder) = builders
    let size = matrix.Rows
    let inversePivot = uninitialised (last - first + 1)
    let mutable kept: int[] = [||]

    for row in first..last do
        let length = matrix.RowStart[row + 1] - matrix.RowStart[row]

        if length > kept.Length then
            kept <- Array.zeroCreate (2 * length)

        let struct (count, sum) = select matrix diagonal drop row kept
        lower.BeginRow count
        rest.BeginRow(count + 1)
        let mutable pivot = scale * sum
        let mutable magnitudes = 0.0
        let mutable outside = 0.0

        for position in 0 .. count - 1 do
            let column = read matrix.ColumnIndex (read kept position)
            let value = float32 (scale * read matrix.Values (read kept position))
            pivot <- pivot - float value
            magnitudes <- magnitudes + abs (float value)

            if column < first || column > last then
                rest.Add(size + column, value)
                outside <- outside + abs (float value)
            elif column < row then
                lower.Add(column, value)
            else
                rest.Add(column, value)

        let stable = stablePivot pivot (if symmetric then 0.0 else magnitudes) outside

        if stable <> pivot then
            let shift = float32 (pivot - stable)
            rest.Add(size + row, shift)
            pivot <- pivot - float shift

        // The iterate's last element stays zero.
        lower.EndRow(2 * size)
        rest.EndRow(2 * size)
        inversePivot[row - first] <- if pivot = 0.0 then 0.0 else 1.0 / pivot

    { First = first
      Scale = scale
      Lower = lower.Take()
      Rest = rest.Take()
      InversePivot = inversePivot }

let private forward (block: Block) (load: float[]) (x: float[]) (size: int) : unit =
    Jit.optimise ()
    let lower, inversePivot, first, scale = block.Lower, block.InversePivot, block.First, block.Scale

    for local in 0 .. inversePivot.Length - 1 do
        let known = PackedRows.total (PackedRows.products lower local x)
        let value = (scale * read load (first + local) - known) * inversePivot[local]
        write x (first + local) value
        write x (size + first + local) value

/// After a forward sweep from zero, only Rest is left unbalanced.
let private remainder (block: Block) (x: float[]) (residual: float[]) : unit =
    Jit.optimise ()
    let rest, first, factor = block.Rest, block.First, -1.0 / block.Scale

    for local in 0 .. block.InversePivot.Length - 1 do
        write residual (first + local) (factor * PackedRows.total (PackedRows.products rest local x))

let private backward (block: Block) (load: float[]) (x: float[]) : unit =
    Jit.optimise ()

    let lower, rest, inversePivot, first, scale =
        block.Lower, block.Rest, block.InversePivot, block.First, block.Scale

    for local in inversePivot.Length - 1 .. -1 .. 0 do
        let known = PackedRows.total (PackedRows.products lower local x + PackedRows.products rest local x)
        write x (first + local) ((scale * read load (first + local) - known) * read inversePivot local)

let private blocksOf (workers: Workers) (symmetric: bool) (drop: float) (matrix: SparseMatrix) : Block[] =
    let diagonal = SparseMatrix.diagonal workers matrix
    // Single precision has too little range for the user's units.
    let scale = Vectors.normaliser (Vectors.largest diagonal)
    Lines.clearOnLines workers matrix diagonal
    let size = SparseMatrix.blockSize matrix
    let blocks = Array.zeroCreate ((matrix.Rows + size - 1) / size)
    let builders = Workers.scratch workers (fun () -> PackedRowsBuilder(), PackedRowsBuilder())

    Workers.ranges workers size matrix.Rows (fun worker first last ->
        blocks[first / size] <- split matrix diagonal symmetric drop scale (builders worker) first last)

    blocks

/// An iterate for a matrix's smoother: two copies of the values, and a zero for the padding to read.
let iterate (matrix: SparseMatrix) : float[] =
    let x = uninitialised (2 * matrix.Rows + 1)
    x[2 * matrix.Rows] <- 0.0
    x

/// A forward sweep before the coarse correction and a backward one after it, on the matrix less its entries below
/// `drop` times the diagonal. Rows on lines keep them all.
let smoother (drop: float) (workers: Workers) (symmetric: bool) (matrix: SparseMatrix) : ISmoother =
    let blocks = blocksOf workers symmetric drop matrix

    { new ISmoother with
        member _.Before(load, x, residual) =
            Workers.run workers blocks.Length (fun _ block -> forward blocks[block] load x matrix.Rows)
            Workers.run workers blocks.Length (fun _ block -> remainder blocks[block] x residual)

        member _.After(load, x, _) = Workers.run workers blocks.Length (fun _ block -> backward blocks[block] load x) }

/// A forward sweep from zero and, for a symmetric matrix, a backward one.
let inverse (workers: Workers) (symmetric: bool) (matrix: SparseMatrix) : Inverse =
    let blocks = blocksOf workers symmetric 0.0 matrix
    let x = iterate matrix

    fun load ->
        Workers.run workers blocks.Length (fun _ block -> forward blocks[block] load x matrix.Rows)

        if symmetric then
            Workers.run workers blocks.Length (fun _ block -> backward blocks[block] load x)

        x
