namespace AesFem.Core

open AesFem.Core.Simd

/// The terms of the weak form around one piece after another, as moments: their values on the monomials of its fit.
/// Constant data get exact moments, the rest quadrature. Term j puts its moment α at moments[α·spacing + j].
[<Sealed>]
type internal Integrals(model: Model, monomials: Monomials) =
    let topology, measure = Model.topology model, model.Measure
    let dimension, terms = topology.Dimension, monomials.Count
    let star = Star(topology, monomials)
    let cellSampler = Sampler(measure.CellRule, monomials)
    let facetSampler = Sampler(measure.FacetRule, monomials)
    let samples = Array.zeroCreate<Tensor> measure.CellRule.Weights.Length
    let couplingMemory = Scratch()
    let hatMemory = Scratch()
    let fluxMemory = Scratch()
    let mutable diffusions = Array.zeroCreate<Tensor> 64
    let mutable piece = 0
    let mutable chart = Chart.identity dimension
    let mutable material = model.Materials.All[0]
    let mutable hasHatMoments = false

    member _.Star: Star = star
    member _.Material: Material = material

    member _.Load(next: int, fitChart: Chart) : unit =
        piece <- next
        chart <- fitChart
        material <- Model.materialAt next model
        hasHatMoments <- false
        star.Load(next, fitChart)

    /// A diffusion as it acts between the chart's area vectors and gradients.
    member _.InChart(diffusion: Tensor) : Tensor =
        Tensor.addScaled (Tensor.isotropic 0.0) (1.0 / Chart.determinant dimension chart) (Chart.tensor chart diffusion)

    /// The mean diffusion of each cell, in the chart, as `AddDiffusion` found it.
    member _.Diffusions: Tensor[] = diffusions

    /// Samples cell t, and calls `body q position weight` with the weights of ∫ψ.
    member inline private _.OverCell(t: int, [<InlineIfLambda>] body: int -> Point -> float -> unit) : unit =
        let corner, volume = star.Corner t, get star.Volumes t
        let cell = Topology.cellOf dimension corner
        let vertex = corner - cell * (dimension + 1)

        Measure.overCell cell measure (fun q position weight ->
            body q position (weight * volume * measure.CellRule.Hats[4 * q + vertex]))

    member private _.Sample(t: int) : unit =
        cellSampler.Load(
            Topology.simplex (Topology.cellOf dimension (star.Corner t)) topology,
            topology.Points[piece],
            chart
        )

    /// ∫ψ P_α for each α, then a zero.
    member this.HatMoments() : Doubles =
        Jit.optimise ()
        let hatMoments = hatMemory.Reserve(terms + 1)

        if not hasHatMoments then
            hasHatMoments <- true

            if measure.Axisymmetric then
                clear hatMoments terms

                for t in 0 .. star.Count - 1 do
                    this.Sample t
                    this.OverCell(t, fun q _ weight -> cellSampler.Set(q, weight, Point.origin ()))
                    cellSampler.AddTo(hatMoments, 1)
            else
                star.HatMoments hatMoments

        hatMoments

    /// ∫ψ
    member this.HatVolume() : float =
        if measure.Axisymmetric then
            get (this.HatMoments()) 0
        else
            let volumes = star.Volumes
            sum (fold 0 star.Count (fun total t -> total + load volumes t)) / float (dimension + 1)

    /// ∫ψ f, by quadrature.
    member this.SampledSource() : float =
        Jit.optimise ()
        let total = fluxMemory.Reserve 1
        put total 0 0.0

        for t in 0 .. star.Count - 1 do
            this.OverCell(t, fun _ position weight -> add total 0 (weight * Datum.at position material.Source))

        get total 0

    member private this.AddVaryingDiffusion
        (t: int, slots: int[], vertices: int, share: float, moments: Doubles, spacing: int)
        : unit =
        Jit.optimise ()
        this.Sample t
        diffusions[t] <- Tensor.isotropic 0.0

        Measure.overCell (Topology.cellOf dimension (star.Corner t)) measure (fun q position weight ->
            samples[q] <-
                Tensor.addScaled (Tensor.isotropic 0.0) weight (this.InChart(Datum.at position material.Diffusion))

            diffusions[t] <- Tensor.addScaled diffusions[t] 1.0 samples[q])

        let fluxes = fluxMemory.Reserve(3 * terms)
        clear fluxes (3 * terms)

        for axis in 0 .. dimension - 1 do
            let direction =
                Point.create
                    (if axis = 0 then 1.0 else 0.0)
                    (if axis = 1 then 1.0 else 0.0)
                    (if axis = 2 then 1.0 else 0.0)

            for q in 0 .. samples.Length - 1 do
                cellSampler.Set(q, 0.0, Tensor.apply samples[q] direction)

            cellSampler.AddTo(at fluxes axis, 3)

        for a in 0 .. vertices - 1 do
            let n, row = share * Simplex.item a star.AreaVectors[t], at moments slots[4 * t + a]

            for alpha in 1 .. terms - 1 do
                let flux = at fluxes (3 * alpha)
                add row (alpha * spacing) (n.X * get flux 0 + n.Y * get flux 1 + n.Z * get flux 2)

    /// Adds share · N_a · mean(κ∇P_α), for the first `vertices` vertices a of each cell t, to term slots[4t + a].
    /// `moments` has a spare row at its end.
    member this.AddDiffusion(slots: int[], vertices: int, share: float, moments: Doubles, spacing: int) : unit =
        Jit.optimise ()

        if star.Count > diffusions.Length then
            diffusions <- Array.zeroCreate (2 * star.Count)

        match material.Diffusion with
        | Constant diffusion when not measure.Axisymmetric ->
            let local = this.InChart diffusion
            let shared = Tensor.addScaled (Tensor.isotropic 0.0) share local
            let couplings = couplingMemory.Reserve(3 * star.Count * spacing)
            clear couplings (3 * star.Count * spacing)

            for t in 0 .. star.Count - 1 do
                let vectors = &star.AreaVectors[t]
                diffusions[t] <- local

                let inline couple (a: int) (n: Point) =
                    let g, target = Tensor.apply shared n, at couplings (3 * t * spacing + slots[4 * t + a])
                    put target 0 g.X
                    put target spacing g.Y
                    put target (2 * spacing) g.Z

                couple 0 vectors.A

                if vertices > 1 then
                    couple 1 vectors.B
                    couple 2 vectors.C
                    if vertices > 3 then couple 3 vectors.D

            star.AddGradientMoments(couplings, spacing, moments)
        | _ ->
            for t in 0 .. star.Count - 1 do
                this.AddVaryingDiffusion(t, slots, vertices, share, moments, spacing)

    /// Adds ∫ψ (c·∇P_α + r P_α).
    member this.AddSinks(moments: Doubles, spacing: int) : unit =
        Jit.optimise ()

        match material.Velocity, material.Reaction with
        | Constant velocity, Constant reaction ->
            let c, hat = Chart.apply chart velocity, this.HatMoments()

            for alpha in 0 .. terms - 1 do
                let inline lowered (axis: int) = get hat monomials.Lower[3 * alpha + axis]

                add
                    moments
                    (alpha * spacing)
                    (reaction * get hat alpha + c.X * lowered 0 + c.Y * lowered 1 + c.Z * lowered 2)
        | velocity, reaction ->
            for t in 0 .. star.Count - 1 do
                this.Sample t

                this.OverCell(
                    t,
                    fun q position weight ->
                        cellSampler.Set(
                            q,
                            weight * Datum.at position reaction,
                            weight * Chart.apply chart (Datum.at position velocity)
                        )
                )

                cellSampler.AddTo(moments, spacing)

    /// Whether the piece has a flux or a transfer.
    member _.HasExchange: bool = Table.count piece model.Exchanges.AtNode > 0

    /// Adds ∫ψ h P_α over the piece's transfer facets.
    member _.AddTransfer(moments: Doubles, spacing: int) : unit =
        Jit.optimise ()

        FacetUses.iter dimension piece model.Exchanges (fun boundary facet vertex ->
            match boundary.Condition with
            | Transfer(coefficient, _) ->
                facetSampler.Load(Measure.facetSimplex facet topology, topology.Points[piece], chart)

                Measure.overFacet facet measure (fun q position weight ->
                    let hat = measure.FacetRule.Hats[4 * q + vertex]
                    facetSampler.Set(q, weight * hat * Datum.at position coefficient, Point.origin ()))

                facetSampler.AddTo(moments, spacing)
            | _ -> ())
