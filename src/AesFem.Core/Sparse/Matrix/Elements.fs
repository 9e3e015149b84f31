namespace AesFem.Core

open System
open AesFem.Core.Sparse

/// A square matrix as a sum of small dense ones, which are computed when they are wanted.
type internal IElements =
    abstract Rows: int
    abstract Count: int

    /// The most unknowns of any element.
    abstract Widest: int

    /// Writes an element's unknowns, and gives their number. One may stand twice, and -1 marks a row and column that
    /// are left out.
    abstract Unknowns: element: int * target: int[] -> int

    /// For one thread, a function from an element to its entries. Row i starts at i × `Elements.stride`, and the array
    /// holds until the next call.
    abstract Reader: unit -> Func<int, float[]>

/// What is wanted of some elements.
[<RequireQualifiedAccess>]
type internal Entries =
    | PatternAlone
    | Given
    | Transposed

/// Sums the rows of one chunk after another, on one thread. An element that reaches into two chunks is computed for
/// each, and each entry is summed in the order of the elements, however the rows are shared out.
[<Sealed>]
type internal RowSummer(elements: IElements) =
    let reader, unknowns = lazy (elements.Reader()), Array.zeroCreate<int> elements.Widest

    /// Columns that are left out gather in one past the last.
    let sum, spare = Accumulator.create (elements.Rows + 1), elements.Rows

    let latest = Array.zeroCreate<int> RowSummer.Chunk
    let mutable withEntries = false
    let mutable columns: int[] = [||]
    let mutable entries: float[] = [||]

    /// Each row of an element has four: the row's use before it, its columns' start and count, and its entries' start.
    let mutable uses: int[] = [||]

    /// The rows in a chunk.
    static member Chunk: int = 4096

    /// The row last gathered. Its caller takes the values out.
    member _.Sum: Accumulator = sum

    member _.Load(first: int, limit: int, members: ResizeArray<int>, wanted: Entries) : unit =
        Jit.optimise ()
        Array.Fill(latest, -1)
        withEntries <- not wanted.IsPatternAlone
        let mutable columnCount = 0
        let mutable entryCount = 0
        let mutable useCount = 0

        for element in members do
            let count = elements.Unknowns(element, unknowns)
            let own, stride = (if withEntries then reader.Value.Invoke element else null), (count + 3) &&& ~~~3

            if 4 * count + max columnCount useCount > uses.Length then
                Array.Resize(&uses, 2 * (4 * count + max columnCount useCount))
                Array.Resize(&columns, uses.Length)

            if withEntries && entryCount + count * count > entries.Length then
                Array.Resize(&entries, 2 * (entryCount + count * count))

            for index in 0 .. count - 1 do
                let row = unknowns[index]
                columns[columnCount + index] <- if row < 0 then spare else row

                if row >= first && row < limit then
                    uses[useCount] <- latest[row - first]
                    uses[useCount + 1] <- columnCount
                    uses[useCount + 2] <- count
                    uses[useCount + 3] <- entryCount
                    latest[row - first] <- useCount
                    useCount <- useCount + 4

                    if wanted.IsGiven then
                        ReadOnlySpan(own, index * stride, count).CopyTo(Span(entries, entryCount, count))
                    elif wanted.IsTransposed then
                        for other in 0 .. count - 1 do
                            entries[entryCount + other] <- own[other * stride + index]

                    entryCount <- entryCount + count

            columnCount <- columnCount + count

    /// Sums a row of the chunk, or with no entries only finds its columns, and gives their number.
    member _.Gather(row: int) : int =
        Jit.optimise ()
        let sum, columns, entries, uses = sum, columns, entries, uses
        let mutable own = latest[row]
        let mutable count = 0
        sum.Seen[spare] <- 1uy

        while own >= 0 do
            let start, from = uses[own + 1], uses[own + 3] - uses[own + 1]

            if withEntries then
                for index in start .. start + uses[own + 2] - 1 do
                    count <- Accumulator.add sum count (read columns index) (read entries (from + index))
            else
                for index in start .. start + uses[own + 2] - 1 do
                    count <- Accumulator.touch sum count (read columns index)

            own <- uses[own]

        count

module internal Elements =
    /// Rows are padded to whole vectors of four.
    let inline stride (count: int) : int = (count + 3) &&& ~~~3

    /// For each chunk of the rows from `first` up to `limit`, the ascending elements that reach it.
    let byChunk (first: int) (limit: int) (elements: IElements) : ResizeArray<int>[] =
        Jit.optimise ()
        let found = Array.init ((limit - first + RowSummer.Chunk - 1) / RowSummer.Chunk) (fun _ -> ResizeArray<int>())
        let latest, unknowns = Array.create found.Length -1, Array.zeroCreate<int> elements.Widest

        for element in 0 .. elements.Count - 1 do
            for index in 0 .. elements.Unknowns(element, unknowns) - 1 do
                let row = unknowns[index]

                if row >= first && row < limit && latest[(row - first) / RowSummer.Chunk] <> element then
                    latest[(row - first) / RowSummer.Chunk] <- element
                    found[(row - first) / RowSummer.Chunk].Add element

        found

    /// The rows from `first` up to `limit`.
    let assemble (workers: Workers) (first: int) (limit: int) (elements: IElements) : SparseMatrix =
        let members, start = byChunk first limit elements, Array.zeroCreate<int> (limit - first + 1)
        let summers = Workers.scratch workers (fun () -> RowSummer elements)

        let overRows (wanted: Entries) (body: Accumulator -> int -> int -> unit) =
            Workers.ranges workers RowSummer.Chunk (limit - first) (fun worker low high ->
                let summer = summers worker
                summer.Load(first + low, first + high + 1, members[low / RowSummer.Chunk], wanted)

                for row in low..high do
                    body summer.Sum row (summer.Gather(row - low)))

        overRows Entries.PatternAlone (fun sum row count ->
            start[row + 1] <- count

            for index in 0 .. count - 1 do
                sum.Seen[sum.Touched[index]] <- 0uy)

        for row in 1 .. limit - first do
            start[row] <- Checked.(+) start[row] start[row - 1]

        let columns, values = uninitialised (Array.last start), uninitialised (Array.last start)

        overRows Entries.Given (fun sum row count ->
            Array.Sort(sum.Touched, 0, count)

            for index in 0 .. count - 1 do
                columns[start[row] + index] <- sum.Touched[index]
                values[start[row] + index] <- Accumulator.take sum sum.Touched[index])

        { Rows = limit - first
          Columns = elements.Rows
          RowStart = start
          ColumnIndex = columns
          Values = values }
