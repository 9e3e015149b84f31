namespace AesFem.Core

open System.Collections.Generic

/// The mesh of whole second-order cells that a split mesh stands for. Only those that a group cuts through stay split,
/// with what their neighbours need to match them. Cells and facets keep their numbers when contacts cut either mesh.
[<NoEquality; NoComparison>]
type internal WholeCells =
    {
        Split: Mesh
        Whole: Mesh
        Parents: Parent[]
        /// The parent of each of the split mesh's cells, and the whole mesh's cells in each parent.
        ParentOf: int[]
        CellsOf: Table
        /// For each node, cell and half-facet of the whole mesh, one of the split mesh that lies in it, or -1.
        SplitNode: int[]
        SplitCell: int[]
        SplitFacet: int[]
    }

module internal WholeCells =
    /// Thinner cells than this many times a flat one cannot tell a place from a position.
    let private leastVolume = 1e3

    let private mapOf (offsetOf: int * int -> Point) (topology: Topology) (parent: Parent) : CellMap =
        let vertex (index: int) = topology.Points[parent.Nodes[5 * min index topology.Dimension]]

        CellMap.create topology.Dimension { A = vertex 0; B = vertex 1; C = vertex 2; D = vertex 3 } (fun a b ->
            offsetOf (a, b))

    /// The mid-side nodes that must stay: where a group cuts through, or a parent has lost its children's shape.
    let private halvedEdges
        (parents: Parent[])
        (parentOf: int[])
        (offsets: Dictionary<Chord, Point>)
        (mesh: Mesh)
        : HashSet<int> =
        let halved, topology, dimension = HashSet<int>(), mesh.Topology, Mesh.dimension mesh
        let split (parent: int) (vertices: int) = RedGreen.halve halved dimension vertices parents[parent] |> ignore
        Parents.cutByGroups parents parentOf mesh split

        for index, parent in Array.indexed parents do
            if
                Parents.edgesOf dimension
                |> Array.exists (fun edge -> (Parents.offsetOf offsets topology.Points edge parent).IsNone)
            then
                split index 15

        RedGreen.close halved dimension parents
        halved

    /// The curves of a parent's pieces, by the split mesh's nodes. An edge that it has too keeps its own.
    let private curve
        (given: Dictionary<Chord, Point>)
        (topology: Topology)
        (found: Dictionary<Chord, Point>)
        (parent: Parent)
        (pieces: int[][])
        =
        let offsetOf (edge: int * int) =
            Parents.offsetOf given topology.Points edge parent |> Option.defaultValue Point.zero

        let map = mapOf offsetOf topology parent

        for nodes in pieces do
            for a, b in Parents.edgesOf topology.Dimension do
                let edge = Chord.create nodes[a] nodes[b]

                let offset =
                    if System.MemoryExtensions.Contains(Table.span nodes[a] topology.Neighbours, nodes[b]) then
                        given.GetValueOrDefault edge
                    else
                        CellMap.between (Parents.placeOf nodes[a] parent) (Parents.placeOf nodes[b] parent) map

                if Point.largest offset > 0.0 then found[edge] <- offset

    /// The exact surfaces of the pieces' edges and facets, by the split mesh's nodes. They are those of the children's
    /// that lie on the same edge or face of the parent.
    let private guidesOf (split: Mesh) (parents: Parent[]) (pieces: int[][][]) : Guides =
        let found, topology, size = Guides(), split.Topology, Mesh.dimension split + 1
        let nodesOf (cell: int) = Array.sub topology.Cells (cell * size) size
        let keyOf (nodes: int[]) = Guides.key nodes[0] nodes[1] (if nodes.Length = 3 then nodes[2] else -1)

        let sidesOf (nodes: int[]) =
            [ for a, b in Parents.edgesOf topology.Dimension do
                  [| nodes[a]; nodes[b] |]
              for left in 0 .. (if size = 4 then 3 else -1) do
                  Array.removeAt left nodes ]

        for parent, own in Array.zip parents pieces do
            if parent.Children |> Array.exists (fun child -> Topology.isCurved child topology) then
                let bySpan = Dictionary<int, Surface[]>()

                for side in Seq.collect (nodesOf >> sidesOf) parent.Children do
                    let span, surfaces = Parents.spanOf side parent, Guides.find (keyOf side) split.Guides.Value

                    if System.Int32.PopCount span = side.Length && surfaces.Length > 0 then
                        bySpan[span] <- surfaces

                for side in Seq.collect sidesOf own do
                    let span = Parents.spanOf side parent

                    if bySpan.ContainsKey span then
                        found[keyOf side] <- bySpan[span]

        found

    /// A child's half-facet with these nodes, or else one on the same face of the parent.
    let private facetIn (topology: Topology) (parent: Parent) (nodes: int[]) : int =
        let size, span = topology.Dimension + 1, Parents.spanOf nodes parent
        let halves = parent.Children |> Array.collect (fun child -> Array.init size ((+) (child * size)))

        let isSame (half: int) =
            Topology.facetNodes half topology |> Array.forall (fun node -> Array.contains node nodes)

        let isBeside (half: int) =
            span <> (1 <<< size) - 1 && Parents.spanOf (Topology.facetNodes half topology) parent = span

        Array.tryFind isSame halves
        |> Option.orElseWith (fun () -> Array.tryFind isBeside halves)
        |> Option.defaultValue -1

    /// That for each half-facet of the whole cells, given the split mesh's node for each of theirs.
    let facetsIn
        (workers: Workers)
        (split: Topology, splitNode: int[])
        (parentOf: int -> Parent)
        (whole: Topology)
        : int[] =
        Workers.init workers whole.Cells.Length (fun half ->
            Topology.facetNodes half whole
            |> Array.map (fun node -> splitNode[node])
            |> facetIn split (parentOf (Topology.cellOf whole.Dimension half)))

    /// A line's two halves of an edge that is whole become that edge.
    let private markOn (numberOf: int[]) (split: Mesh) (mark: Mark) : Mark =
        let nodes = mark.Label.Members |> Array.map (fun node -> split.NodeOf[node])

        let members =
            if mark.IsLine then
                let whole, halves =
                    Array.chunkBySize 2 nodes |> Array.partition (Array.forall (fun node -> numberOf[node] >= 0))

                let joined =
                    halves
                    |> Array.groupBy (Array.find (fun node -> numberOf[node] < 0))
                    |> Array.map (snd >> Array.concat)

                Array.concat (Array.append whole joined) |> Array.filter (fun node -> numberOf[node] >= 0)
            else
                nodes

        { mark with
            Label = { mark.Label with Members = members |> Array.map (fun node -> numberOf[node]) } }

    let private build (workers: Workers) (split: Mesh) (parents: Parent[]) : WholeCells =
        let topology, dimension = split.Topology, Mesh.dimension split
        let parentOf, offsets = Array.zeroCreate<int> (Mesh.cellCount split), Bending.offsets topology
        split.CellOf |> Array.iteri (fun given cell -> parentOf[cell] <- given >>> dimension)
        let halved = halvedEdges parents parentOf offsets split
        let pieces = Workers.init workers parents.Length (fun parent -> RedGreen.pieces halved topology parents[parent])
        let cells, numberOf = Array.concat (Array.concat pieces), Array.create (Mesh.nodeCount split) -1
        let kept = cells |> Array.distinct
        kept |> Array.iteri (fun number node -> numberOf[node] <- number)

        let bare =
            Mesh.createWith
                workers
                dimension
                (kept |> Array.map (fun node -> topology.Points[node]))
                (cells |> Array.map (fun node -> numberOf[node]))

        let splitNode, curves = bare.GivenNodes |> Array.map (fun given -> kept[given]), Dictionary<Chord, Point>()

        if offsets.Count > 0 then
            Array.iter2 (curve offsets topology curves) parents pieces

        let own (node: int) = bare.NodeOf[numberOf[node]]

        let bent =
            Dictionary(
                curves
                |> Seq.map (fun (KeyValue(struct (a, b), offset)) -> KeyValuePair(Chord.create (own a) (own b), offset))
            )

        // A child is its own piece, and any other piece lies in the same groups as all its parent's children.
        let children =
            Array.map2 (fun (parent: Parent) (own: int[][]) -> Array.take own.Length parent.Children) parents pieces
            |> Array.concat

        let splitCell = Mesh.givenCells bare |> Array.map (fun given -> children[given])
        let parentOfCell = splitCell |> Array.map (fun cell -> parentOf[cell])

        let splitFacet = facetsIn workers (topology, splitNode) (fun cell -> parents[parentOfCell[cell]]) bare.Topology

        let among (splitOf: int -> int) (count: int) (group: Group) =
            let members = HashSet group.Members
            { group with Members = Array.init count id |> Array.filter (splitOf >> members.Contains) }

        let facetOf (half: int) =
            if splitFacet[half] < 0 || Topology.facetOf half bare.Topology <> half then
                -1
            else
                Topology.facetOf splitFacet[half] topology

        { Split = split
          Whole =
            { (if bent.Count = 0 then bare else Mesh.reshape (Bending.apply bent bare.Topology) bare) with
                Frame = split.Frame
                Positions = splitNode |> Array.map (fun node -> split.Positions[node])
                Regions = split.Regions |> Array.map (among (fun cell -> splitCell[cell]) splitCell.Length)
                Boundaries = split.Boundaries |> Array.map (among facetOf splitFacet.Length)
                Marks = split.Marks |> Array.map (markOn numberOf split)
                Ties = split.Ties
                WallsAreStated = split.WallsAreStated
                Guides = lazy (Guides.map own id (guidesOf split parents pieces))
                // The split mesh's warnings stand for both.
                Pinch = lazy -1
                Touches = lazy [||] }
          Parents = parents
          ParentOf = parentOf
          CellsOf = Table.invert parents.Length parentOfCell
          SplitNode = splitNode
          SplitCell = splitCell
          SplitFacet = splitFacet }

    /// None unless the mesh is split.
    let find (workers: Workers) (mesh: Mesh) : WholeCells option =
        Parents.find workers mesh |> Option.map (build workers mesh)

    /// The cell of the whole mesh, and the place in it, for a place and its position in a cell of the split one.
    let locate (cell: int) (place: Point) (position: Point) (cells: WholeCells) : struct (int * Point) =
        let parent, dimension, whole =
            cells.Parents[cells.ParentOf[cell]], Mesh.dimension cells.Whole, cells.Whole.Topology

        let inParent (nodeAt: int -> int) : Simplex =
            let corner (vertex: int) = Parents.placeOf (nodeAt (min vertex dimension)) parent
            { A = corner 0; B = corner 1; C = corner 2; D = corner 3 }

        let child = inParent (fun vertex -> cells.Split.Topology.Cells[cell * (dimension + 1) + vertex])

        let target =
            child.A
            + place.X * (child.B - child.A)
            + place.Y * (child.C - child.A)
            + place.Z * (child.D - child.A)

        let placeIn (piece: int) =
            let s = inParent (fun vertex -> cells.SplitNode[whole.Cells[piece * (dimension + 1) + vertex]])
            let n, offset = Simplex.areaVectors dimension s, (1.0 / Simplex.volume dimension s) * (target - s.A)
            Point.create (Point.dot n.B offset) (Point.dot n.C offset) (Point.dot n.D offset)

        let depth (own: Point) = Array.init (dimension + 1) (fun vertex -> CellMap.hat vertex own) |> Array.min
        let piece = Table.row cells.ParentOf[cell] cells.CellsOf |> Array.maxBy (placeIn >> depth)
        let nominal = placeIn piece
        let at = Shape.at piece nominal whole

        // A mid-side node may lie anywhere along a straight edge, so one step of Newton's method follows.
        if at.Volume <= leastVolume * Simplex.flatVolume dimension at.Tangent then
            struct (piece, nominal)
        else
            let n, miss = at.Vectors, (1.0 / at.Volume) * (position - at.Position)
            let shift = Point.create (Point.dot n.B miss) (Point.dot n.C miss) (Point.dot n.D miss)
            struct (piece, (if Point.largest shift < 1e-12 then nominal else nominal + shift))
