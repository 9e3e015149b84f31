namespace AesFem.Core

open System
open System.Numerics

/// Some consecutive sparse rows, built by one thread.
[<Sealed>]
type internal RowBuffer() =
    let mutable columns = Array.zeroCreate<int> 256
    let mutable values = Array.zeroCreate<float> 256
    let mutable count = 0
    let ends = ResizeArray<int>()

    member _.Columns: int[] = columns
    member _.Values: float[] = values
    member _.Count: int = count

    /// Where each row ends.
    member _.Ends: ResizeArray<int> = ends

    member _.Clear() : unit =
        count <- 0
        ends.Clear()

    /// Makes room for a row of at most this many entries.
    member _.Reserve(more: int) : unit =
        if count + more > columns.Length then
            Array.Resize(&columns, 2 * (count + more))
            Array.Resize(&values, columns.Length)

    /// Ends a row that was written into `Columns` and `Values`.
    member _.EndRow(newCount: int) : unit =
        count <- newCount
        ends.Add newCount

/// Sums the contributions to one row. A bit for each column brings them out in order without sorting them.
[<Sealed>]
type internal RowSum(width: int) =
    let sums = Array.zeroCreate<float> width
    let bits = Array.zeroCreate<uint64> (width / 64 + 1)
    let words = Array.zeroCreate<int> (bits.Length + 1)
    let mutable wordCount = 0
    let mutable added = 0

    member _.Add(columns: ReadOnlySpan<int>, values: ReadOnlySpan<float>) : unit =
        Jit.optimise ()
        let sums, bits, words = sums, bits, words
        let mutable used = wordCount

        for k in 0 .. columns.Length - 1 do
            let column = columns[k]
            let word = bits[column >>> 6]
            sums[column] <- sums[column] + values[k]
            bits[column >>> 6] <- word ||| (1UL <<< column)
            words[used] <- column >>> 6
            used <- used + (if word = 0UL then 1 else 0)

        wordCount <- used
        added <- added + columns.Length

    /// Moves the row to a buffer, with each column renumbered. A column numbered -1 has a known value: it is left
    /// out, and the sum of entry × value over those is returned. With no numbers, columns stay as they are.
    member _.Flush(numbers: int[], known: float[], target: RowBuffer) : float =
        Jit.optimise ()
        for next in 1 .. wordCount - 1 do
            let word = words[next]
            let mutable place = next

            while place > 0 && words[place - 1] > word do
                words[place] <- words[place - 1]
                place <- place - 1

            words[place] <- word

        target.Reserve(min added width)
        let columns, values = target.Columns, target.Values
        let mutable count = target.Count
        let mutable total = 0.0

        for index in 0 .. wordCount - 1 do
            let mutable word = bits[words[index]]
            bits[words[index]] <- 0UL

            while word <> 0UL do
                let column = (words[index] <<< 6) + BitOperations.TrailingZeroCount word
                let number = if numbers.Length = 0 then column else numbers[column]

                if number >= 0 then
                    columns[count] <- number
                    values[count] <- sums[column]
                    count <- count + 1
                else
                    total <- total + sums[column] * known[column]

                sums[column] <- 0.0
                word <- word &&& (word - 1UL)

        target.EndRow count
        wordCount <- 0
        added <- 0
        total

/// A sparse matrix that grows at its end, straight into its final arrays.
[<Sealed>]
type internal RowStore(rows: int, width: int) =
    /// Room beyond what the rows so far predict. Pages that are never written cost no memory.
    [<Literal>]
    static let Headroom = 1.4

    let rowStart = Array.zeroCreate<int> (rows + 1)
    let mutable columns: int[] = [||]
    let mutable values: float[] = [||]
    let mutable filled = 0

    member private _.Grow(entries: int64, rowsThen: int) : unit =
        if entries > int64 Array.MaxLength then
            raise (ProblemException "the matrix has over 2 billion entries. Use a coarser mesh, a lower degree or more MPI ranks.")

        let predicted = float entries * (1.0 + Headroom * float (rows - rowsThen) / float rowsThen)
        let capacity = int (min predicted (float Array.MaxLength))
        let oldColumns, oldValues = columns, values
        columns <- GC.AllocateUninitializedArray capacity
        values <- GC.AllocateUninitializedArray capacity
        Array.Copy(oldColumns, columns, rowStart[filled])
        Array.Copy(oldValues, values, rowStart[filled])

    /// Appends the first `count` buffers.
    member this.Append(workers: Workers, buffers: RowBuffer[], count: int) : unit =
        let firstRows = Array.zeroCreate<int> (count + 1)
        let firstEntries = Array.zeroCreate<int64> (count + 1)
        firstRows[0] <- filled
        firstEntries[0] <- int64 rowStart[filled]

        for index in 0 .. count - 1 do
            firstRows[index + 1] <- firstRows[index] + buffers[index].Ends.Count
            firstEntries[index + 1] <- firstEntries[index] + int64 buffers[index].Count

        if firstEntries[count] > int64 columns.Length then
            this.Grow(firstEntries[count], firstRows[count])

        let copiers = if firstEntries[count] - firstEntries[0] < 20000L then Workers.one else workers

        Workers.run copiers count (fun _ index ->
            let buffer, first = buffers[index], int firstEntries[index]
            Array.Copy(buffer.Columns, 0, columns, first, buffer.Count)
            Array.Copy(buffer.Values, 0, values, first, buffer.Count)

            for row in 0 .. buffer.Ends.Count - 1 do
                rowStart[firstRows[index] + row + 1] <- first + buffer.Ends[row])

        filled <- firstRows[count]

    member _.Matrix: SparseMatrix =
        { Rows = rows; Columns = width; RowStart = rowStart; ColumnIndex = columns; Values = values }
