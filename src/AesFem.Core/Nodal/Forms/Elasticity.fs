namespace AesFem.Core

/// ∫∇ψ·σ(u). A cell adds to the rows of each vertex a
///
///     N_a · mean σ(p_T)  +  Σ_b K̃_ab (u_b − p_T(x_b)),
///
/// where K̃ is the stiffness of linear elements on the floored volume, with λ = 0. Leaving λ out of it is what stops
/// locking as Poisson's ratio nears ½.
module internal ElasticityForm =
    /// About an axis, the hoop strain u_r/r adds λ u_r/r to the stress in the plane, and the radial rows gain
    /// ∫ψ σ_θθ/r. The patch must be turned to the cell's points.
    let private addHoop (t: int) (solids: Solids) (patch: Patch) : unit =
        let cell, measure = patch.Cell t, patch.Measure

        for step in 0..2 do
            let vertex = Topology.turn 2 (patch.Corner t) step % 3

            for plane in 0..2 do
                Measure.overCofactors cell measure (fun q hats position weight n volume ->
                    let moduli, share = Solids.moduli cell position solids, weight / (3.0 * position.X)

                    let across, hat =
                        share * moduli.Lambda * Simplex.item vertex n, share * volume * CellMap.hat vertex hats

                    match plane with
                    | 0 ->
                        let value = across.X + hat * (moduli.Lambda + 2.0 * moduli.Mu) / position.X
                        patch.SetSample(q, value, Point.create (hat * moduli.Lambda) 0.0 0.0)
                    | 1 -> patch.SetSample(q, across.Y, Point.origin ())
                    | _ -> patch.SetSample(q, 0.0, Point.create 0.0 (hat * moduli.Lambda) 0.0))

                patch.AddSamples(4 * patch.RowOf(t, step) + plane)

    /// Adds a cell by quadrature, and gives its mean weighted μ.
    let private addSampled (t: int) (solids: Solids) (patch: Patch) : float =
        Jit.optimise ()
        let cell, measure, blocks = patch.Cell t, patch.Measure, patch.Blocks
        let mean = ref 0.0
        blocks.StartPoints (patch.SampleCell t).CellRule.Weights.Length

        Measure.overCofactors cell measure (fun q _ position weight n _ ->
            let moduli = Solids.moduli cell position solids
            mean.Value <- mean.Value + weight * moduli.Mu
            blocks.SetPoint(q, &n, weight * moduli.Lambda, weight * moduli.Mu))

        blocks.AddPoints(t, patch.Sampler, patch.Slots)
        if measure.Axisymmetric then addHoop t solids patch
        mean.Value

    let private add (solids: Solids) (inverseVolumes: float[]) (patch: Patch) : unit =
        Jit.optimise ()
        let topology, blocks = patch.Measure.Topology, patch.Blocks

        for t in 0 .. patch.CellCount - 1 do
            let cell, s = patch.Cell t, Topology.simplexAt (patch.Corner t) topology
            let n = Simplex.areaVectors topology.Dimension s

            let mu =
                if
                    Solids.isUniform (Solids.ofCell cell solids)
                    && not (patch.Measure.Axisymmetric || Topology.isCurved cell topology)
                then
                    let moduli = Solids.moduli cell s.A solids
                    blocks.AddExact(t, &n, moduli.Lambda, moduli.Mu, patch.Slots)
                    moduli.Mu
                else
                    addSampled t solids patch

            blocks.AddStiffness(t, &n, mu * inverseVolumes[cell], patch.Slots)

    let create (solids: Solids) (space: Space) : BoundForm =
        { Reach = Reach.Cells
          ActsAt = BoundForm.everywhere
          Add = fun patch -> add solids space.InverseVolumes.Value patch }
