namespace AesFem.Core

/// The mesh cut along every facet across which the gradient may jump. A node on a cut has a split node for each side,
/// and each split node has its own stencil and fit. Cells and corners keep their numbers.
[<NoEquality; NoComparison>]
type internal SplitNodes =
    {
        /// Its nodes are the split nodes.
        Topology: Topology
        /// The node of each split node, and the first split node of each node. Both are empty if nothing is cut.
        Owners: int[]
        Firsts: int[]
    }

module internal SplitNodes =
    let inline owner (splitNode: int) (splitNodes: SplitNodes) : int =
        if splitNodes.Owners.Length = 0 then splitNode else splitNodes.Owners[splitNode]

    let inline first (node: int) (splitNodes: SplitNodes) : int =
        if splitNodes.Firsts.Length = 0 then node else splitNodes.Firsts[node]

    let inline count (splitNodes: SplitNodes) : int = Topology.nodeCount splitNodes.Topology

    /// Values at the nodes, repeated for their split nodes.
    let spread (values: float[]) (splitNodes: SplitNodes) : float[] =
        if splitNodes.Owners.Length = 0 then
            values
        else
            splitNodes.Owners |> Array.map (fun node -> values[node])

    /// The mean of a vector over a node's split nodes.
    let mean (vector: int -> Point) (node: int) (splitNodes: SplitNodes) : Point =
        let start, limit = first node splitNodes, first (node + 1) splitNodes
        let mutable total = Point.origin ()

        for splitNode in start .. limit - 1 do
            total <- total + vector splitNode

        (1.0 / float (limit - start)) * total

    /// The sum over each node's split nodes.
    let gather (values: float[]) (splitNodes: SplitNodes) : float[] =
        if splitNodes.Owners.Length = 0 then
            values
        else
            let sums = Array.zeroCreate<float> (splitNodes.Firsts.Length - 1)

            values
            |> Array.iteri (fun splitNode value ->
                sums[splitNodes.Owners[splitNode]] <- sums[splitNodes.Owners[splitNode]] + value)

            sums

    /// Cuts the topology along interior facets. Parts of different materials that only touch are parted too.
    let cut (facets: int[]) (materials: Materials) (topology: Topology) : SplitNodes =
        if facets.Length = 0 && materials.All.Length = 1 then
            { Topology = topology; Owners = [||]; Firsts = [||] }
        else
            let parted, owners, firsts = Cutting.topology facets topology.OnBoundary topology
            { Topology = parted; Owners = owners; Firsts = firsts }
