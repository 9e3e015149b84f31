namespace AesFem.Core

/// ∫ψ (c·∇u + r u), in each row over its own node's fit.
module internal LowerOrderForm =
    let private add (material: Material) (patch: Patch) : unit =
        Jit.optimise ()

        match material.Velocity, material.Reaction with
        | Constant velocity, Constant reaction -> patch.AddHat(patch.AsideRow, reaction, velocity)
        | velocity, reaction ->
            for t in 0 .. patch.CellCount - 1 do
                Measure.overHat (patch.Corner t) (patch.Volume t) (patch.SampleCell t) (fun q position weight ->
                    patch.SetSample(q, weight * Datum.at position reaction, weight * Datum.at position velocity))

                patch.AddSamples patch.AsideRow

    let create (materials: Materials) (space: Space) : BoundForm =
        let materialAt (splitNode: int) = Materials.ofSplitNode splitNode space.Measure.Topology materials

        { Reach = Reach.Aside
          ActsAt = fun splitNode -> (materialAt splitNode).HasVelocity || (materialAt splitNode).HasReaction
          Add = fun patch -> add (materialAt patch.Node) patch }
