namespace AesFem.Core.Sparse

open System
open System.Runtime.CompilerServices
open System.Runtime.InteropServices
open System.Runtime.Intrinsics
open AesFem.Core

/// Array access without bounds checks, for loops whose indices come from a matrix that was checked when it was built.
[<AutoOpen>]
module internal Raw =
    /// In the configuration Checked, refuses `count` elements from an index that are not all in the array.
    let inline check (array: 'T[]) (index: int) (count: int) : unit =
#if CHECKED
        ReadOnlySpan(array, index, count).Length |> ignore
#else
        ignore array
        ignore (index + count)
#endif

    let inline read (array: 'T[]) (index: int) : 'T =
        check array index 1
        Unsafe.Add(&MemoryMarshal.GetArrayDataReference array, unativeint (uint32 index))

    let inline write (array: 'T[]) (index: int) (value: 'T) : unit =
        check array index 1
        Unsafe.Add(&MemoryMarshal.GetArrayDataReference array, unativeint (uint32 index)) <- value

    let inline readFour (array: 'T[]) (index: int) : ^Vector =
        check array index 4

        Unsafe.ReadUnaligned< ^Vector>(
            &Unsafe.As<'T, byte>(&Unsafe.Add(&MemoryMarshal.GetArrayDataReference array, unativeint (uint32 index)))
        )

    let inline writeFour (array: float[]) (index: int) (value: Vector256<float>) : unit =
        check array index 4
        Vector256.StoreUnsafe(value, &MemoryMarshal.GetArrayDataReference array, unativeint (uint32 index))

    /// The four elements of `x` that `columns` names from `index` on.
    let inline gatherFour (x: float[]) (columns: int[]) (index: int) : Vector256<float> =
#if CHECKED
        for entry in index .. index + 3 do
            check x columns[entry] 1
#endif
        let first = &MemoryMarshal.GetArrayDataReference x
        let four = &Unsafe.Add(&MemoryMarshal.GetArrayDataReference columns, unativeint (uint32 index))

        Vector256.Create(
            Unsafe.Add(&first, unativeint (uint32 four)),
            Unsafe.Add(&first, unativeint (uint32 (Unsafe.Add(&four, 1)))),
            Unsafe.Add(&first, unativeint (uint32 (Unsafe.Add(&four, 2)))),
            Unsafe.Add(&first, unativeint (uint32 (Unsafe.Add(&four, 3))))
        )

    /// Asks the cache for `count` doubles from an index. It reads nothing, so the array may move meanwhile.
    let inline prefetch (array: float[]) (index: int) (count: int) : unit =
        if X86.Sse.IsSupported then
            let first = Unsafe.AsPointer(&array[index])
            let mutable offset = 0

            while offset < 8 * count + 56 do
                X86.Sse.Prefetch0(Unsafe.Add<byte>(first, offset))
                offset <- offset + 64

    /// An array that the caller fills, so that its pages are first touched on several threads.
    let inline uninitialised (count: int) : 'T[] = GC.AllocateUninitializedArray<'T> count

/// Dense kernels on the indices `first` to `last` of vectors, and sums whose order no thread count changes.
module internal Vectors =
    /// The distance from 1 to the next double.
    [<Literal>]
    let Epsilon = 2.220446049250313e-16

    /// Other folders use these kernels too, so each tests the ends of its range once.
    let inline private covers (x: float[]) (first: int) (last: int) : unit =
        if first <= last && (first < 0 || last >= x.Length) then
            raise (ArgumentOutOfRangeException(nameof last))

    /// `Raw.prefetch`, which is safe anywhere: it tests its index, and reads nothing.
    let inline prefetch (x: float[]) (index: int) (count: int) : unit = Raw.prefetch x index count

    /// Σ x y
    let dot (x: float[]) (y: float[]) (first: int) (last: int) : float =
        Jit.optimise ()
        covers x first last
        covers y first last
        let mutable even = Vector256<float>.Zero
        let mutable odd = Vector256<float>.Zero
        let mutable index = first

        while index + 7 <= last do
            even <- even + (readFour x index: Vector256<float>) * (readFour y index: Vector256<float>)
            odd <- odd + (readFour x (index + 4): Vector256<float>) * (readFour y (index + 4): Vector256<float>)
            index <- index + 8

        let mutable sum = Vector256.Sum(even + odd)

        for rest in index..last do
            sum <- sum + read x rest * read y rest

        sum

    /// Σ x
    let total (x: float[]) (first: int) (last: int) : float =
        Jit.optimise ()
        let mutable lanes = Vector256<float>.Zero
        let mutable index = first

        while index + 3 <= last do
            lanes <- lanes + (readFour x index: Vector256<float>)
            index <- index + 4

        let mutable sum = Vector256.Sum lanes

        for rest in index..last do
            sum <- sum + read x rest

        sum

    /// y ← a x + b y
    let combine (a: float) (x: float[]) (b: float) (y: float[]) (first: int) (last: int) : unit =
        Jit.optimise ()
        covers x first last
        covers y first last
        let mutable index = first

        while index + 3 <= last do
            writeFour y index ((readFour x index: Vector256<float>) * a + (readFour y index: Vector256<float>) * b)
            index <- index + 4

        for rest in index..last do
            write y rest (a * read x rest + b * read y rest)

    /// product ← x y, element by element
    let times (x: float[]) (y: float[]) (product: float[]) (first: int) (last: int) : unit =
        Jit.optimise ()
        covers x first last
        covers y first last
        covers product first last
        let mutable index = first

        while index + 3 <= last do
            writeFour product index ((readFour x index: Vector256<float>) * (readFour y index: Vector256<float>))
            index <- index + 4

        for rest in index..last do
            write product rest (read x rest * read y rest)

    /// max |x|, or NaN if there is one.
    let largestIn (x: float[]) (first: int) (last: int) : float =
        Jit.optimise ()
        covers x first last
        // The bits of magnitudes are ordered as the magnitudes are, with NaN above infinity.
        let mutable lanes = Vector256<int64>.Zero
        let mutable index = first

        while index + 3 <= last do
            lanes <- Vector256.Max(lanes, Vector256.Abs(readFour x index: Vector256<float>).AsInt64())
            index <- index + 4

        let mutable bits = max (max lanes[0] lanes[1]) (max lanes[2] lanes[3])

        for rest in index..last do
            bits <- max bits (BitConverter.DoubleToInt64Bits(abs x[rest]))

        BitConverter.Int64BitsToDouble bits

    /// The same for a whole vector.
    let largest (x: float[]) : float = largestIn x 0 (x.Length - 1)

    /// The power of two that brings a magnitude near 1. Scaling by it rounds nothing.
    let normaliser (magnitude: float) : float =
        if Double.IsNormal magnitude then Math.ScaleB(1.0, -Math.ILogB magnitude) else 1.0

    /// Adds up `width` sums over ranges of `size` indices. `body first last sums` puts a range's share in `sums`.
    let sums (workers: Workers) (size: int) (count: int) (width: int) (body: int -> int -> float[] -> unit) : float[] =
        let shares: float[][] = Array.zeroCreate ((count + size - 1) / size)

        Workers.ranges workers size count (fun _ first last ->
            let share = Array.zeroCreate width
            body first last share
            shares[first / size] <- share)

        let total = Array.zeroCreate width

        for share in shares do
            combine 1.0 share 1.0 total 0 (width - 1)

        total
