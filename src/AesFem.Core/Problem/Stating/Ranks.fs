namespace AesFem.Core

/// Shares out the rows of a solve. Each rank has a range of the nodes, and holds its subdomain or the whole mesh.
module internal Ranks =
    let team (options: Options) : ITeam = options.Engine |> Option.fold (fun _ engine -> engine.Team) Team.alone

    /// A managed solver, which tells the options its progress.
    let rowSolver (options: Options) (solver: PreparedSolver) : IRowSolver =
        { new IRowSolver with
            member _.Solve(tolerance, load) =
                LinearSolver.applyTo tolerance false (options.Progress Stage.Solving) solver load

            member _.Correct(tolerance, load) = LinearSolver.applyTo tolerance true ignore solver load }

    /// Nodes lie along a space-filling curve, so equal ranges are compact parts of the mesh.
    let range (mesh: Mesh) (team: ITeam) : NodeRange =
        let edge (rank: int) = int (int64 (Mesh.nodeCount mesh) * int64 rank / int64 team.Size)

        match mesh.Subdomain with
        | None -> { First = edge team.Rank; Limit = edge (team.Rank + 1) }
        | Some own ->
            if own.Team.Size <> team.Size then
                Across.refuse mesh.Subdomain "work on one process alone"

            own.Nodes

    /// Joins arrays by node that each process has filled for its own range, in place.
    let nodal (mesh: Mesh) (team: ITeam) (values: float[]) : float[] =
        if mesh.Subdomain.IsSome then
            Across.complete mesh.Subdomain values
        else
            Team.summed team values

    /// Joins terms that each process has found for its own rows, in place. On a subdomain they stay with that process,
    /// and whoever sums them must do so across the ranks.
    let terms (mesh: Mesh) (team: ITeam) (values: float[]) : float[] =
        if mesh.Subdomain.IsSome then values else Team.summed team values
