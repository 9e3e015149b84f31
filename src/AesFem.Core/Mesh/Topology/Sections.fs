namespace AesFem.Core

open System.Collections.Generic

/// Sets of interior facets, taken as surfaces with two sides.
module internal Sections =
    /// A surface whose area vectors sum to less than this share of its area is closed.
    let private closed = 1e-6

    /// The ridges of a half-facet, each with the way that the half-facet's winding runs along it.
    let private ridges (halfFacet: int) (topology: Topology) : (struct (int * int) * bool)[] =
        match Topology.facetNodes halfFacet topology with
        | [| a; b |] -> [| struct (a, a), true; struct (b, b), false |]
        | nodes ->
            Array.init 3 (fun vertex ->
                let a, b = nodes[vertex], nodes[(vertex + 1) % 3]
                struct (min a b, max a b), a < b)

    /// Whether a connected surface faces the way that its largest component is positive, or outwards if it is closed.
    let private isForward (halves: List<int>) (topology: Topology) : bool =
        let start = Topology.facetCentroid halves[0] topology
        let sum = halves |> Seq.fold (fun sum half -> sum + Topology.facetVector half topology) Point.zero

        if Point.length sum > closed * Seq.sumBy (fun half -> Topology.facetArea half topology) halves then
            // Components that tie but for rounding must not change places when the mesh is refined.
            [ sum.X; sum.Y; sum.Z ] |> List.find (fun part -> abs part >= (1.0 - closed) * Point.largest sum) > 0.0
        else
            halves
            |> Seq.sumBy (fun half ->
                Point.dot (Topology.facetCentroid half topology - start) (Topology.facetVector half topology)) > 0.0

    /// One half of each facet, such that all the halves of a connected surface lie on one side of it, and their normal
    /// has its largest component positive. A closed surface faces outwards.
    let orient (facets: int[]) (topology: Topology) : int[] =
        let around =
            facets
            |> Array.collect (fun facet -> ridges facet topology |> Array.map (fun (ridge, way) -> ridge, (facet, way)))
            |> Array.groupBy fst
            |> dict

        let seen = HashSet<int>()

        [| for seed in facets do
               if seen.Add seed then
                   let halves = List<int> [ seed ]
                   let mutable next = 0

                   while next < halves.Count do
                       for ridge, way in ridges halves[next] topology do
                           for _, (facet, other) in around[ridge] do
                               if seen.Add facet then
                                   halves.Add(if other <> way then facet else topology.Siblings[facet])

                       next <- next + 1

                   let forward = isForward halves topology

                   for half in halves do
                       if forward then half else topology.Siblings[half] |]

    /// Joins the ranks' shares of a surface, since which way it faces depends on all of it. Each facet gets a flat cell
    /// on either side. Gives these, the facets, and for each half the sum of the ranks' amounts that leave through it.
    let gather (facets: int[]) (leaving: int -> float) (mesh: Mesh) : Topology * int[] * (int -> float) =
        let topology, size = mesh.Topology, Mesh.dimension mesh + 1

        let record (facet: int) =
            match Topology.facetNodes facet topology with
            | nodes when Array.exists mesh.OwnNodes.Has nodes ->
                [| for node in nodes do
                       float mesh.Subdomain.Value.NodeNumbers[node]
                       yield! Point.toArray topology.Points[node]
                   leaving facet |]
            | _ -> [||]

        let records = Array.collect record facets |> Across.joined mesh.Subdomain |> Array.chunkBySize (4 * size - 3)
        let corners (record: float[]) = Array.chunkBySize 4 record[.. record.Length - 2]
        let nodes = records |> Array.collect corners |> Array.distinctBy Array.head
        let placeOf = dict (nodes |> Array.mapi (fun place node -> node[0], place))
        let found = records |> Array.groupBy (corners >> Array.map (fun node -> placeOf[node[0]]))
        let amounts = found |> Array.map (snd >> Array.sumBy Array.last)

        let cells =
            [| for vertices, _ in found do
                   for side in [ vertices; Array.rev vertices ] do
                       vertices[0]
                       yield! side |]

        { topology with
            Points = nodes |> Array.map (fun node -> Point.ofArray node[1..])
            Cells = cells
            Siblings = Array.init cells.Length (fun half -> (half / size ^^^ 1) * size) },
        Array.init found.Length (fun facet -> 2 * size * facet),
        (fun half -> (if half / size % 2 = 0 then 1.0 else -1.0) * amounts[half / size / 2])
