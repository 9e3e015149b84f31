namespace AesFem.Core

open System

/// A run that goes back to its last sound solution when a mode grows, and on from there more safely: at degree 2, and
/// then without the floor on the cells' volumes, which costs accuracy on slivers.
[<Sealed>]
type internal GuardedRun
    (
        communicatorFor: Options -> ICommunicator,
        options: Options,
        schedule: Schedule,
        earlier: Solution option,
        problem: Problem
    ) =
    /// The paces of `Instability` at which degree 2 gives up its floor, and at which the run ends.
    static let restless, hopeless = 3.0, 100.0

    /// Only cells of no volume meet this floor.
    static let leastFloor = 1e-5

    let unfloored (model: Model) : Model =
        let volumes = lazy (VolumeFloor.inverseVolumes leastFloor options.Workers (Model.topology model))
        { model with Space = { model.Space with InverseVolumes = volumes } }

    let mutable stepper = Stepper(communicatorFor options, options, schedule, earlier, Model.create options, problem)
    let mutable degree = Options.degree options
    let mutable hasFloor = true
    let mutable sound = earlier
    let mutable soundSteps = 0
    let mutable stepsBefore = 0
    let mutable doubts: Warning list = []

    let trouble () : string =
        FormattableString.Invariant
            $"the mesh makes the run unstable: at t = {stepper.Time:g6} a false peak was growing at "
        + $"{stepper.Instability.Peak.Value.Place}."

    let advice = " Make a mesh with no inverted cells there, whose cells change their size gradually."

    let retreat () : unit =
        let quadratic = { options with Degree = 2 }
        hasFloor <- degree > 2
        degree <- 2

        let remedy = if hasFloor then "at degree 2" else "at degree 2 and with no guard against slivers"
        let from = sound |> Option.bind _.Route.Time |> Option.defaultValue 0.0
        let message = trouble () + FormattableString.Invariant $" It was run again from t = {from:g6}, {remedy}."
        let state = Model.create quadratic >> (if hasFloor then id else unfloored)
        doubts <- [ { Code = "unstable-run"; Message = message + advice } ]
        stepsBefore <- soundSteps
        stepper <- Stepper(communicatorFor quadratic, quadratic, schedule, sound, state, problem)

    member _.Time: float = stepper.Time

    /// One step, which does not pass a time.
    member this.Step(limit: float) : unit =
        stepper.Step limit
        let reached, pace = stepper.Time, stepper.Instability.Pace

        if (degree > 2 && pace > 0.0) || (hasFloor && pace > restless) then
            retreat ()

            while stepper.Time < reached do
                this.Step reached
        elif pace > hopeless then
            raise (SolverException(trouble () + advice, 0, 1.0))

    /// The solution where the run stands.
    member _.Solution() : Solution =
        let own = stepper.Solution()
        let steps = stepsBefore + own.Route.Steps
        let solution = { own with Route = { own.Route with Steps = steps }; Warnings = own.Warnings @ doubts }

        if own.Route.Steps > 0 && stepper.Instability.Peak.IsNone then
            sound <- Some solution
            soundSteps <- steps

        solution
