namespace AesFem.Core

/// Finds bodies that are joined at a node or an edge alone.
module internal Pinches =
    /// The first of some nodes at which two bodies meet that no chain of facets joins, or -1.
    let among (nodes: NodeRange) (topology: Topology) : int =
        Jit.optimise ()
        let dimension = topology.Dimension
        let bodies = DisjointSets(Topology.cellCount topology)
        let inline bodyOf (corner: int) = bodies.Find(Topology.cellOf dimension corner)

        for half in 0 .. topology.Siblings.Length - 1 do
            if topology.Siblings[half] > half then
                bodies.Merge(Topology.cellOf dimension half, Topology.cellOf dimension topology.Siblings[half])

        let mutable pinch = -1

        for node in nodes.Limit - 1 .. -1 .. nodes.First do
            if topology.OnBoundary[node] then
                for index in topology.Corners.Start[node] + 1 .. topology.Corners.Start[node + 1] - 1 do
                    if bodyOf topology.Corners.Items[index] <> bodyOf topology.Corners.Items[index - 1] then
                        pinch <- node

        pinch

    let first (topology: Topology) : int = among { First = 0; Limit = Topology.nodeCount topology } topology
