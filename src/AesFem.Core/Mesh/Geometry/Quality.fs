namespace AesFem.Core

open System

/// The shapes of a mesh's cells. Angles are in degrees: between edges in a triangle, between faces in a tetrahedron.
type Quality =
    {
        MinAngle: float
        MaxAngle: float
        /// The cells with next to no volume.
        Flat: int
        /// The cells that are inside out.
        Inverted: int
        /// The cells whose smallest angle is 0° to 10°, 10° to 20°, and so on; the last of the six is 50° and over.
        Histogram: int list
    }

/// Measures the shapes of cells.
[<RequireQualifiedAccess>]
module Quality =
    /// The smallest and largest angle between a cell's facets.
    let private angles (dimension: int) (s: Simplex) : struct (float * float) =
        let vectors = Simplex.areaVectors dimension s
        let mutable smallest = Math.PI
        let mutable largest = 0.0

        for a in 1..dimension do
            for b in 0 .. a - 1 do
                let first, second = Simplex.item a vectors, Simplex.item b vectors
                let sine = Point.length (Point.cross first second)
                let angle = Math.Atan2(sine, 0.0 - Point.dot first second)
                smallest <- min smallest angle
                largest <- max largest angle

        struct (Double.RadiansToDegrees smallest, Double.RadiansToDegrees largest)

    /// The smallest angle of each cell; negated for a cell that is inside out.
    let smallestAngles (mesh: Mesh) : float[] =
        Workers.init Workers.all (Mesh.cellCount mesh) (fun given ->
            let cell = mesh.CellOf[given]
            let struct (smallest, _) = angles (Mesh.dimension mesh) (Topology.simplex cell mesh.Topology)
            if Array.BinarySearch(mesh.Inverted, cell) >= 0 then -smallest else smallest)

    /// The extremes and the histogram over all cells.
    let ofMesh (mesh: Mesh) : Quality =
        let dimension = Mesh.dimension mesh
        let histogram = Array.zeroCreate<int> 6
        let mutable low = 180.0
        let mutable high = 0.0
        let mutable flat = 0

        for cell in 0 .. Mesh.cellCount mesh - 1 do
            let s = Topology.simplex cell mesh.Topology
            let struct (smallest, largest) = angles dimension s
            // The nudge keeps a grid's exact 30° from falling either side by rounding.
            let bin = min 5 (int (smallest / 10.0 + 1e-9))
            histogram[bin] <- histogram[bin] + 1
            low <- min low smallest
            high <- max high largest

            if abs (Simplex.volume dimension s) <= Simplex.flatVolume dimension s then
                flat <- flat + 1

        { MinAngle = low
          MaxAngle = high
          Flat = flat
          Inverted = mesh.Inverted.Length
          Histogram = List.ofArray histogram }
