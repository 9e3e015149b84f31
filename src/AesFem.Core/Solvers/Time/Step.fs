namespace AesFem.Core.Cells

open System
open AesFem.Core
open AesFem.Core.Cells

/// Storage that is booked, but reaches its unknowns only over time.
[<NoEquality; NoComparison>]
type internal Owed = { Since: float; Delay: float; Amounts: float[] }

/// Where a run stands between two steps.
[<NoEquality; NoComparison>]
type internal Standing =
    {
        Time: float
        /// The last stage, and its solve.
        Instant: Instant
        Solved: Solved
        /// The storage of each unknown by the sum of all that it has gained. What a solve leaves between this and the
        /// storage of its field is made good by the next, so such errors never add up.
        Booked: float[]
        /// The rates at which the storage and the field change.
        Gains: float[]
        Rates: float[]
        /// The last fields that were found, the latest first, to guess the next from.
        Trail: (float * float[]) list
        Owed: Owed list
        /// The sum so far of the magnitudes of what the unknowns gained and the fixed values passed.
        Turnover: float
        /// The terms that have not yet taken or given anything on this rank.
        Idle: int list
        /// Newton's so far.
        Iterations: int
    }

    member this.Field: Field = this.Solved.At.Field

/// One step of d storage / dt + losses = 0, for any model: a pure function from where a run stands to where it then
/// does.
module internal Step =
    /// After this many delays nothing is left of it.
    let private paidAfter = 36.0

    let private atRest (setting: Setting) (time: float) (field: Field) : Iterate =
        Equations.require (
            Equations.evaluate
                { Equations.steady setting time with Target = Array.zeroCreate field.Values.Length }
                field
        )

    /// A free unknown gains what it does not lose, and a fixed one what enters there as well.
    let private gainsOf (setting: Setting) (at: Iterate) (atFixed: int -> float) : float[] =
        let rowOf, losses = setting.Free.RowOf, at.Losses.Rows

        Workers.init Workers.one rowOf.Length (fun unknown ->
            if rowOf[unknown] < 0 then atFixed unknown else -losses[unknown])

    let private unpaid (time: float) (owed: Owed list) : (float * float[]) list =
        [ for own in owed -> -exp((own.Since - time) / own.Delay), own.Amounts ]

    /// What is still owed, times a factor. Until it is paid, the cells cannot say where that storage is.
    let outstanding (factor: float) (standing: Standing) : float[][] =
        [| for share, amounts in unpaid standing.Time standing.Owed do
               if -share > 1e-9 then
                   amounts |> Array.map (fun own -> factor * share * own) |]

    /// Where a field jumps in space or in time, the mass matrix would have its neighbours jump the other way at once.
    /// To leave that out would cost the order of the method, so it is spread over the time in which they are drawn
    /// along anyway.
    let private owe (setting: Setting) (time: float, dataTime: float) (field: Field) (amounts: float[]) : Owed list =
        let sites, space, own = setting.Sites, field.Space, field.Space.Own
        let least = 1e-3 * Unknowns.largest space amounts

        let held, conducted =
            Evaluator(sites, { Instant.steady dataTime with Weight = 1.0 }), Evaluator(sites, Instant.steady dataTime)

        let sums = Array.zeroCreate<float> 2

        for cell in space.Mesh.OwnCells.First .. (if least > 0.0 then space.Mesh.OwnCells.Limit - 1 else -1) do
            let largest =
                Space.ofCell cell space
                |> Array.fold
                    (fun most unknown -> if own.Has unknown then max most (abs amounts[unknown]) else most)
                    0.0

            if largest > least then
                let trace (matrix: float[]) =
                    Array.sum (Array.init space.Basis.Count (fun index -> matrix[index * held.Local.Stride + index]))

                let capacity = trace (held.Jacobian(cell, field, false))
                let conductance = conducted.Jacobian(cell, field, true) |> fun matrix -> trace matrix

                if capacity > 0.0 && conductance > 0.0 then
                    sums[0] <- sums[0] + largest * log (capacity / conductance)
                    sums[1] <- sums[1] + largest

        Across.sums space.Subdomain sums |> ignore

        [ if sums[1] > 0.0 then
              { Since = time; Delay = exp (sums[0] / sums[1]); Amounts = amounts } ]

    /// Takes the data afresh at a time, as after a jump.
    let resume (setting: Setting) (dataTime: float) (from: Standing) : Standing =
        let at, before, space =
            atRest setting dataTime (Model.holding dataTime setting.Model from.Field), from.Solved.At, from.Field.Space

        let jump = Unknowns.largest space (Unknowns.combine at.Field.Values [ -1.0, before.Field.Values ])
        let isFixed (unknown: int) = setting.Free.RowOf[unknown] < 0

        let resumed =
            { from with
                Instant = Instant.steady dataTime
                Solved = { from.Solved with At = at }
                Gains = gainsOf setting at (fun unknown -> from.Gains[unknown]) }

        if jump <= 1e-9 * Unknowns.largest space at.Field.Values then
            resumed
        else
            let amounts =
                Array.mapi2 (fun unknown old now -> if isFixed unknown then 0.0 else old - now) before.Stored at.Stored

            { resumed with
                Booked =
                    from.Booked
                    |> Array.mapi (fun unknown own ->
                        if isFixed unknown then own + at.Stored[unknown] - before.Stored[unknown] else own)
                Owed = owe setting (from.Time, dataTime) at.Field amounts @ from.Owed
                Trail = [ from.Time, at.Field.Values ] }

    /// The start of a run, from a field and the storage that it stands for, if that is not just its own.
    let start (setting: Setting) (time: float) (field: Field, storage: float[] option) : Standing =
        let at, zeros = atRest setting time field, Array.zeroCreate<float> field.Values.Length
        let booked = defaultArg storage at.Stored
        let amounts = Unknowns.combine booked [ -1.0, at.Stored ]
        let isOwed = Unknowns.largest field.Space amounts > 1e-12 * Unknowns.largest field.Space booked

        { Time = time
          Instant = Instant.steady time
          Solved = { At = at; Kept = None; Iterations = 0; History = [ 0.0 ]; Doubt = 0.0 }
          Booked = booked
          Gains = zeros
          Rates = zeros
          Trail = [ time, field.Values ]
          Owed = if isOwed then owe setting (time, time) field amounts else []
          Turnover = 0.0
          Idle =
            List.init setting.Model.Terms.Length id
            |> List.filter (fun term -> setting.Model.Terms[term].ReadsTime)
          Iterations = 0 }
        |> resume setting time

    /// Solves a stage, from the one before. With factors of the very matrix any guess serves, and where no datum reads
    /// the time that stage's residual does too.
    let private solveStage
        (equations: Equations)
        (goal: Goal)
        (trail: (float * float[]) list)
        (last: Solved)
        : Result<Solved, Setback> =
        let setting, time, model = equations.Setting, equations.Instant.Time, equations.Setting.Model
        let isSolvedAtOnce = Model.isSteadfast model && setting.Plan.Value.IsSome

        let from (field: Field) =
            Equations.attempt field.Space (fun () -> Model.holding time model field)
            |> Result.bind (Equations.evaluate equations)

        let guessed () =
            let latest = snd trail.Head
            let weights = Esdirk.extrapolation time (List.map fst trail)

            let rise =
                Unknowns.combine
                    (Array.zeroCreate latest.Length)
                    [ for weight, (_, values) in List.zip weights trail.Tail ->
                          weight, Unknowns.combine values [ -1.0, latest ] ]

            match from (Field.plus setting.Workers 1.0 rise last.At.Field) with
            | Error _ -> from last.At.Field
            | found -> found

        (if not isSolvedAtOnce then
             guessed ()
         elif model.FixedAt.IsSome || model.Terms |> Array.exists _.ReadsTime then
             from last.At.Field
         else
             Ok(Equations.restate equations (last.At.Field, last.At.Losses, last.At.Stored)))
        |> Result.bind (Equilibrium.settle equations goal last.Kept)

    /// A step to a time, whose data are taken at `dataTime`. It also gives the gains of its stages.
    let take
        (setting: Setting)
        (goal: Goal)
        (finish: float, dataTime: float)
        (from: Standing)
        : Result<Standing * float[] list, Setback> =
        let step, space = finish - from.Time, from.Field.Space

        let weight, owed =
            1.0 / (Esdirk.gamma * step),
            from.Owed |> List.filter (fun own -> from.Time - own.Since < paidAfter * own.Delay)

        let rec stage
            (number: int)
            (gains: float[] list, rates: float[] list)
            (trail: (float * float[]) list)
            (last: Solved)
            (iterations: int)
            =
            let isLast = number = Esdirk.nodes.Length - 1
            let time = if isLast then dataTime else from.Time + Esdirk.nodes[number] * step

            let advanced (first: float[]) (slopes: float[] list) =
                Unknowns.combine
                    first
                    (slopes |> List.mapi (fun earlier slope -> step * Esdirk.rows[number][earlier], slope))

            let booked, instant =
                advanced from.Booked gains, { Time = time; Weight = weight; Past = advanced from.Field.Values rates }

            let target = if owed.IsEmpty then booked else Unknowns.combine booked (unpaid time owed)
            let equations = { Setting = setting; Instant = instant; Target = target; Loads = setting.Loads.Value }

            // Only the last stage's flows are read, so only its rows need be small.
            solveStage
                equations
                (if isLast || Model.isSteadfast setting.Model then goal else { goal with Share = infinity })
                trail
                last
            |> Result.bind (fun solved ->
                let at, found, start = solved.At, (time, solved.At.Field.Values), (from.Time, from.Field.Values)
                let gain = gainsOf setting at (fun unknown -> weight * (at.Stored[unknown] - target[unknown]))

                let rate =
                    Workers.init Workers.one gain.Length (fun unknown ->
                        weight * (at.Field.Values[unknown] - instant.Past[unknown]))
                // Each guess comes from three points that lie well apart.
                let trail =
                    if number = 1 then
                        found :: start :: List.skip (min 2 trail.Length) trail
                    else
                        [ found; trail.Head; start ]

                if isLast then
                    let moved (unknown: int) =
                        abs (at.Stored[unknown] - from.Solved.At.Stored[unknown])
                        + (if setting.Free.RowOf[unknown] < 0 then step * abs at.Rows[unknown] else 0.0)

                    Ok(
                        { Time = finish
                          Instant = instant
                          Solved = solved
                          Booked = Unknowns.combine booked [ Esdirk.gamma * step, gain ]
                          Gains = gain
                          Rates = rate
                          Trail = trail
                          Owed = owed
                          Turnover = from.Turnover + Across.total space.Subdomain space.Own moved
                          Idle = from.Idle |> List.filter (fun term -> Array.forall ((=) 0.0) at.Losses.Sums[term])
                          Iterations = iterations + solved.Iterations },
                        gains @ [ gain ]
                    )
                else
                    stage
                        (number + 1)
                        (gains @ [ gain ], rates @ [ rate ])
                        trail
                        solved
                        (iterations + solved.Iterations))

        stage 1 ([ from.Gains ], [ from.Rates ]) from.Trail from.Solved from.Iterations

    /// Where storage has a kink, the error at the front is noise from the quadrature points that it passes. It does not
    /// add up, since the storage is booked, so there the mean counts, and this share of the largest.
    let private atFronts = 0.01

    /// The largest error of the step just taken. Solving with the step's own matrix turns storage into the field, and
    /// leaves out the fast modes, which the method damps whatever their error.
    let error (setting: Setting) (hasFronts: bool) (standing: Standing, gains: float[] list) : float =
        let heat =
            gains
            |> List.mapi (fun stage gain -> Esdirk.errors[stage] / Esdirk.gamma, gain)
            |> Unknowns.combine (Array.zeroCreate gains.Head.Length)

        let sizeOf (errors: float[]) =
            let space, largest = setting.Space, Unknowns.largest setting.Space errors

            let mean () =
                Across.total space.Subdomain space.Own (fun own -> abs errors[own])
                / float (Across.count space.Subdomain space.Own.Count)

            if hasFronts then max (mean ()) (atFronts * largest) else largest

        standing.Solved.Kept
        |> Option.fold (fun _ kept -> sizeOf (Linear.solve setting 0.05 kept.Linear [| heat |]).[0]) 0.0

    /// What the storage lacks of all that has entered, over the turnover.
    let imbalance (setting: Setting) (standing: Standing) : float =
        let space, at = setting.Space, standing.Solved.At

        let lacking =
            abs (
                Across.total space.Subdomain space.Own (fun unknown ->
                    if setting.Free.RowOf[unknown] < 0 then 0.0 else at.Rows[unknown])
            )

        let noise = 1e-9 * Across.total space.Subdomain space.Own (fun unknown -> abs at.Stored[unknown])

        if standing.Instant.Weight = 0.0 || lacking = 0.0 then
            0.0
        else
            lacking / standing.Instant.Weight / (standing.Turnover + noise)
