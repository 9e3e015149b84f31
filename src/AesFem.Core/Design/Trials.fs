namespace AesFem.Core

open System

/// A constant that a search may change. Its bounds may be infinite.
type Varied = { Start: float; Lower: float; Upper: float }

/// How far some values of the constants are from meeting the conditions of a search.
type Misfit =
    {
        /// Each condition's number less its target, over its scale.
        Misses: float[]
        /// The noise in each miss, such as a change of mesh makes; 0 if there is only rounding.
        Noise: float[]
    }

/// Some values of the constants, and what came of them.
type internal Tried =
    { Values: float[]
      Misfit: Misfit }

    member this.Cost: float = this.Misfit.Misses |> Array.sumBy (fun miss -> miss * miss)

    /// Whether each miss is within a tolerance, or a share of its noise.
    member this.IsWithin(tolerance: float, share: float) : bool =
        (this.Misfit.Misses, this.Misfit.Noise)
        ||> Array.forall2 (fun miss noise -> abs miss <= max tolerance (share * noise))

/// The evaluations of one search, each of which may cost a solve.
[<Sealed>]
type internal Trials(varied: Varied[], misfitAt: float[] -> Misfit option, budget: int) =
    /// A search stops at a miss this small, or at this share of its noise.
    static let tolerance, ofNoise = 1e-9, 0.1

    /// A constant that passes through zero keeps this share of its first size.
    static let leastSize = 0.01

    let found = ResizeArray<Tried>()
    let mutable count = 0

    member _.Varied: Varied[] = varied

    member _.Count: int = count

    /// Those that gave finite misses, in order.
    member _.Found: Tried list = List.ofSeq found

    member _.Met: Tried option = found |> Seq.tryFind (fun tried -> tried.IsWithin(tolerance, ofNoise))

    member _.IsSpent: bool = count >= budget

    member this.IsOver: bool = this.IsSpent || this.Met.IsSome

    /// What a step of a constant is measured against.
    member _.SizeOf(index: int, value: float) : float =
        let own = varied[index]
        max (abs value) (if abs own.Start > 0.0 then leastSize * abs own.Start else min 1.0 (own.Upper - own.Lower))

    /// Evaluates at the nearest values within the bounds.
    member _.Try(wanted: float[]) : Tried option =
        let values = (wanted, varied) ||> Array.map2 (fun value own -> Math.Clamp(value, own.Lower, own.Upper))
        count <- count + 1

        let tried =
            misfitAt (Array.copy values)
            |> Option.filter (fun misfit -> Array.forall Double.IsFinite misfit.Misses)
            |> Option.map (fun misfit -> { Values = values; Misfit = misfit })

        Option.iter found.Add tried
        tried
