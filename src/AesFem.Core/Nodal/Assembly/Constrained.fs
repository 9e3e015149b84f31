namespace AesFem.Core

[<NoEquality; NoComparison>]
type internal Constrained =
    { Operator: Operator
      Constraints: Constraints
      Load: float[]
      HeldLoad: float[]
      NodeLoads: float[] }

module internal Constrained =
    let create (workers: Workers) (constraints: Constraints) (loads: float[]) (operator: Operator) : Constrained =
        let free = Constraints.nodesIn operator.Range true constraints
        let load = SparseMatrix.multiply workers operator.Coupling constraints.Known

        for row in 0 .. load.Length - 1 do
            load[row] <- loads[free[row]] - load[row]

        { Operator = operator
          Constraints = constraints
          Load = load
          NodeLoads = loads
          HeldLoad = Constraints.nodesIn operator.Range false constraints |> Array.map (fun node -> loads[node]) }
