namespace AesFem.Core

open System
open System.Runtime.CompilerServices
open System.Runtime.Intrinsics
open Microsoft.FSharp.NativeInterop

/// Eight doubles. The runtime maps them to one AVX-512 register, to two or four narrower ones, or to plain arithmetic.
type internal Lanes = Vector512<float>

/// An address in scratch memory.
type internal Doubles = nativeptr<float>

/// The vocabulary of the dense kernels.
module internal Simd =
    [<Literal>]
    let Width = 8

    /// Rounds a count up to whole vectors.
    let inline padded (count: int) : int = (count + Width - 1) &&& ~~~(Width - 1)

    let inline at (memory: Doubles) (index: int) : Doubles = NativePtr.add memory index

    let inline retype<'T when 'T: unmanaged> (memory: Doubles) : nativeptr<'T> =
        NativePtr.ofVoidPtr (NativePtr.toVoidPtr memory)

    let inline get (memory: Doubles) (index: int) : float = NativePtr.get memory index
    let inline put (memory: Doubles) (index: int) (value: float) : unit = NativePtr.set memory index value
    let inline add (memory: Doubles) (index: int) (value: float) : unit = put memory index (get memory index + value)
    let inline load (memory: Doubles) (index: int) : Lanes = Vector512.Load(at memory index)
    let inline store (memory: Doubles) (index: int) (value: Lanes) : unit = Vector512.Store(value, at memory index)
    let inline splat (value: float) : Lanes = Vector512.Create value
    let inline sum (lanes: Lanes) : float = Vector512.Sum lanes

    /// a·b + c, fused where the processor can.
    let inline fma (a: Lanes) (b: Lanes) (c: Lanes) : Lanes = Vector512.MultiplyAddEstimate(a, b, c)

    /// Calls `body` with the start of each vector from `first` up to, but not including, `limit`.
    let inline vectors (first: int) (limit: int) ([<InlineIfLambda>] body: int -> unit) : unit =
        let mutable index = first

        while index < limit do
            body index
            index <- index + Width

    /// Threads an accumulator through the starts of the same vectors.
    let inline fold (first: int) (limit: int) ([<InlineIfLambda>] step: Lanes -> int -> Lanes) : Lanes =
        let mutable total = Lanes.Zero
        let mutable index = first

        while index < limit do
            total <- step total index
            index <- index + Width

        total

    /// Eight scalar products, one a lane.
    let inline laneDot (a: Doubles) (b: Doubles) (count: int) : Lanes =
        fold 0 count (fun total index -> fma (load a index) (load b index) total)

    let inline dot (a: Doubles) (b: Doubles) (count: int) : float = sum (laneDot a b count)

    let inline largest (lanes: Lanes) : float =
        let half = Vector256.MaxNative(lanes.GetLower(), lanes.GetUpper())
        let quarter = Vector128.MaxNative(half.GetLower(), half.GetUpper())
        Double.MaxNative(quarter.GetElement 0, quarter.GetElement 1)

    /// All bits set in the lanes whose index is below `count`.
    let inline below (count: int) : Lanes = Vector512.LessThan(Lanes.Indices, splat (float count))

    /// Zeroes `count` doubles, rounded up to whole vectors.
    let inline clear (memory: Doubles) (count: int) : unit =
        vectors 0 count (fun index -> store memory index Lanes.Zero)

/// Memory aligned to a vector that grows on demand. Its addresses hold for as long as the object is reachable, so
/// the owner of a kernel keeps it alive until the last read. A `let` that only a constructor reads is no field and
/// keeps nothing alive: members must take their addresses from `Start`.
[<Sealed>]
type internal Scratch() =
    let mutable memory: float[] = [||]
    let mutable capacity = -1
    let mutable start: Doubles = NativePtr.nullPtr

    member private _.Grow(count: int) : unit =
        capacity <- Simd.padded (count + count / 2)
        memory <- GC.AllocateArray<float>(capacity + Simd.Width, pinned = true)
        use first = fixed &memory[0]
        start <- NativePtr.ofNativeInt ((NativePtr.toNativeInt first + 63n) &&& ~~~63n)

    /// The address that `Reserve` last gave.
    member _.Start: Doubles = start

    /// Room for `count` doubles, rounded up to whole vectors. Growing loses the contents.
    [<MethodImpl(MethodImplOptions.AggressiveInlining)>]
    member this.Reserve(count: int) : Doubles =
        if count > capacity then this.Grow count
        start
