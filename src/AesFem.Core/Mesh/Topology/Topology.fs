namespace AesFem.Core

open System

/// Rows of integers, end to end: row i is Items[Start[i]] up to, but not including, Items[Start[i + 1]].
/// Items may be longer than the rows need.
[<NoEquality; NoComparison>]
type internal Table = { Start: int[]; Items: int[] }

module internal Table =
    let inline count (row: int) (table: Table) : int = table.Start[row + 1] - table.Start[row]

    let inline iter (row: int) (table: Table) ([<InlineIfLambda>] action: int -> unit) : unit =
        let items = table.Items

        for index in table.Start[row] .. table.Start[row + 1] - 1 do
            action items[index]

    let inline span (row: int) (table: Table) : ReadOnlySpan<int> =
        ReadOnlySpan(table.Items, table.Start[row], count row table)

    let row (row: int) (table: Table) : int[] = Array.sub table.Items table.Start[row] (count row table)

    /// For each key below `rows`, the ascending positions that hold it.
    let invert (rows: int) (keys: int[]) : Table =
        Jit.optimise ()
        let start = Array.zeroCreate<int> (rows + 1)

        for key in keys do
            start[key] <- start[key] + 1

        for row in 1..rows do
            start[row] <- start[row] + start[row - 1]

        let items = GC.AllocateUninitializedArray<int> keys.Length

        for position in keys.Length - 1 .. -1 .. 0 do
            let key = keys[position]
            start[key] <- start[key] - 1
            items[start[key]] <- position

        { Start = start; Items = items }

/// Cells and their adjacency, in an order that keeps neighbours close in memory (Conley et al., §5.1).
///
/// A corner is a position in `Cells`: cell × (dimension + 1) + vertex. The half-facet opposite a corner has its number.
[<NoEquality; NoComparison>]
type internal Topology =
    {
        Dimension: int
        /// In the mesh's own frame.
        Points: Point[]
        Cells: int[]
        /// The same facet seen from the other side, or -1 on the boundary.
        Siblings: int[]
        /// The corners at each node.
        Corners: Table
        /// The other nodes of each node's cells.
        Neighbours: Table
        OnBoundary: bool[]
        /// On one rank's subdomain, the last ring of ghosts, which lack some of their cells. Empty on a whole mesh.
        Rim: bool[]
        Curves: Curves
    }

module internal Topology =
    let inline nodeCount (topology: Topology) : int = topology.Points.Length
    let inline cellCount (topology: Topology) : int = topology.Cells.Length / (topology.Dimension + 1)
    let inline cellOf (dimension: int) (corner: int) : int = if dimension = 3 then corner >>> 2 else corner / 3

    /// The corner `step` places on from this one, in an order that keeps the cell's orientation.
    let inline turn (dimension: int) (corner: int) (step: int) : int =
        if dimension = 3 then corner ^^^ step
        elif corner % 3 + step < 3 then corner + step
        else corner + step - 3

    /// The cell of a corner, with that corner first.
    let inline simplexAt (corner: int) (topology: Topology) : Simplex =
        let inline vertex (step: int) = topology.Points[topology.Cells[turn topology.Dimension corner step]]
        { A = vertex 0; B = vertex 1; C = vertex 2; D = vertex 3 }

    let simplex (cell: int) (topology: Topology) : Simplex = simplexAt (cell * (topology.Dimension + 1)) topology

    /// The cells around a node.
    let cellsAt (node: int) (topology: Topology) : int[] =
        Table.row node topology.Corners |> Array.map (fun corner -> cellOf topology.Dimension corner)

    let inline hasCurves (topology: Topology) : bool = topology.Curves.Start.Length > 0

    /// Whether a cell has a curved edge.
    let inline isCurved (cell: int) (topology: Topology) : bool = hasCurves topology && topology.Curves.Start[cell] >= 0

    /// Whether any of a node's cells is curved.
    let touchesCurves (node: int) (topology: Topology) : bool =
        let corners = topology.Corners
        let mutable index = corners.Start[node]

        while index < corners.Start[node + 1]
              && not (isCurved (cellOf topology.Dimension corners.Items[index]) topology) do
            index <- index + 1

        index < corners.Start[node + 1]

    /// The map of a curved cell, with one of its corners first.
    let mapAt (corner: int) (topology: Topology) : CellMap =
        let dimension = topology.Dimension
        let cell = cellOf dimension corner
        let inline vertex (step: int) = turn dimension corner step - cell * (dimension + 1)

        CellMap.create dimension (simplexAt corner topology) (fun a b ->
            topology.Curves.Offsets[topology.Curves.Start[cell] + Curves.slot (vertex a) (vertex b)])

    let map (cell: int) (topology: Topology) : CellMap = mapAt (cell * (topology.Dimension + 1)) topology

    /// The signed volume of the straight cell on the same vertices.
    let straightVolume (cell: int) (topology: Topology) : float =
        Simplex.volume topology.Dimension (simplex cell topology)

    /// The signed volume, within the curved edges if there are any.
    let volume (cell: int) (topology: Topology) : float =
        if isCurved cell topology then
            CellMap.volume topology.Dimension (map cell topology)
        else
            straightVolume cell topology

    /// Whether a cell is inside out. A thin curved cell is sound even if the straight one on its vertices is not.
    let isInverted (cell: int) (topology: Topology) : bool =
        let straight = straightVolume cell topology

        straight < 0.0
        && max straight (volume cell topology) < -Simplex.flatVolume topology.Dimension (simplex cell topology)

    let centroid (cell: int) (topology: Topology) : Point = Simplex.centroid topology.Dimension (simplex cell topology)

    let facetNodes (halfFacet: int) (topology: Topology) : int[] =
        Array.init topology.Dimension (fun step -> topology.Cells[turn topology.Dimension halfFacet (step + 1)])

    /// A facet as a simplex of one dimension less. Its vertex v is the corner that `turn` gives at step v + 1.
    let facetSimplex (halfFacet: int) (topology: Topology) : Simplex =
        let s = simplexAt halfFacet topology
        { A = s.B; B = s.C; C = (if topology.Dimension = 2 then s.B else s.D); D = s.B }

    /// The outward normal of a half-facet, as long as its area.
    let facetVector (halfFacet: int) (topology: Topology) : Point =
        -float topology.Dimension
        * (Simplex.areaVectors topology.Dimension (simplexAt halfFacet topology)).A

    /// The area of the flat facet.
    let facetArea (halfFacet: int) (topology: Topology) : float = Point.length (facetVector halfFacet topology)

    /// Whether a half-facet has a curved edge.
    let isCurvedFacet (halfFacet: int) (topology: Topology) : bool =
        isCurved (cellOf topology.Dimension halfFacet) topology
        && (let map = mapAt halfFacet topology in
            Point.largest map.BC + Point.largest map.BD + Point.largest map.CD > 0.0)

    /// The area of a facet as it truly lies, curved or flat.
    let wallArea (halfFacet: int) (topology: Topology) : float =
        if isCurvedFacet halfFacet topology then
            CellMap.facetArea topology.Dimension (mapAt halfFacet topology)
        else
            facetArea halfFacet topology

    /// The position and `facetVector` of a facet as it truly lies, where its vertices' hat functions are X, Y and Z.
    let onWall (halfFacet: int) (hats: Point) (topology: Topology) : struct (Point * Point) =
        let map =
            if isCurvedFacet halfFacet topology then
                mapAt halfFacet topology
            else
                CellMap.create topology.Dimension (simplexAt halfFacet topology) (fun _ _ -> Point.origin ())

        struct (map.Straight.A + CellMap.offset hats map, CellMap.facetVector topology.Dimension hats map)

    /// `facetVector` at one of the facet's own corners, as it truly lies.
    let wallVectorAt (corner: int) (halfFacet: int) (topology: Topology) : Point =
        let inline isAt (step: int) =
            if step <= topology.Dimension && turn topology.Dimension halfFacet step = corner then
                1.0
            else
                0.0

        let struct (_, vector) = onWall halfFacet (Point.create (isAt 1) (isAt 2) (isAt 3)) topology
        vector

    let facetCentroid (halfFacet: int) (topology: Topology) : Point =
        let s = simplexAt halfFacet topology

        if topology.Dimension = 2 then
            s.B + 0.5 * (s.C - s.B)
        else
            s.B + (1.0 / 3.0) * ((s.C - s.B) + (s.D - s.B))

    /// `facetCentroid` and `facetVector`, at the centre of the facet as it truly lies.
    let atWallCentre (halfFacet: int) (topology: Topology) : struct (Point * Point) =
        if isCurvedFacet halfFacet topology then
            let share = 1.0 / float topology.Dimension
            onWall halfFacet (Point.create share share (share * float (topology.Dimension - 2))) topology
        else
            struct (facetCentroid halfFacet topology, facetVector halfFacet topology)

    /// The hat functions of a cell's vertices B, C and D, from those of the vertices of one of its half-facets.
    let inCell (dimension: int) (halfFacet: int) (hats: Point) : Point =
        let inline share (vertex: int) =
            Point.along vertex hats * CellMap.vertex (turn dimension halfFacet (vertex + 1) % (dimension + 1))

        if dimension = 2 then share 0 + share 1 else share 0 + share 1 + share 2

    let wallCentre (halfFacet: int) (topology: Topology) : Point =
        let struct (centre, _) = atWallCentre halfFacet topology
        centre

    /// A facet is known by the lower of its halves.
    let inline facetOf (halfFacet: int) (topology: Topology) : int =
        let sibling = topology.Siblings[halfFacet]
        if sibling < 0 then halfFacet else min sibling halfFacet

    /// Whether two topologies have the same cells on the same nodes.
    let same (a: Topology) (b: Topology) : bool =
        obj.ReferenceEquals(a, b) || (a.Points = b.Points && a.Cells = b.Cells && a.Siblings = b.Siblings)

    let inline isOnRim (node: int) (topology: Topology) : bool = topology.Rim.Length > 0 && topology.Rim[node]

    /// Those on a subdomain's rim are left out, since the mesh may go on beyond them.
    let outerFacets (topology: Topology) : int[] =
        let found = ResizeArray<int>()

        let isCut (halfFacet: int) =
            let inline onRim (step: int) = isOnRim topology.Cells[turn topology.Dimension halfFacet step] topology
            onRim 1 && onRim 2 && onRim topology.Dimension

        for halfFacet in 0 .. topology.Siblings.Length - 1 do
            if topology.Siblings[halfFacet] < 0 && not (isCut halfFacet) then
                found.Add halfFacet

        found.ToArray()

    /// Appends the other nodes of some corners' cells that `seenFrom` does not have at `mark`, and gives the new count.
    let private gather
        (dimension: int)
        (cells: int[])
        (corners: ReadOnlySpan<int>)
        (seenFrom: int[])
        mark
        (found: int[])
        first
        =
        Jit.optimise ()
        let mutable count: int = first

        // Every neighbour is written, and kept only if new: that cannot be predicted, so there is no branch on it.
        let inline visit (count: int) (other: int) =
            let before = seenFrom[other]
            seenFrom[other] <- mark
            found[count] <- other
            count - ((before - mark) >>> 31)

        if dimension = 3 then
            for corner in corners do
                let a, b, c = cells[corner ^^^ 1], cells[corner ^^^ 2], cells[corner ^^^ 3]
                count <- visit (visit (visit count a) b) c
        else
            for corner in corners do
                count <- visit (visit count cells[turn 2 corner 1]) cells[turn 2 corner 2]

        count

    let private neighboursOf (dimension: int) (cells: int[]) (corners: Table) : Table =
        Jit.optimise ()
        let nodes = corners.Start.Length - 1
        let start = Array.zeroCreate<int> (nodes + 1)
        let seenFrom = Array.zeroCreate<int> nodes
        let mutable items = GC.AllocateUninitializedArray<int>(nodes * (if dimension = 2 then 7 else 16))

        for node in 0 .. nodes - 1 do
            let most = start[node] + dimension * Table.count node corners

            if most > items.Length then
                Array.Resize(&items, most + most / 4)

            start[node + 1] <- gather dimension cells (Table.span node corners) seenFrom (node + 1) items start[node]

        { Start = start; Items = items }

    /// Adds the node tables to cells whose siblings are known. Their edges are straight.
    let create (dimension: int) (points: Point[]) (cells: int[]) (siblings: int[]) (corners: Table) : Topology =
        let onBoundary = Array.zeroCreate<bool> points.Length

        for halfFacet in 0 .. siblings.Length - 1 do
            if siblings[halfFacet] < 0 then
                for step in 1..dimension do
                    onBoundary[cells[turn dimension halfFacet step]] <- true

        { Dimension = dimension
          Points = points
          Cells = cells
          Siblings = siblings
          Corners = corners
          Neighbours = neighboursOf dimension cells corners
          OnBoundary = onBoundary
          Rim = [||]
          Curves = Curves.none }

    /// For each node, the number of the connected part that holds it.
    let parts (topology: Topology) : int[] =
        Jit.optimise ()
        let partOf = Array.create (nodeCount topology) -1
        let pending = GC.AllocateUninitializedArray<int> partOf.Length
        let mutable count = 0

        for seed in 0 .. partOf.Length - 1 do
            if partOf[seed] < 0 then
                let mutable waiting = 1
                partOf[seed] <- count
                pending[0] <- seed

                while waiting > 0 do
                    waiting <- waiting - 1

                    for other in Table.span pending[waiting] topology.Neighbours do
                        if partOf[other] < 0 then
                            partOf[other] <- count
                            pending[waiting] <- other
                            waiting <- waiting + 1

                count <- count + 1

        partOf
