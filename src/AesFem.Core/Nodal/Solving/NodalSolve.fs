namespace AesFem.Core

open System

/// An operator with its prepared linear solver. It serves any load, and any values at the same fixed nodes.
[<NoEquality; NoComparison>]
type internal NodalSolver =
    {
        Team: ITeam
        Workers: Workers
        Mesh: Mesh
        Operator: Operator
        /// The free nodes of the operator's range.
        Free: int[]
        Rows: IRowSolver
        Tolerance: float
    }

/// Solves a constrained operator for the values at all the nodes, and applies its other rows to them.
/// Every process gets each result at all the nodes that it holds.
module internal NodalSolve =
    /// With a guide, multigrid is built on that matrix of linear elements.
    let prepare
        (guide: Lazy<SparseMatrix> option)
        (team: ITeam)
        (options: Options)
        (system: Constrained)
        : NodalSolver =
        let operator, settings = system.Operator, Options.solverSettings options

        let prepare (firstRow: int) (rows: SparseMatrix) =
            match options.Engine, guide with
            | Some engine, _ ->
                engine.Prepare.Invoke
                    { FirstRow = firstRow
                      Matrix = rows
                      Coarse = None
                      Components = 1
                      Progress = System.Action<_>(options.Progress Stage.Solving) }
            | None, Some sparser ->
                Sparse.Preconditioners.guided options.Workers settings sparser rows
                |> LinearSolver.prepareOn options.Workers settings false rows
                |> Ranks.rowSolver options
            | None, None ->
                Ranks.rowSolver options (LinearSolver.prepare options.Workers settings operator.IsSymmetric rows)

        { Team = team
          Workers = options.Workers
          Mesh = system.Constraints.Mesh
          Operator = operator
          Free = Constraints.nodesIn operator.Range true system.Constraints
          Rows = Numbering.solver system.Constraints operator.Range operator.Free prepare
          Tolerance = settings.Tolerance }

    /// Puts each process's terms of some nodes into an array over all the nodes.
    let private scatter (team: ITeam) (mesh: Mesh) (nodes: int[]) (terms: float[]) : float[] =
        let result = Array.zeroCreate<float> (Mesh.nodeCount mesh)

        for index in 0 .. nodes.Length - 1 do
            result[nodes[index]] <- terms[index]

        Ranks.nodal mesh team result

    let private scatterOf (team: ITeam) (free: bool) (system: Constrained) (terms: float[]) : float[] =
        scatter team system.Constraints.Mesh (Constraints.nodesIn system.Operator.Range free system.Constraints) terms

    /// The load of every node.
    let loads (team: ITeam) (system: Constrained) : float[] =
        Array.map2 (+) (scatterOf team true system system.Load) (scatterOf team false system system.HeldLoad)

    /// The constant that best solves the system, and the load that it leaves. Solving for the departure from it keeps
    /// the tolerance meaningful when the values are 293.15 ± 0.01.
    let private level (solver: NodalSolver) (load: float[]) : float * float[] =
        Jit.optimise ()
        let matrix = solver.Operator.Free
        let sums = SparseMatrix.multiply solver.Workers matrix (Array.create matrix.Columns 1.0)
        let products = [| 0.0; 0.0; (if Double.IsFinite(Sparse.Vectors.largest load) then 0.0 else 1.0) |]

        for row in 0 .. load.Length - 1 do
            products[0] <- products[0] + sums[row] * load[row]
            products[1] <- products[1] + sums[row] * sums[row]

        solver.Team.Sum products

        if products[2] > 0.0 then
            raise (
                ProblemException
                    "the data are so large that the load overflows. Choose units that bring them nearer to 1."
            )

        let best = products[0] / products[1]
        let best = if Double.IsFinite best then best else 0.0

        for row in 0 .. load.Length - 1 do
            sums[row] <- load[row] - best * sums[row]

        best, sums

    let private forLoad (solver: NodalSolver) (load: float[]) : float[] * LinearSolution =
        let constant, rest = level solver load
        let solved = solver.Rows.Solve(solver.Tolerance, rest)
        solved.Values |> Array.map ((+) constant) |> scatter solver.Team solver.Mesh solver.Free, solved

    /// The values that a load at the nodes gives, with zero at the fixed nodes.
    let response (solver: NodalSolver) (loads: float[]) : float[] * LinearSolution =
        forLoad solver (solver.Free |> Array.map (fun node -> loads[node]))

    /// `response` to a tolerance, or as near to that as rounding allows.
    let correction (tolerance: float) (solver: NodalSolver) (loads: float[]) : float[] * LinearSolution =
        let solved = solver.Rows.Correct(tolerance, solver.Free |> Array.map (fun node -> loads[node]))
        scatter solver.Team solver.Mesh solver.Free solved.Values, solved

    /// The value at every node.
    let solve (solver: NodalSolver) (system: Constrained) : float[] * LinearSolution =
        let values, solved = forLoad solver system.Load
        let known = system.Constraints.Known

        for node in 0 .. known.Length - 1 do
            if not (Double.IsNaN known[node]) then
                values[node] <- known[node]

        values, solved

    /// The rows of the fixed nodes, times nodal values; zero at the other nodes.
    let heldRows (team: ITeam) (workers: Workers) (system: Constrained) (values: float[]) : float[] =
        SparseMatrix.multiply workers system.Operator.Held values |> scatterOf team false system

    /// The residual of the rows of the fixed nodes; zero at the other nodes.
    let reactions (team: ITeam) (workers: Workers) (system: Constrained) (values: float[]) : float[] =
        Array.map2 (-) (SparseMatrix.multiply workers system.Operator.Held values) system.HeldLoad
        |> scatterOf team false system

    /// What was kept aside of every row, times nodal values.
    let aside (team: ITeam) (workers: Workers) (mesh: Mesh) (operator: Operator) (values: float[]) : float[] =
        let own, result = SparseMatrix.multiply workers operator.Aside values, Array.zeroCreate<float> values.Length
        own.CopyTo(result, operator.Range.First)
        Ranks.nodal mesh team result

    /// Σ|entry × value| over the fixed rows and what was kept aside: the scale of their rounding errors.
    let scale (team: ITeam) (operator: Operator) (values: float[]) : float =
        Jit.optimise ()
        let mutable total = 0.0

        for rows in [ operator.Held; operator.Aside ] do
            for index in 0 .. rows.RowStart[rows.Rows] - 1 do
                total <- total + abs (rows.Values[index] * values[rows.ColumnIndex[index]])

        (Team.summed team [| total |])[0]
