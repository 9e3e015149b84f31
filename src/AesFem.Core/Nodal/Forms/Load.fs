namespace AesFem.Core

open System

/// ∫ψ f over the cells, and ∫ψ g over the facets.
module internal LoadForm =
    let private sampled (source: Datum<float>) (patch: Patch) : float =
        Jit.optimise ()
        let total = ref 0.0

        for t in 0 .. patch.CellCount - 1 do
            Measure.overHat (patch.Corner t) (patch.Volume t) (patch.MeasureOf t) (fun _ position weight ->
                total.Value <- total.Value + weight * Datum.at position source)

        total.Value

    /// ∫ψ f around a patch's node. Fitting f costs one call of it a node; where that fit cannot be trusted,
    /// quadrature takes over.
    let source (model: Model) (trusted: bool) (patch: Patch) : float =
        match (Model.materialAt patch.Node model).Source with
        | Constant source -> source * patch.HatVolume()
        | varying when trusted && not model.Sources.Hiding[patch.Node] ->
            let struct (fitted, follows) = patch.FittedIntegral(model.Sources.Values, model.Sources.Tolerance)
            if follows then fitted else sampled varying patch
        | varying -> sampled varying patch

    /// ∫ψ f over the cell of a corner, for f linear in it.
    let linearSource (corner: int) (volume: float) (model: Model) : float =
        Jit.optimise ()
        let topology = Model.topology model
        let dimension = topology.Dimension
        let inline source (step: int) = model.Sources.Values[topology.Cells[Topology.turn dimension corner step]]
        let cell = Topology.cellOf dimension corner

        if Topology.isCurved cell topology then
            let measure, total = Measure.forCurves model.Measure, ref 0.0

            Measure.overHat corner volume measure (fun q _ weight ->
                for vertex in 0..dimension do
                    let value = model.Sources.Values[topology.Cells[cell * (dimension + 1) + vertex]]
                    total.Value <- total.Value + weight * measure.CellRule.Hats[4 * q + vertex] * value)

            total.Value
        elif model.Measure.Axisymmetric then
            // ∫ψ_a ψ_b ψ_c over a triangle is its area times 6, 2 or 1 sixtieths, as three, two or none are equal.
            let s = Topology.simplexAt corner topology
            let a, b, c = s.A.X, s.B.X, s.C.X

            let weighted =
                source 0 * (6.0 * a + 2.0 * (b + c))
                + source 1 * (2.0 * (a + b) + c)
                + source 2 * (2.0 * (a + c) + b)

            2.0 * Math.PI * volume * weighted / 60.0
        elif dimension = 2 then
            volume * (2.0 * source 0 + source 1 + source 2) * (1.0 / 12.0)
        else
            volume * (2.0 * source 0 + source 1 + source 2 + source 3) * (1.0 / 20.0)

    /// The load of each node of a range, and zero elsewhere, given what the source adds to each split node.
    let total (workers: Workers) (range: NodeRange) (sources: float[]) (model: Model) : float[] =
        Workers.init workers (Mesh.nodeCount model.Mesh) (fun node ->
            let mutable load = 0.0

            if node >= range.First && node < range.Limit then
                for splitNode in
                    SplitNodes.first node model.SplitNodes .. SplitNodes.first (node + 1) model.SplitNodes - 1 do
                    load <- load + (sources[splitNode] + Model.boundaryLoad splitNode model)

            load)
        |> Spots.addLoads range.First range.Limit model.Spots
        |> JointForm.withLoads range model
