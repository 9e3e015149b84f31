namespace AesFem.Core

open System

[<ReferenceEquality; StructuredFormatDisplay("{Display}")>]
type LinearSystem =
    internal
        { Mesh: Mesh
          Matrix: SparseMatrix
          Load: float[]
          Nodes: int[]
          Fixed: float[]
          IsSymmetric: bool
          Warnings: Warning list }

    member private this.Display = this.ToString()

    override this.ToString() : string =
        $"Linear system of {this.Nodes.Length} unknowns and {SparseMatrix.entryCount this.Matrix} entries"

[<RequireQualifiedAccess>]
module Assembly =
    /// The table of methods.
    let private schemeOf (options: Options) (model: Model) : Scheme =
        if not (options.Method.IsAes || options.Method.IsFem) then
            Across.refuse model.Subdomain "any method but aes and fem"

        match options.Method with
        | Method.Aes1
        | Method.Aes2
        | Method.Gfd when model.Joints.All.Length > 0 ->
            raise (
                ProblemException
                    $"the methods aes1, aes2 and gfd cannot solve {Joint.title model.Joints.All[0]}. Use aes or fem."
            )
        | Method.Aes -> Conservative.ofModel model
        | Method.Aes1 -> AesPaper.first model
        | Method.Aes2 -> AesPaper.second model
        | Method.Gfd -> Gfd.scheme model
        | Method.Fem -> Fem.scheme model

    let internal constrain
        (team: ITeam)
        (options: Options)
        (constraints: Constraints)
        (model: Model)
        : Model * Assembled * Constrained =
        let inner = Assembled.create team options constraints (schemeOf options model) model.Space
        let workers, range, fitted = options.Workers, inner.Operator.Range, { model with Space = inner.Space }

        let operator =
            if model.Joints.All.Length = 0 then
                inner.Operator
            else
                Joined.operator workers constraints (JointForm.rows workers range fitted) inner.Operator

        let system = Constrained.create workers constraints (LoadForm.total workers range inner.Loads fitted) operator
        { model with Space = Dominance.judge team workers system fitted }, { inner with Operator = operator }, system

    let internal asGiven (workers: Workers) (warnings: Warning list) (system: Constrained) : LinearSystem =
        let mesh, constraints = system.Constraints.Mesh, system.Constraints
        let unknownAt (node: int) = constraints.UnknownOf[mesh.NodeOf[node]]
        let nodes = Array.init (Mesh.nodeCount mesh) id |> Array.filter (fun node -> unknownAt node >= 0)
        let order = Array.map unknownAt nodes

        { Mesh = mesh
          Matrix = SparseMatrix.select workers order (Locality.inverse order) system.Operator.Free
          Load = order |> Array.map (fun row -> system.Load[row])
          Nodes = nodes
          Fixed = mesh.NodeOf |> Array.map (fun node -> constraints.Known[node])
          IsSymmetric = system.Operator.IsSymmetric
          Warnings = warnings }

    let assemble (options: Options) (problem: Problem) : LinearSystem =
        let unfitted = Model.create options problem
        let constraints = Constraints.ofKnown unfitted.Mesh unfitted.Fixed
        let model, _, system = constrain Team.alone options constraints unfitted
        asGiven options.Workers (model.Warnings @ model.Space.Warnings) system

[<RequireQualifiedAccess>]
module LinearSystem =
    let mesh (system: LinearSystem) : Mesh = system.Mesh

    let internal createWith
        (workers: Workers)
        (warnings: Warning list)
        (constraints: Constraints)
        (load: float[])
        (operator: SparseMatrix)
        : LinearSystem =
        GivenOrder.operator workers constraints operator
        |> Constrained.create workers constraints (GivenOrder.vector (nameof load) constraints.Mesh load)
        |> Assembly.asGiven workers warnings

    let create (constraints: Constraints) (load: float[]) (operator: SparseMatrix) : LinearSystem =
        createWith Workers.all [] constraints load operator

    let matrix (system: LinearSystem) : SparseMatrix = system.Matrix

    let load (system: LinearSystem) : float[] = Array.copy system.Load

    let nodes (system: LinearSystem) : int[] = Array.copy system.Nodes

    let row (node: int) (system: LinearSystem) : (int * float)[] =
        match Array.BinarySearch(system.Nodes, node) with
        | unknown when unknown < 0 -> [||]
        | unknown ->
            SparseMatrix.row unknown system.Matrix
            |> Array.map (fun (column, entry) -> system.Nodes[column], entry)

    let nodalValues (unknowns: float[]) (system: LinearSystem) : float[] =
        let values = Array.copy system.Fixed
        Array.iter2 (fun node value -> values[node] <- value) system.Nodes unknowns
        values
