namespace AesFem.Core

open System

/// A datum that may change with time, as one number, and some of the places at which it acts.
[<NoEquality; NoComparison>]
type internal Signal = { Datum: Datum<float>; Places: Lazy<Point[]> }

/// A time that a run must land on. The data jump between `Before` and `After` if those differ.
[<Struct>]
type internal Breakpoint =
    {
        Before: float
        After: float
        /// Whether it is only a turn of a formula, which a fixed step need not heed.
        IsTurn: bool
    }

/// Finds where the data change course, so that no step passes over a pulse. A table says so itself. A formula is
/// sampled over the whole run, and replaced by the fewest straight lines that follow it (Douglas and Peucker, 1973).
module internal Breakpoints =
    /// The samples of one formula, over all its places.
    let private samples = 131_072

    /// The places at which a formula of position is watched.
    let places: int = 16

    /// How closely the lines follow, as a share of the formula's range.
    let private stray = 0.1

    /// A change of this share of the range from one sample to the next, far above those beside it, may be a jump.
    let private sudden = 1e-3

    /// Until the formula refuses its value; the run will say so if it comes that far.
    let private sample (count: int) (timeAt: int -> float) (signal: float -> float) : float[] =
        let values = ResizeArray<float>(count + 1)

        try
            while values.Count <= count do
                values.Add(signal (timeAt values.Count))
        with :? ProblemException ->
            ()

        values.ToArray()

    let private turns (allowed: float) (values: float[]) : int list =
        let pending, found = Collections.Generic.Stack [ struct (0, values.Length - 1) ], ResizeArray<int>()

        while pending.Count > 0 do
            let struct (first, last) = pending.Pop()
            let slope = (values[last] - values[first]) / float (last - first)
            let mutable worst = allowed
            let mutable turn = -1

            for index in first + 1 .. last - 1 do
                let gap = abs (values[index] - values[first] - slope * float (index - first))

                if gap > worst then
                    worst <- gap
                    turn <- index

            // Halving a long stretch whose turn lies at its end keeps the work from growing as the square.
            if turn >= 0 then
                let isLopsided = last - first > 4096 && min (turn - first) (last - turn) < (last - first) / 64
                let cut = if isLopsided && found.Count > 64 then (first + last) / 2 else turn
                found.Add cut
                pending.Push(struct (first, cut))
                pending.Push(struct (cut, last))

        List.ofSeq found

    /// Closes in on the largest change between two times. It is a jump if most of it is still there at the end.
    let private jump (signal: float -> float) (early: float) (late: float) : Breakpoint option =
        let rec close (steps: int) (before: float, first: float) (after: float, second: float) =
            let middle = 0.5 * (before + after)

            if steps = 0 || middle = before || middle = after then
                before, after, abs (second - first)
            else
                let value = signal middle

                if abs (value - first) > abs (second - value) then
                    close (steps - 1) (before, first) (middle, value)
                else
                    close (steps - 1) (middle, value) (after, second)

        let before, after, size = close 64 (early, signal early) (late, signal late)

        if size > 0.5 * abs (signal late - signal early) then
            Some { Before = before; After = after; IsTurn = false }
        else
            None

    let private ofFormula (start: float) (finish: float) (signals: (float -> float)[]) : Breakpoint list =
        let count = samples / signals.Length
        let timeAt (index: int) = start + (finish - start) * float index / float count
        let sampled = signals |> Array.map (sample count timeAt)

        let range =
            sampled
            |> Array.fold
                (fun range values ->
                    if values.Length = 0 then range else max range (Array.max values - Array.min values))
                0.0

        let noise = 1e-12 * (sampled |> Array.map Sparse.Vectors.largest |> Array.max)

        [ for signal, values in Array.zip signals sampled do
              if range > noise && values.Length > 2 then
                  let rise (index: int) =
                      if index < 0 || index > values.Length - 2 then
                          0.0
                      else
                          abs (values[index + 1] - values[index])

                  let beside = Collections.Generic.HashSet<int>()

                  for index in 0 .. values.Length - 2 do
                      if
                          rise index > sudden * range && rise index > 4.0 * min (rise (index - 1)) (rise (index + 1))
                      then
                          match jump signal (timeAt index) (timeAt (index + 1)) with
                          | Some found ->
                              beside.UnionWith [ index; index + 1 ]
                              found
                          | None -> ()

                  for index in turns (stray * range) values do
                      if not (beside.Contains index) then
                          { Before = timeAt index; After = timeAt index; IsTurn = true } ]

    let private ofTable (times: float[]) : Breakpoint list =
        [ for time, count in Array.countBy id times ->
              { Before = time
                After = (if count > 1 then Math.BitIncrement time else time)
                IsTurn = false } ]

    /// Ascending. `levels` are the values of u at which to watch a formula of t and u.
    let find (start: float, finish: float) (levels: Levels) (signals: Signal list) : Breakpoint[] =
        // A formula such as pulse(t) × (20 − u) shows nothing at the very value that it starts from.
        let value =
            levels.Typical
            + 0.01
              * (if levels.Greatest > levels.Least then
                     0.5 * (levels.Least + levels.Greatest) - levels.Typical + 0.1 * (levels.Greatest - levels.Least)
                 else
                     1.0)

        let ofSignal (signal: Signal) =
            let outline = Dependent.outline signal.Datum

            if outline.HasTimeFormula && signal.Places.Value.Length > 0 then
                Levels.few (if outline.Reads.HasFlag Dependence.Position then places else 1) signal.Places.Value
                |> Array.map (fun place -> fun (time: float) -> Datum.atState place time value signal.Datum)
                |> ofFormula start finish
            else
                []

        ofTable (Dependent.joined (signals |> List.map (_.Datum >> Dependent.outline))).Times
        @ List.collect ofSignal signals
        |> Array.ofList
        |> Array.filter (fun breakpoint -> breakpoint.After >= start && breakpoint.Before <= finish)
        |> Array.sortBy _.Before
