namespace AesFem.Core

open System
open AesFem.Core.Simd
open AesFem.Core.Pointers

/// The cells around one node after another, with the node's fit p. Forms add integrals over p to its rows, and the
/// patch turns them into entries on the stencil. It knows no physics, and hands out no pointer.
///
/// A patch that spreads has a row for each node of the 1-ring, and takes 1/(d + 1) of each cell, since a cell's
/// polynomial is the mean of its vertices' fits. Otherwise it has the node's row alone. Two more rows may follow, which
/// `Finish` adds to the node's: one that is also kept aside, and one for the terms at the node.
[<Sealed>]
type internal Patch(measure: Measure, settings: FitSettings, metrics: LocalMap voption[], spreads: bool) =
    let topology = measure.Topology
    let dimension = topology.Dimension
    let vertices = if spreads then dimension + 1 else 1
    let share = 1.0 / float vertices
    let nodeFitter = new NodeFitter(topology, settings, metrics)
    let fitter = nodeFitter.Fitter
    let integrals = Integrals(measure, fitter.Monomials)
    let star = integrals.Star
    let facetSampler = Sampler(measure.FacetRule, fitter.Monomials)
    let curvedFacets = lazy CurvedSampler(dimension, measure.FacetRule, fitter.Monomials)
    let stable = StableMatrix dimension
    let samples = Array.zeroCreate<Tensor> measure.CurvedRule.Weights.Length
    let momentMemory = Scratch()
    let entryMemory = Scratch()
    let mutable slots = Array.zeroCreate<int> 256
    let mutable tensors = Array.zeroCreate<Tensor> 64
    let mutable sampler = facetSampler
    let mutable node = 0
    let mutable rows = 0
    let mutable ownRow = 0
    let mutable allRows = 0
    let mutable spacing = 0

    member _.NodeFitter: NodeFitter = nodeFitter
    member _.Measure: Measure = measure
    member _.Spreads: bool = spreads
    member _.Node: int = node
    member _.AsideRow: int = rows
    member _.OwnRow: int = ownRow

    member _.CellCount: int = star.Count

    /// The corner at the node of cell t.
    member _.Corner(t: int) : int = star.Corner t

    member _.Cell(t: int) : int = Topology.cellOf dimension (star.Corner t)
    member _.Volume(t: int) : float = integrals.Volume t

    /// The measure whose points the patch samples in cell t.
    member this.MeasureOf(t: int) : Measure = Measure.ofCell (this.Cell t) measure

    /// The row of the vertex that `Topology.turn` gives at a step from the corner of cell t.
    member _.RowOf(t: int, step: int) : int = slots[4 * t + step]

    /// Starts on a node whose fit is in hand. All its rows are zero.
    member _.Start(next: int, hasAside: bool, hasOwn: bool) : unit =
        Jit.optimise ()
        node <- next
        integrals.Load(next, fitter.Map)
        rows <- if spreads then Table.count next topology.Neighbours + 1 else 1
        ownRow <- if hasAside then rows + 1 else rows
        allRows <- if hasOwn then ownRow + 1 else ownRow
        spacing <- padded allRows
        let size = Monomials.tableSize spacing fitter.Monomials
        clear (momentMemory.Reserve size) size
        entryMemory.Reserve(fitter.Stride * spacing) |> ignore

        if star.Count > tensors.Length then
            slots <- Array.zeroCreate (8 * star.Count)
            tensors <- Array.zeroCreate (2 * star.Count)

        if spreads then
            stable.Clear(rows, spacing)

            for t in 0 .. star.Count - 1 do
                let corner = star.Corner t

                for step in 1..dimension do
                    slots[4 * t + step] <- nodeFitter.Stencil.SlotOf topology.Cells[Topology.turn dimension corner step]

    /// Adds N_a · mean(K∇p) on every cell, exactly. Not about an axis, where the radius makes K vary.
    member _.AddFlux(tensor: Tensor) : unit =
        let local = integrals.InMap tensor
        Array.Fill(tensors, local, 0, star.Count)
        integrals.AddFlux(Tensor.scale share local, slots, vertices, momentMemory.Start, spacing)

    /// Adds mean(N_a · K∇p) on cell t, for the K that `tensorAt q position` gives at each point of `MeasureOf t`.
    member this.AddSampledFlux(t: int, tensorAt: Func<int, Point, Tensor>) : unit =
        Jit.optimise ()
        tensors[t] <- Tensor.isotropic 0.0

        Measure.overReference (this.Cell t) (this.MeasureOf t) (fun q position weight ->
            samples[q] <- Tensor.scale weight (integrals.InMap(tensorAt.Invoke(q, position)))
            tensors[t] <- Tensor.addScaled tensors[t] 1.0 samples[q])

        integrals.AddSampledFlux(t, samples, share, slots, vertices, momentMemory.Start, spacing)

    /// Adds to the mean K of cell t, as `AddStiffness` sees it.
    member _.Damp(t: int, more: Tensor) : unit = tensors[t] <- Tensor.addScaled tensors[t] 1.0 (integrals.InMap more)

    /// Adds N_a·K N_b / volume to the stable matrix, for the mean K of the flux last added on each cell.
    member _.AddStiffness(inverseVolumes: float[]) : unit =
        Jit.optimise ()
        let scale = share / LocalMap.determinant dimension fitter.Map

        for t in 0 .. star.Count - 1 do
            let k = Tensor.scale (scale * inverseVolumes[Topology.cellOf dimension (star.Corner t)]) tensors[t]
            stable.AddStiffness(&k, &star.AreaVectors[t], slots[4 * t + 1], slots[4 * t + 2], slots[4 * t + 3])

    /// Adds to the stable matrix's diagonal.
    member _.AddLump(row: int, weight: float) : unit = stable.AddLump(row, weight)

    /// Adds ∫ψ (value·p + slope·∇p) to a row, exactly.
    member _.AddHat(row: int, value: float, slope: Point) : unit =
        integrals.AddHat(value, slope, at momentMemory.Start row, spacing)

    /// Turns to the quadrature points of cell t, and gives the measure that has them.
    member this.SampleCell(t: int) : Measure =
        sampler <- integrals.Sample t
        this.MeasureOf t

    /// Turns to the quadrature points of a facet.
    member _.SampleFacet(facet: int) : unit =
        if Topology.isCurvedFacet facet topology then
            curvedFacets.Value.Load(CellMap.facet (Topology.mapAt facet topology), topology.Points[node], fitter.Map)
            sampler <- curvedFacets.Value.Sampler
        else
            facetSampler.Load(Measure.facetSimplex facet topology, topology.Points[node], fitter.Map)
            sampler <- facetSampler

    /// Sets the integrand at a point to value·p + slope·∇p, weight included.
    member _.SetSample(q: int, value: float, slope: Point) : unit =
        sampler.Set(q, value, LocalMap.apply fitter.Map slope)

    /// Adds the sum of the integrand to a row.
    member _.AddSamples(row: int) : unit = sampler.AddTo(at momentMemory.Start row, spacing)

    /// Sets what a row gives for one monomial of the local map.
    member _.SetMoment(alpha: int, row: int, value: float) : unit = put momentMemory.Start (alpha * spacing + row) value

    /// Finds the moments of `FittedIntegral` early, since a flux can then use them too.
    member _.PrepareHat() : unit = integrals.HatMoments() |> ignore

    /// ∫ψ
    member _.HatVolume() : float = integrals.HatVolume()

    /// ∫ψ times the fit to values at the nodes, and whether that fit follows them to within `tolerance`.
    member _.FittedIntegral(values: float[], tolerance: float) : struct (float * bool) =
        Jit.optimise ()
        let coefficients = nodeFitter.Coefficients(settings.Degree, values)
        let hat = integrals.HatMoments()
        let total = values[node] * get hat 0 + dot coefficients hat fitter.Monomials.Count
        struct (total, tolerance = infinity || nodeFitter.Misfit fitter.Count < tolerance)

    /// Ends the forms of a patch that spreads, by subtracting S p. Gives Σ|S|.
    member _.CloseStable() : float =
        stable.Complete momentMemory.Start
        stable.SubtractFitted(fitter.Table, fitter.Stride, fitter.Monomials.Count, momentMemory.Start)
        stable.Size

    /// Turns the moments into entries, through the fit of a degree. The fit's constant is replaced by the node's own
    /// value, as in the solution between the nodes; this also keeps constants exact whatever the fit's condition.
    member _.Weigh(degree: int) : unit =
        Jit.optimise ()
        let moments, entries, spacing = momentMemory.Start, entryMemory.Start, spacing
        let constants = at moments (fitter.Monomials.Count * spacing)

        vectors 0 spacing (fun lane ->
            store constants lane (load moments lane)
            store moments lane Lanes.Zero)

        fitter.Weights(degree, moments, spacing, entries)

        vectors 0 spacing (fun lane ->
            let mutable own = load constants lane
            store moments lane own

            for k in 1 .. fitter.Count - 1 do
                own <- own - load entries (k * spacing + lane)

            store entries lane own)

    /// Σ|entries| of the main rows, as `Weigh` left them.
    member _.Magnitude() : float = StableMatrix.Magnitude(entryMemory.Start, fitter.Count, rows, spacing)

    /// Writes the stable matrix's couplings of the node to its neighbours, as its whole cells give them.
    member _.CopyStiffness(target: float[], first: int) : unit =
        Jit.optimise ()
        let column, whole = stable.Entries, float vertices

        for slot in 1 .. rows - 1 do
            target[first + slot - 1] <- whole * get column slot

    /// The entry of the node's own row for the node itself.
    member _.Diagonal: float = get entryMemory.Start 0

    /// Adds S u, and the further rows to the node's own. The result holds until the next `Start`.
    member _.Finish() : DenseRows =
        Jit.optimise ()
        let entries = entryMemory.Start
        if spreads then stable.AddTo entries

        for row in rows .. allRows - 1 do
            for k in 0 .. fitter.Count - 1 do
                add entries (k * spacing) (get entries (k * spacing + row))

        { Columns = nodeFitter.Nodes
          Count = fitter.Count
          Rows = rows
          Entries = entryMemory.Memory
          First = entryMemory.First
          Spacing = spacing }

    interface IDisposable with
        member _.Dispose() = (nodeFitter :> IDisposable).Dispose()
