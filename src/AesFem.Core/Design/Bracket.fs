namespace AesFem.Core

open System

/// The safeguard of a search for one constant: once the miss has had both signs, a root is kept between two trials.
module internal Bracket =
    /// A bracket this narrow, over the constant's size, holds a jump and no root.
    let private narrowest = 1e-12

    /// How many values a scan tries between two bounds, or on each side of the start.
    let private scanned = 8

    let private value (tried: Tried) : float = tried.Values[0]

    let private miss (tried: Tried) : float = tried.Misfit.Misses[0]

    /// The closest two trials whose misses have opposite signs.
    let tryFind (trials: Trials) : (Tried * Tried) option =
        trials.Found
        |> List.sortBy value
        |> List.pairwise
        |> List.filter (fun (low, high) -> miss low * miss high < 0.0)
        |> List.sortBy (fun (low, high) -> value high - value low)
        |> List.tryHead

    /// Looks further afield for a change of sign: evenly between two bounds, and else in steps that grow fourfold.
    let scan (trials: Trials) : unit =
        let own = trials.Varied[0]
        let size = trials.SizeOf(0, own.Start)

        let places =
            if Double.IsFinite(own.Upper - own.Lower) then
                [ for index in 0..scanned -> Double.Lerp(own.Lower, own.Upper, float index / float scanned) ]
            else
                [ for index in 0 .. scanned - 1 do
                      for side in [ 1.0; -1.0 ] ->
                          Math.Clamp(own.Start + side * size * pown 4.0 index / 2.0, own.Lower, own.Upper) ]

        for place in List.distinct places do
            if not trials.IsOver && (tryFind trials).IsNone then
                trials.Try [| place |] |> ignore

    /// Dekker's method: the secant of the last two trials where it falls inside the bracket, and else the middle. The
    /// middle is also taken whenever three steps have not halved the bracket.
    let narrow (trials: Trials) (low: Tried, high: Tried) : unit =
        let rec within (low: Tried, high: Tried) (before: Tried, last: Tried) (widths: float list) =
            let width = value high - value low
            let middle = value low + width / 2.0

            if not trials.IsOver && width > narrowest * trials.SizeOf(0, middle) then
                let secant = value last - miss last * (value last - value before) / (miss last - miss before)
                let isSlow = widths |> List.tryItem 2 |> Option.exists (fun earlier -> width > earlier / 2.0)
                let place = if value low < secant && secant < value high && not isSlow then secant else middle

                match trials.Try [| place |] with
                | Some next ->
                    let bracket = if miss next * miss low > 0.0 then next, high else low, next
                    within bracket (last, next) (width :: widths)
                | None -> ()

        within (low, high) (if low.Cost < high.Cost then high, low else low, high) []
