namespace AesFem.Core

open System
open System.Diagnostics
open AesFem.Core.Cells

/// One steady solve on cells of order 2 to 4: problem → space → model → equilibrium → readings.
module internal SteadyCells =
    /// Past this many unknowns, the default order is 2 in place of 3.
    let private mostAtOrderThree = 500_000.0

    /// The share of the cells that may be inside out on a mesh whose matrix is not positive definite.
    let private mostInverted = 0.1

    /// Refuses a part whose net inflow is more than discretisation explains.
    let private judge (heat: HeatModel) (nets: float[]) (turnovers: float[]) : Diagnostic =
        let space, isAlone = heat.Model.Space, Array.max heat.Statement.Joints.PartOf = 0
        let known (mode: Mode) = if isAlone then None else Some(Cells.Space.positionOf mode.Pin space)

        for index, mode in Array.indexed heat.Modes do
            let nodes = float mode.Volumes.Length / float space.Order ** float space.Dimension

            if not (abs nets[index] <= Diagnostic.explainedInflow nodes space.Dimension * turnovers[index]) then
                Diagnostic.refuse (Diagnostic.NetInflow(known mode, nets[index]))

        Diagnostic.FloatingPart(known heat.Modes[0], nets[0], heat.Modes.Length - 1)

    /// A few loans that their lenders cannot spare do no harm, even where LU must stand in for Cholesky's method. But
    /// with many cells inside out, or one that has no lender, a matrix that is not positive definite is refused.
    let private checkTangles (workers: Workers) (heat: HeatModel) : unit =
        let space = heat.Model.Space
        let overdrawn = Array.indexed space.Loans |> Array.filter (snd >> Option.exists _.IsOverdrawn)
        let isAlone, mesh = overdrawn |> Array.exists (fun (_, loan) -> loan.Value.Lenders.Length = 0), space.Mesh

        if
            (isAlone
             || overdrawn.Length > 0 && float mesh.Inverted.Length > mostInverted * float (Mesh.cellCount mesh))
            && Linear.definiteness workers (HeatModel.conduction heat) <> Some(Ok())
        then
            overdrawn
            |> Array.sortBy (fun (cell, _) -> Topology.volume cell space.Topology)
            |> Array.map (fun (cell, _) -> Frame.toSpace mesh.Frame (Topology.centroid cell space.Topology))
            |> List.ofArray
            |> Diagnostic.Tangled
            |> Diagnostic.refuse

    let private statistics (communicator: ICommunicator) (preparing: float) (state: Equilibrium) : Statistics =
        // Each solve measures its residual against the last one's.
        let history =
            List.foldBack
                (fun (solve: LinearSolution) (earlier: float list) ->
                    let own =
                        if solve.History.Length = 0 then
                            [ solve.Residual ]
                        else
                            [ for share in solve.History[1..] -> share * earlier.Head ]

                    List.rev own @ earlier)
                state.Solves
                [ 1.0 ]

        { Unknowns = state.Field.Space.Unknowns
          Solver = state.Solves |> List.tryHead |> Option.fold (fun _ solve -> solve.Name) "none"
          Iterations = state.Solves |> List.sumBy _.Iterations
          Residual =
            if state.Solves.IsEmpty then
                0.0
            else
                max state.Doubt (min history.Head state.Solves.Head.Residual)
          History = if state.Solves.IsEmpty then [ 0.0 ] else List.rev history
          Condition = state.Condition
          Ranks = communicator.Size
          InitialisationSeconds = preparing
          AssemblySeconds = state.Spent.Assembly
          PreconditionerSeconds = state.Spent.Preconditioner
          SolverSeconds = state.Spent.Solver }

    let solve (communicatorFor: Options -> ICommunicator) (given: Options) (stated: Problem) : Solution =
        let clock, workers, problem = Stopwatch.StartNew(), given.Workers, Temperatures.resolve stated
        given.Progress Stage.Preparing 0.0
        let whole = WholeCells.find workers problem.Mesh
        let mesh = whole |> Option.fold (fun _ cells -> cells.Whole) problem.Mesh
        let order = defaultArg given.Order (if Cells.Numbering.count 3 mesh.Topology > mostAtOrderThree then 2 else 3)
        Linear.checkRoom order mesh.Topology
        let options, resolve = { given with Order = Some order }, Statement.resolve (Cells.Space.measure order) >> snd
        let shown, communicator = resolve problem, communicatorFor options

        let heat =
            HeatModel.create workers order (if whole.IsNone then shown else resolve (Problem.onMesh mesh problem))

        checkTangles workers heat
        let preparing, floating = clock.Elapsed.TotalSeconds, ResizeArray<Diagnostic>()
        let modes = heat.Modes, (fun nets turnovers -> floating.Add(judge heat nets turnovers))

        let state =
            Equilibrium.find communicator options modes (heat.Marks |> Array.collect _.Targets) heat.Level heat.Model

        if not (Double.IsFinite(Sparse.Vectors.largest state.Field.Values)) then
            Diagnostic.refuse Diagnostic.Overflow

        let later = { workers with Cancellation = Threading.CancellationToken.None }
        let solved = HeatFlows.create later heat state
        let readings = HeatReadings(solved, shown, whole)
        let imbalance, doubts = HeatDoubts.find readings.Range solved

        { Mesh = shown.Mesh
          Values = readings.NodeValues()
          Statement = shown
          Readings = readings
          Imbalance = imbalance
          Difference = None
          Convergence = None
          Route = Route.direct
          Statistics = statistics communicator preparing state
          Warnings = shown.Warnings @ heat.Warnings @ List.map Diagnostic.warning (List.ofSeq floating @ doubts)
          Workers = later }
        |> Once.inUnit stated
