namespace AesFem.Core

/// What single cells add to the rows of their vertices, for the solution as it was found. Summed over a node's cells,
/// these give its row again; summed over some of them, they give what enters those cells there.
module internal Shares =
    /// Σ_b N_b (u_b − p_T(x_b)), or with linear elements Σ_b N_b u_b.
    let private misfit (cell: int) (vectors: Simplex) (field: Field) : Point =
        let topology = field.Space.Measure.Topology
        let size = topology.Dimension + 1
        let mutable total = Point.origin ()

        for b in 0 .. size - 1 do
            let target = topology.Cells[cell * size + b]

            for a in 0 .. size - 1 do
                let struct (above, _) = field.Above(target, topology.Cells[cell * size + a], topology.Points[target])
                total <- total - above / float size * Simplex.item b vectors

        total

    /// ∫∇ψ·κ∇u over a cell, for the hat function of each of its vertices. Apply it to a model once, then to many cells.
    let diffusion (model: Model) (field: Field) : int -> float[] =
        let space, topology = model.Space, Model.topology model
        // A constant diffusion in a straight cell needs only the mean of the gradient, which fewer points give.
        let brief = { space.Measure with CellRule = Quadrature.create topology.Dimension (space.Degree - 1) }
        let size = topology.Dimension + 1
        let spreads = space.Fits |> Option.exists _.Spreads
        let inverseVolumes = if spreads then space.InverseVolumes.Value else [||]

        fun cell ->
            let material = Materials.ofCell cell model.Materials
            let measure = if material.Diffusion.IsVarying || brief.Axisymmetric then space.Measure else brief
            let vectors = Simplex.areaVectors topology.Dimension (Topology.simplex cell topology)
            let shares, mean = Array.zeroCreate<float> size, ref (Tensor.isotropic 0.0)

            let add (vertex: int) (vectors: Simplex) (flux: Point) =
                shares[vertex] <- shares[vertex] + Point.dot (Simplex.item vertex vectors) flux

            Measure.overCofactors cell measure (fun position weight local ->
                let tensor = Tensor.scale weight (Datum.at position material.Diffusion)
                mean.Value <- Tensor.addScaled mean.Value 1.0 tensor

                for a in 0 .. size - 1 do
                    let struct (_, slope) = field.Evaluate(topology.Cells[cell * size + a], position)
                    let flux = Tensor.apply tensor slope

                    if spreads then
                        for vertex in 0 .. size - 1 do
                            add vertex local (1.0 / float size * flux)
                    else
                        add a local flux)

            if spreads || field.IsLinear then
                let damps = spreads && material.HasVelocity

                let damping =
                    if damps then
                        DiffusionForm.upwinding material.Velocity cell space.Measure
                    else
                        Tensor.isotropic 0.0

                let inverse = if spreads then inverseVolumes[cell] else 1.0 / Topology.volume cell topology
                let stable = Tensor.addScaled mean.Value 1.0 damping
                let flux = inverse * Tensor.apply stable (misfit cell vectors field)

                for vertex in 0 .. size - 1 do
                    add vertex vectors flux

            shares

    /// ∫ψ g over the cell of a corner.
    let inline overHat (corner: int) (measure: Measure) ([<InlineIfLambda>] integrand: Point -> float) : float =
        let cell, total = Topology.cellOf measure.Topology.Dimension corner, ref 0.0

        Measure.overHat
            corner
            (Topology.volume cell measure.Topology)
            (Measure.ofCell cell measure)
            (fun _ position weight -> total.Value <- total.Value + weight * integrand position)

        total.Value

    /// ∫ψ (c·∇u + r u) over the cell of a corner.
    let lowerOrder (corner: int) (model: Model) (field: Field) : float =
        let topology = Model.topology model
        let cell = Topology.cellOf topology.Dimension corner
        let material = Materials.ofCell cell model.Materials

        if material.HasVelocity || material.HasReaction then
            overHat corner model.Measure (fun position ->
                let struct (value, slope) =
                    if field.IsLinear then
                        field.InCell(cell, position)
                    else
                        field.Evaluate(topology.Cells[corner], position)

                Point.dot (Datum.at position material.Velocity) slope + Datum.at position material.Reaction * value)
        else
            0.0

    /// What the source adds at each of a split node's corners. They sum to `total`, which is what the method took.
    let sources (splitNode: int) (total: float) (model: Model) : float[] =
        let corners = Table.row splitNode (Model.topology model).Corners

        match (Model.materialAt splitNode model).Source with
        | Constant source -> corners |> Array.map (fun corner -> source * Measure.hatVolume corner model.Measure)
        | source ->
            let sampled =
                corners |> Array.map (fun corner -> overHat corner model.Measure (fun at -> Datum.at at source))

            let sizes = Array.map abs sampled
            let weights = if Array.sum sizes > 0.0 then sizes else Array.create corners.Length 1.0
            let rest = (total - Array.sum sampled) / Array.sum weights
            Array.map2 (fun share weight -> share + rest * weight) sampled weights
