/// Red-green refinement (Bey, 1995) of second-order cells at their own mid-side nodes. A cell whose edges are all
/// halved is red, and falls into its children. Its neighbours are green: they are cut just enough to match it.
module internal AesFem.Core.RedGreen

open System.Collections.Generic
open System.Numerics

/// The halved edges of a parent, and the vertices that they touch, as bits.
let private halvedIn (halved: HashSet<int>) (dimension: int) (parent: Parent) : (int * int)[] * int =
    let edges = Parents.edgesOf dimension |> Array.filter (fun (a, b) -> halved.Contains parent.Nodes[4 * a + b])
    edges, edges |> Array.fold (fun bits (a, b) -> bits ||| (1 <<< a) ||| (1 <<< b)) 0

/// Adds the middles of all the edges among some of a parent's vertices, and says whether any was new.
let halve (halved: HashSet<int>) (dimension: int) (vertices: int) (parent: Parent) : bool =
    Parents.edgesOf dimension
    |> Array.filter (fun (a, b) -> (vertices >>> a) &&& (vertices >>> b) &&& 1 = 1)
    |> Array.fold (fun isNew (a, b) -> halved.Add parent.Nodes[4 * a + b] || isNew) false

/// Halves more edges, until each parent has one, two that do not meet, those of one face, or all.
let rec close (halved: HashSet<int>) (dimension: int) (parents: Parent[]) : unit =
    let complete (hasGrown: bool) (parent: Parent) =
        let edges, vertices = halvedIn halved dimension parent

        (2 * edges.Length > BitOperations.PopCount(uint32 vertices) && halve halved dimension vertices parent)
        || hasGrown

    if halved.Count > 0 && Array.fold complete false parents then
        close halved dimension parents

/// The nodes of each piece of a parent, once the edges are closed.
let pieces (halved: HashSet<int>) (topology: Topology) (parent: Parent) : int[][] =
    let size = topology.Dimension + 1
    let edges, vertices = if halved.Count = 0 then [||], 0 else halvedIn halved topology.Dimension parent
    let whole, middle = Array.init size (fun vertex -> parent.Nodes[5 * vertex]), (fun a b -> parent.Nodes[4 * a + b])

    if 2 * edges.Length = size * topology.Dimension then
        parent.Children |> Array.map (fun child -> Array.sub topology.Cells (child * size) size)
    elif edges.Length = 3 then
        let face = Array.init size id |> Array.filter (fun vertex -> (vertices >>> vertex) &&& 1 = 1)
        let apex = whole[BitOperations.TrailingZeroCount(~~~vertices)]

        [| for own in face do
               Array.append (face |> Array.map (middle own)) [| apex |]
           Array.append (edges |> Array.map (fun (a, b) -> middle a b)) [| apex |] |]
    else
        let bisect (pieces: int[][]) (a: int, b: int) =
            pieces
            |> Array.collect (fun nodes ->
                [| Array.updateAt a (middle a b) nodes; Array.updateAt b (middle a b) nodes |])

        Array.fold bisect [| whole |] edges
