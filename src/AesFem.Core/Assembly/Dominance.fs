namespace AesFem.Core

module internal Dominance =
    /// The diagonal's least share of Σ|row|, times the fit's terms. A grid's weakest row has 3.7 or more at degree 4.
    let private leastShare = 3.0

    /// Whether any process has a free row whose diagonal has less.
    let private hasWeakRow (communicator: ICommunicator) (workers: Workers) (terms: int) (system: Constrained) : bool =
        let matrix, nodes = system.Operator.Free, Constraints.nodesIn system.Operator.Range true system.Constraints

        let isWeak (row: int) =
            Jit.optimise ()
            let own = system.Constraints.UnknownOf[nodes[row]]
            let mutable diagonal = 0.0
            let mutable size = 0.0

            for entry in matrix.RowStart[row] .. matrix.RowStart[row + 1] - 1 do
                size <- size + abs matrix.Values[entry]

                if matrix.ColumnIndex[entry] = own then
                    diagonal <- matrix.Values[entry]

            diagonal * float terms < leastShare * size

        let here = Workers.init workers nodes.Length isWeak |> Array.contains true
        (Communicator.summed communicator [| (if here then 1.0 else 0.0) |])[0] > 0.0

    let judge (communicator: ICommunicator) (workers: Workers) (system: Constrained) (space: Space) : Space =
        match space.Fits with
        | Some fits when fits.Spreads && space.Degree > 2 && not fits.IsStrained ->
            let terms = (Monomials.create (Mesh.dimension space.Mesh) space.Degree).Count

            { space with
                Fits = Some { fits with IsStrained = hasWeakRow communicator workers terms system } }
        | _ -> space
