namespace AesFem.Core.Cells

open System
open System.Diagnostics
open AesFem.Core
open AesFem.Core.Cells

/// A Jacobian, ready to be solved with.
[<NoEquality; NoComparison>]
type internal Linear =
    {
        /// Whether it has factors, with which a further solve costs little.
        IsDirect: bool
        /// Solves for some loads, by row. A correction may end wherever rounding stops it, since its caller judges it.
        Solve: bool -> float[][] -> LinearSolution[]
    }

/// What a solve has spent, in seconds. It is for one thread.
[<Sealed>]
type internal Spending() =
    member val Assembly: float = 0.0 with get, set
    member val Preconditioner: float = 0.0 with get, set
    member val Solver: float = 0.0 with get, set

    /// Does some work, and tells what it took.
    static member Time(work: unit -> 'T, record: float -> unit) : 'T =
        let clock = Stopwatch.StartNew()
        let result = work ()
        record clock.Elapsed.TotalSeconds
        result

/// What every linear solve of one model shares.
[<NoEquality; NoComparison>]
type internal Setting =
    { Communicator: ICommunicator
      Options: Options
      Sites: Sites
      Free: Free
      Spent: Spending }

/// Chooses between factors and multigrid, before any memory is spent on either.
///
/// Real parts are thin, so their factors are cheap, and then contrast and stretched cells cost nothing. Past a budget,
/// a Krylov method smooths at the cells' order around multigrid on the linear cells.
module internal Linear =
    /// Factors may take this many operations for each unknown, times the cube of the order. That is about three times
    /// what multigrid costs on a cube, where it does best.
    let private flopsBudget = 2e4

    /// They may take this share of the memory, and no more bytes than this.
    let private memoryShare, mostBytes = 0.4, 8e9

    /// A leaf of the dissection holds cells with about this many functions in all.
    let private leafFunctions = 200

    let private memory () : float = float (GC.GetGCMemoryInfo().TotalAvailableMemoryBytes)

    /// About the bytes that multigrid needs, from the entries in a row of the matrix.
    let private bytesAt (order: int) (topology: Topology) : float =
        let entries =
            if topology.Dimension = 2 then
                [| 7.0; 12.0; 17.0; 24.0 |]
            else
                [| 15.0; 29.0; 48.0; 75.0 |]

        Numbering.count order topology * (20.0 * entries[order - 1] + 250.0)

    /// Refuses an order that cannot fit in memory, or whose matrix has more entries than an array can hold.
    let checkRoom (order: int) (topology: Topology) : unit =
        let available = min (memory ()) (20.0 * float Array.MaxLength)

        if bytesAt order topology > available then
            let fitting = [ order - 1 .. -1 .. 1 ] |> List.tryFind (fun lower -> bytesAt lower topology <= available)

            Diagnostic.OutOfMemory(order, Numbering.count order topology, bytesAt order topology, available, fitting)
            |> Diagnostic.refuse

    /// The plan of the factors, if they take no more than these operations, and fit.
    let private plan (mostFlops: float) (workers: Workers) (sites: Sites) (elements: IElements) : Sparse.Fronts option =
        let space, graph = sites.Model.Space, Jacobian.graph workers sites
        let triangles = if Model.isSymmetric sites.Model then 1.0 else 2.0
        let room = min mostBytes (memoryShare * memory ()) / triangles

        // The first cut alone shows a bulky mesh for what it is.
        let isHopeless () =
            let onFacet = if space.Dimension = 2 then float space.Order else 0.5 * float (space.Order * space.Order)
            let unknowns = float (Sparse.CellTree.firstCut graph * space.Components) * onFacet
            triangles * unknowns ** 3.0 > mostFlops || 8.0 * unknowns * unknowns > room

        if graph.Centres.Length > 20_000 && isHopeless () then
            None
        else
            let tree = Sparse.CellTree.dissect workers (leafFunctions / space.Basis.Count) graph

            Some(Sparse.Fronts.plan workers tree (fun site -> Sites.cell site 0 sites) elements)
            |> Option.filter (fun fronts ->
                triangles * Sparse.Fronts.flops fronts <= mostFlops && Sparse.Fronts.bytes fronts <= room)

    let private direct
        (isSymmetric: bool)
        (fronts: Sparse.Fronts)
        (setting: Setting)
        (elements: IElements)
        : Linear option =
        let workers, spent = setting.Options.Workers, setting.Spent

        let solve (factors: Sparse.FrontalFactors) (_: bool) (loads: float[][]) =
            Spending.Time(
                (fun () -> Sparse.Substitution.solve workers factors loads),
                fun s -> spent.Solver <- spent.Solver + s
            )
            |> Array.map (fun values ->
                { Values = values
                  Name = if isSymmetric then "cholesky" else "lu"
                  Iterations = 1
                  Residual = nan
                  History = [||]
                  PreconditionerSeconds = 0.0
                  SolverSeconds = 0.0 })

        let factor () =
            Sparse.Multifrontal.factor workers (setting.Options.Progress Stage.Solving) isSymmetric fronts elements

        Spending.Time(factor, fun s -> spent.Preconditioner <- spent.Preconditioner + s)
        |> Result.toOption
        |> Option.map (fun factors -> { IsDirect = true; Solve = solve factors })

    /// Cholesky's method as a test of a symmetric linear model: whether its Jacobian is positive definite, or else an
    /// unknown whose pivot is not positive. It gives none if the factors would not fit.
    let definiteness (workers: Workers) (model: Model) : Result<unit, int> option =
        let sites, free = Sites.create model, Free.create model
        let elements = Jacobian.at sites free (Model.start (fun _ -> 0.0) model)

        plan infinity workers sites elements
        |> Option.map (fun fronts -> Sparse.Multifrontal.factor workers ignore true fronts elements)
        |> Option.map (Result.map ignore >> Result.mapError (fun row -> free.Unknowns[row]))

    /// Factors as a preconditioner, for when multigrid stalls.
    let private asRung (setting: Setting) (elements: IElements) : Sparse.Rung =
        let isSymmetric = Model.isSymmetric setting.Sites.Model

        let build () =
            let quiet =
                { setting with
                    Spent = Spending()
                    Options = { setting.Options with Progress = fun _ _ -> () } }

            plan infinity quiet.Options.Workers quiet.Sites elements
            |> Option.bind (fun fronts -> direct isSymmetric fronts quiet elements)
            |> Option.map (fun linear -> fun (load: float[]) -> (linear.Solve true [| load |]).[0].Values)
            |> Option.defaultWith (fun () -> raise (Sparse.TooMuchFillException()))

        { Label = (if isSymmetric then "cholesky" else "lu")
          KeepsSymmetry = isSymmetric
          IsExact = false
          Restart = 30
          Build = build }

    let private managed (withFactors: bool) (setting: Setting) (field: Field) (elements: IElements) : IRowSolver =
        let options, model, workers = setting.Options, setting.Sites.Model, setting.Options.Workers
        let settings, isSymmetric = Options.solverSettings options, Model.isSymmetric model
        let full = lazy (Elements.assemble workers 0 elements.Rows elements)

        match settings.Preconditioner with
        | Preconditioner.Auto
        | Preconditioner.Amg ->
            LinearSolver.check settings isSymmetric

            let matrix, linear =
                Sparse.MirroredMatrix.assemble workers isSymmetric elements, CoarseSpace.create model.Space setting.Free

            let coarse () =
                Elements.assemble workers 0 linear.Unknowns (CoarseSpace.jacobian setting.Sites field linear)

            let rungs =
                [ if withFactors then asRung setting elements ]
                |> Sparse.Preconditioners.twoLevel
                    workers
                    settings
                    isSymmetric
                    (matrix, full)
                    (CoarseSpace.prolongation (0, matrix.Rows) linear, coarse)

            { Rows = matrix.Rows
              Settings = settings
              Ladder = Sparse.Ladder(workers, settings, isSymmetric, Sparse.MirroredMatrix.asMap matrix, rungs) }
        | _ -> LinearSolver.prepare workers settings isSymmetric full.Value
        |> Communicator.rowSolver options

    /// Each process assembles and solves for the rows of its own range of nodes, and all get the whole solution.
    let private iterative (withFactors: bool) (setting: Setting) (field: Field) (elements: IElements) : Linear =
        let space, free, spent, communicator =
            setting.Sites.Model.Space, setting.Free, setting.Spent, setting.Communicator

        let nodes, tolerance =
            Communicator.range space.Mesh communicator, (Options.solverSettings setting.Options).Tolerance

        let rowAt (node: int) = Free.rowFrom (space.Components * space.Numbering.FirstAt[node]) free
        let first, limit = rowAt nodes.First, rowAt nodes.Limit

        let prepare () =
            match communicator with
            | :? ITwoLevel as engine ->
                let rows, linear =
                    Elements.assemble setting.Options.Workers first limit elements, CoarseSpace.create space free

                engine.PrepareTwoLevel(
                    first,
                    rows,
                    CoarseSpace.prolongation (first, limit) linear,
                    CoarseSpace.unknownsIn nodes linear
                )
            | _ -> managed withFactors setting field elements

        let solver = Spending.Time(prepare, fun s -> spent.Assembly <- spent.Assembly + s)

        let solve (isCorrection: bool) (load: float[]) =
            let own = if communicator.Size = 1 then load else load[first .. limit - 1]
            let found = if isCorrection then solver.Correct(tolerance, own) else solver.Solve(tolerance, own)
            spent.Preconditioner <- spent.Preconditioner + found.PreconditionerSeconds
            spent.Solver <- spent.Solver + found.SolverSeconds

            if communicator.Size = 1 then
                found
            else
                let whole = Array.zeroCreate<float> load.Length
                found.Values.CopyTo(whole, first)
                { found with Values = Communicator.summed communicator whole }

        { IsDirect = false; Solve = fun isCorrection -> Array.map (solve isCorrection) }

    /// The ways to solve with the Jacobian at a field, the best first. Each is made ready when it is asked for, and
    /// one whose pivots fail is passed over.
    let candidates (setting: Setting) (field: Field) : Linear seq =
        let model, elements = setting.Sites.Model, Jacobian.at setting.Sites setting.Free field

        seq {
            let isOurs = setting.Options.Preconditioner = Preconditioner.Auto && not (setting.Communicator :? ITwoLevel)
            let budget = flopsBudget * float model.Space.Order ** 3.0 * float elements.Rows

            let fronts =
                Spending.Time(
                    (fun () -> if isOurs then plan budget setting.Options.Workers setting.Sites elements else None),
                    fun s -> setting.Spent.Preconditioner <- setting.Spent.Preconditioner + s
                )

            for own in Option.toList fronts do
                if Model.isSymmetric model then
                    yield! Option.toList (direct true own setting elements)

                yield! Option.toList (direct false own setting elements)

            iterative fronts.IsNone setting field elements
        }
