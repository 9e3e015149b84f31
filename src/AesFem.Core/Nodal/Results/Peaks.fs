namespace AesFem.Core

open System

/// The greatest value of a function, and where it is in the mesh's frame.
[<Struct>]
type internal Peak = { Height: float; At: Point }

/// Finds the extremes of the field between the nodes. With the sign -1, a peak is a dip.
module internal Peaks =
    /// The highest nodes that no neighbour passes are followed into their cells, up to this many.
    let private candidates = 8

    /// Each sweep gains about a digit on a smooth peak.
    let private sweeps = 6

    let higher (a: Peak) (b: Peak) : Peak = if b.Height > a.Height then b else a

    /// The position in a cell or facet with these nodes, from their weights. It follows a curved cell: the chords of a
    /// bore lie outside the body, where the field goes on rising.
    let private placing (topology: Topology) (nodes: int[]) : float[] -> Point =
        let size = topology.Dimension + 1
        let vertexIn (cell: int) (node: int) = Array.IndexOf(topology.Cells, node, cell * size, size) - cell * size

        let blend (points: Point[]) (weights: float[]) =
            let mutable total = points[0]

            for vertex in 1 .. points.Length - 1 do
                total <- total + weights[vertex] * (points[vertex] - points[0])

            total

        let straight = blend (nodes |> Array.map (Array.get topology.Points))

        let curved =
            Table.row nodes[0] topology.Corners
            |> Array.map (Topology.cellOf topology.Dimension)
            |> Array.tryFind (fun cell ->
                Topology.isCurved cell topology && Array.forall (vertexIn cell >> (<=) 0) nodes)

        match curved with
        | None -> straight
        | Some cell ->
            let map, places = Topology.map cell topology, nodes |> Array.map (vertexIn cell >> CellMap.vertex)
            fun weights -> straight weights + CellMap.bulge (blend places weights) map

    /// Climbs from the first vertex of a simplex, moving weight between two vertices at a time to the top of the
    /// parabola through three samples. `height` takes the vertices' weights and their position.
    let private climb (topology: Topology) (nodes: int[]) (height: float[] -> Point -> float) : Peak =
        let positionOf = placing topology nodes
        let weights = Array.init nodes.Length (fun vertex -> if vertex = 0 then 1.0 else 0.0)

        let sample () =
            let position = positionOf weights
            { Height = height weights position; At = position }

        let mutable best = sample ()
        let mutable left = sweeps

        while left > 0 do
            let before = best.Height

            for a in 0 .. nodes.Length - 2 do
                for b in a + 1 .. nodes.Length - 1 do
                    let both, kept = weights[a] + weights[b], weights[b]

                    let at (share: float) =
                        weights[a] <- both - share * both
                        weights[b] <- share * both
                        sample ()

                    if both > 0.0 then
                        let start, middle, finish = (at 0.0).Height, (at 0.5).Height, (at 1.0).Height
                        let bend = start - 2.0 * middle + finish
                        let top = if bend < 0.0 then 0.5 + 0.25 * (start - finish) / bend else 0.0
                        let found = at (Math.Clamp(top, 0.0, 1.0))
                        if found.Height > best.Height then best <- found else at (kept / both) |> ignore

            left <- if best.Height > before then left - 1 else 0

        best

    /// The top of the field over a cell or facet with these split nodes.
    let private ofField (sign: float) (splitNodes: int[]) (field: Field) : Peak =
        climb field.Space.Measure.Topology splitNodes (fun weights position ->
            let mutable total = 0.0

            for vertex in 0 .. splitNodes.Length - 1 do
                let struct (value, _) = field.Evaluate(splitNodes[vertex], position)
                total <- total + weights[vertex] * value

            sign * total)

    /// The top of the values that boundaries fix around a node. There the field only approximates them.
    let private ofValues (sign: float) (splitNode: int) (counts: int -> bool) (flows: Flows) : Peak =
        let topology, node = flows.Model.Mesh.Topology, SplitNodes.owner splitNode flows.Model.SplitNodes
        let best = ref { Height = sign * flows.Field.Values[splitNode]; At = topology.Points[node] }

        FacetUses.iter topology.Dimension node flows.Valued.Value (fun boundary facet _ ->
            match boundary.Condition with
            | Value(Varying value) when counts facet ->
                let nodes = Topology.facetNodes facet topology |> Array.sortBy ((<>) node)
                best.Value <- higher best.Value (climb topology nodes (fun _ position -> sign * value position))
            | _ -> ())

        best.Value

    /// The top of the field near the highest of some split nodes. `around` gives the cells or facets to search at one,
    /// as their split nodes with that one first. Fixed values are followed along the facets that count.
    let among (sign: float) (splitNodes: int[]) (around: int -> int[][]) (counts: int -> bool) (flows: Flows) : Peak =
        Jit.optimise ()
        let topology, values = Model.topology flows.Model, flows.Field.Values
        let isMember, summits = Collections.BitArray values.Length, Collections.Generic.PriorityQueue<int, float>()
        splitNodes |> Array.iter (fun splitNode -> isMember[splitNode] <- true)

        for splitNode in splitNodes do
            let mutable index = topology.Neighbours.Start[splitNode]
            let limit, own = topology.Neighbours.Start[splitNode + 1], sign * values[splitNode]
            let inline passes (other: int) = sign * values[other] > own && isMember[other]

            while index < limit && not (passes topology.Neighbours.Items[index]) do
                index <- index + 1

            if index = limit then
                if summits.Count < candidates then
                    summits.Enqueue(splitNode, own)
                else
                    summits.EnqueueDequeue(splitNode, own) |> ignore

        let mutable best = { Height = -infinity; At = Point.zero }

        while summits.Count > 0 do
            let splitNode = summits.Dequeue()
            best <- higher best { Height = sign * values[splitNode]; At = topology.Points[splitNode] }

            if Model.isFixed splitNode flows.Model then
                best <- higher best (ofValues sign splitNode counts flows)
            else
                for simplex in around splitNode do
                    best <- higher best (ofField sign simplex flows.Field)

        best

    /// The cells at a split node that pass a test, for `among`.
    let cellsAround (accept: int -> bool) (topology: Topology) (splitNode: int) : int[][] =
        Table.row splitNode topology.Corners
        |> Array.filter (Topology.cellOf topology.Dimension >> accept)
        |> Array.map (fun corner ->
            Array.init (topology.Dimension + 1) (fun step ->
                topology.Cells[Topology.turn topology.Dimension corner step]))

    /// The facets at a split node that pass a test, for `among`.
    let facetsAround (accept: int -> bool) (topology: Topology) (splitNode: int) : int[][] =
        Table.row splitNode topology.Corners
        |> Array.collect (fun corner ->
            Array.init topology.Dimension (fun step -> Topology.turn topology.Dimension corner (step + 1)))
        |> Array.filter accept
        |> Array.map (fun facet -> Topology.facetNodes facet topology |> Array.sortBy ((<>) splitNode))
