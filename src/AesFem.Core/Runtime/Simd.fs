namespace AesFem.Core

open System
open System.Runtime.Intrinsics

/// Eight doubles. The runtime maps them to one AVX-512 register, to two or four narrower ones, or to plain arithmetic.
type internal Lanes = Vector512<float>

/// Arithmetic on eight doubles at a time.
module internal Simd =
    [<Literal>]
    let Width = 8

    /// Rounds a count up to whole vectors.
    let inline padded (count: int) : int = (count + Width - 1) &&& ~~~(Width - 1)

    let inline splat (value: float) : Lanes = Vector512.Create value
    let inline sum (lanes: Lanes) : float = Vector512.Sum lanes

    /// a·b + c, fused where the processor can.
    let inline fma (a: Lanes) (b: Lanes) (c: Lanes) : Lanes = Vector512.MultiplyAddEstimate(a, b, c)

    /// The same for four doubles. The precompiler leaves an estimate to a call for each lane, so it is given the
    /// instruction.
    let inline fmaFour (a: Vector256<float>, b: Vector256<float>, c: Vector256<float>) : Vector256<float> =
        if X86.Fma.IsSupported then
            X86.Fma.MultiplyAdd(a, b, c)
        else
            Vector256.MultiplyAddEstimate(a, b, c)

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

    let inline largest (lanes: Lanes) : float =
        let half = Vector256.MaxNative(lanes.GetLower(), lanes.GetUpper())
        let quarter = Vector128.MaxNative(half.GetLower(), half.GetUpper())
        Double.MaxNative(quarter.GetElement 0, quarter.GetElement 1)

    /// All bits set in the lanes whose index is below `count`.
    let inline below (count: int) : Lanes = Vector512.LessThan(Lanes.Indices, splat (float count))

    /// Σ a b, over the length of a.
    let dotOf (a: float[]) (b: float[]) : float =
        let whole = a.Length &&& ~~~(Width - 1)

        let mutable total =
            sum (fold 0 whole (fun lanes k -> fma (Vector512.Create(a, k)) (Vector512.Create(b, k)) lanes))

        for k in whole .. a.Length - 1 do
            total <- total + a[k] * b[k]

        total

    /// start − Σ factor × term, in a new array. A term that is shorter counts as padded with zeros.
    let subtractAll (start: float[]) (factors: float[]) (terms: float[][]) : float[] =
        let result = Array.copy start

        for index in 0 .. terms.Length - 1 do
            let term, factor = terms[index], -factors[index]
            let whole = term.Length &&& ~~~(Width - 1)

            vectors 0 whole (fun k ->
                (fma (splat factor) (Vector512.Create(term, k)) (Vector512.Create(result, k))).CopyTo(result, k))

            for k in whole .. term.Length - 1 do
                result[k] <- result[k] + factor * term[k]

        result
