namespace AesFem.Core

/// Solves for the unknowns of one process's rows. All the processes call it alike.
type internal IRowSolver =
    abstract Solve: tolerance: float * load: float[] -> LinearSolution

    /// The same for a correction that the caller will judge, so it may end wherever rounding stops it.
    abstract Correct: tolerance: float * load: float[] -> LinearSolution

/// The processes that share a solve. Each holds the whole mesh or its subdomain of it, and assembles the rows of its
/// own range of nodes. All of them call these members in the same order.
type internal ICommunicator =
    abstract Rank: int
    abstract Size: int

    /// Replaces each element by its sum over the communicator.
    abstract Sum: values: float[] -> unit

    /// Takes a system of which this process holds the rows from `firstRow`.
    abstract Prepare: settings: SolverSettings * symmetric: bool * firstRow: int * rows: SparseMatrix -> IRowSolver

    /// The same for blocks, of which this process holds the block rows from `firstRow`.
    abstract PrepareBlocks:
        settings: SolverSettings * symmetric: bool * firstRow: int * system: BlockSystem -> IRowSolver

/// A communicator whose own solver takes a system with a coarse level. Without it, the managed solvers are used.
type internal ITwoLevel =
    /// `prolongation` takes all the coarse unknowns to this process's rows, and `coarseRows` of those are its own.
    abstract PrepareTwoLevel:
        firstRow: int * rows: SparseMatrix * prolongation: SparseMatrix * coarseRows: int -> IRowSolver

/// A communicator of one process, whose multigrid can be built on a sparser matrix that is close to the system's.
type internal IGuided =
    abstract PrepareGuided: settings: SolverSettings * rows: SparseMatrix * guide: Lazy<SparseMatrix> -> IRowSolver

module internal Communicator =
    /// A managed solver, which tells the options its progress.
    let rowSolver (options: Options) (solver: PreparedSolver) : IRowSolver =
        { new IRowSolver with
            member _.Solve(tolerance, load) =
                LinearSolver.applyTo tolerance false (options.Progress Stage.Solving) solver load

            member _.Correct(tolerance, load) = LinearSolver.applyTo tolerance true ignore solver load }

    /// This process alone, with the managed solvers.
    let alone (options: Options) : ICommunicator =
        let rowSolver = rowSolver options

        { new ICommunicator with
            member _.Rank = 0
            member _.Size = 1
            member _.Sum _ = ()

            member _.Prepare(settings, symmetric, _, rows) =
                rowSolver (LinearSolver.prepare options.Workers settings symmetric rows)

            member _.PrepareBlocks(settings, symmetric, _, system) =
                rowSolver (Sparse.BlockSolver.prepare options.Workers settings symmetric system)

          interface IGuided with
              member _.PrepareGuided(settings, rows, guide) =
                  Sparse.Preconditioners.guided options.Workers settings guide rows
                  |> LinearSolver.prepareOn options.Workers settings false rows
                  |> rowSolver }

    /// Nodes lie along a space-filling curve, so equal ranges are compact parts of the mesh.
    let range (mesh: Mesh) (communicator: ICommunicator) : NodeRange =
        let edge (rank: int) = int (int64 (Mesh.nodeCount mesh) * int64 rank / int64 communicator.Size)

        match mesh.Subdomain with
        | None -> { First = edge communicator.Rank; Limit = edge (communicator.Rank + 1) }
        | Some own ->
            if own.Team.Size <> communicator.Size then
                Across.refuse mesh.Subdomain "work on one process alone"

            own.Nodes

    /// The sums over the communicator, in the same array.
    let summed (communicator: ICommunicator) (values: float[]) : float[] =
        communicator.Sum values
        values

    /// Joins arrays by node that each process has filled for its own range, in place.
    let nodal (mesh: Mesh) (communicator: ICommunicator) (values: float[]) : float[] =
        if mesh.Subdomain.IsSome then
            Across.complete mesh.Subdomain values
        else
            summed communicator values

    /// Joins terms that each process has found for its own rows, in place. On a subdomain they stay with that process,
    /// and whoever sums them must do so across the ranks.
    let terms (mesh: Mesh) (communicator: ICommunicator) (values: float[]) : float[] =
        if mesh.Subdomain.IsSome then values else summed communicator values

    /// Joins arrays of whole numbers, by split node, that each process has filled for its own range.
    let inline joined
        (space: Space)
        (communicator: ICommunicator)
        (toFloat: 'T -> float)
        (ofFloat: float -> 'T)
        (values: 'T[])
        : 'T[] =
        if communicator.Size = 1 then
            values
        else
            Array.map toFloat values
            |> terms space.Mesh communicator
            |> Across.completeRagged space.Mesh.Subdomain (fun node -> SplitNodes.first node space.SplitNodes)
            |> Array.map ofFloat
