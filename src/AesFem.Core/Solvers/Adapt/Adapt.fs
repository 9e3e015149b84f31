namespace AesFem.Core.Cells

open System
open System.Diagnostics
open AesFem.Core
open AesFem.Core.Cells

/// What one pass is to solve on: a mesh, an order, and the factor on the tolerance of its steps or its temperature.
[<NoEquality; NoComparison>]
type internal Request = { Mesh: Mesh; Order: int; Tightening: float }

/// One pass's answer, with its numbers.
[<NoEquality; NoComparison>]
type internal Trial<'Answer> = { Answer: 'Answer; Quantities: Quantity list; Guidance: Guidance }

/// The last pass of a solve to an accuracy.
[<NoEquality; NoComparison>]
type internal Adapted<'Answer> =
    {
        Request: Request
        /// The cells that it started from, which are whole.
        First: Mesh
        Answer: 'Answer
        /// With those that proved singular marked so.
        Quantities: Quantity list
        Passes: Pass list
        /// Where the given mesh was split, the refined one, split as that was.
        Whole: WholeCells option
        IsReached: bool
        /// Whether nothing has cancelled it.
        MayGoOn: bool
        Warnings: Warning list
    }

/// The loop of a solve to an accuracy: solve, estimate, mark, cut. It knows no physics.
module internal Adapt =
    /// The order is raised where a pass would cut this share of the edges, which shows that the error is spread out; or
    /// where the bars are this many times too wide.
    let private spread, farOff = 0.25, 150.0

    /// A pass may add this many times the nodes that there are.
    let private mostGrowth = 3

    /// Growth by less than this share of a number is of no account, however fine the accuracy.
    let private leastGrowth = 0.005

    /// The loop ends after this many passes that have not narrowed the worst bar by a tenth.
    let private patience = 8

    /// A pass whose factors may be larger than this is collected before the next, so that only one is ever held.
    let private heavy = 5e7

    /// Steps may take this share of what is allowed.
    let private stepShare = 0.3

    [<NoEquality; NoComparison>]
    type private Stand<'Answer> =
        { Request: Request
          Answer: 'Answer
          Quantities: Quantity list
          Records: Map<string list, Growth>
          Passes: Pass list }

    /// The nodes that a mesh is shown with.
    let private shownNodes (isSplit: bool) (mesh: Mesh) : int =
        if isSplit then int (Numbering.count 2 mesh.Topology) else Mesh.nodeCount mesh

    /// Marks the numbers that have kept growing by their corners.
    let private judged (accuracy: Accuracy) (earlier: Map<string list, Growth>) (quantities: Quantity list) =
        (earlier, quantities)
        ||> List.mapFold (fun records own ->
            match own.Corner with
            | Some(size, value, reason) when own.Singular.IsNone ->
                let record =
                    Growth.extend
                        (max accuracy.Share leastGrowth * abs value)
                        (size, value)
                        (defaultArg (records.TryFind own.Path) Growth.none)

                { own with Singular = if record.IsEndless then Some reason else None }, records.Add(own.Path, record)
            | _ -> own, records)

    let notReached (accuracy: Accuracy) (reached: float) (cause: string) : Warning =
        let lead = FormattableString.Invariant $"the accuracy reached is {reached:g2}, not {accuracy.Share:g3}"

        { Code = "accuracy-not-reached"
          Message = $"{lead}: {cause} The error bars are those of the answer given." }

    let private warnings (accuracy: Accuracy) (obstacle: string option) (stand: Stand<'Answer>) : Warning list =
        let singular = stand.Quantities |> List.filter _.Singular.IsSome |> List.groupBy _.Singular.Value

        [ for reason, quantities in singular do
              let names = quantities |> List.map (fun quantity -> Quantity.dotted quantity.Path) |> String.concat ", "

              { Code = "singular"
                Message = $"no mesh gives a finite answer for {names}, so there is no error bar: {reason}" }
          for cause in Option.toList obstacle do
              notReached accuracy stand.Passes.Head.Worst cause ]

    /// The most nodes that the next pass may add to the mesh that is solved on, and what sets that limit.
    let private room (accuracy: Accuracy) (isSplit: bool) (space: Space) (mesh: Mesh) : int * string =
        let nodes, shown = float (Mesh.nodeCount mesh), float (shownNodes isSplit mesh)
        let byLimit = (float accuracy.MaxNodes / shown - 1.0) * nodes * (if isSplit then 0.7 else 1.0)

        let byMemory =
            (Setting.memory () / (4.0 * Setting.bytesAt true space.Components space.Order mesh.Topology) - 1.0)
            * nodes

        if byLimit <= byMemory then
            int (byLimit + 0.01), $"the mesh came to the limit of {accuracy.MaxNodes} nodes. Raise max_nodes."
        else
            int byMemory, "a finer mesh would not fit in memory."

    let private beyondRefinement =
        "the rest lies in rounding, the solver's tolerance, or a temperature that was solved less accurately."

    /// What to solve on next, or what stands in the way.
    let private next
        (accuracy: Accuracy)
        (options: Options)
        (isSplit: bool)
        (guidance: Guidance)
        (stand: Stand<'Answer>)
        : Result<Request, string> =
        let request = stand.Request
        let aimed, space = Aims.allowed accuracy stand.Quantities, guidance.Fields.Head.Space
        let failing = aimed |> List.filter (fun (own, allowed) -> own.Bar > 0.8 * allowed)

        let ofTolerance (own: Quantity, allowed: float) =
            List.sumBy fst (own.Errors |> List.filter (snd >> _.IsTolerance)) / allowed

        let bySteps = List.max (0.0 :: List.map ofTolerance failing)

        let tighter =
            if bySteps > stepShare then
                { request with Tightening = request.Tightening * max 0.01 (0.5 * stepShare / bySteps) }
            else
                request

        let needs, (most, limit) =
            Marking.needs options.Workers guidance failing, room accuracy isSplit space request.Mesh

        let share = 2.0 * float (needs |> Array.sumBy (fun own -> if own >= 1.0 then 1 else 0)) / float needs.Length
        let best = List.map _.Worst >> List.fold min infinity

        let raises =
            accuracy.ChoosesOrder
            && options.Order.IsNone
            && request.Order < Bernstein.MaxOrder
            && most > 0
            && (share > spread || stand.Passes.Head.Worst > farOff * accuracy.Share)

        if
            stand.Passes.Length > patience
            && best (List.take patience stand.Passes) > 0.9 * best (List.skip patience stand.Passes)
        then
            Error "finer cells no longer narrow the bars."
        elif raises && share > spread then
            Ok { tighter with Order = request.Order + 1 }
        elif share = 0.0 then
            if bySteps > stepShare then Ok tighter else Error beyondRefinement
        elif 20 * most < Mesh.nodeCount request.Mesh then
            Error limit
        else
            let added = min most (mostGrowth * Mesh.nodeCount request.Mesh)
            let fine = Marking.refine options.Workers added guidance needs request.Mesh

            if Mesh.nodeCount fine = Mesh.nodeCount request.Mesh then
                Error "the cells are as small as rounding allows."
            elif shownNodes isSplit fine > accuracy.MaxNodes then
                Error limit
            else
                Ok { tighter with Mesh = fine; Order = request.Order + (if raises then 1 else 0) }

    /// Some work after the first pass, or why the answer so far has to do.
    let private unlessStopped (accuracy: Accuracy) (work: unit -> 'T) : Result<'T, string> =
        try
            Ok(work ())
        with
        | :? OutOfMemoryException -> Error "a finer mesh did not fit in memory."
        | :? SolverException as fault -> Error $"on a finer mesh, {fault.Message}"
        | :? OperationCanceledException when accuracy.StopsGently -> Error "the solve was stopped."

    /// Refines a mesh until every number that is aimed at has the accuracy. `prepare` may refine it first, to what the
    /// data need. Where it is split, its whole cells are refined.
    let run
        (accuracy: Accuracy)
        (options: Options)
        (components: int)
        (prepare: Mesh -> Mesh)
        (attempt: Request -> Trial<'Answer>)
        (given: Mesh)
        : Adapted<'Answer> =
        Across.refuse given.Subdomain "an accuracy"

        if accuracy.MaxNodes < Mesh.nodeCount given then
            $"max_nodes is {accuracy.MaxNodes}, but the mesh already has {Mesh.nodeCount given} nodes."
            + " Raise it, or give a coarser mesh."
            |> ProblemException
            |> raise

        let clock, whole = Stopwatch.StartNew(), WholeCells.find options.Workers given
        let first = View.toSolve whole given

        let solve (records: Map<string list, Growth>, passes: Pass list) (request: Request) =
            accuracy.OnPass passes.Length
            let trial = attempt request
            let quantities, records = judged accuracy records trial.Quantities
            if passes.IsEmpty then Aims.check accuracy quantities

            let pass =
                { NodeCount = shownNodes whole.IsSome request.Mesh
                  UnknownCount = trial.Guidance.Fields.Head.Space.Unknowns
                  Order = request.Order
                  Time = clock.Elapsed.TotalSeconds - List.sumBy (fun (own: Pass) -> own.Time) passes
                  Worst = Aims.reached accuracy quantities
                  Numbers = quantities |> List.map (fun own -> own.Path, own.Value) |> Map.ofList }

            accuracy.AfterPass pass

            let stand =
                { Request = request
                  Answer = trial.Answer
                  Quantities = quantities
                  Records = records
                  Passes = pass :: passes }

            stand,
            (if pass.Worst <= accuracy.Share then
                 Error None
             else
                 unlessStopped accuracy (fun () -> next accuracy options whole.IsSome trial.Guidance stand)
                 |> Result.bind id
                 |> Result.mapError Some)

        let rec from (stand: Stand<'Answer>, onwards: Result<Request, string option>) =
            // Growth at one order cannot be compared with that at another, but what is singular stays so.
            let again (request: Request) =
                if Setting.bytesAt true components stand.Request.Order stand.Request.Mesh.Topology > heavy then
                    GC.Collect()

                let isKept _ (own: Growth) = own.IsEndless || request.Order = stand.Request.Order
                solve (Map.filter isKept stand.Records, stand.Passes) request

            match
                onwards
                |> Result.bind (fun request -> unlessStopped accuracy (fun () -> again request) |> Result.mapError Some)
            with
            | Ok later -> from later
            | Error obstacle -> stand, obstacle

        let opening = { Mesh = prepare first; Order = View.order options components first; Tightening = 1.0 }
        let last, obstacle = from (solve (Map.empty, []) opening)
        let isSame = Mesh.nodeCount last.Request.Mesh = Mesh.nodeCount first

        { Request = last.Request
          First = first
          Answer = last.Answer
          Quantities = last.Quantities
          Passes = List.rev last.Passes
          Whole =
            if isSame then
                whole
            else
                whole |> Option.map (Resplit.refined (Options.later given options).Workers last.Request.Mesh)
          IsReached = obstacle.IsNone
          MayGoOn = not options.Workers.Cancellation.IsCancellationRequested
          Warnings = Option.toList (Walls.faceted given) @ warnings accuracy obstacle last }
