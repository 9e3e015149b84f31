namespace AesFem.Core.Verification

open AesFem.Core

/// The Bowyer-Watson algorithm in a box, for a few thousand points in general position, some on the box's sides.
module internal Delaunay =
    type private Cell = { Nodes: int[]; Centre: Point; Radius: float }

    let private circumscribe (points: Point[]) (nodes: int[]) : Cell =
        let origin = points[nodes[0]]
        let a, b = points[nodes[1]] - origin, points[nodes[2]] - origin
        let c = if nodes.Length = 3 then Point.create 0.0 0.0 1.0 else points[nodes[3]] - origin
        let third = if nodes.Length = 3 then 0.0 else Point.dot c c
        let sum = Point.dot a a * Point.cross b c + Point.dot b b * Point.cross c a + third * Point.cross a b
        let offset = (0.5 / Point.dot a (Point.cross b c)) * sum
        { Nodes = nodes; Centre = origin + offset; Radius = Point.length offset }

    /// Joins a node to the facets around the cells whose sphere holds it, but not to those on its own side of the box.
    let private insert (points: Point[]) (cells: Cell[]) (node: int) : Cell[] =
        let cavity, kept =
            cells |> Array.partition (fun cell -> Point.length (points[node] - cell.Centre) < cell.Radius)

        let isLevel (facet: int[]) (axis: int) =
            facet |> Array.forall (fun other -> Point.along axis points[other] = Point.along axis points[node])

        cavity
        |> Array.collect (fun cell -> cell.Nodes |> Array.mapi (fun vertex _ -> Array.removeAt vertex cell.Nodes))
        |> Array.countBy Array.sort
        |> Array.filter (fun (facet, uses) -> uses = 1 && not (List.exists (isLevel facet) [ 0 .. facet.Length - 1 ]))
        |> Array.map (fun (facet, _) -> circumscribe points (Array.append facet [| node |]))
        |> Array.append kept

    /// The cells that fill the slab from x = `low` to `high` of the unit square or cube. Its corners are among the
    /// points. Neighbouring slabs match, since the Delaunay mesh of the side that they share is unique.
    let ofSlab (dimension: int) (points: Point[]) (low: float, high: float) : int[][] =
        let box = if dimension = 2 then Grid.square 1 else Grid.cube 1

        let corners =
            Mesh.nodes box
            |> Array.map (fun corner ->
                points |> Array.findIndex ((=) { corner with X = if corner.X = 0.0 then low else high }))

        let start = Mesh.cells box |> Array.map (Array.get corners) |> Array.chunkBySize (dimension + 1)

        Array.except corners [| 0 .. points.Length - 1 |]
        |> Array.filter (fun node -> low <= points[node].X && points[node].X <= high)
        |> Array.fold (insert points) (Array.map (circumscribe points) start)
        |> Array.map _.Nodes
