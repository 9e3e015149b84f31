namespace AesFem.Core.Cells

open System
open AesFem.Core
open AesFem.Core.Cells

/// A Jacobian from an earlier solve, and the weight of its storage. It is exact if it is that of every field.
[<NoEquality; NoComparison>]
type internal Kept = { Linear: Linear; Weight: float; IsExact: bool }

/// When to stop: at this `Iterate.Share`, with no more than this error left in the field. A thorough solve of linear
/// equations goes on to the last digit that factors can give.
[<NoEquality; NoComparison>]
type internal Goal = { Share: float; Change: Field -> float; IsThorough: bool }

[<NoEquality; NoComparison>]
type internal Solved =
    {
        At: Iterate
        Kept: Kept option
        /// Those of a nonlinear model.
        Iterations: int
        /// The relative residuals or corrections, the latest first.
        History: float list
        /// The last correction, over the size of the field: what rounding leaves in doubt.
        Doubt: float
    }

/// Newton's method with a line search. It keeps a Jacobian for as long as that converges fast, with Anderson's
/// acceleration to make up for its age. A linear model takes one step, and then iterative refinement: residuals are
/// summed over differences and corrections are kept in twice the precision, so a contrast of 1e12 is right too.
module internal Newton =
    /// The misfit that factors are refined to, as a share of the residual's scale.
    let private closest = 1e-12

    /// A correction below this share of the field's range is not worth applying.
    let private negligible = 1e-11

    /// Refinement has failed if it stalls with a correction or a misfit above these shares.
    let private mostDoubt, mostMisfit = 1e-3, 1e-5

    /// A Jacobian is made anew when a correction is more than this share of the last.
    let private slowest = 0.3

    /// A step is long enough or short enough where the residual's slope along it has fallen to this share.
    let private flatEnough = 0.5

    /// A Krylov method need only point the way for a nonlinear iteration.
    let private roughly = 1e-3

    /// The iteration has run off with a step this many times the field, or one that leads on downhill though the misfit
    /// has grown by the square of this. A datum is then not to blame for what it gives.
    let private wild = 1e6

    /// A linear model that starts within the first share of its solution has been nudged, for a derivative. So the
    /// error may be only the second share of the change.
    let private nudge, ofNudge = 1e-6, 1e-5

    /// It is pressed that far only for this many steps, and while rounding lets each halve the change.
    let private nudgeSteps = 10

    let private mostSteps, mostTries, memory = 60, 12, 6

    let private correct
        (setting: Setting)
        (aim: struct (float * bool))
        (linear: Linear)
        (now: Iterate)
        : LinearSolution =
        setting.Workers.Cancellation.ThrowIfCancellationRequested()
        (linear.Solve setting.Spent aim [| Array.map (~-) now.Rows |])[0]

    /// Solves linear equations with one Jacobian, unless refinement fails with it.
    let private refine (equations: Equations) (goal: Goal) (start: Iterate) (linear: Linear) : Solved option =
        let setting, space = equations.Setting, start.Field.Space
        let isThorough = linear.IsDirect && goal.IsThorough
        let aim = if isThorough then closest else goal.Share
        let kept = Some { Linear = linear; Weight = equations.Instant.Weight; IsExact = true }

        let rec from (now: Iterate) (steps: int) (lastChange: float, lastMisfit: float) (history: float list) =
            let solved (doubt: float) = Some { At = now; Kept = kept; Iterations = 0; History = history; Doubt = doubt }

            if now.Misfit = 0.0 || (steps > 0 && not isThorough && now.Share <= aim) then
                solved 0.0
            elif not (Double.IsFinite now.Misfit) then
                if linear.IsDirect then None else Diagnostic.refuse Diagnostic.Overflow
            else
                // A Krylov method measures its residual against the first, so it aims a hundred times lower.
                let tolerance = if goal.IsThorough then 0.01 * aim else Math.Clamp(0.1 * aim / now.Share, 1e-13, 0.01)
                let found = correct setting (struct (tolerance, steps > 0 || not goal.IsThorough)) linear now
                let change, values = Unknowns.largest space found.Values, now.Field.Values
                let doubt = change / Unknowns.largest space values

                // A correction that is not taken has still cost its iterations.
                let solved =
                    solved
                    >> Option.map (fun own ->
                        { own with History = List.replicate found.Iterations history.Head @ history })

                if steps > 0 && now.Share <= aim && change <= negligible * Unknowns.span space values then
                    solved 0.0
                elif steps > 0 && (doubt <= Sparse.Vectors.Epsilon ** 2.0 || change < 1e-290) then
                    solved 0.0
                elif steps = mostSteps || not (change < 0.5 * lastChange || now.Misfit < 0.5 * lastMisfit) then
                    if doubt <= mostDoubt && (now.Share <= mostMisfit || doubt <= negligible) then
                        solved doubt
                    else
                        None
                else
                    let next =
                        Equations.require (
                            Equations.evaluate equations (Field.plus setting.Workers 1.0 found.Values now.Field)
                        )

                    let own =
                        if linear.IsDirect then
                            [ next.Share ]
                        else
                            [ for share in Array.rev found.History[1..] -> share * history.Head ]

                    from next (steps + 1) (change, now.Misfit) (own @ history)

        from start 0 (infinity, infinity) [ 1.0 ]

    /// Anderson's step: that of the blend of this iterate and some earlier ones whose correction is least. Each of
    /// those comes as the step that left it, and the change of the correction over that step.
    let private accelerated (space: Space) (past: (float[] * float[]) list) (correction: float[]) : float[] =
        if past.IsEmpty then
            correction
        else
            let changes = past |> List.map snd |> Array.ofList
            let products = changes |> Array.map (fun change -> Array.map (Unknowns.dot space change) changes)
            let sizes = products |> Array.mapi (fun index row -> sqrt row[index] + Double.Epsilon)
            let build = MathNet.Numerics.LinearAlgebra.Matrix<float>.Build

            let normal =
                build.Dense(
                    sizes.Length,
                    sizes.Length,
                    fun i j -> products.[i].[j] / sizes[i] / sizes[j] + (if i = j then 1e-13 else 0.0)
                )

            let shares =
                normal.Solve(
                    build.Dense(sizes.Length, 1, fun i _ -> Unknowns.dot space changes[i] correction / sizes[i])
                )

            Unknowns.combine
                correction
                [ for index, (step, change) in List.indexed past do
                      let share = -shares[index, 0] / sizes[index]
                      yield! [ share, step; share, change ] ]

    /// Goes along a step until the misfit has fallen, or the residual's slope along it has. For a convex problem that
    /// slope is the energy's, so the search cannot fail. It gives the share of the step, and the iterate.
    let private search
        (equations: Equations)
        (tries: int)
        (now: Iterate)
        (step: float[])
        : Result<float * Iterate, Setback> =
        let space = now.Field.Space
        let first = Unknowns.dot space step now.Rows

        let rec within (low: float, lowSlope: float) (high: float) (share: float) (left: int) =
            let outcome = Equations.evaluate equations (Field.plus equations.Setting.Workers share step now.Field)

            match outcome |> Result.map (fun next -> next, Unknowns.dot space step next.Rows) with
            | Ok(next, slope) when slope < 0.0 && next.Misfit > wild * wild * now.Misfit ->
                Error(Setback.Stalled(0, nan))
            | Ok(next, slope) when
                first < 0.0
                && slope <= -flatEnough * first
                && (share >= 1.0 || slope >= flatEnough * first || left <= 1)
                ->
                Ok(share, next)
            | Ok(next, slope) when
                next.Misfit < (1.0 - 0.25 * share) * now.Misfit && not (first < 0.0 && slope > -2.0 * first)
                ->
                Ok(share, next)
            | Error setback when left <= 1 -> Error setback
            | Ok _ when left <= 1 -> Error(Setback.Stalled(0, Unknowns.largest space step))
            | Ok(_, slope) when first < 0.0 && slope < 0.0 ->
                within (share, slope) high (0.5 * (share + high)) (left - 1)
            | Ok(_, slope) when first < 0.0 && Double.IsFinite slope ->
                within
                    (low, lowSlope)
                    share
                    (Double.Lerp(low, share, Math.Clamp(lowSlope / (lowSlope - slope), 0.1, 0.9)))
                    (left - 1)
            | _ -> within (low, lowSlope) share (Double.Lerp(low, share, 0.25)) (left - 1)

        within (0.0, first) 1.0 1.0 tries

    let private iterate
        (equations: Equations)
        (goal: Goal)
        (kept: Kept option)
        (start: Iterate)
        : Result<Solved, Setback> =
        let setting, space, counts = equations.Setting, start.Field.Space, not (Model.isLinear equations.Setting.Model)

        let isNudged = goal.IsThorough && not counts && start.Share < nudge

        let correction (jacobian: Kept) (now: Iterate) =
            (correct setting (struct (roughly, true)) jacobian.Linear now).Values

        let rec afresh (now: Iterate) (sizes: float list) =
            let jacobian =
                { Linear = Linear.create setting equations.Instant now.Field
                  Weight = equations.Instant.Weight
                  IsExact = false }

            from (jacobian, true) now (correction jacobian now) [] (infinity, sizes)

        and from
            (jacobian: Kept, isFresh: bool)
            (now: Iterate)
            (own: float[])
            past
            (lastMisfit: float, earlier: float list)
            =
            let change = Unknowns.largest space own

            let sizes = change :: earlier
            let isClosing = isNudged && sizes.Length <= nudgeSteps && (earlier.IsEmpty || change < 0.5 * earlier.Head)
            let wanted = min (goal.Change now.Field) (if isClosing then ofNudge * List.last sizes else infinity)
            let allowed = wanted + 1e-14 * Unknowns.largest space now.Field.Values

            let solved (at: Iterate) =
                let history = sizes |> List.map (fun size -> size / (List.last sizes + Double.Epsilon))

                Ok
                    { At = at
                      Kept = Some jacobian
                      Iterations = (if counts then sizes.Length else 0)
                      History = history
                      Doubt = 0.0 }

            if
                change <= allowed
                && (now.Share <= goal.Share || now.Misfit > 0.7 * lastMisfit)
                && not (goal.IsThorough && earlier.IsEmpty)
            then
                solved now
            elif sizes.Length > mostSteps || not (Double.IsFinite change) then
                if isFresh || sizes.Length > mostSteps then
                    Error(Setback.Stalled(sizes.Length, change))
                else
                    afresh now sizes
            elif lastMisfit < infinity && change > allowed && change > slowest * earlier.Head then
                afresh now earlier
            else
                let step = accelerated space past own

                match search equations (if isFresh then mostTries else 1) now step with
                | Error _ when change <= allowed -> solved now
                | Error _ when not isFresh -> afresh now earlier
                | Error(Setback.Refused _ as refusal) when
                    change <= wild * (1.0 + Unknowns.largest space now.Field.Values)
                    ->
                    Error refusal
                | Error _ -> Error(Setback.Stalled(sizes.Length, change))
                | Ok(share, next) when share < 1.0 -> afresh next sizes
                | Ok(_, next) when next.Share <= goal.Share && change * next.Misfit <= 0.1 * allowed * now.Misfit ->
                    solved next
                | Ok(_, next) ->
                    let later = correction jacobian next
                    let recent = List.truncate memory ((step, Unknowns.combine later [ -1.0, own ]) :: past)
                    from (jacobian, false) next later recent (now.Misfit, sizes)

        try
            match kept with
            | Some jacobian -> from (jacobian, false) start (correction jacobian start) [] (infinity, [])
            | None -> afresh start []
        with :? SolverException when counts ->
            Error(Setback.Stalled(0, nan))

    /// Solves equations from an iterate, first with a Jacobian that was kept if that is near enough.
    let solve (equations: Equations) (goal: Goal) (kept: Kept option) (start: Iterate) : Result<Solved, Setback> =
        let weight, isSteadfast = equations.Instant.Weight, Model.isSteadfast equations.Setting.Model
        let within (share: float) (jacobian: Kept) = abs (jacobian.Weight - weight) <= share * weight

        match kept |> Option.filter (within (if isSteadfast then 1e-9 else 0.3)) with
        | _ when start.Misfit = 0.0 -> Ok { At = start; Kept = kept; Iterations = 0; History = [ 0.0 ]; Doubt = 0.0 }
        | near when isSteadfast && near |> Option.forall _.IsExact ->
            Linear.candidates equations.Setting equations.Instant start.Field
            |> Seq.append (Option.toList near |> List.map _.Linear)
            |> Seq.tryPick (refine equations goal start)
            |> Option.fold (fun _ solved -> Ok solved) (Error Setback.Singular)
        | near -> iterate equations goal near start

    /// What a steady solve aims at.
    let steadyGoal (setting: Setting) : Goal =
        let tolerance = (Options.solverSettings setting.Options).Tolerance

        { Share = 100.0 * tolerance
          Change = fun field -> 10.0 * tolerance * Unknowns.span field.Space field.Values
          IsThorough = true }

    /// What each of some changes of the residual does to a solution.
    let responses (equations: Equations) (solved: Solved) (changes: float[][]) : float[][] =
        let setting = equations.Setting

        let linear =
            solved.Kept
            |> Option.map _.Linear
            |> Option.defaultWith (fun () -> Linear.create setting equations.Instant solved.At.Field)

        Linear.solve
            setting
            (Options.solverSettings setting.Options).Tolerance
            linear
            (Array.map (Array.map (~-)) changes)
