namespace AesFem.Core

/// How the iteration is preconditioned.
[<RequireQualifiedAccess>]
type Preconditioner =
    /// Multigrid, then stronger and dearer preconditioners whenever progress stalls.
    | Auto
    /// Smoothed-aggregation multigrid with Gauss-Seidel smoothing.
    | Amg
    /// Incomplete LU on the matrix's own pattern.
    | Ilu
    /// Threshold incomplete LU under a fill-reducing order.
    | Ilut
    /// Threshold incomplete Cholesky under a fill-reducing order, for symmetric systems.
    | Ic
    /// One Gauss-Seidel sweep; on a symmetric system, one each way.
    | GaussSeidel
    /// No preconditioner.
    | None

/// How a linear system is solved.
type SolverSettings =
    {
        /// How the iteration is preconditioned.
        Preconditioner: Preconditioner
        /// The relative residual to reach, both as it is and with each row divided by its diagonal.
        Tolerance: float
        /// The relative size below which the threshold factorisations drop an entry.
        Drop: float
        /// The most iterations, over all the preconditioners tried.
        MaxIterations: int
    }

/// Ready-made settings.
[<RequireQualifiedAccess>]
module SolverSettings =
    /// `Auto`, to a tolerance of 1e-10, with a drop of 1e-3 and at most 1000 iterations.
    let standard: SolverSettings =
        { Preconditioner = Preconditioner.Auto
          Tolerance = 1e-10
          Drop = 1e-3
          MaxIterations = 1000 }

module internal Scientific =
    /// A number as 1.5e-7, in any culture.
    let short (value: float) : string = value.ToString("0.#e0", System.Globalization.CultureInfo.InvariantCulture)

/// The solution of a linear system, and what it cost.
[<ReferenceEquality; StructuredFormatDisplay("{Summary}")>]
type LinearSolution =
    {
        /// The unknowns.
        Values: float[]
        /// The method and the preconditioner that finished the solve, such as "gmres+amg".
        Name: string
        /// The iterations, over all the preconditioners tried.
        Iterations: int
        /// |b − A x| / |b|. It passes the tolerance only where rounding allows no less.
        Residual: float
        /// The relative residual at the start, and as estimated after each iteration.
        History: float[]
        /// The time spent building preconditioners.
        PreconditionerSeconds: float
        /// The time spent iterating.
        SolverSeconds: float
    }

    member private this.Summary: string =
        $"%d{this.Values.Length} unknowns by %s{this.Name}: %d{this.Iterations} iterations, "
        + $"residual %s{Scientific.short this.Residual}"

    /// The size, the method, the iterations and the residual.
    override this.ToString() : string = this.Summary
