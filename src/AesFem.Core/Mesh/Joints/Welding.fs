[<AutoOpen>]
module AesFem.Core.Welding

open System
open System.Collections.Generic

/// How far each node of a touching facet may move: a small share of the shortest edge of those facets.
let private reaches (mesh: Mesh) : Dictionary<int, float> =
    let reach = Dictionary<int, float>()

    for touch in mesh.Touches.Value do
        if not touch.IsWithin then
            let nodes = Topology.facetNodes touch.Facet mesh.Topology

            let edge (vertex: int) (node: int) =
                mesh.Positions[node] - mesh.Positions[nodes[(vertex + 1) % nodes.Length]]

            let shortest = nodes |> Array.mapi edge |> Array.map Point.length |> Array.min

            for node in nodes do
                reach[node] <- min (Touching.gap * shortest) (reach.GetValueOrDefault(node, infinity))

    reach

/// The sets of nodes, as given, that lie at one place.
let private places (mesh: Mesh) : DisjointSets =
    let sets, reach = DisjointSets(Mesh.nodeCount mesh), reaches mesh

    // Sorted along a direction that no grid follows, only nodes at nearly one place are neighbours.
    let skew = Point.unit (Point.create 1.0 (sqrt 2.0) Math.PI)
    let nodes = Array.ofSeq reach.Keys
    let along = nodes |> Array.map (fun node -> Point.dot (mesh.Positions[node] - mesh.Positions[0]) skew)
    Array.Sort(along, nodes)

    for i in 0 .. nodes.Length - 1 do
        let mutable j = i + 1

        while j < nodes.Length && along[j] - along[i] <= reach[nodes[i]] do
            let a, b = nodes[i], nodes[j]

            if Point.length (mesh.Positions[a] - mesh.Positions[b]) <= min reach[a] reach[b] then
                sets.Merge(mesh.GivenNodes[a], mesh.GivenNodes[b])

            j <- j + 1

    sets

/// The cells on their merged nodes, without those that collapse or repeat, and the new number of each of the
/// topology's cells, or -1.
let private mergedCells (merged: int -> int) (isShared: bool[]) (mesh: Mesh) : int[] * int[] =
    let size = Mesh.dimension mesh + 1
    let cells, seen = List<int>(mesh.Topology.Cells.Length), Dictionary<int[], int>(HashIdentity.Structural)
    let numbers = Array.create (Mesh.cellCount mesh) -1

    for cell in mesh.CellOf do
        let nodes = Array.init size (fun vertex -> merged mesh.Topology.Cells[cell * size + vertex])
        let shared = nodes |> Array.filter (fun node -> isShared[node])

        if shared.Length < 2 || (Array.distinct shared).Length = shared.Length then
            if shared.Length < size || seen.TryAdd(Array.sort nodes, cells.Count / size) then
                numbers[cell] <- cells.Count / size
                cells.AddRange nodes
            else
                numbers[cell] <- seen[Array.sort nodes]

    cells.ToArray(), numbers

let internal weldNamed (describeNode: Func<int, string>) (mesh: Mesh) : Mesh * int[] =
    let sets = places mesh
    let numbers = sets.Numbers()
    let kept = Array.init numbers.Length id |> Array.filter (fun node -> sets.Find node = node)

    if kept.Length = numbers.Length then
        mesh, kept
    else
        let merged (node: int) = numbers[mesh.GivenNodes[node]]
        let members = Table.invert kept.Length numbers
        let cells, cellOf = mergedCells merged (Array.init kept.Length (fun node -> Table.count node members > 1)) mesh
        let points = kept |> Array.map (fun node -> Mesh.node node mesh)
        let named = Func<int, string>(fun node -> describeNode.Invoke kept[node])
        let bare = Mesh.build named (Mesh.dimension mesh) points cells

        let withRegion (welded: Mesh) (group: Group) =
            let cells = group.Members |> Array.map (fun cell -> cellOf[cell]) |> Array.filter (fun cell -> cell >= 0)
            Groups.addRegion group.Name group.Aliases cells welded

        let withBoundary (welded: Mesh) (group: Group) =
            let facets =
                group.Members
                |> Array.map (fun facet -> Topology.facetNodes facet mesh.Topology |> Array.map merged)
                |> Array.map (fun nodes -> Groups.findFacet nodes[0] nodes[1] (Array.last nodes) welded)
                |> Array.filter (fun facet -> facet >= 0)

            Groups.addBoundary group.Name group.Aliases facets welded

        let welded =
            { Marks.merged numbers mesh.Marks bare with
                Ties = mesh.Ties
                IsSplit = mesh.IsSplit
                ReaderWarnings = mesh.ReaderWarnings }

        let grouped = Array.fold withBoundary (Array.fold withRegion welded mesh.Regions) mesh.Boundaries
        Walls.carry mesh numbers grouped, kept

[<RequireQualifiedAccess>]
module Mesh =
    let weld (mesh: Mesh) : Mesh = fst (weldNamed (Func<int, string>(fun node -> $"node {node}")) mesh)
