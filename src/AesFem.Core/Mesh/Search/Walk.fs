namespace AesFem.Core

open System

/// A grid over a topology's box, with a cell in or near each bucket.
[<NoEquality; NoComparison>]
type internal Starts =
    {
        Low: Point
        /// The buckets in a unit of length.
        Density: float
        Counts: struct (int * int * int)
        Cells: int[]
    }

/// Finds the cell around a point by stepping from a cell nearby across the facet that the point lies furthest beyond.
/// It is quick, and gives up wherever there is a choice to make: on a facet, at a wall, in a curved or a flat cell.
module internal Walk =
    /// With more buckets the walks are no shorter, since a bucket is then smaller than a cell.
    let private cellsPerBucket = 2

    /// A walk this long has met a steep grading, or goes round in a circle.
    [<Literal>]
    let private MostSteps = 48

    /// A point is inside a cell if every hat function exceeds this there.
    [<Literal>]
    let private Inside = 1e-7

    let inline private bucket (point: Point) (starts: Starts) : int =
        let struct (across, along, up), offset = starts.Counts, starts.Density * (point - starts.Low)
        let inline place (at: float) (count: int) = Math.Clamp(int at, 0, count - 1)
        place offset.X across + across * (place offset.Y along + along * place offset.Z up)

    let starts (topology: Topology) : Starts =
        let struct (low, high) = Point.bounds topology.Points
        let size, wanted = high - low, float (Topology.cellCount topology / cellsPerBucket + 1)

        // A side shorter than a bucket takes one layer, and leaves the rest to the others.
        let density =
            let sides = Array.sortDescending [| size.X; size.Y; size.Z |]
            let over (count: int) = (wanted / Array.reduce (*) sides[.. count - 1]) ** (1.0 / float count)
            min (over 1) (min (over 2) (over 3))

        let count (side: float) = max 1 (int (side * density))
        let across, along, up = count size.X, count size.Y, count size.Z
        let cells = Array.create (across * along * up) -1
        let starts = { Low = low; Density = density; Counts = struct (across, along, up); Cells = cells }

        for cell in 0 .. Topology.cellCount topology - 1 do
            cells[bucket (Topology.centroid cell topology) starts] <- cell

        for index in 0 .. cells.Length - 1 do
            if cells[index] < 0 then
                cells[index] <- if index = 0 then 0 else cells[index - 1]

        starts

    /// The cell and the hat functions of its vertices B, C and D at the point; or -1, if the walk gives up.
    let find (point: Point) (topology: Topology) (starts: Starts) : struct (int * Point) =
        Jit.optimise ()
        let dimension = topology.Dimension
        let mutable cell = starts.Cells[bucket point starts]
        let mutable steps = 0
        let mutable found = struct (-1, point)

        while cell >= 0 && steps < MostSteps do
            let s = Topology.simplex cell topology
            let vectors, offset = Simplex.areaVectors dimension s, point - s.A
            let volume = Point.dot vectors.B (s.B - s.A)
            let b, c, d = Point.dot vectors.B offset, Point.dot vectors.C offset, Point.dot vectors.D offset
            let a, last = volume - b - c - d, (if dimension = 2 then infinity else d)
            let least = Double.MinNative(Double.MinNative(a, b), Double.MinNative(c, last))

            if least < -Inside * volume then
                let vertex =
                    if least = a then 0
                    elif least = b then 1
                    elif least = c then 2
                    else 3

                let beyond = topology.Siblings[cell * (dimension + 1) + vertex]
                cell <- if beyond < 0 then -1 else Topology.cellOf dimension beyond
                steps <- steps + 1
            else
                if
                    least > Inside * volume
                    && volume > Simplex.flatVolume dimension s
                    && not (Topology.isCurved cell topology)
                then
                    found <- struct (cell, (1.0 / volume) * Point.create b c d)

                cell <- -1

        found
