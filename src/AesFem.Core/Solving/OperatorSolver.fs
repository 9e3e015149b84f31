namespace AesFem.Core

[<ReferenceEquality; StructuredFormatDisplay("{Display}")>]
type OperatorSolver =
    internal
        { Nodal: NodalSolver
          FixedValues: Constraints }

    member private this.Display = this.ToString()

    override this.ToString() : string =
        $"Solver for {this.FixedValues.Unknowns} of {this.FixedValues.Known.Length} nodes"

[<RequireQualifiedAccess>]
module OperatorSolver =
    /// A row whose sum is within this share of its entries' magnitudes gives zero on a constant, but for rounding.
    let private cancellation = 1e-13

    let private checkLevel (constraints: Constraints) (matrix: SparseMatrix) : unit =
        let sumsToZero (row: int) =
            let entries = SparseMatrix.row row matrix
            abs (Array.sumBy snd entries) <= cancellation * Array.sumBy (snd >> abs) entries

        if constraints.Unknowns = matrix.Rows && Seq.forall sumsToZero (seq { 0 .. matrix.Rows - 1 }) then
            "no value is fixed, and the operator is zero on constants, so the solution has no level. Fix a value,"
            + " or add a mass or a transfer."
            |> ProblemException
            |> raise

    let prepareWith (options: Options) (constraints: Constraints) (operator: SparseMatrix) : OperatorSolver =
        Options.checkNodal options
        let laidOut = GivenOrder.operator options.Workers constraints operator
        checkLevel constraints operator
        let unloaded = Constrained.create options.Workers constraints (Array.zeroCreate operator.Rows) laidOut

        { Nodal = NodalSolve.prepare None Team.alone options unloaded; FixedValues = constraints }

    let prepare (constraints: Constraints) (operator: SparseMatrix) : OperatorSolver =
        prepareWith Options.standard constraints operator

    let withValues (constraints: Constraints) (solver: OperatorSolver) : OperatorSolver =
        let own = solver.FixedValues

        if not (Topology.same own.Mesh.Topology constraints.Mesh.Topology && own.UnknownOf = constraints.UnknownOf) then
            invalidArg (nameof constraints) "They fix other nodes than the solver was prepared for. Prepare another."

        { solver with FixedValues = constraints }

    let solve (load: float[]) (solver: OperatorSolver) : float[] =
        let nodal, mesh = solver.Nodal, solver.FixedValues.Mesh
        let loads = GivenOrder.vector (nameof load) mesh load

        let values, _ =
            NodalSolve.solve nodal (Constrained.create nodal.Workers solver.FixedValues loads nodal.Operator)

        mesh.NodeOf |> Array.map (fun node -> values[node])
