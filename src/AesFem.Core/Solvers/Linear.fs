namespace AesFem.Core.Cells

open System
open AesFem.Core
open AesFem.Core.Cells

/// A Jacobian, ready to be solved with.
[<NoEquality; NoComparison>]
type internal Linear =
    {
        /// Whether it has factors, with which a further solve costs little.
        IsDirect: bool
        /// Solves for some loads, to a relative residual unless it is direct. Loads and solutions are by unknown, and
        /// the fixed ones do not move. A correction may end wherever rounding stops it, since its caller judges it.
        Solve: Spending -> struct (float * bool) -> float[][] -> LinearSolution[]
    }

/// Solves with a model's Jacobian: by its factors, or past their budget by a Krylov method that smooths at the cells'
/// order around a solve on the linear cells. With an engine, each rank assembles the rows of its own range of nodes.
module internal Linear =
    /// The factors, as a solver of loads by row; or else the row whose pivot failed.
    let private factor
        (isSymmetric: bool)
        (fronts: Sparse.Fronts)
        (setting: Setting)
        (elements: IElements)
        : Result<float[][] -> float[][], int> =
        let workers, progress = setting.Workers, setting.Options.Progress Stage.Solving

        setting.Spent.Factoring(fun () -> Sparse.Multifrontal.factor workers progress isSymmetric fronts elements)
        |> Result.map (Sparse.Substitution.solve (Workers.later workers))

    let private direct
        (isSymmetric: bool)
        (fronts: Sparse.Fronts)
        (setting: Setting)
        (elements: IElements)
        : Linear option =
        let name, free = (if isSymmetric then "cholesky" else "lu"), setting.Free

        let solve (substitute: float[][] -> float[][]) (spent: Spending) _ (loads: float[][]) =
            spent.Name <- name
            spent.Iterations <- spent.Iterations + 1

            Spending.Time(
                (fun () -> substitute (Array.map (Free.restrict free) loads)),
                fun s -> spent.Solver <- spent.Solver + s
            )
            |> Array.map (fun values ->
                { Values = Free.extend free values
                  Name = name
                  Iterations = 1
                  Residual = nan
                  History = [||]
                  PreconditionerSeconds = 0.0
                  SolverSeconds = 0.0 })

        factor isSymmetric fronts setting elements
        |> Result.toOption
        |> Option.map (fun own -> { IsDirect = true; Solve = solve own })

    /// The factors of a Jacobian at any cost, unless they would not fit; or else the row whose pivot failed.
    let private atAnyCost (setting: Setting) (elements: IElements) : Result<float[][] -> float[][], int> option =
        let quiet =
            { setting with
                Spent = Spending()
                Options = { setting.Options with Progress = fun _ _ -> () } }

        Setting.plan infinity setting.Workers setting.Sites setting.Free
        |> Option.map (fun fronts -> factor (Model.isSymmetric setting.Model) fronts quiet elements)

    /// Cholesky's method as a test of whether a symmetric model's Jacobian is positive definite.
    let isDefinite (options: Options) (instant: Instant) (field: Field) (model: Model) : bool =
        let setting = Setting.create options 1 model

        atAnyCost setting (Jacobian.at setting.Sites setting.Free instant field)
        |> Option.exists Result.isOk

    let private inverse (setting: Setting) (elements: IElements) : Sparse.Inverse option =
        atAnyCost setting elements
        |> Option.bind Result.toOption
        |> Option.map (fun solve (load: float[]) -> (solve [| load |])[0])

    /// The linear cells within a model's space, and the setting of their model.
    let private linearCells (setting: Setting) (instant: Instant) (field: Field) : Elevation * Setting =
        let elevation = Elevation.create setting.Workers 1 setting.Space
        elevation, Setting.create setting.Options 1 (Elevation.project setting.Sites instant field elevation)

    let private managed
        (withFactors: bool)
        (setting: Setting)
        (instant: Instant, field: Field)
        (elements: IElements)
        : IRowSolver =
        let options, workers = setting.Options, setting.Workers
        let settings, isSymmetric = Options.solverSettings options, Model.isSymmetric setting.Model
        let full = lazy (Elements.assemble workers 0 elements.Rows elements)

        match settings.Preconditioner with
        | Preconditioner.Auto
        | Preconditioner.Amg when setting.Space.Order > 1 ->
            LinearSolver.check settings isSymmetric
            let matrix = Sparse.MirroredMatrix.assemble workers isSymmetric elements
            let elevation, linear = linearCells setting instant field

            // Scalar multigrid knows nothing of rigid motions, and the linear cells have few unknowns.
            let coarse () =
                let own = Jacobian.at linear.Sites linear.Free instant field

                (if setting.Space.Components > 1 then inverse linear own else None)
                |> Option.defaultWith (fun () ->
                    Sparse.Preconditioners.cycle workers isSymmetric (Elements.assemble workers 0 own.Rows own))

            let build () =
                inverse setting elements |> Option.defaultWith (fun () -> raise (Sparse.TooMuchFillException()))

            let factors: Sparse.Rung =
                { Label = (if isSymmetric then "cholesky" else "lu")
                  KeepsSymmetry = isSymmetric
                  IsExact = false
                  Restart = 30
                  Build = build }

            let prolongation = Elevation.prolongation (0, matrix.Rows) (setting.Free, linear.Free) elevation

            let rungs =
                Sparse.Preconditioners.twoLevel
                    workers
                    settings
                    isSymmetric
                    (matrix, full)
                    (prolongation, coarse)
                    [ if withFactors then factors ]

            { Rows = matrix.Rows
              Settings = settings
              Ladder = Sparse.Ladder(workers, settings, isSymmetric, Sparse.MirroredMatrix.asMap matrix, rungs) }
        | _ -> LinearSolver.prepare workers settings isSymmetric full.Value
        |> Ranks.rowSolver options

    /// This rank's rows; the number of the first among those of all the ranks; and what renumbers a matrix's columns
    /// so.
    let private share (setting: Setting) : NodeRange * int * (SparseMatrix -> SparseMatrix) =
        let space, free, nodes =
            setting.Space, setting.Free, Ranks.range setting.Space.Mesh (Ranks.team setting.Options)

        let rowAt (node: int) = Free.rowFrom (space.Components * space.Numbering.FirstAt[node]) free
        let rows = { First = rowAt nodes.First; Limit = rowAt nodes.Limit }

        if space.Subdomain.IsNone then
            rows, rows.First, id
        else
            let first, total = Across.before space.Subdomain rows.Count, Across.count space.Subdomain rows.Count

            let numbers =
                free.RowOf |> Array.map (fun row -> float (first + row - rows.First)) |> Unknowns.complete space

            let renumber (matrix: SparseMatrix) =
                for entry in 0 .. SparseMatrix.entryCount matrix - 1 do
                    matrix.ColumnIndex[entry] <- int numbers[free.Unknowns[matrix.ColumnIndex[entry]]]

                { matrix with Columns = total }

            rows, first, renumber

    let private iterative
        (withFactors: bool)
        (setting: Setting)
        (instant: Instant, field: Field)
        (elements: IElements)
        : Linear =
        let space, free, team = setting.Space, setting.Free, Ranks.team setting.Options
        let rows, first, renumber = share setting

        let shared (engine: Engine) =
            let coarse () =
                let elevation, linear = linearCells setting instant field
                let own, _, renumberCoarse = share linear

                renumberCoarse (Elevation.prolongation (rows.First, rows.Limit) (free, linear.Free) elevation),
                own.Count

            engine.Prepare.Invoke
                { FirstRow = first
                  Matrix = renumber (Elements.assemble setting.Workers rows.First rows.Limit elements)
                  Coarse = if space.Order > 1 then Some(coarse ()) else None
                  Components = space.Components
                  Progress = Action<_>(setting.Options.Progress Stage.Solving) }

        let solver =
            setting.Spent.Assembling(fun () ->
                match setting.Options.Engine with
                | Some engine -> shared engine
                | None -> managed withFactors setting (instant, field) elements)

        let solve (spent: Spending) (struct (tolerance: float, isCorrection: bool)) (load: float[]) =
            let own, whole =
                (Free.restrict free load)[rows.First .. rows.Limit - 1], Array.zeroCreate<float> free.Unknowns.Length

            let found = if isCorrection then solver.Correct(tolerance, own) else solver.Solve(tolerance, own)
            spent.Preconditioner <- spent.Preconditioner + found.PreconditionerSeconds
            spent.Solver <- spent.Solver + found.SolverSeconds
            spent.Iterations <- spent.Iterations + found.Iterations
            spent.Name <- found.Name
            Array.Copy(found.Values, 0, whole, rows.First, rows.Count)

            { found with
                Values = Free.extend free (Ranks.terms space.Mesh team whole) |> Unknowns.complete space }

        { IsDirect = false; Solve = fun spent aim -> Array.map (solve spent aim) }

    /// The ways to solve with the Jacobian at a field, the best first. Each is made ready when it is asked for, and
    /// one whose pivots fail is passed over.
    let candidates (setting: Setting) (instant: Instant) (field: Field) : Linear seq =
        let elements = Jacobian.at setting.Sites setting.Free instant field

        seq {
            for fronts in Option.toList setting.Plan.Value do
                if Model.isSymmetric setting.Model then
                    yield! Option.toList (direct true fronts setting elements)

                yield! Option.toList (direct false fronts setting elements)

            iterative setting.Plan.Value.IsNone setting (instant, field) elements
        }

    let create (setting: Setting) (instant: Instant) (field: Field) : Linear =
        Seq.head (candidates setting instant field)

    /// The solutions for some loads, to a relative residual.
    let solve (setting: Setting) (tolerance: float) (linear: Linear) (loads: float[][]) : float[][] =
        setting.Workers.Cancellation.ThrowIfCancellationRequested()
        linear.Solve setting.Spent (struct (tolerance, true)) loads |> Array.map _.Values
