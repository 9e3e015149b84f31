namespace AesFem.Core

module internal Joined =
    let operator (workers: Workers) (constraints: Constraints) (rows: SparseMatrix) (operator: Operator) : Operator =
        let range, unknownOf = operator.Range, constraints.UnknownOf

        let plus (free: bool) (number: int -> int) (matrix: SparseMatrix) =
            let order = Constraints.nodesIn range free constraints |> Array.map (fun node -> node - range.First)

            SparseMatrix.select workers order (Array.init unknownOf.Length number) rows
            |> SparseMatrix.plus workers matrix

        { operator with
            Free = operator.Free |> plus true (fun node -> unknownOf[node])
            Coupling = operator.Coupling |> plus true (fun node -> if unknownOf[node] < 0 then node else -1)
            Held = operator.Held |> plus false id
            IsSymmetric = false }
