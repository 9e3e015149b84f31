namespace AesFem.Core


/// Values at the nodes in twice the precision, with what they leave of each row.
[<NoEquality; NoComparison>]
type internal Polished =
    {
        Rounded: float[]
        /// What rounding took from each value.
        Remainders: float[]
        /// Row times values less load, at every node: the reaction at a fixed one.
        Defects: float[]
        /// The free nodes' defects, as a share of all that flows.
        Doubt: float
        Steps: LinearSolution list
    }

/// Iterative refinement, for problems where u varies by little more than its rounding: in a metal beside an insulator,
/// or in a part that barely exchanges with its surroundings. The rounding of a large row then acts as a source.
///
/// Rows are therefore summed over differences u_b − u_a, plus their true sum times u_a, and the corrections are kept
/// apart from u.
module internal Polish =
    /// Rounding that may reach this share of the flows calls for it.
    let private noticeable = 1e-6

    /// Each correction is solved to this tolerance, or as far as rounding lets it be.
    let private perStep = 1e-8

    let private enough = 1e-12
    let private mostSteps = 8

    /// Whether the rounding of the rows may show in flows whose magnitudes sum to `turnover`.
    let isNeeded (solver: NodalSolver) (values: float[]) (turnover: float) : bool =
        let largest (matrix: SparseMatrix) = Sparse.Vectors.largestIn matrix.Values 0 (matrix.RowStart[matrix.Rows] - 1)
        let own = [| max (largest solver.Operator.Free) (largest solver.Operator.Held) |]
        let entry = (Team.summed solver.Team own)[0]

        let size = Across.largest solver.Mesh.Subdomain (Sparse.Vectors.largest values)

        let nodes = float (fst (Mesh.wholeCounts solver.Mesh))
        Sparse.Vectors.Epsilon * entry * size * sqrt nodes > noticeable * turnover

    /// What each row gives for u = 1: its transfers and its reaction. Diffusion adds nothing to that but rounding.
    let private rowSums (solver: NodalSolver) (model: Model) : float[] =
        let ones = Array.create (Mesh.nodeCount model.Mesh) 1.0
        let sums = NodalSolve.aside solver.Team solver.Workers solver.Mesh solver.Operator ones
        let topology, measure = model.Mesh.Topology, model.Measure

        for boundary in model.Boundaries do
            match boundary.Condition with
            | Transfer(coefficient, _) ->
                for facet in boundary.Facets do
                    Measure.overFacet facet measure (fun q position weight ->
                        for vertex in 0 .. topology.Dimension - 1 do
                            let node = topology.Cells[Topology.turn topology.Dimension facet (vertex + 1)]
                            let hat = measure.FacetRule.Hats[4 * q + vertex]
                            sums[node] <- sums[node] + weight * hat * Datum.at position coefficient)
            | _ -> ()

        sums

    let private defects
        (solver: NodalSolver)
        (system: Constrained)
        (sums: float[])
        (high: float[])
        (low: float[])
        : float[] =
        let operator, result = system.Operator, Array.zeroCreate<float> high.Length
        let unknowns = Constraints.nodesIn { First = 0; Limit = high.Length } true system.Constraints
        let held = Constraints.nodesIn operator.Range false system.Constraints

        for node in operator.Range.First .. operator.Range.Limit - 1 do
            result[node] <- (sums[node] * high[node] - system.NodeLoads[node]) + sums[node] * low[node]

        let add (nodes: int[]) (columns: int[]) (matrix: SparseMatrix) =
            Workers.ranges solver.Workers 1024 nodes.Length (fun _ first last ->
                Jit.optimise ()

                for row in first..last do
                    let a = nodes[row]

                    for entry in matrix.RowStart[row] .. matrix.RowStart[row + 1] - 1 do
                        let b =
                            if isNull columns then matrix.ColumnIndex[entry] else columns[matrix.ColumnIndex[entry]]

                        result[a] <- result[a] + matrix.Values[entry] * ((high[b] - high[a]) + (low[b] - low[a])))

        add solver.Free unknowns operator.Free
        add solver.Free null operator.Coupling
        add held null operator.Held
        Ranks.nodal solver.Mesh solver.Team result

    /// Improves a solution of a system for as long as that pays.
    let refine (solver: NodalSolver) (system: Constrained) (model: Model) (values: float[]) : Polished =
        let sums, loads = rowSums solver model, Ranks.terms solver.Mesh solver.Team (Array.copy system.NodeLoads)

        let isFree (node: int) = system.Constraints.UnknownOf[node] >= 0

        let assess (high: float[]) (low: float[]) (steps: LinearSolution list) =
            let found = defects solver system sums high low
            let mutable left = 0.0
            let mutable flowing = 0.0

            for node in solver.Mesh.OwnNodes.First .. solver.Mesh.OwnNodes.Limit - 1 do
                flowing <- flowing + abs loads[node] + abs (sums[node] * high[node])

                if isFree node then
                    left <- left + abs found[node]
                else
                    flowing <- flowing + abs found[node]

            let left, flowing = Across.sum model.Subdomain left, Across.sum model.Subdomain flowing

            left,
            { Rounded = high
              Remainders = low
              Defects = found
              Doubt = (if left = 0.0 then 0.0 else left / flowing)
              Steps = steps }

        let rec from (left: float, best: Polished) =
            let step () =
                try
                    Some(NodalSolve.correction perStep solver best.Defects)
                with :? SolverException ->
                    None

            match (if best.Doubt <= enough || best.Steps.Length = mostSteps then None else step ()) with
            | None -> best
            | Some(change, solved) ->
                let rest = Array.map2 (-) best.Remainders change
                let high = Array.map2 (+) best.Rounded rest
                let low = Array.init high.Length (fun node -> (best.Rounded[node] - high[node]) + rest[node])
                let after, next = assess high low (solved :: best.Steps)

                if after < 0.5 * left then from (after, next)
                elif after < left then next
                else best

        from (assess values (Array.zeroCreate values.Length) [])
