namespace AesFem.Core.Verification

open System
open AesFem.Core

/// One axis of a grid. Its walls are the layers that keep their coordinate, as (index, coordinate) in ascending
/// order: the two ends, and any interfaces. The layers between two walls are evenly spaced.
type internal Axis = { Walls: (int * float) list }

/// A grid's cells, and each node's layer along every axis.
type internal Lattice = { Axes: Axis[]; Layers: int[][]; Cells: int[][] }

/// Grids whose nodes move without leaving the walls that they lie on.
module internal Lattice =
    let private layerCount (axis: Axis) : int = fst (List.last axis.Walls)

    let create (axes: Axis[]) : Lattice =
        let counts = Array.map layerCount axes

        let grid =
            if axes.Length = 2 then
                Grid.rectangle (1.0, 1.0) counts[0] counts[1]
            else
                Grid.box (1.0, 1.0, 1.0) counts[0] counts[1] counts[2]

        let layers (point: Point) =
            counts |> Array.mapi (fun axis count -> int (round (float count * Point.along axis point)))

        { Axes = axes
          Layers = Mesh.nodes grid |> Array.map layers
          Cells = Mesh.cells grid |> Array.chunkBySize (axes.Length + 1) }

    let isWall (axis: Axis) (layer: int) : bool = axis.Walls |> List.exists (fun (index, _) -> index = layer)

    /// The walls on either side of a layer.
    let between (axis: Axis) (layer: int) : (int * float) * (int * float) =
        axis.Walls |> List.pairwise |> List.find (fun (_, (last, _)) -> layer <= last)

    /// A vector with a component for each axis.
    let vector (components: float[]) : Point =
        Point.create components[0] components[1] (if components.Length = 2 then 0.0 else components[2])

    /// The nodes, with `place first last layer` giving the share of the way from one wall to the next.
    let private points (place: int -> int -> int -> float) (lattice: Lattice) : Point[] =
        let coordinate (axis: Axis) (layer: int) =
            let (first, low), (last, high) = between axis layer

            if layer = first then low
            elif layer = last then high
            else low + (high - low) * place first last layer

        lattice.Layers |> Array.map (Array.map2 coordinate lattice.Axes >> vector)

    /// The nodes, each moved along every free axis by up to `amplitude` of a cell.
    let shaken (random: Random) (amplitude: float) (lattice: Lattice) : Point[] =
        let place first last layer =
            (float (layer - first) + amplitude * (2.0 * random.NextDouble() - 1.0)) / float (last - first)

        points place lattice

    /// The nodes, each anywhere between its walls.
    let scattered (random: Random) (lattice: Lattice) : Point[] = points (fun _ _ _ -> random.NextDouble()) lattice

    /// A multiple of the signed volume.
    let determinant (vertices: Point[]) : float =
        let normal = Point.cross (vertices[1] - vertices[0]) (vertices[2] - vertices[0])
        if vertices.Length = 3 then normal.Z else Point.dot normal (vertices[3] - vertices[0])

    /// Moves some nodes in a random direction, by `share ()` of the distance at which one of their cells goes flat.
    /// Only nodes whose layers are all odd move, so no cell has two of them. None leaves the box or folds its side.
    let pushed (random: Random) (share: unit -> float) (lattice: Lattice) (points: Point[]) : Point[] =
        let isCandidate (layers: int[]) =
            layers |> Array.forall (fun layer -> layer % 2 = 1) && not (isWall lattice.Axes[1] layers[1])

        let rec push (node: int) (share: float) : Point =
            let free (axis: Axis) (layer: int) = if isWall axis layer then 0.0 else random.NextDouble() - 0.5
            let direction = Array.map2 free lattice.Axes lattice.Layers[node] |> vector

            let flatAt (cell: int[]) =
                let after (step: float) =
                    cell |> Array.map (fun own -> if own = node then points[own] + step * direction else points[own])

                let before = determinant (after 0.0)
                let loss = before - determinant (after 1.0)
                if loss > 0.0 then before / loss else infinity

            let distance = lattice.Cells |> Array.filter (Array.contains node) |> Array.map flatAt |> Array.min
            let isOuter = Array.exists2 (fun axis layer -> layer = layerCount axis) lattice.Axes lattice.Layers[node]
            let target = points[node] + (if isOuter && share > 1.0 then 0.0 else share) * distance * direction
            let isInside = [ target.X; target.Y; target.Z ] |> List.forall (fun value -> value >= 0.0 && value <= 1.0)
            if isInside then target else push node share

        let first = Array.findIndex isCandidate lattice.Layers

        points
        |> Array.mapi (fun node point ->
            if node = first || isCandidate lattice.Layers[node] && random.Next 3 = 0 then
                push node (share ())
            else
                point)
