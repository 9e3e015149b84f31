namespace AesFem.Core

open System

/// Some consecutive sparse rows, built by one thread.
[<Sealed>]
type internal RowBlock() =
    let mutable columns = Array.empty<int>
    let mutable values = Array.empty<float>
    let mutable count = 0
    let mutable fullCount = 0
    let ends = ResizeArray<int>()

    member _.Columns: int[] = columns
    member _.Values: float[] = values
    member _.Count: int = count

    /// The entries, and those left out because their value is known.
    member _.FullCount: int = fullCount

    /// Where each row ends.
    member _.Ends: ResizeArray<int> = ends

    member _.Clear() : unit =
        count <- 0
        fullCount <- 0
        ends.Clear()

    /// Makes room for a row of at most this many entries.
    member _.Reserve(more: int) : unit =
        if count + more > columns.Length then
            let oldColumns, oldValues = columns, values
            columns <- GC.AllocateUninitializedArray(2 * count + 32 * more)
            values <- GC.AllocateUninitializedArray(columns.Length + Simd.Width)
            Array.Copy(oldColumns, columns, count)
            Array.Copy(oldValues, values, count)

    /// Adds one entry to the row being written.
    member this.Add(column: int, value: float) : unit =
        this.Reserve 1
        columns[count] <- column
        values[count] <- value
        count <- count + 1

    /// Ends a row that was written into `Columns` and `Values`.
    member _.EndRow(newCount: int, leftOut: int) : unit =
        fullCount <- fullCount + newCount - count + leftOut
        count <- newCount
        ends.Add newCount

/// A sparse matrix that grows at its end, straight into its final arrays if its rows are `even` enough to predict.
[<Sealed>]
type internal RowStore(rows: int, width: int, even: bool) =
    /// Room beyond what the first rows predict, which lie in a corner and are short. Pages that are never written cost
    /// no memory.
    [<Literal>]
    static let Headroom = 1.6

    /// The same where rows are uneven. Each array that is outgrown stays in memory until a collection.
    [<Literal>]
    static let Growth = 8.0

    let rowStart = Array.zeroCreate<int> (rows + 1)
    let mutable columns: int[] = [||]
    let mutable values: float[] = [||]
    let mutable filled = 0
    let mutable fullEntries = 0.0
    let most = Array.MaxLength - Simd.Width

    member private _.Grow(entries: int64, rowsThen: int) : unit =
        if entries > int64 most then
            raise (
                ProblemException
                    "the matrix has over 2 billion entries. Use a coarser mesh, a lower degree or more MPI ranks."
            )

        let rest =
            if even then
                Headroom * fullEntries * float (rows - rowsThen) / float rowsThen
            else
                Growth * float entries

        let predicted = float entries + rest
        let capacity = int (min predicted (float most))
        let oldColumns, oldValues = columns, values
        columns <- GC.AllocateUninitializedArray capacity
        values <- GC.AllocateUninitializedArray(capacity + Simd.Width)
        Array.Copy(oldColumns, columns, rowStart[filled])
        Array.Copy(oldValues, values, rowStart[filled])

    /// Appends the first `count` buffers.
    member this.Append(workers: Workers, buffers: RowBlock[], count: int) : unit =
        let firstRows = Array.zeroCreate<int> (count + 1)
        let firstEntries = Array.zeroCreate<int64> (count + 1)
        firstRows[0] <- filled
        firstEntries[0] <- int64 rowStart[filled]

        for index in 0 .. count - 1 do
            firstRows[index + 1] <- firstRows[index] + buffers[index].Ends.Count
            firstEntries[index + 1] <- firstEntries[index] + int64 buffers[index].Count
            fullEntries <- fullEntries + float buffers[index].FullCount

        if firstEntries[count] > int64 columns.Length then
            this.Grow(firstEntries[count], firstRows[count])

        let copiers = if firstEntries[count] - firstEntries[0] < 2000L then Workers.one else workers

        Workers.run copiers count (fun _ index ->
            let buffer, first = buffers[index], int firstEntries[index]
            Array.Copy(buffer.Columns, 0, columns, first, buffer.Count)
            Array.Copy(buffer.Values, 0, values, first, buffer.Count)

            for row in 0 .. buffer.Ends.Count - 1 do
                rowStart[firstRows[index] + row + 1] <- first + buffer.Ends[row])

        filled <- firstRows[count]

    member _.Matrix: SparseMatrix =
        { Rows = rows
          Columns = width
          RowStart = rowStart
          ColumnIndex = columns
          Values = values }
