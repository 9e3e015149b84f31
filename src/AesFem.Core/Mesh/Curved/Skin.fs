namespace AesFem.Core

open System
open System.Collections.Generic

/// The facets that may stand for a wall: outer ones, those between regions, and those of named boundaries.
/// They are numbered from zero here. In the plane, a facet is its own one edge.
[<NoEquality; NoComparison>]
type internal Skin =
    {
        Topology: Topology
        /// The topology's half-facet for each.
        Facets: int[]
        /// Facets in the same boundaries and between the same regions have the same label.
        Labels: int[]
        /// Of unit length, and zero where a facet has no area.
        Normals: Point[]
        Edges: Chord[]
        IndexOf: Dictionary<Chord, int>
        /// The edge at each side. In space, side 3f + v of facet f lies opposite its vertex v.
        Sides: int[]
        /// The sides at each edge.
        AtEdge: Table
    }

module internal Skin =
    /// Up to this bend, nodes that lie on a circle, cylinder, cone or sphere stand for it. Meshers give a small hole
    /// seven sides, at 51°; a hexagon has 60°.
    let roundBend = Double.DegreesToRadians 55.0

    /// Up to this bend, facets may stand for any other smooth wall.
    let smoothBend = Double.DegreesToRadians 35.0

    /// How far rounding may have moved some points, judged by the digits that their coordinates have.
    let noise (points: Point[]) : float =
        let largest = points |> Array.fold (fun most point -> max most (Point.largest point)) 0.0
        let unitOf (digits: int) (x: float) = 10.0 ** (floor (log10 (abs x)) + float (1 - digits))
        let all (test: float -> bool) = points |> Array.forall (fun p -> test p.X && test p.Y && test p.Z)

        let fits (digits: int) (x: float) =
            abs x <= 1e-14 * largest || abs (Math.IEEERemainder(x, unitOf digits x)) <= 1e-15 * abs x

        match [ 6..12 ] |> List.tryFind (fits >> all) with
        | Some digits when digits < 8 -> unitOf digits largest
        | Some digits when digits > 9 -> unitOf digits largest
        | Some _ -> 1e-7 * largest // Single precision is printed with eight or nine digits.
        | None -> (if all (fun x -> float (float32 x) = x) then 1e-7 else 1e-13) * largest

    /// For each item, a number that only items in the very same groups share.
    let private labels (count: int) (groups: int[][]) : int[] =
        let result = Array.zeroCreate<int> count
        let moves = List<struct (int * int)>([ struct (-1, 0) ])

        for group in 0 .. groups.Length - 1 do
            for item in groups[group] do
                let struct (latest, _) = moves[result[item]]

                if latest <> group then
                    moves[result[item]] <- struct (group, moves.Count)
                    moves.Add(struct (-1, 0))

                let struct (_, next) = moves[result[item]]
                result[item] <- next

        result

    let private numberOf (known: Dictionary<'Key, int>) (key: 'Key) : int =
        if known.TryAdd(key, known.Count) then known.Count - 1 else known[key]

    /// The skin on some cells, given the cells of each region and the facets of each boundary.
    let create (regions: int[][]) (boundaries: int[][]) (isWanted: int -> bool) (topology: Topology) : Skin =
        let dimension = topology.Dimension
        let ofCell, ofFacet = labels (Topology.cellCount topology) regions, labels topology.Cells.Length boundaries
        let facets, found, sides = List<int>(), List<int>(), List<int>()
        let kinds, indexOf = Dictionary<struct (int * int * int), int>(), Dictionary<Chord, int>()

        for cell in 0 .. ofCell.Length - 1 do
            if isWanted cell then
                for half in cell * (dimension + 1) .. cell * (dimension + 1) + dimension do
                    let sibling = topology.Siblings[half]

                    if sibling < 0 || sibling > half then
                        let own = ofCell[cell]
                        let other = if sibling < 0 then -1 else ofCell[Topology.cellOf dimension sibling]

                        if other <> own || ofFacet[half] > 0 then
                            let nodes = Topology.facetNodes half topology
                            facets.Add half
                            found.Add(numberOf kinds (struct (min own other, max own other, ofFacet[half])))

                            for v in 0 .. 2 * dimension - 4 do
                                sides.Add(
                                    numberOf
                                        indexOf
                                        (Chord.create nodes[(v + 1) % dimension] nodes[(v + 2) % dimension])
                                )

        let normal (half: int) =
            let vector = Topology.facetVector half topology
            if Point.length vector > 0.0 then Point.unit vector else vector

        { Topology = topology
          Facets = facets.ToArray()
          Labels = found.ToArray()
          Normals = facets.ToArray() |> Array.map normal
          Edges = Array.ofSeq indexOf.Keys
          IndexOf = indexOf
          Sides = sides.ToArray()
          AtEdge = Table.invert indexOf.Count (sides.ToArray()) }

    let nodes (facet: int) (skin: Skin) : int[] = Topology.facetNodes skin.Facets[facet] skin.Topology

    let facetsAt (edge: int) (skin: Skin) : int[] =
        Table.row edge skin.AtEdge |> Array.map (fun side -> side / (2 * skin.Topology.Dimension - 3))

    /// Whether groups or more than two facets meet at an edge in space, or the skin ends there.
    let isBorder (edge: int) (skin: Skin) : bool =
        match facetsAt edge skin with
        | [| a; b |] -> skin.Labels[a] <> skin.Labels[b]
        | _ -> true

    /// The normal of the plane within which an edge may bend and leave every wall and group as it is, if there is one.
    let planeAt (edge: int) (skin: Skin) : Point voption =
        let fold (a: int) (b: int) = Point.length (Point.cross skin.Normals[a] skin.Normals[b])

        match facetsAt edge skin with
        | [| a; b |] when not (isBorder edge skin) && fold a b < 1e-9 -> ValueSome skin.Normals[a]
        | _ -> ValueNone

    /// The angle by which a wall turns where two parts of it leave a joint in these directions.
    let bend (a: Point) (b: Point) : float = atan2 (Point.length (Point.cross a b)) (0.0 - Point.dot a b)

    /// For each of the parts at some joints, the one that carries it on, or -1. Two parts carry each other on if
    /// neither has a straighter way, and they bend less than a round wall may.
    let pair (joints: Table) (directions: Point[]) : int[] =
        let result = Array.create directions.Length -1

        for joint in 0 .. joints.Start.Length - 2 do
            if Table.count joint joints > 1 then
                let parts = Table.row joint joints
                let between (a: int) (b: int) = if a = b then infinity else bend directions[a] directions[b]
                let best (own: int) = Array.minBy (between own) parts

                for own in parts do
                    let other = best own

                    if between own other < roundBend && best other = own then
                        result[own] <- other

        result
