namespace AesFem.Core

/// ∫ψ h u over the facets with a transfer, in each row over its own node's fit.
module internal TransferForm =
    let private add (uses: FacetUses) (patch: Patch) : unit =
        Jit.optimise ()
        let measure = patch.Measure

        FacetUses.iter measure.Topology.Dimension patch.Node uses (fun boundary facet vertex ->
            match boundary.Condition with
            | Transfer(coefficient, _) ->
                patch.SampleFacet facet

                Measure.overFacet facet measure (fun q position weight ->
                    let hat = measure.FacetRule.Hats[4 * q + vertex]
                    patch.SetSample(q, weight * hat * Datum.at position coefficient, Point.origin ()))

                patch.AddSamples patch.OwnRow
            | _ -> ())

    let create (uses: FacetUses) : BoundForm =
        { Reach = Reach.Own
          ActsAt = fun splitNode -> Table.count splitNode uses.AtNode > 0
          Add = add uses }
