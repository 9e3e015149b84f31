namespace AesFem.Core

/// The processes that share a solve. Each holds the whole mesh, and assembles the rows of its own range of nodes.
/// All of them call these members in the same order.
type internal ITeam =
    abstract Rank: int
    abstract Size: int

    /// Replaces each element by its sum over the team.
    abstract Sum: values: float[] -> unit

    /// Solves a system of which this process holds the rows from `firstRow`, and returns their unknowns.
    abstract Solve:
        settings: SolverSettings * symmetric: bool * firstRow: int * rows: SparseMatrix * load: float[] ->
            LinearSolution

module internal Team =
    /// This process alone, with the managed solvers.
    let alone (options: Options) : ITeam =
        { new ITeam with
            member _.Rank = 0
            member _.Size = 1
            member _.Sum _ = ()

            member _.Solve(settings, symmetric, _, rows, load) =
                LinearSolver.solve options.Workers (options.Progress Stage.Solving) settings symmetric rows load }

    /// Nodes lie along a space-filling curve, so equal ranges are compact parts of the mesh.
    let range (nodes: int) (team: ITeam) : NodeRange =
        let edge (rank: int) = int (int64 nodes * int64 rank / int64 team.Size)
        { First = edge team.Rank; Limit = edge (team.Rank + 1) }

    /// The sums over the team, in the same array.
    let summed (team: ITeam) (values: float[]) : float[] =
        team.Sum values
        values

    /// Joins arrays of whole numbers that each process has filled for its own range.
    let inline joined (team: ITeam) (toFloat: 'T -> float) (ofFloat: float -> 'T) (values: 'T[]) : 'T[] =
        if team.Size = 1 then
            values
        else
            values |> Array.map toFloat |> summed team |> Array.map ofFloat
