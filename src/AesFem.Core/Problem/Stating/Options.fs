namespace AesFem.Core

/// How the equation is turned into a linear system.
[<RequireQualifiedAccess>]
type Method =
    /// Cells of order 2 to 4 with fits where they are flat; or the conservative nodal form, of degree 2, 4 or 6.
    | Aes
    /// AES-FEM 1 of Conley et al.: quadratic fits, with the load of linear elements.
    | Aes1
    /// AES-FEM 2 of Conley et al.: the source is fitted too.
    | Aes2
    /// Generalised finite differences.
    | Gfd
    /// Linear finite elements.
    | Fem

/// The steps of a solve.
[<RequireQualifiedAccess>]
type Stage =
    | Preparing
    | Assembling
    | Solving
    /// A second solve at another degree, to estimate the error or to check a doubtful result.
    | Estimating

/// How to solve. Start from `Options.standard` and change fields with `{ … with … }`: more may be added.
[<NoEquality; NoComparison>]
type Options =
    {
        Method: Method
        /// 2 to 4 for cells of that order, or 1 for the nodal form, which takes steady linear problems in one scalar.
        /// Without it, a `Degree` or another method, the order is 3, or 2 if that would pass 500,000 unknowns.
        Order: int option
        /// That of the nodal form's fits: 2, 4 or 6 for `Aes`, and 2 for the other methods. Where the nodal form does
        /// not serve, these stand for order 2, 3 and 4. Zero leaves it open.
        Degree: int
        Preconditioner: Preconditioner
        /// The relative residual to reach. Without one, it suits the order or the degree.
        Tolerance: float option
        /// The drop tolerance of the threshold factorisations.
        Drop: float
        MaxIterations: int
        /// Whether to estimate the matrix's 1-norm condition number.
        Condition: bool
        /// Whether to solve again at the neighbouring order or degree, to estimate the error.
        Estimate: bool
        Workers: Workers
        /// Told the stage and the share of it that is done, on the calling thread.
        Progress: Stage -> float -> unit
        /// If there is one, the mesh is refined until the reported numbers have it.
        Accuracy: Accuracy option
        /// Whether error bars are worked out with the solve, or never. Without it, they are when first asked for.
        Bars: bool option
        /// Without one, this process solves alone.
        Engine: Engine option
    }

/// Ready-made options.
[<RequireQualifiedAccess>]
module Options =
    /// The method `Aes` at the order that suits the problem, on all cores.
    let standard: Options =
        { Method = Method.Aes
          Order = None
          Degree = 0
          Preconditioner = SolverSettings.standard.Preconditioner
          Tolerance = None
          Drop = SolverSettings.standard.Drop
          MaxIterations = SolverSettings.standard.MaxIterations
          Condition = false
          Estimate = false
          Workers = Workers.all
          Progress = fun _ _ -> ()
          Accuracy = None
          Bars = None
          Engine = None }

    /// Cells of order 2 to 4, or with 1 the nodal form.
    let ofOrder (order: int) : Options = { standard with Order = Some order }

    /// The conservative nodal form of a degree.
    let ofDegree (degree: int) : Options = { standard with Degree = degree }

    /// A nodal method, at degree 2.
    let ofMethod (method: Method) : Options = { ofDegree 2 with Method = method }

    /// The degree of the nodal form.
    let internal degree (options: Options) : int = if options.Degree = 0 then 2 else options.Degree

    /// Whether the nodal form is asked for, where it serves.
    let internal wantsNodal (options: Options) : bool =
        match options.Order with
        | Some order -> order = 1
        | None -> options.Degree <> 0 || options.Method <> Method.Aes

    /// For work that is put off until after the solve, when nothing cancels it and no other rank may be in step.
    let internal later (mesh: Mesh) (options: Options) : Options =
        { options with
            Workers = Workers.later options.Workers
            Progress = fun _ _ -> ()
            Engine = if mesh.Subdomain.IsSome then options.Engine else None }

    /// The default tolerance leaves the solver's error below the method's on the finest meshes of each order or degree.
    let internal solverSettings (options: Options) : SolverSettings =
        let suited =
            match options.Order, degree options with
            | Some 3, _ -> 1e-11
            | Some 4, _
            | _, 4 -> 1e-12
            | _, 2 -> 1e-10
            | _ -> 1e-13

        { SolverSettings.standard with
            Preconditioner = options.Preconditioner
            Tolerance = defaultArg options.Tolerance suited
            Drop = options.Drop
            MaxIterations = options.MaxIterations }

    let private fail (message: string) : unit = raise (ProblemException message)

    let internal check (options: Options) : unit =
        let degree = degree options

        if degree <> 2 && degree <> 4 && degree <> 6 then
            fail $"the degree is {degree}; it must be 2, 4 or 6. An odd degree is no better than the one below."

        if degree <> 2 && options.Method <> Method.Aes then
            fail $"only the method aes has degree {degree}. Choose aes, or leave the degree at 2."

        match options.Order with
        | Some order when order < 1 || order > 4 ->
            fail $"the order is {order}; it must be from 1 to 4. Order {if order < 1 then 1 else 4} is the nearest."
        | Some order when order > 1 && options.Method <> Method.Aes ->
            fail $"only the method aes has order {order}. Choose aes, or leave the order out."
        | Some order when order > 1 && options.Degree <> 0 ->
            $"order {order} and degree {degree} are both given, but a degree belongs to the nodal form, order 1."
            + $" Write order = {order} alone for cells, or degree = {degree} alone for the nodal form."
            |> fail
        | _ -> ()

        if options.Accuracy.IsSome && options.Bars = Some false then
            fail "an accuracy is reached by the error bars, so they cannot be turned off. Leave one of the two out."

        if options.Condition && options.Engine |> Option.exists (fun engine -> engine.Team.Size > 1) then
            fail "the condition number is estimated on one process only. Run without MPI, or leave it out."

        if options.Workers.Threads < 1 then
            fail $"the number of threads is {options.Workers.Threads}; it must be at least 1."

    /// `check`, for the matrices and spaces of the nodal form.
    let internal checkNodal (options: Options) : unit =
        check options

        for order in options.Order |> Option.filter ((<) 1) |> Option.toList do
            fail $"matrices and spaces are those of the nodal form, so they have no order {order}. Leave it out."

    /// `check`, for an analysis that only the cells can do. It gives the options with their degree as an order.
    let internal onCells (analysis: string) (options: Options) : Options =
        check options

        if options.Method <> Method.Aes then
            fail $"only the method aes serves for {analysis}. Choose aes."

        if options.Order = Some 1 then
            $"order = 1 is the nodal form, for a steady linear problem in one scalar with no accuracy; {analysis}"
            + " takes cells. Write order = 2, 3 or 4, or leave it out."
            |> fail

        if options.Degree = 0 then
            options
        else
            { options with Order = Some(options.Degree / 2 + 1); Degree = 0 }
