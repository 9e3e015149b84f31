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

/// What the conditions on a group of points or lines do to a model.
[<NoEquality; NoComparison>]
type internal Marked =
    {
        Spot: Spot
        /// The load on each of a piece's functions.
        Loads: (Piece * float[])[]
        /// The coefficients that it fixes.
        Held: (Piece * int)[]
        Targets: Target[]
    }

/// Conditions on points and lines.
module internal AtMarks =
    let private alongEdge = Quadrature.create 1 9

    /// A function that is below this at a point has too little say there to hold its value.
    let private leastSay = 0.01

    let isBetween (piece: Piece) (space: Space) : bool = piece.Functions.Length = space.Basis.Count

    let pieces (mark: Mark) (space: Space) : Piece[] =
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

    let private loadsOf
        (spot: Spot)
        (pieces: Piece[])
        (space: Space)
        (condition: BoundaryCondition)
        : (Piece * float[])[] =
        let points = pieces |> Array.map (fun piece -> quadrature piece space)

        let spread (datum: Datum<float>) (density: Point -> float) =
            let amount = Checked.finite $"the flow at \"{spot.Name}\"" space.Mesh.Frame datum

            let load (piece: Piece) (place: Point, position: Point, weight: float) =
                let values, total =
                    Bernstein.valuesAt place space.Basis, weight * density position * Datum.at position amount

                piece.Functions |> Array.map (fun index -> total * values[index])

            Array.map2
                (fun piece own -> piece, own |> Array.map (load piece) |> Array.reduce (Array.map2 (+)))
                pieces
                points

        match condition with
        | Flux flux -> spread flux (fun position -> Measure.weightAt position space.Measure)
        | Flow flow ->
            let size = Array.concat points |> Array.sumBy (fun (_, _, weight) -> weight)
            spread flow (fun _ -> 1.0 / size)
        | Value _
        | Transfer _ -> [||]

    /// Fixes what is still free on the nodes and edges, and for a point between the nodes the free function that has
    /// the most say there.
    let private hold (datum: Datum<float>) (known: float[]) (space: Space) (piece: Piece) : (Piece * int)[] * Target[] =
        let numbers = piece.Functions |> Array.map (fun index -> Space.coefficient piece.Cell index space)
        let positionAt (along: Point) = (Shape.at piece.Cell (placeOn piece along) space.Topology).Position

        if isBetween piece space then
            let says = Bernstein.valuesAt piece.Ends[0] space.Basis

            let say, holder =
                Array.map2 (fun say own -> (if FixedValues.isFree known own then say else 0.0), own) says numbers
                |> Array.max

            if say < leastSay then
                [||], [||]
            else
                known[holder] <- Datum.at (positionAt Point.zero) datum

                [| piece, holder |],
                [| { Holder = holder; Cell = piece.Cell; Place = piece.Ends[0]; Wanted = known[holder] } |]
        else
            let basis = Bernstein.create (piece.Ends.Length - 1) space.Order
            let values = FixedValues.interpolate basis (lazy (Bernstein.interpolation basis)) positionAt datum
            let free = Array.zip numbers values |> Array.filter (fst >> FixedValues.isFree known)
            free |> Array.iter (fun (coefficient, value) -> known[coefficient] <- value)
            free |> Array.map (fun (coefficient, _) -> piece, coefficient), [||]

    /// Its values go into `known`, which holds those of the boundaries.
    let resolve (known: float[]) (space: Space) (spot: Spot) : Marked =
        let own = pieces spot.Mark space

        match spot.Conditions with
        | [ Value datum ] ->
            let value = Checked.finite $"the value at \"{spot.Name}\"" space.Mesh.Frame datum
            let held, targets = own |> Array.map (hold value known space) |> Array.unzip
            { Spot = spot; Loads = [||]; Held = Array.concat held; Targets = Array.concat targets }
        | conditions ->
            { Spot = spot
              Loads = Array.ofList conditions |> Array.collect (loadsOf spot own space)
              Held = [||]
              Targets = [||] }
