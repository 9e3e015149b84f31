namespace AesFem.Core

open System

/// Looks at a solution for reasons to doubt it.
module internal Diagnostics =
    /// An imbalance worth a warning.
    let private leak = 0.01

    /// Where a fit misses the 1-ring by this share of the solution's range, the mesh does not resolve it.
    let private unresolved = 0.02

    let imbalance (method: Method) (imbalance: float) : Warning list =
        let advice =
            match method with
            | Method.Aes
            | Method.Fem -> "The linear system was not solved closely enough: lower the tolerance, and check the data's scales."
            | _ -> "This method does not conserve; the method aes does."

        let message = FormattableString.Invariant $"what enters and what leaves differ by {100.0 * imbalance:g3}%% of their sum. "
        if imbalance > leak then [ { Code = "imbalance"; Message = message + advice } ] else []

    /// How far convection (the cell Péclet number) or reaction outweighs diffusion at a piece. Past 1, a layer thinner
    /// than the cells can form.
    let private dominance (piece: int) (model: Model) : float =
        let topology, material, position = Model.topology model, Model.materialAt piece model, Model.inside piece model
        let velocity, reaction = Datum.at position material.Velocity, Datum.at position material.Reaction
        let diffusion = Datum.at position material.Diffusion
        let mutable worst = 0.0

        for index in topology.Neighbours.Start[piece] .. topology.Neighbours.Start[piece + 1] - 1 do
            let edge = topology.Points[topology.Neighbours.Items[index]] - topology.Points[piece]
            let squared = Point.dot edge edge

            if squared > 0.0 then
                let along = Point.dot edge (Tensor.apply diffusion edge) / squared
                worst <- max worst (max (abs (Point.dot velocity edge) / 2.0) (abs reaction * squared / 6.0) / along)

        worst

    /// Warns where convection or reaction dominates and the solution changes faster than the fits can follow.
    let layers (workers: Workers) (degree: int) (field: Field) : Warning list =
        let model, values = field.Model, field.Values
        let topology = Model.topology model
        let span = Array.max values - Array.min values
        let limit = max (unresolved * span) (1e-9 * abs values[0])
        let fitterOf = Workers.scratch workers (fun () -> new NodeFitter(topology, FitSettings.ofDegree degree))
        let misfits = Array.zeroCreate<float> values.Length

        let isSteep (piece: int) =
            let mutable steep = false

            for index in topology.Neighbours.Start[piece] .. topology.Neighbours.Start[piece + 1] - 1 do
                steep <- steep || abs (values[topology.Neighbours.Items[index]] - values[piece]) > 2.0 * limit

            steep

        Workers.ranges workers 512 values.Length (fun worker first last ->
            for piece in first..last do
                if isSteep piece && dominance piece model > 1.0 then
                    let fitter = fitterOf worker
                    fitter.Fit piece
                    fitter.Coefficients(degree, values) |> ignore
                    misfits[piece] <- fitter.Misfit fitter.Fitter.Count)

        GC.KeepAlive fitterOf
        let worst = Array.IndexOf(misfits, Array.max misfits)

        if misfits[worst] <= limit then
            []
        else
            let message =
                $"near {Model.placeOf worst model} the solution changes within a cell, where convection or reaction"
                + FormattableString.Invariant $" outweighs diffusion {dominance worst model:g3} to 1."
                + " Values around it may overshoot by 10% or more. Refine the mesh there."

            [ { Code = "unresolved-layer"; Message = message } ]
