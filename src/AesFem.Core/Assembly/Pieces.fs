namespace AesFem.Core

open System
open System.Collections.Generic

/// The mesh cut along every facet across which the gradient may jump. A node on a cut has a piece for each side, and
/// each piece has its own stencil and fit. Cells and corners keep their numbers.
[<NoEquality; NoComparison>]
type internal Pieces =
    {
        /// Its nodes are the pieces.
        Topology: Topology
        /// The node of each piece, and the first piece of each node. Both are empty if nothing is cut.
        Owners: int[]
        Firsts: int[]
    }

module internal Pieces =
    /// A diffusion that changes by this factor from one cell to the next has a jump that the mesh does not follow.
    let private roughRatio = 4.0

    /// Sampled this share of the way into the two cells, a diffusion that differs by `jumpRatio` jumps at the facet.
    let private nearFacet = 1e-4
    let private jumpRatio = 1.01

    let inline owner (piece: int) (pieces: Pieces) : int =
        if pieces.Owners.Length = 0 then piece else pieces.Owners[piece]

    let inline first (node: int) (pieces: Pieces) : int = if pieces.Firsts.Length = 0 then node else pieces.Firsts[node]
    let inline count (pieces: Pieces) : int = Topology.nodeCount pieces.Topology

    /// Values at the nodes, repeated for their pieces.
    let spread (values: float[]) (pieces: Pieces) : float[] =
        if pieces.Owners.Length = 0 then
            values
        else
            pieces.Owners |> Array.map (fun node -> values[node])

    /// The sum over each node's pieces.
    let gather (values: float[]) (pieces: Pieces) : float[] =
        if pieces.Owners.Length = 0 then
            values
        else
            let sums = Array.zeroCreate<float> (pieces.Firsts.Length - 1)

            values
            |> Array.iteri (fun piece value -> sums[pieces.Owners[piece]] <- sums[pieces.Owners[piece]] + value)

            sums

    /// The largest factor by which two diffusions differ along an axis. Where they differ off the diagonal, by a share
    /// of it, the factor is at least one plus that share.
    let private contrast (a: Tensor) (b: Tensor) : float =
        let inline ratio (first: float) (second: float) =
            if first = second then 1.0 else max (first / second) (second / first)

        let skew = abs (a.XY - b.XY) + abs (a.XZ - b.XZ) + abs (a.YZ - b.YZ)
        max (max (ratio a.XX b.XX) (ratio a.YY b.YY)) (max (ratio a.ZZ b.ZZ) (1.0 + skew / (a.XX + a.YY + a.ZZ)))

    /// The interior facets between materials or at a jump of a varying diffusion, and those of them where the jump
    /// lies inside a cell.
    let interfaces (workers: Workers) (materials: Materials) (topology: Topology) : int[] * int[] =
        let found, rough = List<int>(), List<int>()
        let inline cellOf (halfFacet: int) = Topology.cellOf topology.Dimension halfFacet
        let materialOf (halfFacet: int) = Materials.ofCell (cellOf halfFacet) materials

        let beside (halfFacet: int) =
            let centre = Topology.facetCentroid halfFacet topology
            let inward = Topology.centroid (cellOf halfFacet) topology - centre
            Datum.at (centre + nearFacet * inward) (materialOf halfFacet).Diffusion

        let varies = materials.All |> Array.exists _.Diffusion.IsVarying

        let central =
            Workers.init workers (if varies then Topology.cellCount topology else 0) (fun cell ->
                Datum.at (Topology.centroid cell topology) (Materials.ofCell cell materials).Diffusion)

        if materials.All.Length > 1 || varies then
            for facet in 0 .. topology.Siblings.Length - 1 do
                let sibling = topology.Siblings[facet]

                if sibling > facet then
                    if not (obj.ReferenceEquals(materialOf facet, materialOf sibling)) then
                        found.Add facet
                    elif varies then
                        let between = contrast central[cellOf facet] central[cellOf sibling]

                        if between > jumpRatio && contrast (beside facet) (beside sibling) > jumpRatio then
                            found.Add facet
                        elif between > roughRatio then
                            found.Add facet
                            rough.Add facet

        found.ToArray(), rough.ToArray()

    /// Gives one piece to all the corners at a node that are joined by facets.
    let private flood (corner: int) (piece: int) (topology: Topology) (siblings: int[]) (cells: int[]) : unit =
        let dimension, node = topology.Dimension, topology.Cells[corner]
        let pending = Stack<int>([| corner |])
        cells[corner] <- piece

        while pending.Count > 0 do
            let current = pending.Pop()

            for step in 1..dimension do
                let sibling = siblings[Topology.turn dimension current step]

                if sibling >= 0 then
                    let next = Array.IndexOf(topology.Cells, node, Topology.cellOf dimension sibling * (dimension + 1))

                    if cells[next] < 0 then
                        cells[next] <- piece
                        pending.Push next

    /// Cuts the topology along interior facets. Parts of different materials that only touch are parted too.
    let cut (facets: int[]) (materials: Materials) (topology: Topology) : Pieces =
        if facets.Length = 0 && materials.All.Length = 1 then
            { Topology = topology; Owners = [||]; Firsts = [||] }
        else
            let siblings = Array.copy topology.Siblings
            let exposed = Array.copy topology.OnBoundary

            for facet in facets do
                siblings[facet] <- -1
                siblings[topology.Siblings[facet]] <- -1
                Topology.facetNodes facet topology |> Array.iter (fun node -> exposed[node] <- true)

            let cells = Array.create topology.Cells.Length -1
            let owners = List<int>(Topology.nodeCount topology)
            let firsts = Array.zeroCreate<int> (Topology.nodeCount topology + 1)

            for node in 0 .. Topology.nodeCount topology - 1 do
                if exposed[node] then
                    Table.iter node topology.Corners (fun corner ->
                        if cells[corner] < 0 then
                            flood corner owners.Count topology siblings cells
                            owners.Add node)
                else
                    Table.iter node topology.Corners (fun corner -> cells[corner] <- owners.Count)
                    owners.Add node

                firsts[node + 1] <- owners.Count

            let owners = owners.ToArray()
            let points = owners |> Array.map (fun node -> topology.Points[node])
            let parted = Topology.create topology.Dimension points cells siblings (Table.invert owners.Length cells)
            { Topology = parted; Owners = owners; Firsts = firsts }
