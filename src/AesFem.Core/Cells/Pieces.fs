namespace AesFem.Core.Cells

open AesFem.Core
open AesFem.Core.Cells

/// A point or an edge of a mark, in one of the cells that hold it.
[<NoEquality; NoComparison>]
type internal Piece =
    {
        Cell: int
        /// Its place there; for an edge, those of its two ends.
        Ends: Point[]
        /// The cell's functions that do not vanish on it. For a point between the nodes, that is all.
        Functions: int[]
        /// The cells that share it.
        Around: int[]
    }

/// Finds points and lines in the cells.
module internal Pieces =
    let private alongEdge = Quadrature.create 1 9

    let isBetween (piece: Piece) (space: Space) : bool = piece.Functions.Length = space.Basis.Count

    let ofMark (mark: Mark) (space: Space) : Piece[] =
        let topology, size = space.Topology, space.Dimension + 1

        let vertexIn (cell: int) (node: int) =
            System.Array.IndexOf(topology.Cells, node, cell * size, size) - cell * size

        let onNodes (nodes: int[]) =
            let around =
                Topology.cellsAt nodes[0] topology
                |> Array.filter (fun cell -> vertexIn cell (Array.last nodes) >= 0)

            [| for cell in Array.truncate 1 around do
                   let vertices = Array.map (vertexIn cell) nodes

                   { Cell = cell
                     Ends = vertices |> Array.map (fun vertex -> CellMap.vertex vertex)
                     Functions = Bernstein.onVertices vertices space.Basis
                     Around = around } |]

        let between (cell: int, position: Point) =
            { Cell = cell
              Ends = [| Shape.placeOf cell position topology |]
              Functions = Array.init space.Basis.Count id
              Around = [| cell |] }

        Spots.nodes mark space.Mesh
        |> Array.chunkBySize (if mark.IsLine then 2 else 1)
        |> Array.collect onNodes
        |> Array.append (Array.map between (Spots.between mark space.Mesh))

    let placeOn (piece: Piece) (along: Point) : Point =
        piece.Ends[0] + along.X * (Array.last piece.Ends - piece.Ends[0])

    /// The place, the position and the weight of each point of a piece. A point weighs one, and a line its length.
    let quadrature (piece: Piece) (space: Space) : (Point * Point * float)[] =
        let rule = if piece.Ends.Length = 1 then Quadrature.create 0 0 else alongEdge
        let step = Array.last piece.Ends - piece.Ends[0]

        Array.init rule.Weights.Length (fun q ->
            let place = placeOn piece (Quadrature.place q rule)
            let at = Shape.at piece.Cell place space.Topology
            let s = at.Tangent
            let length = Point.length (step.X * (s.B - s.A) + step.Y * (s.C - s.A) + step.Z * (s.D - s.A))
            place, at.Position, rule.Weights[q] * (if piece.Ends.Length = 1 then 1.0 else length))

    /// The integral over each piece of each of its functions, times an amount. If that is a total it is spread by
    /// length, or evenly over points; otherwise it is for a unit of length, of a line or of the ring that a point
    /// sweeps.
    let loads (isTotal: bool) (amount: Point -> float) (pieces: Piece[]) (space: Space) : float[][] =
        let points = pieces |> Array.map (fun piece -> quadrature piece space)
        let size = Array.concat points |> Array.sumBy (fun (_, _, weight) -> weight)

        let load (piece: Piece) (place: Point, position: Point, weight: float) =
            let density = if isTotal then 1.0 / size else Measure.weightAt position space.Measure
            let values, total = Bernstein.valuesAt place space.Basis, weight * density * amount position
            piece.Functions |> Array.map (fun index -> total * values[index])

        Array.map2 (fun piece own -> own |> Array.map (load piece) |> Array.reduce (Array.map2 (+))) pieces points

    /// The coefficient of each of a piece's functions.
    let coefficients (piece: Piece) (space: Space) : int[] =
        piece.Functions |> Array.map (fun index -> Space.coefficient piece.Cell index space)
