namespace AesFem.Core

open System.Collections.Generic

/// A second-order cell that was split at its mid-side nodes. Its nodes are known by two vertices a and b, as 4a + b or
/// 4b + a: the middle of the edge between them, or the vertex itself.
[<NoEquality; NoComparison>]
type internal Parent = { Children: int[]; Nodes: int[] }

/// Finds the second-order cells of a split mesh again, and which of them a group cuts through.
module internal Parents =
    /// A child's edge that lies off its parent's by this share of its length has been given another shape.
    let private agreement = 1e-4

    /// The pairs of vertices that bound an edge.
    let edgesOf (dimension: int) : (int * int)[] =
        [| for b in 1..dimension do
               for a in 0 .. b - 1 -> a, b |]

    let private nodesOf (cell: int) (topology: Topology) : int[] =
        Array.sub topology.Cells (cell * (topology.Dimension + 1)) (topology.Dimension + 1)

    /// A vertex lies in one child alone, and the children at two vertices share the node between them.
    let private recognise (children: int[]) (topology: Topology) : Parent option =
        let all, size = children |> Array.collect (fun child -> nodesOf child topology), topology.Dimension + 1
        let isAlone (node: int) = System.Array.IndexOf(all, node) = System.Array.LastIndexOf(all, node)
        let corners = Array.init all.Length id |> Array.filter (fun corner -> isAlone all[corner])
        let around (vertex: int) = nodesOf children[corners[vertex] / size] topology

        let between (a: int) (b: int) =
            if a = b then
                [| all[corners[a]] |]
            else
                around a |> Array.filter (fun node -> Array.contains node (around b))

        if corners.Length = size then
            let nodes =
                Array.init 16 (fun key ->
                    if max (key / 4) (key % 4) < size then between (key / 4) (key % 4) else [| -1 |])

            if nodes |> Array.forall (fun found -> found.Length = 1) then
                Some { Children = children; Nodes = Array.concat nodes }
            else
                None
        else
            None

    /// All the parents, unless the mesh is not split, or its cells have since been changed.
    let find (workers: Workers) (mesh: Mesh) : Parent[] option =
        let count = 1 <<< Mesh.dimension mesh

        if mesh.IsSplit && mesh.Subdomain.IsNone && Mesh.cellCount mesh % count = 0 then
            let found =
                Workers.init workers (Mesh.cellCount mesh / count) (fun parent ->
                    recognise (Array.sub mesh.CellOf (count * parent) count) mesh.Topology)

            if Array.forall Option.isSome found then Some(Array.map Option.get found) else None
        else
            None

    /// The vertices, as bits, of the least face of a parent that holds some of its nodes.
    let spanOf (nodes: int[]) (parent: Parent) : int =
        nodes
        |> Array.fold
            (fun bits node ->
                let key = System.Array.IndexOf(parent.Nodes, node) in bits ||| (1 <<< key / 4) ||| (1 <<< key % 4))
            0

    /// A node's place in its parent.
    let placeOf (node: int) (parent: Parent) : Point =
        let key = System.Array.IndexOf(parent.Nodes, node)
        0.5 * (CellMap.vertex (key / 4) + CellMap.vertex (key % 4))

    /// How far the middle of a parent's edge lies off its chord. It is none if its halves are not one parabola.
    let offsetOf
        (offsets: Dictionary<Chord, Point>)
        (points: Point[])
        (a: int, b: int)
        (parent: Parent)
        : Point option =
        let first, middle, last = parent.Nodes[5 * a], parent.Nodes[4 * a + b], parent.Nodes[5 * b]
        let chord, offset = points[last] - points[first], points[middle] - 0.5 * (points[first] + points[last])
        let halves = [| Chord.create first middle; Chord.create middle last |] |> Array.map offsets.GetValueOrDefault
        let isSmall (gap: Point) = Point.length gap <= agreement * Point.length chord

        if Point.largest halves[0] + Point.largest halves[1] = 0.0 then
            if isSmall (Point.cross offset (Point.unit chord)) then Some Point.zero else None
        elif halves |> Array.forall (fun half -> isSmall (half - 0.25 * offset)) then
            Some offset
        else
            None

    /// Calls `split parent vertices` for each face of a parent, or the whole of it, that a group holds only in part.
    let cutByGroups (parents: Parent[]) (parentOf: int[]) (mesh: Mesh) (split: int -> int -> unit) : unit =
        let topology, dimension = mesh.Topology, Mesh.dimension mesh
        let whole = (2 <<< dimension) - 1

        /// A face of dimension n has 2ⁿ pieces of that dimension.
        let judge (own: int) (faces: (int * int)[]) =
            for (parent, vertices), count in Array.countBy id faces do
                if System.Numerics.BitOperations.PopCount(uint32 vertices) <> own + 1 || count <> (1 <<< own) then
                    split parent vertices

        for group in mesh.Regions do
            judge dimension (group.Members |> Array.map (fun cell -> parentOf[cell], whole))

        let faceOf (cell: int) (nodes: int[]) = parentOf[cell], spanOf nodes parents[parentOf[cell]]

        for group in mesh.Boundaries do
            group.Members
            |> Array.collect (fun facet -> [| facet; topology.Siblings[facet] |])
            |> Array.filter ((<=) 0)
            |> Array.map (fun half -> faceOf (Topology.cellOf dimension half) (Topology.facetNodes half topology))
            |> judge (dimension - 1)

        for mark in mesh.Marks do
            mark.Label.Members
            |> Array.map (fun node -> mesh.NodeOf[node])
            |> Array.chunkBySize (if mark.IsLine then 2 else 1)
            |> Array.collect (fun nodes ->
                Topology.cellsAt nodes[0] topology
                |> Array.filter (fun cell -> Array.contains (Array.last nodes) (nodesOf cell topology))
                |> Array.map (fun cell -> faceOf cell nodes)
                |> Array.distinct)
            |> judge (if mark.IsLine then 1 else 0)
