namespace AesFem.Core

open System
open System.Collections.Generic

/// Finds peaks and dips that a steady solution cannot have. Heat flows away from a peak, so something must feed it:
/// a source, an inflow or a fixed value. A dip needs the opposite.
module internal Overshoot =
    /// A peak is followed over this many nodes. One that is wider is no artefact of a few fits.
    let private widest = 200

    /// Whether something at a node may raise it above its neighbours, or with the sign -1 sink it below them.
    let private feeds (sign: float) (node: int) (atSpots: HashSet<int>) (flows: Flows) : bool =
        let model = flows.Model
        let mutable fed = not (Double.IsNaN model.Fixed[node]) || atSpots.Contains node

        // What enters at a ghost is known to its owner alone.
        let mayFeedGhost (splitNode: int) =
            Topology.isOnRim node model.Mesh.Topology
            || sign * model.Sources.Values[splitNode] > 0.0
            || Table.count splitNode model.Exchanges.AtNode > 0

        for splitNode in SplitNodes.first node model.SplitNodes .. SplitNodes.first (node + 1) model.SplitNodes - 1 do
            let reaction = Datum.at (Model.inside splitNode model) (Model.materialAt splitNode model).Reaction

            fed <-
                fed
                || (not (model.Mesh.OwnNodes.Has node) && mayFeedGhost splitNode)
                || sign * flows.Sources[splitNode] > 0.0
                || sign * reaction * flows.Field.Values[splitNode] < 0.0
                || Table.row splitNode model.Exchanges.AtNode
                   |> Array.exists (fun u -> sign * flows.Exchanged[u] > 0.0)
                || (model.Joints.All.Length > 0 && sign * flows.Joints.Value.Taken[splitNode] < 0.0)

        fed

    /// How far one must descend from a peak to reach higher ground, or a node that is fed.
    let private prominence (peak: int) (height: int -> float) (isFed: int -> bool) (neighbours: Table) : float =
        let pending, seen = PriorityQueue<int, float>(), HashSet [ peak ]
        let mutable node = peak
        let mutable saddle = height peak
        let mutable visits = 0

        while visits < widest && height node <= height peak && not (isFed node) do
            Table.iter node neighbours (fun other -> if seen.Add other then pending.Enqueue(other, -height other))
            visits <- if pending.Count = 0 then widest else visits + 1

            if pending.Count > 0 then
                node <- pending.Dequeue()
                saddle <- min saddle (height node)

        height peak - saddle

    /// The nodes that no neighbour passes, with the sign 1 for a peak and -1 for a dip. A node within `flat` of all its
    /// neighbours is left out, or rounding would fill a level field with them.
    let private extrema
        (flat: float)
        (own: NodeRange)
        (values: float[])
        (neighbours: Table)
        : List<struct (int * float)> =
        Jit.optimise ()
        let found = List()

        for node in own.First .. own.Limit - 1 do
            let mutable low = 0.0
            let mutable high = 0.0
            let mutable index = neighbours.Start[node]

            while index < neighbours.Start[node + 1] && not (low < 0.0 && high > 0.0) do
                let rise = values[neighbours.Items[index]] - values[node]
                low <- Double.MinNative(low, rise)
                high <- Double.MaxNative(high, rise)
                index <- index + 1

            if high = 0.0 && low < -flat then
                found.Add(struct (node, 1.0))
            elif low = 0.0 && high > flat then
                found.Add(struct (node, -1.0))

        found

    /// Warns of the greatest false peak or dip, if it is notable. `values` are at the topology's nodes.
    let warnings (values: float[]) (flows: Flows) : Warning list =
        let mesh, span = flows.Model.Mesh, Across.span flows.Model.Subdomain values
        let limit = Across.largest mesh.Subdomain (max (Diagnostic.notablePeak * span) (1e-9 * abs values[0]))
        let suspects = extrema (0.01 * limit) mesh.OwnNodes values mesh.Topology.Neighbours
        let mutable worst = struct (0.0, 0, 0.0)

        if Across.any mesh.Subdomain (suspects.Count > 0) then
            let atSpots = HashSet(flows.Model.Spots |> Array.collect _.Loads |> Array.map _.Node)

            for struct (node, sign) in suspects do
                let size =
                    prominence
                        node
                        (fun other -> sign * values[other])
                        (fun other -> feeds sign other atSpots flows)
                        mesh.Topology.Neighbours

                worst <- max worst (struct (size, node, sign))

        let struct (size, node, sign) = worst
        let at = mesh.Positions[node]
        let best = Across.best mesh.Subdomain [| size; sign; at.X; at.Y; at.Z |]

        [ if best[0] > limit then
              Diagnostic.warning (Diagnostic.Overshoot(best[1], best[0], Point.ofArray best[2..])) ]
