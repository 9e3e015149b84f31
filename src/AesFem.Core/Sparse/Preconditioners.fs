namespace AesFem.Core.Sparse

open AesFem.Core

/// A preconditioner that is not built yet.
[<NoEquality; NoComparison>]
type internal Rung =
    {
        Label: string
        /// Whether it is symmetric when the matrix is, as CG needs.
        KeepsSymmetry: bool
        /// Whether it inverts the matrix, so that no other can succeed where it fails.
        IsExact: bool
        /// The steps of GMRES between restarts.
        Restart: int
        Build: unit -> Inverse
    }

/// The table of preconditioners.
module internal Preconditioners =
    /// The multigrid smoother leaves out entries below this share of the diagonal; the coarse levels still see them.
    let private smootherDrop = 0.01

    /// One cycle of algebraic multigrid.
    let cycle (workers: Workers) (symmetric: bool) (matrix: SparseMatrix) : Inverse =
        Multigrid.inverse workers (GaussSeidel.smoother smootherDrop workers symmetric) matrix

    let private deferred
        (workers: Workers)
        (settings: SolverSettings)
        (symmetric: bool)
        (matrix: Lazy<SparseMatrix>)
        : Rung list =
        let rung label build =
            { Label = label
              KeepsSymmetry = true
              IsExact = false
              Restart = 60
              Build = fun () -> build matrix.Value }

        let multigrid label smoother = { rung label (Multigrid.inverse workers smoother) with Restart = 30 }
        let amg = multigrid "amg" (GaussSeidel.smoother smootherDrop workers symmetric)
        let amgIlu = multigrid "amg-ilu" (IncompleteLu.smoother workers)
        let ilut drop = { rung "ilut" (ThresholdLu.inverse workers drop) with KeepsSymmetry = false }

        match settings.Preconditioner with
        | Preconditioner.Auto ->
            [ amg
              amgIlu
              ilut settings.Drop
              { rung "lu" (FrontalLu.inverse workers) with KeepsSymmetry = false; IsExact = true }
              // For a system whose complete factors are too large. The last rung is never left for being slow.
              ilut (1e-3 * settings.Drop)
              { amgIlu with Restart = 120 } ]
        | Preconditioner.Amg -> [ amg ]
        | Preconditioner.Ilu -> [ rung "ilu" (IncompleteLu.inverse workers) ]
        | Preconditioner.Ilut -> [ ilut settings.Drop ]
        | Preconditioner.Ic -> [ rung "ic" (ThresholdCholesky.inverse workers settings.Drop) ]
        | Preconditioner.GaussSeidel -> [ rung "gauss-seidel" (GaussSeidel.inverse workers symmetric) ]
        | Preconditioner.None -> [ rung "none" (fun _ -> id) ]

    /// The preconditioners to try, in turn.
    let ladder (workers: Workers) (settings: SolverSettings) (symmetric: bool) (matrix: SparseMatrix) : Rung list =
        deferred workers settings symmetric (lazy matrix)

    /// The same for an unsymmetric matrix, with multigrid first built on a sparser one that is close to it.
    let guided
        (workers: Workers)
        (settings: SolverSettings)
        (guide: Lazy<SparseMatrix>)
        (matrix: SparseMatrix)
        : Rung list =
        match settings.Preconditioner, ladder workers settings false matrix with
        | (Preconditioner.Auto | Preconditioner.Amg), (amg :: _ as rungs) when matrix.Rows > Multigrid.mostDenseRows ->
            let build () = cycle workers false guide.Value
            { amg with Build = build } :: rungs
        | _, rungs -> rungs

    /// The same for cells of order 2 or more, if the settings ask for multigrid: smoothing at that order, around
    /// a solve on the linear cells. Where that stalls, `direct` factorises, if the factors fit; and only after that is
    /// the matrix assembled in full.
    let twoLevel
        (workers: Workers)
        (settings: SolverSettings)
        (symmetric: bool)
        (matrix: MirroredMatrix, full: Lazy<SparseMatrix>)
        (prolongation: SparseMatrix, coarse: unit -> Inverse)
        (direct: Rung list)
        : Rung list =
        let build () = TwoLevel.inverse workers symmetric matrix prolongation (coarse ())

        match deferred workers settings symmetric full with
        | [ amg ] -> [ { amg with Build = build } ]
        | amg :: amgIlu :: others ->
            let strong () = Multigrid.above workers (IncompleteLu.smoother workers) prolongation full.Value
            { amg with Build = build } :: direct @ { amgIlu with Build = strong } :: others
        | [] -> []
