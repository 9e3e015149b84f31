namespace AesFem.Core.Sparse

open System
open System.Diagnostics
open AesFem.Core

/// How a further run on the same rung would differ from the last.
[<RequireQualifiedAccess>]
type internal NextRun =
    | Same
    /// It would aim lower, from the same iterate.
    | Deeper
    /// It would use another method, which must start from zero.
    | Afresh

/// An iterate of one system, and the preconditioners that an engine can try on it, in turn.
type internal IRungs =
    /// The method and the preconditioner in use, as a message names them.
    abstract Name: string

    abstract IsLast: bool

    /// Whether to move on from an iterate that has not converged, if there is a rung to move to.
    abstract MayBeBettered: reached: Assessment -> bool

    /// What to try after a failure, if the engine knows better than the general advice; else null.
    abstract Advice: string

    abstract Advance: unit -> unit

    /// Builds the present preconditioner, unless it is built. False if it would not fit in memory.
    abstract Build: unit -> bool

    /// Sets the iterate to zero.
    abstract Clear: unit -> Assessment

    /// One run of the Krylov method. `proceed` hears each iteration's residual over the first, and says whether to go
    /// on.
    abstract Improve: before: Assessment * proceed: Func<float, bool> -> struct (Assessment * NextRun)

/// One solve, on any engine: iterates on a rung for as long as that pays, then climbs to the next. Progress has stalled
/// when `patience` iterations have not gained a digit. `progress` hears the relative residual.
[<Sealed>]
type internal Climb(rungs: IRungs, tolerance: float, maxIterations: int, patience: int, progress: Action<float>) =
    /// A whole run that leaves more than this share of the residual would only repeat itself.
    [<Literal>]
    static let Stagnation = 0.999

    /// A rung that leaves more than this may have left huge values too, whose rounding would limit the next.
    [<Literal>]
    static let WorthKeeping = 0.1

    let history = ResizeArray [| 1.0 |]
    let building = Stopwatch()
    let iterations () = history.Count - 1

    let failure (reached: Assessment) =
        let advice =
            if reached.Verdict = Verdict.Singular then
                "The system is singular to working precision. Check that every part has a fixed value, a transfer or "
                + "a reaction that is not negligible, and that no cell is flat if the method is fem."
            elif not (isNull rungs.Advice) then
                rungs.Advice
            elif iterations () >= maxIterations then
                "Try more iterations or a looser tolerance."
            else
                "The system may be singular. Check the boundary conditions, the coefficients and the mesh's quality."

        let state =
            if Double.IsFinite reached.Worst then
                $"the relative residual is %s{Scientific.short reached.Worst}"
            else
                "it broke down"

        let message =
            $"the linear solver (%s{rungs.Name}) did not converge: after %d{iterations ()} iterations %s{state}, "
            + $"and the tolerance is %s{Scientific.short tolerance}. %s{advice}"

        SolverException(message, iterations (), reached.Worst)

    /// Runs on the present rung. Stalling is judged over the iterations after the first `since`.
    let rec iterate (since: int) (before: Assessment) : Assessment =
        let mayGoOn () =
            let stalled =
                not rungs.IsLast
                && iterations () - since >= patience
                && history[iterations ()] > 0.1 * history[iterations () - patience]

            iterations () < maxIterations && not stalled

        let proceed (reduction: float) =
            history.Add(reduction * before.Worst)
            progress.Invoke(reduction * before.Worst)
            Double.IsFinite reduction && mayGoOn ()

        match rungs.Improve(before, Func<float, bool> proceed) with
        | after, _ when after.Verdict <> Verdict.Unconverged || not (mayGoOn ()) -> after
        | _, NextRun.Afresh -> iterate since (rungs.Clear())
        | after, NextRun.Deeper when Double.IsFinite after.Worst -> iterate (iterations ()) after
        | after, _ when after.Worst < Stagnation * before.Worst || after.Plain < Stagnation * before.Plain ->
            iterate since after
        | after, _ -> after

    /// The relative residual at the start, and as estimated after each iteration.
    member _.History: float[] = history.ToArray()

    /// The time spent building preconditioners.
    member _.Building: TimeSpan = building.Elapsed

    /// Solves from zero, or raises `SolverException`. For a correction, which its caller checks, an iterate that
    /// rounding stopped will do, however high its residual.
    member _.Solve(isCorrection: bool) : Assessment =
        let rec from (start: Assessment) =
            building.Start()
            let isBuilt = rungs.Build()
            building.Stop()
            let reached = if isBuilt then iterate (iterations ()) start else start

            if reached.Verdict = Verdict.Converged || (isCorrection && reached.Verdict = Verdict.Singular) then
                reached
            elif not rungs.IsLast && rungs.MayBeBettered reached && iterations () < maxIterations then
                rungs.Advance()

                from (
                    if reached.Worst < WorthKeeping && reached.Verdict = Verdict.Unconverged then
                        reached
                    else
                        rungs.Clear()
                )
            else
                raise (failure reached)

        from (rungs.Clear())
