namespace AesFem.Core

/// A cell's map at one place. Nothing in it is divided by the volume, which may be zero or negative.
[<Struct>]
type internal Mapped =
    {
        Position: Point
        /// The straight cell that has the map's derivative there.
        Tangent: Simplex
        /// Its N_a = |T| ∇λ_a.
        Vectors: Simplex
        /// Its signed volume: the Jacobian.
        Volume: float
    }

/// The geometry of cells, straight or curved.
module internal Shape =
    /// An edge counts as at least this share of the longest, so that a cell with two nodes in one place is flat.
    let private shortest = 1e-6

    let at (cell: int) (place: Point) (topology: Topology) : Mapped =
        let struct (position, tangent) =
            if Topology.isCurved cell topology then
                let map = Topology.map cell topology
                struct (map.Straight.A + CellMap.offset place map, CellMap.tangent place map)
            else
                let s = Topology.simplex cell topology
                struct (s.A + place.X * (s.B - s.A) + place.Y * (s.C - s.A) + place.Z * (s.D - s.A), s)

        { Position = position
          Tangent = tangent
          Vectors = Simplex.areaVectors topology.Dimension tangent
          Volume = Simplex.volume topology.Dimension tangent }

    /// The place of a position in a cell that has a volume, or just outside it.
    let placeOf (cell: int) (position: Point) (topology: Topology) : Point =
        let hats = Locator.barycentric cell position topology
        Point.create hats[1] hats[2] (if topology.Dimension = 3 then hats[3] else 0.0)

    /// The length of the longest edge. A cell whose nodes all coincide has the size that rounding could hide.
    let size (cell: int) (topology: Topology) : float =
        let s = Topology.simplex cell topology
        max (Simplex.longestEdge topology.Dimension s) (1e-12 * Point.largest s.A + 1e-40)

    /// B_T: the least volume that a spanning tree of the cell's edges would have at right angles. A thin cell with
    /// right angles has all of it, and one that is flat through a wide angle has little.
    let rightVolume (cell: int) (topology: Topology) : float =
        let s, dimension, least = Topology.simplex cell topology, topology.Dimension, shortest * size cell topology
        let mutable joined = 1
        let mutable product = 1.0

        // Prim's algorithm.
        for step in 1..dimension do
            let mutable nearest = 0
            let mutable squared = infinity

            for inside in 0..dimension do
                for outside in 1..dimension do
                    if (joined >>> inside) &&& 1 > ((joined >>> outside) &&& 1) then
                        let edge = Simplex.item outside s - Simplex.item inside s

                        if Point.dot edge edge < squared then
                            squared <- Point.dot edge edge
                            nearest <- outside

            joined <- joined ||| (1 <<< nearest)
            product <- product * max least (sqrt squared) / float step

        product
