namespace AesFem.Core

/// How a search ended.
[<RequireQualifiedAccess>]
type SeekEnd =
    /// Every condition holds.
    | Met
    /// There are more conditions than constants, and the sum of the squared misses is least.
    | Fitted
    /// No values were found.
    | Missed

/// The closest that a search came.
type Sought =
    {
        Ending: SeekEnd
        /// The value of each constant.
        Closest: float[]
        /// What each condition misses by there. It is empty if the start gave no misfit.
        Remaining: float[]
        Evaluations: int
    }

/// Goal seeking: the values of some constants, within bounds, at which some conditions hold.
[<RequireQualifiedAccess>]
module Seek =
    /// A search that can get no closer has still met a condition that it misses by this little, or by its noise.
    let private acceptable = 1e-6

    /// The evaluations that a search may spend for each constant, and for one more.
    let private budget = 50

    /// Searches from the start, or from the bound nearest to it. `misfitAt` gives None for values that cannot be
    /// taken, and is never called outside the bounds. The search is local, but one for a single constant and a single
    /// condition scans for a change of sign before it gives up.
    let solve (varied: Varied list) (misfitAt: float[] -> Misfit option) : Sought =
        if varied.IsEmpty || varied |> List.exists (fun own -> not (own.Lower < own.Upper)) then
            invalidArg (nameof varied) "A search needs one or more constants, each with a lower bound below its upper."

        let trials = Trials(Array.ofList varied, misfitAt, budget * (varied.Length + 1))
        let starts = trials.Varied |> Array.map _.Start

        match trials.Try starts with
        | None ->
            { Ending = SeekEnd.Missed
              Closest = starts
              Remaining = [||]
              Evaluations = trials.Count }
        | Some start ->
            let conditions = start.Misfit.Misses.Length
            let isSingle = conditions = 1 && varied.Length = 1
            let isAtRest = GaussNewton.descend trials (fun () -> isSingle && (Bracket.tryFind trials).IsSome) start

            if isSingle then
                Bracket.scan trials
                Bracket.tryFind trials |> Option.iter (Bracket.narrow trials)

            let best =
                trials.Met
                |> Option.defaultWith (fun () -> List.minBy (fun (tried: Tried) -> tried.Cost) trials.Found)

            { Ending =
                if best.IsWithin(acceptable, 1.0) then SeekEnd.Met
                elif isAtRest && conditions > varied.Length then SeekEnd.Fitted
                else SeekEnd.Missed
              Closest = best.Values
              Remaining = best.Misfit.Misses
              Evaluations = trials.Count }
