namespace AesFem.Core

open System

/// Solves assembled rows for the values at all the nodes, and applies the other rows to them.
/// Every process of the team gets the whole of each result.
module internal NodalSolve =
    /// The nodes of this process's range that have an unknown, or that have none.
    let private ownNodes (free: bool) (assembled: Assembled) : int[] =
        let nodes = Array.zeroCreate<int> (if free then assembled.Rows.Matrix.Rows else assembled.Rows.Reactions.Rows)
        let mutable count = 0

        for node in assembled.Range.First .. assembled.Range.Limit - 1 do
            if (assembled.UnknownOf[node] >= 0) = free then
                nodes[count] <- node
                count <- count + 1

        nodes

    /// Puts terms of this process's free or held nodes into an array over all the nodes.
    let private scatter (team: ITeam) (free: bool) (assembled: Assembled) (terms: float[]) : float[] =
        let nodes, result = ownNodes free assembled, Array.zeroCreate<float> assembled.UnknownOf.Length

        for index in 0 .. nodes.Length - 1 do
            result[nodes[index]] <- terms[index]

        Team.summed team result

    /// The entries of a nodal array that belong to this process's unknowns.
    let restrict (assembled: Assembled) (terms: float[]) : float[] =
        ownNodes true assembled |> Array.map (fun node -> terms[node])

    /// The load of every node.
    let loads (team: ITeam) (assembled: Assembled) : float[] =
        Array.map2
            (+)
            (scatter team true assembled assembled.Rows.Load)
            (scatter team false assembled assembled.Rows.ReactionLoad)

    /// The constant that best solves the system, and the load that it leaves. Solving for the departure from it keeps
    /// the tolerance meaningful when the values are 293.15 ± 0.01.
    let private level (team: ITeam) (workers: Workers) (matrix: SparseMatrix) (load: float[]) : float * float[] =
        let sums = SparseMatrix.multiply workers matrix (Array.create matrix.Columns 1.0)
        let products = Array.zeroCreate<float> 2

        for row in 0 .. load.Length - 1 do
            products[0] <- products[0] + sums[row] * load[row]
            products[1] <- products[1] + sums[row] * sums[row]

        team.Sum products
        let best = products[0] / products[1]
        let best = if Double.IsFinite best then best else 0.0

        for row in 0 .. load.Length - 1 do
            sums[row] <- load[row] - best * sums[row]

        best, sums

    /// The value of every unknown for a load, by node; zero at the other nodes.
    let solve (team: ITeam) (options: Options) (assembled: Assembled) (load: float[]) : float[] * LinearSolution =
        let matrix = assembled.Rows.Matrix
        let overflows = Team.summed team [| (if Array.forall Double.IsFinite load then 0.0 else 1.0) |]

        if overflows[0] > 0.0 then
            raise (
                ProblemException
                    "the data are so large that the load overflows. Choose units that bring them nearer to 1."
            )

        let constant, rest = level team options.Workers matrix load
        let before = assembled.Range.First
        let firstRow = before - MemoryExtensions.Count(ReadOnlySpan(assembled.UnknownOf, 0, before), -1)
        let solved = team.Solve(Options.solverSettings options, assembled.Scheme.IsSymmetric, firstRow, matrix, rest)
        solved.Values |> Array.map ((+) constant) |> scatter team true assembled, solved

    /// The rows of the nodes without an unknown, times nodal values; zero at the other nodes.
    let heldRows (team: ITeam) (workers: Workers) (assembled: Assembled) (values: float[]) : float[] =
        SparseMatrix.multiply workers assembled.Rows.Reactions values |> scatter team false assembled

    /// The residual of the rows of the nodes without an unknown; zero at the other nodes.
    let reactions (team: ITeam) (workers: Workers) (assembled: Assembled) (values: float[]) : float[] =
        Array.map2 (-) (SparseMatrix.multiply workers assembled.Rows.Reactions values) assembled.Rows.ReactionLoad
        |> scatter team false assembled

    /// ∫ψ(c·∇u + r u) at every node.
    let sinks (team: ITeam) (workers: Workers) (assembled: Assembled) (values: float[]) : float[] =
        let own, result =
            SparseMatrix.multiply workers assembled.Rows.Sinks values, Array.zeroCreate<float> values.Length

        own.CopyTo(result, assembled.Range.First)
        Team.summed team result

    /// Σ|entry × value| over the rows behind the reactions and the sinks: the scale of their rounding errors.
    let scale (team: ITeam) (assembled: Assembled) (values: float[]) : float =
        let total = [| 0.0 |]

        for rows in [ assembled.Rows.Reactions; assembled.Rows.Sinks ] do
            for index in 0 .. rows.RowStart[rows.Rows] - 1 do
                total[0] <- total[0] + abs (rows.Values[index] * values[rows.ColumnIndex[index]])

        (Team.summed team total)[0]
