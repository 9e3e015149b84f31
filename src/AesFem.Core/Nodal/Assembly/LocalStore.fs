namespace AesFem.Core

open System
open System.Buffers
open System.Collections.Generic
open System.Numerics
open System.Runtime.InteropServices

/// Where a local matrix is stored: its entries row by row, then the masks of its columns, then the columns.
[<Struct; NoEquality; NoComparison>]
type internal Stored = { Slab: int; First: int; Count: int; Rows: int16; Worker: int16; Masks: int }

/// Holds one thread's local matrices until every row that needs them is summed.
///
/// They are many times the size of the rows they make, and only a front of them is alive at once, so their memory is
/// reused by size. It comes from the shared pool: touching fresh pages would cost a fifth of a small solve.
[<Sealed>]
type internal LocalStore(worker: int) =
    [<Literal>]
    static let SlabDoubles = 262144

    let slabs = List<float[]>()
    let spare = Array.zeroCreate<Stack<struct (int * int)>> 128
    let mutable next = 0

    /// There are four sizes to each doubling.
    static member private SizeOf(sizeClass: int) : int = (4 + sizeClass % 4) <<< (sizeClass / 4)

    member private _.ClassOf(rows: int, count: int, masks: int) : int =
        let doubles = max 4 (rows * count + 2 * masks + (count + 1) / 2)
        let shift = BitOperations.Log2(uint32 doubles) - 2
        4 * shift + (doubles >>> shift) - 3

    member inline private _.MasksOf(slab: float[], stored: inref<Stored>) : Span<ColumnMask> =
        MemoryMarshal.Cast<float, ColumnMask>(
            Span(slab, stored.First + int stored.Rows * stored.Count, 2 * stored.Masks)
        )

    member inline private _.ColumnsOf(slab: float[], stored: inref<Stored>) : Span<int> =
        let first = stored.First + int stored.Rows * stored.Count + 2 * stored.Masks
        MemoryMarshal.Cast<float, int>(Span(slab, first, (stored.Count + 1) / 2)).Slice(0, stored.Count)

    member private _.Allocate(sizeClass: int) : struct (int * int) =
        if isNull spare[sizeClass] then spare[sizeClass] <- Stack()

        if spare[sizeClass].Count > 0 then
            spare[sizeClass].Pop()
        else
            let size = LocalStore.SizeOf sizeClass

            if slabs.Count = 0 || next + size > slabs[slabs.Count - 1].Length then
                slabs.Add(ArrayPool<float>.Shared.Rent(max size SlabDoubles))
                next <- 0

            next <- next + size
            struct (slabs.Count - 1, next - size)

    /// Stores the first `rows` rows over these columns. `sum` must be empty, and is left so.
    member this.Put(dense: inref<DenseRows>, rows: int, columns: ReadOnlySpan<int>, sum: RowSum) : Stored =
        Jit.optimise ()
        let count, spacing, entries, masks = dense.Count, dense.Spacing, dense.Entries, sum.Mark columns
        let struct (index, first) = this.Allocate(this.ClassOf(rows, count, masks))
        let slab = slabs[index]

        let stored =
            { Slab = index
              First = first
              Count = count
              Rows = int16 rows
              Worker = int16 worker
              Masks = masks }

        sum.MoveMarks(this.MasksOf(slab, &stored))
        columns.CopyTo(this.ColumnsOf(slab, &stored))

        for row in 0 .. rows - 1 do
            let target = Span(slab, first + row * count, count)
            let mutable source = dense.First + row

            for k in 0 .. target.Length - 1 do
                target[k] <- entries[source]
                source <- source + spacing

        stored

    /// Starts to bring what `AddRow` will read into the cache.
    member _.Prefetch(stored: inref<Stored>, row: int) : unit =
        Jit.optimise ()
        let slab, length = slabs[stored.Slab], stored.Count
        Sparse.Vectors.prefetch slab (stored.First + row * length) length
        Sparse.Vectors.prefetch slab (stored.First + int stored.Rows * length) (2 * stored.Masks + stored.Count / 2)

    /// Adds one stored row to a sum. Any thread may call it, while none stores.
    member this.AddRow(stored: inref<Stored>, row: int, sum: RowSum) : unit =
        Jit.optimise ()
        let slab = slabs[stored.Slab]
        let first = stored.First + row * stored.Count
        sum.Add(this.MasksOf(slab, &stored), this.ColumnsOf(slab, &stored), slab, first)

    member this.Free(stored: Stored) : unit =
        spare[this.ClassOf(int stored.Rows, stored.Count, stored.Masks)].Push(struct (stored.Slab, stored.First))

    /// Gives the memory back to the pool. Otherwise it is left to the collector.
    member _.Return() : unit =
        for slab in slabs do
            ArrayPool<float>.Shared.Return slab

        slabs.Clear()
