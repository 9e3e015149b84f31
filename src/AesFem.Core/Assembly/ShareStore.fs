namespace AesFem.Core

open System
open System.Buffers
open System.Collections.Generic
open System.Numerics
open System.Runtime.InteropServices
open Microsoft.FSharp.NativeInterop

/// The head of a stored share. Its entries follow row by row, then the masks of its columns, then the columns.
[<Struct>]
type internal StoredShare = { Count: int; Rows: int; Masks: int; Worker: int16; SizeClass: int16 }

/// Holds one thread's shares until every row that needs them is summed.
///
/// Shares are many times the size of the rows they make, and only a front of them is alive at once, so their memory is
/// reused by size. It comes from the shared pool: touching fresh pages would cost a fifth of a small solve.
[<Sealed>]
type internal ShareStore(worker: int) =
    [<Literal>]
    static let SlabDoubles = 262144

    /// A head takes this many doubles.
    [<Literal>]
    static let Head = 2

    let slabs = List<GCHandle>()
    let spare = Array.zeroCreate<Stack<nativeint>> 128
    let mutable next: Doubles = NativePtr.nullPtr
    let mutable left = 0

    /// There are four sizes to each doubling.
    static member private SizeOf(sizeClass: int) : int = (4 + sizeClass % 4) <<< (sizeClass / 4)

    static member private ClassOf(doubles: int) : int =
        let shift = BitOperations.Log2(uint32 (max 4 doubles)) - 2
        4 * shift + (max 4 doubles >>> shift) - 3

    member private _.Allocate(sizeClass: int) : Doubles =
        if isNull spare[sizeClass] then spare[sizeClass] <- Stack()

        if spare[sizeClass].Count > 0 then
            NativePtr.ofNativeInt (spare[sizeClass].Pop())
        else
            let size = ShareStore.SizeOf sizeClass

            if size > left then
                let slab = ArrayPool<float>.Shared.Rent(max size SlabDoubles)
                slabs.Add(GCHandle.Alloc(slab, GCHandleType.Pinned))
                left <- slab.Length
                next <- NativePtr.ofNativeInt (slabs[slabs.Count - 1].AddrOfPinnedObject())

            left <- left - size
            next <- Simd.at next size
            Simd.at next -size

    static member HeadOf(address: nativeint) : StoredShare = NativePtr.read (NativePtr.ofNativeInt address)

    /// Stores the first `rows` rows of a share. `sum` must be empty, and is left so.
    member this.Put(share: inref<Share>, rows: int, pieces: Pieces, sum: RowSum) : nativeint =
        Jit.optimise ()
        let count, spacing = share.Count, share.Spacing
        let masks = sum.Mark(share.Columns, count, pieces)
        let sizeClass = ShareStore.ClassOf(Head + rows * count + 2 * masks + (count + 1) / 2)
        let start = this.Allocate sizeClass

        let head =
            { Count = count
              Rows = rows
              Masks = masks
              Worker = int16 worker
              SizeClass = int16 sizeClass }

        NativePtr.write (Simd.retype start) head
        let entries = Simd.at start Head
        sum.MoveMarks(Simd.retype (Simd.at entries (rows * count)))
        let columns = Simd.retype<int> (Simd.at entries (rows * count + 2 * masks))

        for k in 0 .. count - 1 do
            NativePtr.set columns k (Pieces.owner share.Columns[k] pieces)

        for row in 0 .. rows - 1 do
            let target = Simd.at entries (row * count)
            let mutable source = Simd.at share.Entries row

            for k in 0 .. count - 1 do
                Simd.put target k (Simd.get source 0)
                source <- Simd.at source spacing

        NativePtr.toNativeInt start

    /// Adds one row of a stored share to a sum. Row -1 is the last: the sinks.
    static member AddRow(address: nativeint, row: int, sum: RowSum) : unit =
        let head, entries = ShareStore.HeadOf address, Simd.at (NativePtr.ofNativeInt address) Head
        let masks = Simd.at entries (head.Rows * head.Count)
        let values = Simd.at entries ((if row < 0 then head.Rows - 1 else row) * head.Count)
        sum.Add(Simd.retype masks, head.Masks, Simd.retype (Simd.at masks (2 * head.Masks)), values, head.Count)

    member _.Free(address: nativeint) : unit = spare[int (ShareStore.HeadOf address).SizeClass].Push address

    interface IDisposable with
        member _.Dispose() =
            for slab in slabs do
                let memory = slab.Target :?> float[]
                slab.Free()
                ArrayPool<float>.Shared.Return memory

            slabs.Clear()
