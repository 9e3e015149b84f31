/// Sources and loads at points and on lines. The field grows without end towards them, on any mesh, so they must not
/// set the scales or draw all the refinement.
module internal AesFem.Core.Cells.Poles

open System
open System.Collections.Generic
open AesFem.Core
open AesFem.Core.Cells

/// Within this share of the mesh's size, the field counts as the pole's own.
let private reach = 0.1

/// Each node's distance from the nearest of some marks, as a share of their reach, up to 1. It spreads outwards along
/// edges, each node handing on the place that is nearest to it.
let distances (marks: Mark[]) (mesh: Mesh) : float[] =
    let topology, (low, high) = mesh.Topology, Mesh.bounds mesh
    let radius, found = reach * Point.length (high - low), Array.create (Mesh.nodeCount mesh) 1.0
    let pending = PriorityQueue<struct (int * Point), float>()

    let offer (place: Point) (node: int) =
        let distance = Point.length (topology.Points[node] - place) / radius

        if distance < found[node] then
            found[node] <- distance
            pending.Enqueue(struct (node, place), distance)

    for term, place in marks |> Array.collect (fun mark -> Spots.quadrature mark mesh) do
        offer place term.Node

    while pending.Count > 0 do
        let struct (node, place) = pending.Dequeue()
        Table.iter node topology.Neighbours (offer place)

    found

/// The energies of cells, less where they lie near a pole. That of the cell at it does not fall with its size, while
/// what it costs the field at a distance does.
let faded (distances: float[]) (topology: Topology) (energies: float[]) : float[] =
    let size = topology.Dimension + 1

    if Array.min distances >= 1.0 then
        energies
    else
        energies
        |> Array.mapi (fun cell own ->
            own
            * pown
                (Array.sub topology.Cells (cell * size) size |> Array.averageBy (fun node -> distances[node]))
                topology.Dimension)

/// The cells that hold a mark.
let cells (mark: Mark) (space: Space) : int[] = Pieces.ofMark mark space |> Array.collect _.Around |> Array.distinct

/// Whether a position lies at a mark.
let holds (mark: Mark) (mesh: Mesh) (position: Point) : bool =
    let size = let low, high = Mesh.bounds mesh in Point.length (high - low)

    Array.append (Spots.nodes mark mesh |> Array.map (fun node -> mesh.Positions[node])) mark.Between
    |> Array.chunkBySize (if mark.IsLine then 2 else 1)
    |> Array.exists (fun ends ->
        Point.length (position - ends[0]) + Point.length (position - Array.last ends)
        - Point.length (Array.last ends - ends[0])
        <= 1e-12 * size)

/// Whether some of a mark lies on some facets.
let liesOn (mark: Mark) (space: Space) (facets: int[]) : bool =
    let onFacets = HashSet(facets |> Array.collect (fun facet -> Topology.facetNodes facet space.Topology))

    Spots.quadrature mark space.Mesh
    |> Array.map fst
    |> Array.filter (fun term -> term.Amount > 1e-9)
    |> Array.groupBy _.Cell
    |> Array.exists (fun (cell, terms) ->
        terms |> (if cell < 0 then Array.exists else Array.forall) (fun term -> onFacets.Contains term.Node))
