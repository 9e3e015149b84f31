namespace AesFem.Core

open System

/// AES-FEM as published (Conley et al., Algorithm 3): the row of node i is ∫∇ψ_i·κ∇p_i, p_i being its own fit.
/// The two variants share the matrix and differ in the load.
module internal AesPaper =
    let private scheme (source: FittedRows -> int -> float) (model: Model) : Scheme =
        let compute (paper: PaperRows) =
            let weakForm = Action<int>(fun _ -> paper.AddWeakForm())

            Func<int, Share>(fun piece ->
                let sound = paper.Build(piece, weakForm)
                paper.Rows.Finish(source paper.Rows piece, 2, not sound))

        PaperRows.Scheme(model, compute)

    /// ∫ψ times the fit to the source at the nodes.
    let fittedSource (rows: FittedRows) (piece: int) : float =
        match rows.Integrals.Material.Source with
        | Constant source -> source * rows.Integrals.HatVolume()
        | Varying _ ->
            let struct (total, _) = rows.FittedSource(piece, infinity)
            total

    /// AES-FEM 1: the source is linear in each cell.
    let first (model: Model) : Scheme =
        let linearSource (rows: FittedRows) (_: int) =
            let star = rows.Integrals.Star
            let mutable total = 0.0

            for t in 0 .. star.Count - 1 do
                total <- total + FemKernel.LinearSource(star.Corner t, Simd.get star.Volumes t, model)

            total

        scheme linearSource model

    /// AES-FEM 2: the source is fitted like the solution.
    let second (model: Model) : Scheme = scheme fittedSource model
