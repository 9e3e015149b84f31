namespace AesFem.Core

open MathNet.Numerics.LinearAlgebra

/// Meets values that are wanted between the nodes. A vertex of each point's cell is fixed, and since the solution is
/// linear in those vertices' values, one more solve for each point finds them.
module internal Aiming =
    /// The system with its holders at the values that meet their aims. `values` solve it as it stands.
    let adjust
        (solver: NodalSolver)
        (model: Model)
        (aims: Aim[])
        (system: Constrained)
        (values: float[])
        : Constrained =
        let known = system.Constraints.Known

        let restated (loads: float[]) (known: float[]) =
            Constrained.create solver.Workers { system.Constraints with Known = known } loads system.Operator

        let atAims (values: float[]) =
            let field = Field(model.Space, values)
            aims |> Array.map (fun aim -> let struct (value, _) = field.InCell(aim.Within, aim.Place) in value)

        let influence (aim: Aim) =
            let one = known |> Array.mapi (fun node value -> if node = aim.Holder then 1.0 else 0.0 * value)
            NodalSolve.solve solver (restated (Array.zeroCreate known.Length) one) |> fst |> atAims

        let misses = Array.map2 (fun (aim: Aim) value -> aim.Wanted - value) aims (atAims values)
        let matrix = Matrix<float>.Build.DenseOfColumnArrays(Array.map influence aims)
        let changes, moved = matrix.Solve(Vector<float>.Build.DenseOfArray misses), Array.copy known
        aims |> Array.iteri (fun index aim -> moved[aim.Holder] <- moved[aim.Holder] + changes[index])
        restated system.NodeLoads moved
