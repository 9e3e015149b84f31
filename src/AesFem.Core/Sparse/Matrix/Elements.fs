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

module internal Elements =
    /// Rows are padded to whole vectors of four.
    let inline stride (count: int) : int = (count + 3) &&& ~~~3

    /// The rows in one block of parallel work. An element that reaches into two blocks is computed for each.
    let private blockRows = 4096

    /// For each block of rows, the ascending elements that reach it.
    let private byBlock (first: int) (limit: int) (elements: IElements) : ResizeArray<int>[] =
        Jit.optimise ()
        let found = Array.init ((limit - first + blockRows - 1) / blockRows) (fun _ -> ResizeArray<int>())
        let latest, unknowns = Array.create found.Length -1, Array.zeroCreate<int> elements.Widest

        for element in 0 .. elements.Count - 1 do
            for index in 0 .. elements.Unknowns(element, unknowns) - 1 do
                let row = unknowns[index]

                if row >= first && row < limit && latest[(row - first) / blockRows] <> element then
                    latest[(row - first) / blockRows] <- element
                    found[(row - first) / blockRows].Add element

        found

    /// Sums the rows of one block after another, on one thread. Columns that are left out gather in one past the last.
    [<Sealed>]
    type private RowSummer(elements: IElements) =
        let reader, unknowns = lazy (elements.Reader()), Array.zeroCreate<int> elements.Widest
        let sum, spare = Accumulator.create (elements.Rows + 1), elements.Rows
        let latest = Array.zeroCreate<int> blockRows
        let mutable columns: int[] = [||]
        let mutable entries: float[] = [||]

        /// Each row of an element has four: the row's use before it, its columns' start and count, and its entries'.
        let mutable uses: int[] = [||]

        member _.Load(first: int, limit: int, members: ResizeArray<int>, withEntries: bool) : unit =
            Jit.optimise ()
            Array.Fill(latest, -1)
            let mutable columnCount = 0
            let mutable entryCount = 0
            let mutable useCount = 0

            for element in members do
                let count = elements.Unknowns(element, unknowns)
                let own = if withEntries then reader.Value.Invoke element else null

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

                        if withEntries then
                            ReadOnlySpan(own, index * stride count, count).CopyTo(Span(entries, entryCount, count))
                            entryCount <- entryCount + count

                columnCount <- columnCount + count

        /// Sums a row of the block, or with no entries only finds its columns, and gives their number.
        member _.Gather(row: int, withEntries: bool) : int =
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

            for index in 0 .. count - 1 do
                write sum.Seen (read sum.Touched index) 0uy

            count

        member this.Write(row: int, target: int[], values: float[], start: int) : unit =
            Jit.optimise ()
            let count = this.Gather(row, true)
            Array.Sort(sum.Touched, 0, count)

            for index in 0 .. count - 1 do
                target[start + index] <- sum.Touched[index]
                values[start + index] <- Accumulator.take sum sum.Touched[index]

    /// The rows from `first` up to `limit`. Each entry is summed in the same order however the rows are shared out.
    let assemble (workers: Workers) (first: int) (limit: int) (elements: IElements) : SparseMatrix =
        let members, start = byBlock first limit elements, Array.zeroCreate<int> (limit - first + 1)
        let summers = Workers.scratch workers (fun () -> RowSummer elements)

        let overRows (withEntries: bool) (body: RowSummer -> int -> int -> unit) =
            Workers.ranges workers blockRows (limit - first) (fun worker low high ->
                let summer = summers worker
                summer.Load(first + low, first + high + 1, members[low / blockRows], withEntries)

                for row in low..high do
                    body summer row (row - low))

        overRows false (fun summer row own -> start[row + 1] <- summer.Gather(own, false))

        for row in 1 .. limit - first do
            start[row] <- Checked.(+) start[row] start[row - 1]

        let columns, values = uninitialised (Array.last start), uninitialised (Array.last start)
        overRows true (fun summer row own -> summer.Write(own, columns, values, start[row]))

        { Rows = limit - first
          Columns = elements.Rows
          RowStart = start
          ColumnIndex = columns
          Values = values }
