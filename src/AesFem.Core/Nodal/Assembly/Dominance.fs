namespace AesFem.Core

module internal Dominance =
    /// The diagonal's least share of Σ|row|, times the fit's terms. A grid's weakest row has 3.7 or more at degree 4,
    /// and 2.5 at degree 6.
    let private leastShare (degree: int) : float = if degree = 4 then 3.0 else 2.4

    let private isDiffusive (node: int) (model: Model) : bool =
        let struct (byConvection, byReaction) = Model.dominance (SplitNodes.first node model.SplitNodes) model
        max byConvection byReaction <= 1.0

    /// Whether any process has a free row whose diagonal has less.
    let private hasWeakRow (team: ITeam) (workers: Workers) (system: Constrained) (model: Model) : bool =
        let degree = model.Space.Degree
        let least = leastShare degree / float (Monomials.create (Mesh.dimension model.Mesh) degree).Count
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

            diagonal < least * size && isDiffusive nodes[row] model

        let here = Workers.init workers nodes.Length isWeak |> Array.contains true
        (Team.summed team [| (if here then 1.0 else 0.0) |])[0] > 0.0

    let judge (team: ITeam) (workers: Workers) (system: Constrained) (model: Model) : Space =
        match model.Space.Fits with
        | Some fits when fits.Spreads && model.Space.Degree > 2 && not fits.IsStrained ->
            { model.Space with
                Fits = Some { fits with IsStrained = hasWeakRow team workers system model } }
        | _ -> model.Space
