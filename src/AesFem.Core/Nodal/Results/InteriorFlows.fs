namespace AesFem.Core

open System
open System.Collections.Generic

/// Finds flows inside the mesh from the rows of the nodes there. A gradient integrated over the facets would neither
/// conserve nor converge as fast.
module internal InteriorFlows =
    /// The cells at a node, parted by the borders: the side of each, and the borders there.
    let private sidesAt
        (node: int)
        (cells: int[])
        (isBorder: Collections.BitArray)
        (topology: Topology)
        : int[] * int[] =
        let dimension, joined, found = topology.Dimension, DisjointSets cells.Length, List<int>()

        for index in 0 .. cells.Length - 1 do
            for step in 1..dimension do
                let facet = Topology.turn dimension topology.Corners.Items[topology.Corners.Start[node] + index] step
                let sibling = topology.Siblings[facet]

                if isBorder[facet] then
                    found.Add facet
                elif sibling > facet then
                    joined.Merge(index, Array.IndexOf(cells, Topology.cellOf dimension sibling))

        joined.Numbers(), found.ToArray()

    /// Calls `enter cell amount` for all that enters a node's cells but by diffusion from each other. A condition on an
    /// interior facet counts half for each side. What belongs to no one cell has the cell -1.
    let private supplies
        (node: int)
        (atSpots: Linq.ILookup<int, SpotLoad>)
        (flows: Flows)
        (enter: int -> float -> unit)
        : unit =
        let model = flows.Model
        let parted, siblings = Model.topology model, model.Mesh.Topology.Siblings
        let cellOf (corner: int) = Topology.cellOf parted.Dimension corner

        let through (facet: int) (amount: float) =
            enter (cellOf facet) (amount / 2.0)
            enter (cellOf (if siblings[facet] < 0 then facet else siblings[facet])) (amount / 2.0)

        for splitNode in SplitNodes.first node model.SplitNodes .. SplitNodes.first (node + 1) model.SplitNodes - 1 do
            Shares.sources splitNode flows.Sources[splitNode] model
            |> Array.iteri (fun index source ->
                let corner = parted.Corners.Items[parted.Corners.Start[splitNode] + index]

                enter
                    (cellOf corner)
                    (source - Shares.lowerOrder corner model flows.Field - Flows.takenAt corner flows))

            Table.iter splitNode model.Exchanges.AtNode (fun u ->
                through model.Exchanges.Facets[u / parted.Dimension] flows.Exchanged[u])

        match Flows.valuedAt node flows with
        | [||] -> enter -1 flows.Reactions[node]
        | valued -> valued |> Array.iter (fun share -> through share.Facet (share.Estimate + share.Rest))

        for load in atSpots[node] do
            enter load.Cell load.Amount

    /// The flow that the gradients give a facet at a node. The poorer conductor's is the more certain.
    let private gate (node: int) (facet: int) (sideOf: int -> int) (flows: Flows) : Gate =
        let topology = flows.Model.Mesh.Topology
        let other = topology.Siblings[facet]
        let near, far = Flows.conductivity facet flows.Model, Flows.conductivity other flows.Model

        { Into = sideOf (Topology.cellOf topology.Dimension facet)
          From = sideOf (Topology.cellOf topology.Dimension other)
          Guess = (far * Flows.estimate facet node flows - near * Flows.estimate other node flows) / (near + far)
          Ease = Topology.facetArea facet topology / (1.0 / near + 1.0 / far) }

    /// The borders at a node, and what each passes there.
    let private atNode
        (node: int)
        (isBorder: Collections.BitArray)
        (diffusion: float[][])
        (atSpots: Linq.ILookup<int, SpotLoad>)
        (flows: Flows)
        : int[] * float[] =
        let model = flows.Model
        let topology = model.Mesh.Topology
        let corners = Table.row node topology.Corners
        let cells = corners |> Array.map (fun corner -> Topology.cellOf topology.Dimension corner)
        let sides, facets = sidesAt node cells isBorder topology
        let sideOf (cell: int) = sides[Array.IndexOf(cells, cell)]
        let needs = Array.zeroCreate<float> (Array.max sides + 1)
        let strengths = Array.zeroCreate<float> needs.Length

        for index in 0 .. cells.Length - 1 do
            let cell, side = cells[index], sides[index]
            let tensor = Datum.at (Topology.centroid cell topology) (Materials.ofCell cell model.Materials).Diffusion
            needs[side] <- needs[side] + diffusion[cell][corners[index] - cell * (topology.Dimension + 1)]

            strengths[side] <-
                strengths[side] + Tensor.mean topology.Dimension tensor * abs (Topology.volume cell topology)

        supplies node atSpots flows (fun cell amount ->
            if cell >= 0 then
                needs[sideOf cell] <- needs[sideOf cell] - amount
            elif amount <> 0.0 then
                // A point on the border feeds each side as readily as that conducts.
                for side in 0 .. needs.Length - 1 do
                    needs[side] <- needs[side] - amount * strengths[side] / Array.sum strengths)

        facets, Junction.divide needs strengths (facets |> Array.map (fun facet -> gate node facet sideOf flows))

    let create (workers: Workers) (flows: Flows) : Interior =
        let model = flows.Model
        let topology = model.Mesh.Topology
        let zoneOf, zones = Interior.zones model.Mesh
        let facets = Interior.borders zoneOf model.Joints.Whole model.Mesh
        let passed = Array.zeroCreate<float> facets.Length

        if facets.Length > 0 then
            let isBorder = Collections.BitArray topology.Cells.Length
            facets |> Array.iter (fun facet -> isBorder[facet] <- true)

            let nodes =
                facets
                |> Array.collect (fun facet -> Topology.facetNodes facet topology)
                |> Array.distinct
                |> Array.filter model.Mesh.OwnNodes.Has

            let cells = nodes |> Array.collect (fun node -> Topology.cellsAt node topology) |> Array.distinct
            let diffusion = Array.zeroCreate<float[]> zoneOf.Length

            let ofCell = Shares.diffusion model flows.Field
            let atSpots = Linq.Enumerable.ToLookup(model.Spots |> Array.collect _.Loads, fun load -> load.Node)
            let found = Array.zeroCreate<int[] * float[]> nodes.Length
            Flows.prepare flows

            Workers.ranges workers 256 cells.Length (fun _ first last ->
                for cell in cells[first..last] do
                    diffusion[cell] <- ofCell cell)

            Workers.ranges workers 64 nodes.Length (fun _ first last ->
                for index in first..last do
                    found[index] <- atNode nodes[index] isBorder diffusion atSpots flows)

            for around, amounts in found do
                for facet, amount in Array.zip around amounts do
                    let index = Array.BinarySearch(facets, facet)
                    passed[index] <- passed[index] + amount

        { ZoneOf = zoneOf; Zones = zones; Facets = facets; Passed = passed }
