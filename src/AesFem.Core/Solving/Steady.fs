namespace AesFem.Core

open System.Diagnostics
open AesFem.Core.Cells

/// A heat model at a solution, with how it was reached.
[<NoEquality; NoComparison>]
type internal Reached =
    {
        Solved: SolvedHeat
        Imbalance: float
        Route: Route
        Statistics: Statistics
        Doubts: Lazy<Diagnostic list>
        /// The range of a run's start.
        Start: struct (float * float) option
    }

/// What a steady solve leaves for the next on the same mesh, with the fields of a few before it.
[<NoEquality; NoComparison>]
type internal Earlier =
    { Given: Mesh
      Whole: WholeCells option
      State: State
      Kept: Kept option
      Before: float[] list }

/// One steady solve on cells: problem → statement → model → equilibrium → readings.
module internal Steady =
    /// The share of the cells that may be inside out on a mesh whose matrix is not positive definite.
    let private mostInverted = 0.1

    /// The earlier fields that a sweep keeps, beside the last.
    let private remembered = 4

    /// Refuses a part whose net inflow is more than discretisation explains.
    let private floating (heat: HeatModel) (state: State) : Diagnostic list =
        let space, parts = heat.Model.Space, heat.Model.NullSpace
        let known (part: FreePart) = if heat.Anchors.Length = 1 then None else Space.placeAcross part.Pins[0] space

        for part, removed in Array.zip parts state.Removed do
            let nodes =
                Across.sum space.Subdomain (float (Array.filter space.Own.Has part.Unknowns).Length)
                / float space.Order ** float space.Dimension

            if not (abs (fst removed[0]) <= Diagnostic.explainedInflow nodes space.Dimension * snd removed[0]) then
                Diagnostic.refuse (Diagnostic.NetInflow(known part, fst removed[0]))

        [ if parts.Length > 0 then
              Diagnostic.FloatingPart(known parts[0], fst state.Removed.[0].[0], parts.Length - 1) ]

    let private refuseTangle (space: Space) (cells: int[]) : unit =
        cells
        |> Array.sortBy (fun cell -> Topology.volume cell space.Topology)
        |> Array.map (fun cell -> Frame.toSpace space.Mesh.Frame (Topology.centroid cell space.Topology))
        |> List.ofArray
        |> Diagnostic.Tangled
        |> Diagnostic.refuse

    /// A few loans that their lenders cannot spare do no harm to a steady solve, even where LU must stand in for
    /// Cholesky's method. But in a run, with many cells inside out, or with one that has no lender, a matrix that is
    /// not positive definite is refused.
    let checkTangles (isStrict: bool) (space: Space) (isDefinite: unit -> bool) : unit =
        let overdrawn, mesh = Array.indexed space.Loans |> Array.filter (snd >> Option.exists _.IsOverdrawn), space.Mesh
        let isAlone = overdrawn |> Array.exists (fun (_, loan) -> loan.Value.Lenders.Length = 0)

        if
            overdrawn.Length > 0
            && mesh.Subdomain.IsNone
            && (isStrict || isAlone || float mesh.Inverted.Length > mostInverted * float (Mesh.cellCount mesh))
            && not (isDefinite ())
        then
            refuseTangle space (Array.map fst overdrawn)

    let state (how: Discretisation) (start: float, known: float[]) (problem: Problem) : Statement =
        let levels =
            if Levels.readsState problem || not (System.Double.IsNaN start) then
                Levels.find start known problem
            else
                Levels.none

        Statement.resolve (Discretisation.measure how) (start, levels) problem

    let model (options: Options) (how: Discretisation) (isRun: bool) (statement: Statement) : HeatModel =
        Setting.checkRoom options 1 how.Order statement.Mesh.Topology
        let heat = HeatModel.create options.Workers how isRun statement
        let even () = Field.create (Array.create heat.Model.Space.Unknowns statement.Levels.Typical) heat.Model.Space

        checkTangles isRun heat.Model.Space (fun () ->
            Linear.isDefinite options (Instant.steady statement.Start) (even ()) (HeatModel.conduction heat))

        let space, storage = heat.Model.Space, { heat.Model with Terms = heat.Model.Terms |> Array.filter _.IsStorage }
        let inverted = if isRun && space.Subdomain.IsNone then Ballast.inverted space else [||]

        if
            inverted.Length > 0
            && not (Linear.isDefinite options { Instant.steady statement.Start with Weight = 1.0 } (even ()) storage)
        then
            refuseTangle space inverted

        heat

    let checkWarmth (time: float) (statement: Statement) (field: Field) : unit =
        Temperatures.check
            statement.Unit
            time
            field.Space.Mesh
            (lazy (Array.init (Mesh.nodeCount field.Space.Mesh) (fun node -> Field.atNode node field)))

    /// The steady state of a model at its start, from an earlier one if that has the same unknowns and factors.
    let settle (options: Options) (earlier: Earlier option) (stated: HeatModel) : HeatModel * State * Solved =
        let heat = HeatModel.steady stated

        let solves =
            if options.Accuracy.IsSome then 4
            elif Model.isLinear heat.Model then 1
            else 2

        let setting = Setting.create options solves heat.Model
        let equations, space = Equations.steady setting heat.Statement.Start, heat.Model.Space
        options.Progress Stage.Assembling 0.0

        let suits (own: Earlier) =
            Model.isLinear heat.Model
            && own.Kept |> Option.exists _.Linear.IsDirect
            && own.State.Field.Space.Order = space.Order
            && own.State.Setting.Free.RowOf = setting.Free.RowOf

        let start, kept =
            match Option.filter suits earlier with
            | Some own ->
                let last = Model.holding nan heat.Model { own.State.Field with Space = space }
                let before = own.Before |> List.filter (fun values -> values.Length = space.Unknowns)

                Guess.among equations before (Equations.require (Equations.evaluate equations last)),
                Some { own.Kept.Value with IsExact = false }
            | None -> InitialState.guess equations heat

        let found, solved = Equilibrium.find equations kept start
        checkWarmth heat.Statement.Start heat.Statement found.Field
        options.Progress Stage.Solving 1.0
        heat, found, solved

    /// Solves on the problem's own mesh, whether or not that is split.
    let reach
        (options: Options)
        (how: Discretisation)
        (earlier: Earlier option)
        (problem: Problem)
        : Reached * Kept option =
        let clock = Stopwatch.StartNew()
        options.Progress Stage.Preparing 0.0
        let stated = model options how false (state how (nan, [||]) problem)
        let preparing = clock.Elapsed.TotalSeconds
        let heat, found, solved = settle options earlier stated
        let read, setting = HeatFlows.create (Options.later problem.Mesh options).Workers heat found, found.Setting
        let imbalance, parts = HeatDoubts.imbalance read, floating heat found

        let condition () =
            Jacobian.at setting.Sites setting.Free found.Instant found.Field
            |> Elements.assemble options.Workers 0 setting.Free.Unknowns.Length
            |> Condition.estimate options.Workers (Model.isSymmetric heat.Model)

        { Solved = read
          Imbalance = imbalance
          Route = { Route.direct with Iterations = solved.Iterations; Unit = heat.Statement.Unit }
          Statistics =
            { Statistics.ofSolved setting preparing solved with
                Condition = if options.Condition then Some(condition ()) else None }
          Doubts = lazy (parts @ HeatDoubts.find (imbalance, solved.Doubt) [] read)
          Start = None },
        solved.Kept

    /// The mesh and the discretisation of a problem's twin, if it needs one.
    let twin (how: Discretisation) (problem: Problem) : (Discretisation * Problem) option =
        let stored (storage: Storage) =
            match storage with
            | Storage.Capacity datum
            | Storage.Initial datum -> not datum.IsConstant
            | Storage.Latent _ -> true

        let varies =
            (Levels.outline problem).Reads &&& ~~~Dependence.Time <> enum 0
            || problem.Thermal.Storage |> List.exists (snd >> stored)

        match Twin.mesh problem.Mesh with
        | None when not varies -> None
        | bulged ->
            Some(
                { how with HasMorePoints = varies },
                bulged |> Option.fold (fun own mesh -> Problem.onMesh mesh own) problem
            )

    /// The same solution, with other options for the work that is done on it.
    let under (options: Options) (solved: SolvedHeat) : SolvedHeat =
        let quiet = { options with Order = Some solved.Space.Order; Progress = fun _ _ -> () }
        let isSame = options.Engine.IsSome = solved.State.Setting.Options.Engine.IsSome

        { solved with
            State = Equilibrium.under quiet isSame solved.State
            Workers = options.Workers }

    /// The error bars of a steady solution of a problem, which is on the mesh that it was solved on.
    let bars
        (options: Options)
        (how: Discretisation)
        (probes: (string list * Point) list)
        (problem: Problem)
        (given: SolvedHeat)
        : HeatBars =
        let solved = under options given

        let others (change: Change) =
            [ for own, stated in Option.toList (twin how problem) do
                  let heat =
                      HeatModel.steady (HeatModel.create options.Workers own false (state own (nan, [||]) stated))

                  let found = Twin.settle solved.State heat.Model

                  { Factor = 3.0
                    First = lazy (HeatFlows.create options.Workers heat found)
                    Second = lazy solved
                    Cause = Some(Cause.Cells(Twin.blame (Estimate.leftover change) solved.State found)) } ]

        HeatBars.find (solved.State.Instant, [||], { Span = 0.0; Flow = 0.0 }) probes others solved

    /// A solution as it is shown on a statement's mesh. `isAnswered` leaves out the doubts about how fine the cells
    /// are.
    let show (shown: Statement, whole: WholeCells option) (isAnswered: bool) (reached: Reached) : Solution =
        let solved = reached.Solved
        let readings = HeatReadings(solved, { Shown = shown.Mesh; Solved = solved.Space.Topology; Whole = whole })

        let doubts () =
            let ofCells =
                if isAnswered then
                    []
                else
                    solved.Heat.Warnings
                    @ List.map Diagnostic.warning (HeatDoubts.ofCells reached.Start readings.Range solved)

            shown.Warnings @ List.map Diagnostic.warning reached.Doubts.Value @ ofCells
            |> Across.warnings shown.Mesh.Subdomain

        { Mesh = shown.Mesh
          AtNodes = lazy (readings.NodeValues())
          Statement = shown
          Readings = readings
          Imbalance = reached.Imbalance
          Difference = None
          Bars = None
          Passes = []
          Route = reached.Route
          Statistics = reached.Statistics
          // Ranks must find them in step, whichever of them then reads them.
          Doubts =
            if shown.Mesh.Subdomain.IsSome then
                Lazy<_>.CreateFromValue(doubts ())
            else
                lazy (doubts ())
          Workers = solved.Workers }

    /// The statement on the mesh that a solution is shown on, with the whole cells of that.
    let shown
        (how: Discretisation)
        (whole: WholeCells option)
        (problem: Problem)
        (solved: Statement)
        : Statement * WholeCells option =
        match whole with
        | None -> solved, None
        | Some cells ->
            Statement.resolve
                (Discretisation.measure how)
                (solved.Start, solved.Levels)
                (Problem.onMesh cells.Split problem),
            whole

    /// Bars as a solution holds them.
    let held (shown: Statement * WholeCells option) (reached: Reached) (found: HeatBars) : Bars<Solution> * Straying =
        let later (own: SolvedHeat) = { own with Workers = reached.Solved.Workers }
        let shownAs (own: SolvedHeat) = show shown true { reached with Solved = later own; Doubts = lazy [] }

        let sampled (field: Field) =
            (shownAs { reached.Solved with State = { reached.Solved.State with Field = field } }).Readings.Sampled

        Bars.map shownAs found.Bars, { Straying.none with Strays = List.map sampled found.Strays.Value }

    /// Work on error bars, done now, later or never, as the options say. `find` is given the options to do it with.
    let timed (options: Options) (mesh: Mesh) (find: Options -> 'T) : Lazy<'T> option =
        match options.Bars with
        | Some false -> None
        | Some true ->
            options.Progress Stage.Estimating 0.0
            let found = find options
            options.Progress Stage.Estimating 1.0
            Some(Lazy<_>.CreateFromValue found)
        | None -> Some(lazy (find (Options.later mesh options)))

    /// `more` gives terms beyond the problem's own.
    let solve
        (more: Cells.Space -> Cells.Term list)
        (earlier: Earlier option)
        (given: Options)
        (problem: Problem)
        : Solution * Earlier =
        let near = earlier |> Option.filter (fun own -> obj.ReferenceEquals(own.Given.Topology, problem.Mesh.Topology))

        let whole =
            match near with
            | Some own when obj.ReferenceEquals(own.Given, problem.Mesh) -> own.Whole
            | _ -> WholeCells.find given.Workers problem.Mesh

        let stated = Problem.onMesh (View.toSolve whole problem.Mesh) problem
        let how = { Discretisation.ofOrder (View.order given 1 stated.Mesh) with More = more }
        let options = { given with Order = Some how.Order }
        let reached, kept = reach options how near stated
        let view = shown how whole problem reached.Solved.Statement
        let solution = show view false reached
        let before = near |> Option.fold (fun _ own -> own.State.Field.Values :: own.Before) []
        solution.Warnings |> ignore

        { solution with
            Bars =
                timed options problem.Mesh (fun own ->
                    held view reached (bars own how (Problem.watched problem) stated reached.Solved)) },
        { Given = problem.Mesh
          Whole = whole
          State = reached.Solved.State
          Kept = kept
          Before = List.truncate remembered before }
