namespace AesFem.Core

/// ∫∇ψ·κ∇u. A cell adds to the row of each vertex a
///
///     N_a · mean(κ∇p_T)  +  Σ_b K̃_ab (u_b − p_T(x_b)),        K̃_ab = N_a·κ̄N_b / (floored volume).
module internal DiffusionForm =
    /// The diffusion ½|c|h along the flow that damps, in K̃ alone, what the fits cannot represent. Across the flow it
    /// would carry heat through a wall's thin layer.
    let upwinding (velocity: Datum<Point>) (cell: int) (measure: Measure) : Tensor =
        let dimension, s = measure.Topology.Dimension, Topology.simplex cell measure.Topology
        let centre = Simplex.centroid dimension s
        let flow = Datum.at centre velocity
        let speed = Point.length flow
        let amount = 0.5 * speed * Simplex.longestEdge dimension s * Measure.weightAt centre measure
        Tensor.scale amount (Tensor.outer (if speed > 0.0 then (1.0 / speed) * flow else flow))

    let private addFlux (diffusion: Datum<Tensor>) (patch: Patch) : unit =
        Jit.optimise ()

        match diffusion with
        | Constant tensor when not patch.Measure.Axisymmetric -> patch.AddFlux tensor
        | _ ->
            let tensorAt = System.Func<int, Point, Tensor>(fun _ position -> Datum.at position diffusion)

            for t in 0 .. patch.CellCount - 1 do
                patch.AddSampledFlux(t, tensorAt)

    let create (materials: Materials) (space: Space) : BoundForm =
        let add (patch: Patch) =
            let material = Materials.ofSplitNode patch.Node space.Measure.Topology materials
            addFlux material.Diffusion patch

            if patch.Spreads then
                if material.HasVelocity then
                    for t in 0 .. patch.CellCount - 1 do
                        patch.Damp(t, upwinding material.Velocity (patch.Cell t) patch.Measure)

                patch.AddStiffness space.InverseVolumes.Value

        { Reach = Reach.Cells; ActsAt = BoundForm.everywhere; Add = add }
