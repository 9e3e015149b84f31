namespace AesFem.Core

open System

module internal GivenOrder =
    let vector (name: string) (mesh: Mesh) (values: float[]) : float[] =
        if values.Length <> Mesh.nodeCount mesh then
            invalidArg name $"It has {values.Length} values, for {Mesh.nodeCount mesh} nodes."

        match Array.tryFindIndex (Double.IsFinite >> not) values with
        | Some node -> invalidArg name $"Its value at node {node} is {values[node]}; each must be finite."
        | None -> mesh.GivenNodes |> Array.map (fun node -> values[node])

    let operator (workers: Workers) (constraints: Constraints) (matrix: SparseMatrix) : Operator =
        let mesh, nodes = constraints.Mesh, constraints.Known.Length

        if matrix.Rows <> nodes || matrix.Columns <> nodes then
            invalidArg
                "operator"
                $"It is {matrix.Rows} × {matrix.Columns}, but the constraints' mesh has {nodes} nodes."

        let range = { First = 0; Limit = nodes }

        let part (free: bool) (columnOf: int -> int) =
            let rows = Constraints.nodesIn range free constraints |> Array.map (fun node -> mesh.GivenNodes[node])
            SparseMatrix.select workers rows (Array.map columnOf mesh.NodeOf) matrix

        { Range = range
          Free = part true (fun node -> constraints.UnknownOf[node])
          Coupling =
            { part true (fun node -> if constraints.UnknownOf[node] < 0 then node else -1) with
                Columns = nodes }
          Held = part false id
          Aside = SparseMatrix.ofEntries 0 nodes []
          IsSymmetric = false }
