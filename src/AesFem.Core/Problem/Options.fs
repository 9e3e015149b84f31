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
        /// 2 to 4 for cells of that order, or 1 for the nodal form. Without one, a steady linear problem gets order 3, or
        /// order 2 if that would pass 500,000 unknowns, unless it has a `Degree` or another method.
        Order: int option
        /// That of the nodal form's fits: 2, 4 or 6 for `Aes`, and 2 for the other methods. Zero leaves it open.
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
          Progress = fun _ _ -> () }

    /// Cells of order 2 to 4, or with 1 the nodal form.
    let ofOrder (order: int) : Options = { standard with Order = Some order }

    /// The conservative nodal form of a degree.
    let ofDegree (degree: int) : Options = { standard with Degree = degree }

    /// A nodal method, at degree 2.
    let ofMethod (method: Method) : Options = { ofDegree 2 with Method = method }

    /// The degree of the nodal form.
    let internal degree (options: Options) : int = if options.Degree = 0 then 2 else options.Degree

    /// Whether a steady linear problem is to be solved on cells of order 2 or more.
    let internal wantsCells (options: Options) : bool =
        match options.Order with
        | Some order -> order > 1
        | None -> options.Degree = 0 && options.Method = Method.Aes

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

        if options.Workers.Threads < 1 then
            fail $"the number of threads is {options.Workers.Threads}; it must be at least 1."

    /// `check`, for the matrices and spaces of the nodal form.
    let internal checkNodal (options: Options) : unit =
        check options

        for order in options.Order |> Option.filter ((<) 1) |> Option.toList do
            fail $"matrices and spaces are those of the nodal form, so they have no order {order}. Leave it out."

    /// Refuses an order for an analysis that has none.
    let internal refuseOrder (analysis: string) (options: Options) : unit =
        for order in Option.toList options.Order do
            $"order = {order} is for a steady linear problem in one scalar, on a whole mesh and with no accuracy;"
            + $" {analysis} takes none. Leave it out, or write degree = 2, 4 or 6 in its place."
            |> fail
