namespace AesFem.Core

/// ∫∇ψ·κ∇u. A cell adds to the row of each vertex a
///
///     N_a · mean(κ∇p_T)  +  Σ_b K̃_ab (u_b − p_T(x_b)),        K̃_ab = N_a·κ̄N_b / (floored volume).
module internal DiffusionForm =
    /// The diffusion ½|c|h that damps, in K̃ alone, what the fits cannot represent.
    let upwinding (velocity: Datum<Point>) (cell: int) (measure: Measure) : float =
        let dimension, s = measure.Topology.Dimension, Topology.simplex cell measure.Topology
        let centre = Simplex.centroid dimension s
        let speed = Point.length (Datum.at centre velocity)
        0.5 * speed * Simplex.longestEdge dimension s * Measure.weightAt centre measure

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
