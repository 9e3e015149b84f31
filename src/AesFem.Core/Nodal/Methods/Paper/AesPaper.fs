namespace AesFem.Core

open System

/// AES-FEM as published (Conley et al., Algorithm 3): the row of node i is ∫∇ψ_i·κ∇p_i, p_i being its own fit.
/// The two variants share the matrix and differ in the load.
module internal AesPaper =
    /// AES-FEM 1: the source is linear in each cell.
    let first (model: Model) : Scheme =
        let corners = (Model.topology model).Corners

        let compute (paper: PaperRows) =
            Func<int, LocalMatrix>(fun splitNode ->
                let sound = paper.Build(splitNode, false)
                let mutable source = 0.0

                for t in 0 .. Table.count splitNode corners - 1 do
                    source <-
                        source
                        + LoadForm.linearSource corners.Items[corners.Start[splitNode] + t] (paper.Volume t) model

                paper.Finish(source, sound))

        PaperRows.Scheme(model, None, compute)

    /// AES-FEM 2: the source is fitted like the solution.
    let second (model: Model) : Scheme =
        let compute (paper: PaperRows) =
            Func<int, LocalMatrix>(fun splitNode ->
                let sound = paper.Build(splitNode, false)
                paper.Finish(paper.FittedSource(), sound))

        PaperRows.Scheme(model, None, compute)
