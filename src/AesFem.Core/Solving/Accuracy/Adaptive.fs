namespace AesFem.Core

open System
open System.Diagnostics

/// The loop of a solve to an accuracy: solve, bound the errors, refine. It knows no physics.
module internal Adaptive =
    /// The linear systems are solved to this share of the accuracy, and to 1e-8 at least, for the balance.
    let tolerance (accuracy: Accuracy) : float = Math.Clamp(1e-4 * accuracy.Share, 1e-14, 1e-8)

    /// The next degree is tried when a pass adds this share to the nodes, which shows that the error is spread out
    /// rather than at corners, and the bars of two passes in a row are this many times too wide.
    let private spreadGrowth = 0.4
    let private farOff = 8.0

    /// It is kept if it lowers the indicators to this share. Otherwise the nodes must grow fourfold before another try.
    let private worthwhile = 0.25

    /// On fewer nodes than this the changes between passes are erratic, and more cost next to nothing.
    let private fewestNodes (dimension: int) : int = if dimension = 2 then 800 else 2500

    /// A generous count of what a pass takes for each node, in bytes.
    let private bytesPerNode (dimension: int) (degree: int) : float =
        if dimension = 2 then
            700.0 * float degree
        else
            max 6000.0 (900.0 * float (degree * degree))

    /// The typical share of its score that an edge keeps. The totals would not do: on a mesh that was refined for a lower
    /// degree, a few fits of the higher one are poor, until the next pass mends them.
    let private typicalShare (before: EdgeScores) (after: EdgeScores) : float =
        let mutable logs = 0.0

        for edge in 0 .. before.Scores.Length - 1 do
            if before.Scores[edge] > 0.0 && after.Scores[edge] > 0.0 then
                logs <- logs + before.Scores[edge] * log (after.Scores[edge] / before.Scores[edge])

        exp (logs / before.Total)

    /// A pass, and the edges that were halved to make its mesh. From these its mesh can be made again.
    [<NoEquality; NoComparison>]
    type private Step = { History: History; Halved: Edge[]; Pass: Pass }

    /// Where the loop stands. `Steps` has the latest first.
    [<NoEquality; NoComparison>]
    type private State<'Answer> =
        { Mesh: Mesh; Trial: Trial<'Answer>; Steps: Step list; Bars: float list; NextTry: int }

    let private histories (steps: Step list) : History[] = steps |> List.rev |> List.map _.History |> Array.ofList

    /// Whether the nodes have trebled since the best pass at the present degree. On a steeply graded mesh, a high degree
    /// can come near to singular, and its errors then wander.
    let private hasStalled (steps: Step list) : bool =
        let own = steps |> List.takeWhile (fun step -> step.History.Degree = steps.Head.History.Degree)
        steps.Head.History.Nodes > 3 * (own |> List.minBy _.Pass.Worst).History.Nodes

    /// The state after one more pass.
    let private record
        (least: float)
        (clock: Stopwatch)
        (before: Step list)
        (nextTry: int)
        (halved: Edge[])
        (degree: int)
        (mesh: Mesh)
        (trial: Trial<'Answer>)
        : State<'Answer> =
        let values = trial.Quantities |> List.map (fun quantity -> quantity.Path, quantity.Value) |> Map.ofList

        let history =
            { Nodes = Mesh.nodeCount mesh
              Degree = degree
              Level = trial.Edges.Total
              Values = values }

        let bars =
            ErrorBars.ofQuantities
                (Mesh.dimension mesh)
                least
                (Array.append (histories before) [| history |])
                trial.Quantities

        let share (quantity: Quantity) (bar: float) =
            if quantity.Singular.IsSome || bar = 0.0 then 0.0 else bar / quantity.Scale

        let pass =
            { NodeCount = history.Nodes
              PassDegree = degree
              Time = clock.Elapsed.TotalSeconds - (before |> List.sumBy _.Pass.Time)
              Worst = List.map2 share trial.Quantities bars |> List.fold max 0.0
              Numbers = values }

        { Mesh = mesh
          Trial = trial
          Steps = { History = history; Halved = halved; Pass = pass } :: before
          Bars = bars
          NextTry = nextTry }

    let private convergence
        (workers: Workers)
        (attempt: Attempt<'Answer>)
        (start: Mesh)
        (state: State<'Answer>)
        : Convergence<'Answer> =
        let steps, (window, _) = List.rev state.Steps, ErrorBars.window (Mesh.dimension start) (histories state.Steps)

        let refine (mesh: Mesh) (step: Step) =
            if step.Halved.Length = 0 then mesh else (Bisection.halve workers step.Halved mesh).Fine

        let again (degree: int) (index: int) =
            (attempt degree (List.fold refine start (List.take (index + 1) steps)) None).Answer

        // Where the last passes left the mesh alone they show no change, but another degree does.
        let other () =
            try
                again (CrossCheck.neighbour state.Steps.Head.History.Degree) (steps.Length - 1)
            with :? SolverException ->
                again steps.Head.History.Degree 0

        { Passes = steps |> List.map _.Pass
          Bars = List.zip (state.Trial.Quantities |> List.map _.Path) state.Bars
          Earlier =
            [ for index, factor in window do
                  factor, lazy (again steps[index].History.Degree index)
              if not window.IsEmpty then 1.0, lazy (other ()) ]
          Reached = state.Steps.Head.Pass.Worst }

    let private warnings (accuracy: Accuracy) (obstacle: string option) (state: State<'Answer>) : Warning list =
        [ for reason, quantities in
              state.Trial.Quantities |> List.filter _.Singular.IsSome |> List.groupBy _.Singular.Value do
              let names = quantities |> List.map (fun quantity -> String.Join(".", quantity.Path)) |> String.concat ", "

              { Code = "singular"
                Message = $"no mesh gives a finite answer for {names}, so there is no error bar: {reason}" }

          for cause in Option.toList obstacle do
              let message =
                  FormattableString.Invariant
                      $"the accuracy reached is {state.Steps.Head.Pass.Worst:g2}, not {accuracy.Share:g3}: "
                  + cause
                  + " The error bars are those of the answer given."

              { Code = "accuracy-not-reached"; Message = message } ]

    /// The most nodes that the next pass may add, and what sets that limit.
    let private room (accuracy: Accuracy) (degree: int) (mesh: Mesh) : int * string =
        let memory =
            float (GC.GetGCMemoryInfo().TotalAvailableMemoryBytes)
            / (accuracy.Heaviness * bytesPerNode (Mesh.dimension mesh) degree)

        if float accuracy.MaxNodes <= memory then
            accuracy.MaxNodes - Mesh.nodeCount mesh,
            $"the mesh came to the limit of {accuracy.MaxNodes} nodes. Raise max_nodes."
        else
            int memory - Mesh.nodeCount mesh, "a finer mesh would not fit in memory."

    /// Refines a mesh until every number that `attempt` reports has the accuracy. `replay` solves an earlier pass again,
    /// after this call has returned. `least` is the share of its scale that the solvers leave in doubt of each number.
    let run
        (accuracy: Accuracy)
        (options: Options)
        (least: float)
        (attempt: Attempt<'Answer>)
        (replay: Attempt<'Answer>)
        (mesh: Mesh)
        : 'Answer * Convergence<'Answer> * Warning list =
        let record = record least (Stopwatch.StartNew())

        let solve (steps: Step list) (degree: int) (mesh: Mesh) (start: ('Answer * Bisected option) option) =
            accuracy.OnPass steps.Length
            attempt degree mesh start

        let tryHigher (state: State<'Answer>) =
            let degree, later = state.Steps.Head.History.Degree + 2, 4 * Mesh.nodeCount state.Mesh

            try
                let trial = solve state.Steps degree state.Mesh (Some(state.Trial.Answer, None))

                // Degree 6 is too delicate to be taken on promise.
                let share =
                    if degree = 4 then
                        typicalShare state.Trial.Edges trial.Edges
                    else
                        trial.Edges.Total / state.Trial.Edges.Total

                if share < worthwhile then
                    record state.Steps (later / 2) [||] degree state.Mesh trial
                else
                    { state with NextTry = later }
            with :? SolverException ->
                { state with NextTry = later }

        let isWhole (state: State<'Answer>) = snd (ErrorBars.window (Mesh.dimension mesh) (histories state.Steps))

        /// Errors fall about as the nodes grow, or faster, so the last pass need not overshoot.
        let growth (state: State<'Answer>) =
            let excess = state.Steps.Head.Pass.Worst / accuracy.Share
            if isWhole state && excess > 1.0 then Math.Clamp(1.25 * excess - 1.0, 0.3, 1.0) else 1.0

        /// The next state, or what stands in its way.
        let advance (state: State<'Answer>) : Result<State<'Answer>, string> =
            let last, nodes = state.Steps.Head, Mesh.nodeCount state.Mesh
            let degree = last.History.Degree
            let most, limit = room accuracy degree state.Mesh

            let halved =
                if 20 * most < nodes then
                    [||]
                else
                    Marking.choose degree most (growth state) state.Trial.Edges state.Mesh.Topology

            if last.Pass.Worst <= 2.0 * least && last.Pass.Worst > accuracy.Share && isWhole state then
                Error "rounding and the solver's tolerance allow no more."
            elif halved.Length = 0 then
                Error(if 20 * most < nodes then limit else "the cells are as small as rounding allows.")
            elif degree > (Options.degree options) && hasStalled state.Steps then
                let trial = solve state.Steps (degree - 2) state.Mesh (Some(state.Trial.Answer, None))
                Ok(record state.Steps (2 * nodes) [||] (degree - 2) state.Mesh trial)
            elif
                accuracy.ChoosesDegree
                && Options.degree options = 2
                && degree < 6
                && nodes >= state.NextTry
                && float halved.Length > spreadGrowth * float nodes
                && state.Steps
                   |> List.truncate 2
                   |> List.forall (fun step -> step.Pass.Worst > farOff * accuracy.Share)
                && fst (room accuracy (degree + 2) state.Mesh) > 0
            then
                Ok(tryHigher state)
            else
                let bisected = Bisection.halve options.Workers halved state.Mesh
                let trial = solve state.Steps degree bisected.Fine (Some(state.Trial.Answer, Some bisected))
                Ok(record state.Steps state.NextTry halved degree bisected.Fine trial)

        let isSettled (state: State<'Answer>) =
            state.Steps.Head.Pass.Worst <= accuracy.Share
            && isWhole state
            && Mesh.nodeCount state.Mesh >= min (fewestNodes (Mesh.dimension mesh)) (accuracy.MaxNodes / 2)

        let mutable state =
            record
                []
                (fewestNodes (Mesh.dimension mesh) / 2)
                [||]
                (Options.degree options)
                mesh
                (solve [] (Options.degree options) mesh None)

        let mutable obstacle = None

        while obstacle.IsNone && not (isSettled state) do
            let outcome =
                try
                    advance state
                with
                | :? OutOfMemoryException -> Error "a finer mesh did not fit in memory."
                | :? SolverException as fault -> Error $"on a finer mesh, {fault.Message}"

            match outcome with
            | Ok next -> state <- next
            | Error cause -> obstacle <- Some cause

        let later = { options.Workers with Cancellation = Threading.CancellationToken.None }
        state.Trial.Answer, convergence later replay mesh state, warnings accuracy obstacle state
