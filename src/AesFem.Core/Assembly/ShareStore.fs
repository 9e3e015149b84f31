namespace AesFem.Core

open System
open System.Runtime.CompilerServices

module internal Runs =
    /// The pieces in a run.
    [<Literal>]
    let Size = 32

/// The shares of a run of consecutive pieces, kept row by row until every row that needs them is summed.
[<Sealed; AllowNullLiteral>]
type internal ShareStore(pieces: Pieces, hasSinks: bool) =
    member val private ColumnStart = Array.zeroCreate<int> (Runs.Size + 1)
    member val private EntryStart = Array.zeroCreate<int> (Runs.Size + 1)
    member val private Columns: int[] = [||] with get, set
    member val private Entries: float[] = [||] with get, set

    /// Makes room for `used` items, and for the rest of the run at the same rate with a margin.
    static member private Widen(items: 'T[], kept: int, used: int, place: int) : 'T[] =
        let wider = GC.AllocateUninitializedArray<'T>(used + used / (place + 1) * (Runs.Size - place - 1) * 5 / 4)
        Array.Copy(items, wider, kept)
        wider

    /// Stores the share of the piece at a place in the run. Places are filled in order.
    member this.Put(place: int, share: inref<Share>) : unit =
        Jit.optimise ()
        let count, rows = share.Count, (if hasSinks then share.Rows + 1 else share.Rows)
        let firstColumn, firstEntry = this.ColumnStart[place], this.EntryStart[place]
        this.ColumnStart[place + 1] <- firstColumn + count
        this.EntryStart[place + 1] <- firstEntry + rows * count

        if firstColumn + count > this.Columns.Length then
            this.Columns <- ShareStore.Widen(this.Columns, firstColumn, firstColumn + count, place)

        if firstEntry + rows * count > this.Entries.Length then
            this.Entries <- ShareStore.Widen(this.Entries, firstEntry, firstEntry + rows * count, place)

        let columns = Span(this.Columns, firstColumn, count)
        let spacing = share.Spacing

        for k in 0 .. columns.Length - 1 do
            columns[k] <- Pieces.owner share.Columns[k] pieces

        for row in 0 .. rows - 1 do
            let target = Span(this.Entries, firstEntry + row * count, count)
            let mutable source = Simd.at share.Entries row

            for k in 0 .. target.Length - 1 do
                target[k] <- Simd.get source 0
                source <- Simd.at source spacing

    /// Adds one row of a share to a sum. Row -1 is the last: the sinks.
    [<MethodImpl(MethodImplOptions.AggressiveInlining)>]
    member this.AddRow(place: int, row: int, sum: RowSum) : unit =
        let count = this.ColumnStart[place + 1] - this.ColumnStart[place]
        let first = if row < 0 then this.EntryStart[place + 1] - count else this.EntryStart[place] + row * count
        sum.Add(ReadOnlySpan(this.Columns, this.ColumnStart[place], count), ReadOnlySpan(this.Entries, first, count))
