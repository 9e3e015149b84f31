namespace AesFem.Core.Sparse

open System
open System.Runtime.Intrinsics
open AesFem.Core

/// Consecutive rows of a matrix whose pattern is symmetric. An entry left of the diagonal and within the block stands
/// for its mirror image too, so a symmetric matrix takes little over half the memory, and half the time to read.
[<NoEquality; NoComparison>]
type internal MirroredBlock =
    {
        First: int
        Diagonal: float[]
        /// The entries left of the diagonal, by row, in no order, and padded with zeros to whole groups of four.
        /// Columns count from `First`.
        Start: int[]
        Columns: uint16[]
        Lower: float[]
        /// Their mirror images: the same array if the matrix is symmetric.
        Upper: float[]
        /// The entries in the columns of other blocks, which are kept in full so that blocks can work side by side.
        /// Few rows have any, so those are listed.
        OuterRows: int[]
        OuterStart: int[]
        OuterColumns: int[]
        Outer: float[]
    }

[<NoEquality; NoComparison>]
type internal MirroredMatrix = { Rows: int; BlockSize: int; Blocks: MirroredBlock[] }

module internal MirroredMatrix =
    /// Blocks are whole chunks of `RowSummer`, about this many, and no more chunks than fit a 16-bit column.
    let private blocks, mostChunks = 8, 8

    /// One thread's rows of a block, before their number is known.
    [<Sealed>]
    type private Builder(elements: IElements, size: int) =
        let summer, inner, outer = RowSummer elements, RowBuffer(size, 0), RowBuffer(size, 0)
        let outerRows = ResizeArray<int>()

        /// Sums a block of the matrix, or of its transpose. Both give the same entries in the same order.
        member _.Sum(first: int, limit: int, members: ResizeArray<int>[], isTransposed: bool) : float[] =
            Jit.optimise ()
            let diagonal = Array.zeroCreate<float> (limit - first)
            inner.Clear()
            outer.Clear()
            outerRows.Clear()

            for start in first .. RowSummer.Chunk .. limit - 1 do
                let stop = min limit (start + RowSummer.Chunk)

                summer.Load(
                    start,
                    stop,
                    members[start / RowSummer.Chunk],
                    (if isTransposed then Entries.Transposed else Entries.Given)
                )

                for row in start .. stop - 1 do
                    let sum = summer.Sum

                    for index in 0 .. summer.Gather(row - start) - 1 do
                        let column = read sum.Touched index
                        let value = Accumulator.take sum column

                        if uint32 (column - first) < uint32 (row - first) then
                            inner.Add(column - first, value)
                        elif uint32 (column - first) >= uint32 (limit - first) then
                            outer.Add(column, value)
                        elif column = row then
                            diagonal[row - first] <- value

                    while inner.Count % 4 <> 0 do
                        inner.Add(row - first, 0.0)

                    inner.EndRow()

                    if outer.Count > outer.Start[outerRows.Count] then
                        outer.EndRow()
                        outerRows.Add row

            diagonal

        member this.Build(first: int, limit: int, members: ResizeArray<int>[], isSymmetric: bool) : MirroredBlock =
            let values (rows: RowBuffer) = Array.sub rows.Values 0 rows.Count

            let mirrored =
                if isSymmetric then
                    null
                else
                    (this.Sum(first, limit, members, true) |> ignore
                     values inner)

            let diagonal = this.Sum(first, limit, members, false)
            let lower, columns = values inner, uninitialised inner.Count

            for index in 0 .. columns.Length - 1 do
                columns[index] <- uint16 inner.Columns[index]

            { First = first
              Diagonal = diagonal
              Start = Array.sub inner.Start 0 (limit - first + 1)
              Columns = columns
              Lower = lower
              Upper = if isSymmetric then lower else mirrored
              OuterRows = outerRows.ToArray()
              OuterStart = Array.sub outer.Start 0 (outerRows.Count + 1)
              OuterColumns = Array.sub outer.Columns 0 outer.Count
              Outer = values outer }

    let assemble (workers: Workers) (isSymmetric: bool) (elements: IElements) : MirroredMatrix =
        let rows, members = elements.Rows, Elements.byChunk 0 elements.Rows elements
        let size = RowSummer.Chunk * Math.Clamp((members.Length + blocks - 1) / blocks, 1, mostChunks)

        let builders, found =
            Workers.scratch workers (fun () -> Builder(elements, size)), Array.zeroCreate ((rows + size - 1) / size)

        Workers.ranges workers size rows (fun worker first last ->
            let block = (builders worker).Build(first, last + 1, members, isSymmetric)
            found[first / size] <- block

            for values in [| block.Diagonal; block.Lower; block.Upper; block.Outer |] do
                if not (Double.IsFinite(Vectors.largest values)) then
                    "the linear system's matrix holds a value that is not finite."
                    + " Check the coefficients and their units."
                    |> ProblemException
                    |> raise)

        { Rows = rows; BlockSize = size; Blocks = found }

    /// Σ term (a x) over a row's entries left of the diagonal, from `start` up to `limit`.
    let inline gather
        (block: MirroredBlock)
        (start: int)
        (limit: int)
        (x: float[])
        ([<InlineIfLambda>] term: Vector256<float> -> Vector256<float>)
        =
        let first, columns, lower = block.First, block.Columns, block.Lower
        let inline at (entry: int) = read x (first + int (read columns entry))
        let mutable sums = Vector256<float>.Zero
        let mutable entry = start

        while entry < limit do
            let four = Vector256.Create(at entry, at (entry + 1), at (entry + 2), at (entry + 3))
            sums <- sums + term ((readFour lower entry: Vector256<float>) * four)
            entry <- entry + 4

        Vector128.Sum(sums.GetLower() + sums.GetUpper())

    /// Adds term (a × own) for the mirror image of each of those entries to its row of y.
    let inline scatter
        (block: MirroredBlock)
        (start: int)
        (limit: int)
        (own: float)
        (y: float[])
        ([<InlineIfLambda>] term: float -> float)
        =
        let first, columns, upper = block.First, block.Columns, block.Upper

        let inline add (entry: int) =
            let column = first + int (read columns entry)
            write y column (read y column + term (read upper entry * own))

        let mutable entry = start

        while entry < limit do
            add entry
            add (entry + 1)
            add (entry + 2)
            add (entry + 3)
            entry <- entry + 4

    /// y ← y + factor × Σ term (a x) over the entries in the columns of other blocks.
    let inline addOuter
        (block: MirroredBlock)
        (factor: float)
        (x: float[])
        (y: float[])
        ([<InlineIfLambda>] term: float -> float)
        =
        let columns, values = block.OuterColumns, block.Outer

        for index in 0 .. block.OuterRows.Length - 1 do
            let mutable sum = 0.0

            for entry in read block.OuterStart index .. read block.OuterStart (index + 1) - 1 do
                sum <- sum + term (read values entry * read x (read columns entry))

            y[block.OuterRows[index]] <- y[block.OuterRows[index]] + factor * sum

    /// y ← A x, on a block's rows. It gathers and scatters in one loop, since the ends of short rows are hard to
    /// predict.
    let private multiply (block: MirroredBlock) (x: float[]) (y: float[]) : unit =
        Jit.optimise ()
        let first, starts, columns, lower, upper = block.First, block.Start, block.Columns, block.Lower, block.Upper

        for row in 0 .. block.Diagonal.Length - 1 do
            let own, limit = x[first + row], read starts (row + 1)
            let mutable entry = read starts row
            let mutable sum = block.Diagonal[row] * own

            let inline both (entry: int) =
                let column = first + int (read columns entry)
                write y column (read y column + read upper entry * own)
                read lower entry * read x column

            while entry < limit do
                sum <- sum + ((both entry + both (entry + 1)) + (both (entry + 2) + both (entry + 3)))
                entry <- entry + 4

            y[first + row] <- sum

        addOuter block 1.0 x y id

    /// y ← |A| |x|, on a block's rows.
    let magnitudes (block: MirroredBlock) (x: float[]) (y: float[]) : unit =
        Jit.optimise ()

        for row in 0 .. block.Diagonal.Length - 1 do
            let own, start, limit = x[block.First + row], read block.Start row, read block.Start (row + 1)
            scatter block start limit own y abs
            y[block.First + row] <- abs (block.Diagonal[row] * own) + gather block start limit x Vector256.Abs

        addOuter block 1.0 x y abs

    /// Its ranges of rows must be its blocks.
    let asMap (matrix: MirroredMatrix) : ILinearMap =
        { new ILinearMap with
            member _.Rows = matrix.Rows
            member _.BlockSize = matrix.BlockSize
            member _.Diagonal _ = matrix.Blocks |> Array.collect _.Diagonal

            member _.Multiply(factor, x, product, first, last) =
                multiply matrix.Blocks[first / matrix.BlockSize] x product

                if factor <> 1.0 then
                    Vectors.combine 0.0 product factor product first last

            member _.Residual(load, x, residual, bounds, first, last) =
                multiply matrix.Blocks[first / matrix.BlockSize] x residual
                magnitudes matrix.Blocks[first / matrix.BlockSize] x bounds

                for row in first..last do
                    residual[row] <- load[row] - residual[row]
                    bounds[row] <- bounds[row] + abs load[row] }
