namespace AesFem.Core

open System

/// The flux −κ∇u. On the boundary its normal part is that of the condition there, and not the gradient's: a fit at a
/// boundary is one-sided, and in a thin layer it can even point the wrong way.
module internal Fluxes =
    /// What enters along an area vector, by one node's fit, mended by what the node's row adds to that. Weighted by the
    /// hat functions, these sum to the facet's flow.
    let private throughValue (node: int) (share: ValuedShare) (position: Point) (vector: Point) (flows: Flows) : float =
        let model, hatArea = flows.Model, ref 0.0
        let topology = model.Mesh.Topology
        let cell = Topology.cellOf topology.Dimension share.Facet
        let vertex = Array.IndexOf(Topology.facetNodes share.Facet topology, node)
        let gradient = flows.Field.GradientFrom(Topology.turn topology.Dimension share.Facet (vertex + 1), position)

        let diffusion =
            Datum.at
                (Point.nudged (Topology.centroid cell topology) position)
                (Materials.ofCell cell model.Materials).Diffusion

        Measure.overFacet share.Facet model.Measure (fun q _ weight ->
            hatArea.Value <- hatArea.Value + weight * model.Measure.FacetRule.Hats[4 * q + vertex])

        Point.dot vector (Tensor.apply diffusion gradient)
        + (if hatArea.Value > 0.0 then Point.length vector * share.Rest / hatArea.Value else 0.0)

    /// What an outer facet asks of the flux at a position. `hats` are the hat functions there, by node.
    let private demand
        (facet: int)
        (hats: (int * float)[])
        (valued: ValuedShare[][])
        (value: float)
        (flux: Point)
        (flows: Flows)
        : WallDemand =
        let model = flows.Model
        let topology, uses = model.Mesh.Topology, model.Exchanges
        let dimension, nodes = topology.Dimension, Topology.facetNodes facet topology

        let hatOf (vertex: int) =
            hats
            |> Array.sumBy (fun (node, hat) -> if vertex < dimension && node = nodes[vertex] then hat else 0.0)

        let struct (position, vector) = Topology.onWall facet (Point.create (hatOf 0) (hatOf 1) (hatOf 2)) topology
        let area, inside = Point.length vector, Point.nudged (Topology.wallCentre facet topology) position

        match valued |> Array.map (Array.tryFind (fun share -> share.Facet = facet)) with
        | shares when shares[0].IsSome ->
            let own =
                Array.map2
                    (fun (node, hat) (share: ValuedShare option) ->
                        hat * throughValue node share.Value position vector flows)
                    hats
                    shares

            { Vector = vector; Lack = -(Array.sum own) - Point.dot vector flux }
        | _ ->
            let inflow = ref 0.0

            FacetUses.iter
                dimension
                (Model.topology model).Cells[Topology.turn dimension facet 1]
                uses
                (fun boundary other _ ->
                    match boundary.Condition with
                    | Flux given when other = facet -> inflow.Value <- inflow.Value + Datum.at inside given
                    | Transfer(coefficient, ambient) when other = facet ->
                        inflow.Value <- inflow.Value + Datum.at inside coefficient * (Datum.at inside ambient - value)
                    | _ -> ())

            { Vector = vector; Lack = -area * inflow.Value - Point.dot vector flux }

    /// Makes a flux agree with the outer facets that hold a position, and whose cells count.
    let private conform
        (counts: int -> bool)
        (hats: (int * float)[])
        (value: float)
        (flows: Flows)
        (flux: Point)
        : Point =
        let model = flows.Model
        let topology = model.Mesh.Topology
        let dimension = topology.Dimension

        let holds (facet: int) =
            topology.Siblings[facet] < 0
            && Measure.isBare facet model.Measure
            && counts (Topology.cellOf dimension facet)
            && hats |> Array.forall (fun (node, _) -> Array.contains node (Topology.facetNodes facet topology))

        let facets = ResizeArray<int>()

        Table.iter (fst hats[0]) topology.Corners (fun corner ->
            for step in 1..dimension do
                if holds (Topology.turn dimension corner step) then
                    facets.Add(Topology.turn dimension corner step))

        if facets.Count = 0 then
            flux
        else
            let valued, cell =
                hats |> Array.map (fun (node, _) -> Flows.valuedAt node flows), Topology.cellOf dimension facets[0]

            let diffusion = Datum.at (Topology.centroid cell topology) (Materials.ofCell cell model.Materials).Diffusion
            let demands = facets.ToArray() |> Array.map (fun facet -> demand facet hats valued value flux flows)
            flux + WallFlux.mending diffusion demands

    /// At a node, in the mesh's frame. On an interface it is the mean of the sides. `Flows.prepare` must have run.
    let atNode (node: int) (flows: Flows) : Point =
        let model, field = flows.Model, flows.Field

        let own (splitNode: int) =
            let diffusion = Datum.at (Model.inside splitNode model) (Model.materialAt splitNode model).Diffusion
            -1.0 * Tensor.apply diffusion (field.GradientAt splitNode)

        let mean = SplitNodes.mean own node model.SplitNodes

        if model.Mesh.Topology.OnBoundary[node] then
            conform (fun _ -> true) [| node, 1.0 |] field.Values[SplitNodes.first node model.SplitNodes] flows mean
        else
            mean

    /// At a position of the mesh's frame in a cell, or just outside it. Only the facets of cells that count are heeded.
    let inCell (counts: int -> bool) (cell: int) (position: Point) (flows: Flows) : Point =
        let topology = flows.Model.Mesh.Topology
        let struct (value, gradient) = flows.Field.InCell(cell, position)
        let hats, centre = Locator.barycentric cell position topology, Topology.centroid cell topology
        // Well inside the cell, since a formula may jump at its facet, and the position lie a rounding beyond it.
        let inside =
            if Array.min hats > WallFlux.onFacet then
                position
            else
                position + 1e-8 * (centre - position)

        let diffusion = Datum.at inside (Materials.ofCell cell flows.Model.Materials).Diffusion

        let support =
            hats
            |> Array.mapi (fun vertex hat -> topology.Cells[cell * hats.Length + vertex], hat)
            |> Array.filter (fun (_, hat) -> hat > WallFlux.onFacet)

        let total = Array.sumBy snd support

        -1.0 * Tensor.apply diffusion gradient
        |> conform counts (support |> Array.map (fun (node, hat) -> node, hat / total)) value flows
