namespace AesFem.Core

open System.Collections.Generic

/// Means and extremes over regions and boundaries. A mean is that of Σ ψ_a p_a, so it has the method's order.
module internal Summaries =
    /// ∫ψ p over the cell of a corner, for the corner's own polynomial.
    let private integralAt (corner: int) (field: Field) : float =
        let measure = field.Space.Measure

        Shares.overHat corner measure (fun position ->
            let struct (value, _) = field.Evaluate(measure.Topology.Cells[corner], position)
            value)

    /// The least and the greatest of some values, with their places. Of equals, the first counts.
    let private range (count: int) (value: int -> float) (place: int -> Point) : (float * Point) * (float * Point) =
        let mutable low = 0
        let mutable high = 0

        for index in 1 .. count - 1 do
            if value index < value low then low <- index
            if value index > value high then high <- index

        if count = 0 then
            (nan, Point.zero), (nan, Point.zero)
        else
            (value low, place low), (value high, place high)

    /// The same for the field at some split nodes.
    let private extremes (splitNodes: int[]) (flows: Flows) : (float * Point) * (float * Point) =
        let low, high =
            range splitNodes.Length (fun index -> flows.Field.Values[splitNodes[index]]) (fun index ->
                Model.placeOf splitNodes[index] flows.Model)

        Across.lowest flows.Model.Subdomain low, Across.highest flows.Model.Subdomain high

    let private volumeOf (cells: int[]) (measure: Measure) : float =
        cells |> Array.sumBy (fun cell -> Measure.cellVolume cell measure)

    /// `counts` is zero before and after. A split node whose cells all lie in the region adds its whole integral.
    let private region (integrals: float[]) (counts: int[]) (flows: Flows) (group: Group) : RegionSummary =
        let model, field = flows.Model, flows.Field
        let topology, splitNodes = Model.topology model, List<int>()
        let size, own = topology.Dimension + 1, model.Space.OwnSplitNodes
        let holds (cell: int) = System.Array.BinarySearch(group.Members, cell) >= 0
        let mutable integral = 0.0
        let mutable power = 0.0

        for cell in group.Members do
            for corner in cell * size .. cell * size + size - 1 do
                let splitNode = topology.Cells[corner]
                if counts[splitNode] = 0 then splitNodes.Add splitNode
                counts[splitNode] <- counts[splitNode] + 1

        for splitNode in splitNodes do
            if not (own.Has splitNode) then
                ()
            elif counts[splitNode] = Table.count splitNode topology.Corners then
                integral <- integral + integrals[splitNode]
                power <- power + flows.Sources[splitNode]
            else
                let sources = Shares.sources splitNode flows.Sources[splitNode] model

                for corner, source in Array.zip (Table.row splitNode topology.Corners) sources do
                    if holds (corner / size) then
                        integral <- integral + integralAt corner field
                        power <- power + source

            counts[splitNode] <- 0

        let sums =
            Across.sums
                model.Subdomain
                [| volumeOf (Mesh.ownCells group.Members model.Mesh) model.Measure; power; integral |]

        let (low, lowAt), (high, highAt) = extremes (splitNodes.ToArray()) flows

        { Volume = sums[0]
          Power = sums[1]
          Inflow = 0.0
          Mean = sums[2] / sums[0]
          Min = low
          Max = high
          MinAt = lowAt
          MaxAt = highAt }

    /// Each of the mesh's regions, and the flows between them. `integrals` are those of `Field.Integrals`.
    let regions (integrals: Lazy<float[]>) (interior: Lazy<Interior>) (flows: Flows) : RegionSummary[] * Exchanges =
        match flows.Model.Mesh.Regions with
        | [||] -> [||], { Pairs = Dictionary(); Inflows = [||] }
        | groups ->
            let found = groups |> Array.map (region integrals.Value (Array.zeroCreate integrals.Value.Length) flows)

            let exchanges =
                Exchanges.create (Array.map _.Volume found) interior.Value (Flows.passed flows) flows.Model.Statement

            Array.map2 (fun summary inflow -> { summary with Inflow = inflow }) found exchanges.Inflows, exchanges

    /// The area of some facets, and the integral over them.
    let private overFacets (workers: Workers) (facets: int[]) (measure: Measure) (field: Field) : float * float =
        let topology, hats = measure.Topology, measure.FacetRule.Hats

        let facets = Mesh.ownFacets facets field.Space.Mesh

        let sums =
            Sparse.Vectors.sums workers 512 facets.Length 2 (fun first last sums ->
                for facet in facets[first..last] do
                    Measure.overFacet facet measure (fun q position weight ->
                        sums[0] <- sums[0] + weight

                        for vertex in 0 .. topology.Dimension - 1 do
                            let splitNode = topology.Cells[Topology.turn topology.Dimension facet (vertex + 1)]
                            let struct (value, _) = field.Evaluate(splitNode, position)
                            sums[1] <- sums[1] + weight * hats[4 * q + vertex] * value))
            |> Across.sums field.Space.Mesh.Subdomain

        sums[0], sums[1]

    /// With no facets, as when other conditions leave none to `all`, the values are not numbers.
    let ofBoundary (workers: Workers) (group: Group option) (flows: Flows) : BoundarySummary =
        let model, field = flows.Model, flows.Field
        let topology = Model.topology model

        let facets = Statement.facetsOf group model.Statement
        let splitNodes = facets |> Array.collect (fun facet -> Topology.facetNodes facet topology) |> Array.distinct
        let found = extremes splitNodes flows

        if not (Across.any model.Subdomain (facets.Length > 0)) then
            BoundarySummary.create 0.0 nan found
        else
            match overFacets workers facets model.Measure field with
            | area, integral when area > 0.0 -> BoundarySummary.create area (integral / area) found
            | _ ->
                // The axis has no area, but still a length.
                let length, integral = overFacets workers facets { model.Measure with Axisymmetric = false } field
                BoundarySummary.create 0.0 (integral / length) found

    let ofMark (mark: Mark) (model: Model) (field: Field) : BoundarySummary =
        let mesh = model.Mesh
        Across.refuse mesh.Subdomain "a summary of points or lines"
        let valueAt (cell: int) (place: Point) = let struct (value, _) = field.InCell(cell, place) in value

        let samples =
            [| for node in Spots.nodes mark mesh do
                   field.Values[SplitNodes.first node model.SplitNodes], mesh.Positions[node]
               for cell, place in Spots.between mark mesh do
                   valueAt cell place, Frame.toSpace mesh.Frame place |]

        let weighted (term: SpotLoad, place: Point) =
            let struct (value, _) = field.Evaluate(SplitNodes.first term.Node model.SplitNodes, place)
            term.Amount * (if term.Cell < 0 then value else valueAt term.Cell place)

        let terms = Spots.quadrature mark mesh

        BoundarySummary.create
            0.0
            (Array.sumBy weighted terms / Array.sumBy (fun (term: SpotLoad, _) -> term.Amount) terms)
            (range samples.Length (Array.get samples >> fst) (Array.get samples >> snd))
