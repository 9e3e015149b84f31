namespace AesFem.Core

open System

/// A tree of boxes over runs of cells: the root is box 1, the children of box i are 2i and 2i + 1.
[<NoEquality; NoComparison>]
type internal Locator = { Topology: Topology; Leaves: int; Low: Point[]; High: Point[] }

/// Finds the cell that holds a point.
module internal Locator =
    [<Literal>]
    let private CellsPerLeaf = 16

    /// A point on a curved wall lies just outside the facets, so a cell reaches this share of its size beyond them.
    let private reach = 0.01

    let create (topology: Topology) : Locator =
        let cells = Topology.cellCount topology
        let leaves = int (Numerics.BitOperations.RoundUpToPowerOf2(uint32 (cells / CellsPerLeaf + 1)))
        let low = Array.create (2 * leaves) (Point.create infinity infinity infinity)
        let high = Array.create (2 * leaves) (-1.0 * low[0])

        for cell in 0 .. cells - 1 do
            let s = Topology.simplex cell topology
            let lowest = Point.lower (Point.lower s.A s.B) (Point.lower s.C s.D)
            let highest = Point.upper (Point.upper s.A s.B) (Point.upper s.C s.D)
            let margin = reach * Point.largest (highest - lowest) * Point.create 1.0 1.0 1.0
            let leaf = leaves + cell / CellsPerLeaf
            low[leaf] <- Point.lower low[leaf] (lowest - margin)
            high[leaf] <- Point.upper high[leaf] (highest + margin)

        for box in leaves - 1 .. -1 .. 1 do
            low[box] <- Point.lower low[2 * box] low[2 * box + 1]
            high[box] <- Point.upper high[2 * box] high[2 * box + 1]

        { Topology = topology; Leaves = leaves; Low = low; High = high }

    /// The hat functions of a cell's vertices at a point. The cell must have a volume.
    let barycentric (cell: int) (point: Point) (topology: Topology) : float[] =
        let s = Topology.simplex cell topology
        let vectors = Simplex.areaVectors topology.Dimension s
        let volume = Simplex.volume topology.Dimension s

        Array.init (topology.Dimension + 1) (fun vertex ->
            (if vertex = 0 then 1.0 else 0.0) + Point.dot (Simplex.item vertex vectors) (point - s.A) / volume)

    /// A bound on how far the point lies outside the cell; negative inside, infinite if the cell cannot hold it.
    let private distance (cell: int) (point: Point) (topology: Topology) : float =
        let s = Topology.simplex cell topology

        if Simplex.volume topology.Dimension s <= 1e-3 * Simplex.flatVolume topology.Dimension s then
            infinity
        else
            let hats = barycentric cell point topology
            let mutable total = 0.0
            let mutable offset = Point.origin ()

            for vertex in 0 .. topology.Dimension do
                total <- total + max 0.0 hats[vertex]
                offset <- offset + max 0.0 hats[vertex] * (Simplex.item vertex s - s.A)

            let size = Simplex.longestEdge topology.Dimension s
            let outside = Point.length ((1.0 / total) * offset - (point - s.A))

            if Array.min hats >= 0.0 then -size * Array.min hats
            elif outside <= reach * size then outside
            else infinity

    /// The cell that holds a point of the mesh's frame, or -1. Flat and inverted cells hold none.
    let find (point: Point) (locator: Locator) : int =
        let rec search (box: int) (best: struct (int * float)) : struct (int * float) =
            let low, high = point - locator.Low[box], locator.High[box] - point

            if not (min low.X (min low.Y low.Z) >= 0.0 && min high.X (min high.Y high.Z) >= 0.0) then
                best
            elif box < locator.Leaves then
                best |> search (2 * box) |> search (2 * box + 1)
            else
                let first = (box - locator.Leaves) * CellsPerLeaf
                let mutable best = best

                for cell in first .. min (first + CellsPerLeaf) (Topology.cellCount locator.Topology) - 1 do
                    let struct (_, nearest) = best
                    let own = distance cell point locator.Topology
                    if own < nearest then best <- struct (cell, own)

                best

        let struct (cell, _) = search 1 (struct (-1, infinity))
        cell
