namespace AesFem.Core

open System

/// One steady solve of a problem that radiates, or whose data depend on u.
module internal Nonlinear =
    /// The error left in u, over its span, is this many times the tolerance that a linear solve would have.
    let private slack = 10.0

    /// Where the data depend on u, the level matters, and cannot be left arbitrary.
    let private checkLevel (model: Model) : unit =
        let holds (datum: Datum<float>) = Dependent.reads Dependence.Value datum

        let material (given: Material) =
            if holds given.Source || Dependent.isLive given.Reaction then
                { given with Reaction = Constant 1.0; HasReaction = true }
            else
                given

        let condition (boundary: Boundary) =
            if List.exists holds (Pinning.dataOf boundary.Condition) then
                Transfer(Constant 1.0, Constant 0.0)
            else
                boundary.Condition

        match
            Floating.pins (
                Frozen.withConditions
                    condition
                    { model with
                        Materials = { model.Materials with All = Array.map material model.Materials.All } }
            )
        with
        | [||] -> ()
        | pins ->
            $"the part that holds {pins[0].Place} has no fixed value, transfer, radiation or reaction, so"
            + " nothing sets the level of its steady state. Give it one of them, or run it over time from an initial value."
            |> ProblemException
            |> raise

    /// A start that is level in each part. Where no value is fixed, it is the level at which the part loses what it
    /// gains: radiation and free convection have no slope at their ambient for Newton's method to follow.
    let private level (time: float) (stated: Stated) : float[] =
        let conduction, typical = stated.Conduction, stated.Levels.Typical
        let layout, partOf = conduction.Layout, conduction.Model.Joints.PartOf
        let holds = Array.zeroCreate<bool> (Mesh.partCount { layout.Mesh with PartOf = partOf })

        layout.Constraints.UnknownOf
        |> Array.iteri (fun node unknown -> if unknown < 0 then holds[partOf[node]] <- true)

        let isHeld = Across.anyOf layout.Subdomain holds

        let nets (levels: float[]) =
            let sums = Array.zeroCreate<float> levels.Length

            match Layout.attempt layout (fun () -> conduction.LevelLosses(time, Layout.pick partOf levels)) with
            | Ok losses -> losses |> Array.iteri (fun node loss -> sums[partOf[node]] <- sums[partOf[node]] + loss)
            | Error _ -> Array.Fill(sums, nan)

            Communicator.summed layout.Communicator sums

        let near, far = Array.create isHeld.Length typical, Array.create isHeld.Length nan
        let first = if Array.contains false isHeld then nets near else Array.zeroCreate isHeld.Length

        let parts =
            [| for part in 0 .. isHeld.Length - 1 do
                   if not isHeld[part] && abs first[part] > 0.0 then part |]

        let reach = max (stated.Levels.Greatest - stated.Levels.Least) (max (0.1 * abs typical) 1.0)
        let isOpen (part: int) = not (abs (far[part] - near[part]) <= 0.02 * abs (far[part] - typical))
        let mutable tries = 0

        // Goes ever further until the balance changes sign, and then halves the gap.
        while tries < 60 && Array.exists isOpen parts do
            let tried, stride = Array.copy near, reach * pown 2.0 tries
            tries <- tries + 1

            for part in parts do
                tried[part] <-
                    if Double.IsNaN far[part] then
                        typical - Double.CopySign(stride, first[part])
                    else
                        0.5 * (near[part] + far[part])

            let found = nets tried

            for part in parts do
                if found[part] * first[part] > 0.0 then
                    near[part] <- tried[part]
                else
                    far[part] <- tried[part]

        Layout.pick partOf (Array.map2 (fun near far -> if Double.IsNaN far then typical else near) near far)

    /// The steady state at a time, from a guess that may have NaN at some nodes.
    let settle (time: float) (guess: float[]) (progress: float -> unit) (stated: Stated) (newton: Newton) : Iterate =
        let layout = stated.Conduction.Layout
        checkLevel stated.Conduction.Model

        let filled =
            if Across.any layout.Subdomain (Array.exists Double.IsNaN guess) then
                Array.map2 (fun given level -> if Double.IsNaN given then level else given) guess (level time stated)
            else
                guess

        let share = slack * (Options.solverSettings layout.Options).Tolerance

        let tolerance (values: float[]) =
            let struct (low, high) = Layout.extremes layout.Subdomain values
            share * (high - low)

        let goal = { Time = time; Weight = 0.0; Target = [||]; Tolerance = tolerance; Leak = infinity }

        newton.Evaluate(time, Stated.holding time stated filled)
        |> Result.mapError Setback.Refused
        |> Result.bind (fun start -> newton.Solve(goal, start, progress))
        |> function
            | Ok found ->
                Temperatures.check stated.Problem.Thermal.Unit time stated.Conduction.Model.Mesh found.Values
                found
            | Error(Setback.Refused words) -> raise (ProblemException words)
            | Error(Setback.Stalled change) ->
                let state =
                    if Double.IsFinite change then
                        FormattableString.Invariant $"u still wants to change by {change:g3}"
                    else
                        "its equations are singular"

                let message =
                    $"no steady state was found: the nonlinear iteration did not converge, and after {newton.Iterations} iterations {state}."
                    + " There may be none, as when a source grows with u faster than its heat can leave. Give an initial"
                    + " value nearer the answer, or run the case over time to see where it goes."

                raise (
                    SolverException(
                        message,
                        newton.Iterations,
                        (if newton.Sizes.IsEmpty then 1.0 else newton.Sizes.Head / List.last newton.Sizes)
                    )
                )

    let check (problem: Problem) : unit =
        if (Pinning.outline problem).Reads.HasFlag Dependence.Time then
            raise (ProblemException "the data depend on t, so there is no one steady state. Run the problem over time.")

    /// From a guess at the topology's nodes, if there is one.
    let solve
        (communicator: ICommunicator)
        (options: Options)
        (guess: float[] option)
        (state: Problem -> Model)
        (problem: Problem)
        : Solution * Lazy<NodalSolver> =
        check problem
        let stated = Stated.create communicator options nan (defaultArg guess [||]) state problem
        let layout, newton = stated.Conduction.Layout, Newton(stated.Conduction, None)
        let start = guess |> Option.defaultWith (fun () -> Stated.initial stated)
        let found = settle nan start (options.Progress Stage.Solving) stated newton
        let flows, operator = Outcome.flows stated.Conduction found found.Losses, found.Rates.System.Operator

        let lowerOrder =
            if flows.Model.HasLowerOrder then
                NodalSolve.aside communicator options.Workers layout.Mesh operator found.Values
            else
                Array.zeroCreate<float> layout.Nodes

        Communicator.terms layout.Mesh communicator (Array.copy found.Rates.Reacted)
        |> Array.iteri (fun splitNode reacted ->
            let node = SplitNodes.owner splitNode flows.Model.SplitNodes
            lowerOrder[node] <- lowerOrder[node] - reacted)

        let imbalance = Flows.imbalance lowerOrder (NodalSolve.scale communicator operator found.Values) flows

        let isUniform = Layout.nudge layout found.Values <= 1.000001e-9 * Layout.largest layout found.Values
        let later = { options.Workers with Cancellation = Threading.CancellationToken.None }
        let parts = Parts.create communicator options.Workers later
        let solution = Outcome.solution stated newton found (flows, (if isUniform then 0.0 else imbalance)) parts

        let doubts =
            Outcome.emptySources stated.Conduction flows
            @ Diagnostics.thinWalls solution.Nodal.Flows
            @ Overshoot.warnings found.Values solution.Nodal.Flows
            |> Across.warnings layout.Subdomain

        { solution with Warnings = solution.Warnings @ doubts }, lazy newton.Jacobian.Solver
