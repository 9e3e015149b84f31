/// Splits a refined mesh of whole cells as the given one was split, so that a solution keeps all the given nodes.
module internal AesFem.Core.Resplit

open System.Collections.Generic

/// A given node is where a new one is, if they are within this share of the mesh's size.
let private same = 1e-7

/// A split mesh whose first nodes are those of another that it refines, in their order. A mid-side node that lay off
/// the middle of its edge gives its number to the nearest node.
let private renumbered (given: Mesh) (known: Dictionary<int, int>) (fine: Mesh) : Mesh =
    let topology, taken, positions = fine.Topology, HashSet known.Values, Array.copy fine.Positions
    let size = let low, high = Mesh.bounds given in Point.length (high - low)

    let nearest (position: Point) =
        let cell = max 0 (Mesh.locate position fine)

        Array.sub topology.Cells (cell * (topology.Dimension + 1)) (topology.Dimension + 1)
        |> Array.sortBy (fun node -> Point.length (positions[node] - position))
        |> Seq.append
        <| seq { 0 .. positions.Length - 1 }
        |> Seq.find taken.Add

    let first =
        given.NodeOf
        |> Array.map (fun own ->
            let position = given.Positions[own]
            let node = if known.ContainsKey own then known[own] else nearest position

            if Point.length (positions[node] - position) <= same * size then
                positions[node] <- position

            node)

    let nodeOf = Array.append first (fine.NodeOf |> Array.filter (taken.Contains >> not))
    let givenNodes = Array.zeroCreate<int> positions.Length
    nodeOf |> Array.iteri (fun number node -> givenNodes[node] <- number)

    let moved (mark: Mark) =
        { mark with
            Label.Members = mark.Label.Members |> Array.map (fun node -> givenNodes[fine.NodeOf[node]]) }

    { fine with
        Positions = positions
        NodeOf = nodeOf
        GivenNodes = givenNodes
        ReaderWarnings = given.ReaderWarnings
        Marks = Array.map moved fine.Marks }

/// The whole cells of a mesh that was cut from those of another.
let refined (workers: Workers) (whole: Mesh) (earlier: WholeCells) : WholeCells =
    let split, dimension = Mesh.asSplit (Refinement.refine whole), Mesh.dimension whole
    let parents, parentOf = (Parents.find workers split).Value, Mesh.givenCells whole
    let splitNode = whole.GivenNodes |> Array.map (fun node -> split.NodeOf[node])

    let moved (node: int) (own: int) = KeyValuePair(own, split.NodeOf[earlier.Whole.GivenNodes[node]])
    let known = Dictionary(Array.mapi moved earlier.SplitNode)

    { Split = renumbered earlier.Split known split
      Whole = whole
      Parents = parents
      ParentOf = Mesh.givenCells split |> Array.map (fun cell -> cell >>> dimension)
      CellsOf = Table.invert parents.Length parentOf
      SplitNode = splitNode
      SplitCell = parentOf |> Array.map (fun parent -> parents[parent].Children[0])
      SplitFacet =
        WholeCells.facetsIn workers (split.Topology, splitNode) (fun cell -> parents[parentOf[cell]]) whole.Topology }
