namespace AesFem.Core.Cells

/// How a number by a corner has changed from pass to pass: the size of the cells there, and its own, the latest first.
type internal Growth = { Samples: (float * float) list; IsEndless: bool }

/// Tells a number that grows without end from one that settles. It must lie by a place that can be singular, and keep
/// growing as the cells there shrink: a corner alone proves nothing, and neither does growth on a coarse mesh.
module internal Growth =
    /// The cells must have shrunk this many times for growth to mean anything.
    let private leastShrinking = 6.0

    /// Growth that slows to this share, from one half of the record to the other, is convergence.
    let private slowing = 0.3

    let none: Growth = { Samples = []; IsEndless = false }

    /// The record with one more pass. `noise` is the growth that is of no account.
    let extend (noise: float) (size: float, value: float) (record: Growth) : Growth =
        let samples = (size, value) :: record.Samples
        let since (larger: float) = samples |> List.tryFind (fun (earlier, _) -> earlier >= larger)

        let grows =
            match
                since (sqrt leastShrinking * size)
                |> Option.map (fun middle -> middle, since (max (leastShrinking * size) (1.5 * fst middle)))
            with
            | Some((middleSize, middle), Some(firstSize, first)) ->
                let early = abs (middle - first) / log (firstSize / middleSize)
                value - first > noise && (value - middle) / log (middleSize / size) > slowing * early
            | _ -> false

        { Samples = samples; IsEndless = record.IsEndless || grows }
