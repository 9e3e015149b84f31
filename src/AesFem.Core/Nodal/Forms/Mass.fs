namespace AesFem.Core

/// ∫ψ c u. A cell adds to the row of each vertex a
///
///     ∫ψ_a c p_T  +  c̄ V/(d + 1) · (u_a − p_T(x_a)),        V being the floored volume.
///
/// The simpler ∫ψ_a p_a will not do for a mass: in space it has modes that grow in time, even at degree 2.
module internal MassForm =
    let private add (capacity: Datum<float>) (inverseVolumes: float[]) (patch: Patch) : unit =
        Jit.optimise ()
        let dimension = patch.Measure.Topology.Dimension
        let share = 1.0 / float (dimension + 1)
        let weights = Array.zeroCreate<float> patch.Measure.CurvedRule.Weights.Length

        for t in 0 .. patch.CellCount - 1 do
            let cell, measure, volume = patch.Cell t, patch.SampleCell t, patch.Volume t
            let hats, count = measure.CellRule.Hats, measure.CellRule.Weights.Length
            System.Array.Clear weights
            Measure.overCell cell measure (fun q position weight -> weights[q] <- weight * Datum.at position capacity)
            let floored = if inverseVolumes[cell] > 0.0 then 1.0 / inverseVolumes[cell] else 0.0
            let lump = share * share * floored * Array.sum weights

            for step in 0..dimension do
                let vertex = Topology.turn dimension (patch.Corner t) step - cell * (dimension + 1)

                for q in 0 .. count - 1 do
                    patch.SetSample(q, share * volume * weights[q] * hats[4 * q + vertex], Point.origin ())

                patch.AddSamples(patch.RowOf(t, step))
                patch.AddLump(patch.RowOf(t, step), lump)

    let create (capacity: Datum<float>) (space: Space) : BoundForm =
        { Reach = Reach.Cells
          ActsAt = BoundForm.everywhere
          Add = fun patch -> add capacity space.InverseVolumes.Value patch }
