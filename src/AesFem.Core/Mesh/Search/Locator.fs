namespace AesFem.Core

/// The cells of a topology in a tree of boxes.
[<NoEquality; NoComparison>]
type internal Locator =
    {
        Topology: Topology
        Boxes: BoxTree
        Starts: Lazy<Starts>
        /// The same cells out to the curved walls that their flat facets stand for, if they stand for any.
        Rounded: Lazy<Locator option>
    }

/// Finds the cell that holds a point.
module internal Locator =
    [<Literal>]
    let private CellsPerLeaf = 16

    /// A typed point misses the wall that it is meant to lie on, so a cell reaches this share of its size further.
    let private reach = 0.01

    let private bulge (cell: int) (topology: Topology) : float =
        if Topology.isCurved cell topology then
            CellMap.reach (Topology.map cell topology)
        else
            0.0

    let rec create (topology: Topology) : Locator =
        let boxOf (cell: int) =
            let bulge = bulge cell topology
            BoxTree.around (fun size -> reach * size + bulge) (Topology.simplex cell topology)

        let rounded () =
            let found = Recovery.run true (Skin.create [||] [||] (fun _ -> true) topology)

            if found.Offsets.Count = 0 then
                None
            else
                Some(create (Bending.apply found.Offsets topology))

        { Topology = topology
          Boxes = BoxTree.create CellsPerLeaf (Topology.cellCount topology) boxOf
          Starts = lazy (Walk.starts topology)
          Rounded = lazy (if Topology.hasCurves topology then None else rounded ()) }

    let private placeIn (cell: int) (point: Point) (topology: Topology) : Point voption =
        if Topology.isCurved cell topology then
            CellMap.tryPlace topology.Dimension point (Topology.map cell topology)
        else
            ValueNone

    /// The hat functions of a cell's vertices at a point, and a straight cell whose hat functions have the same slopes
    /// there. The cell must have a volume.
    let hatsAt (cell: int) (point: Point) (topology: Topology) : float[] * Simplex =
        match placeIn cell point topology with
        | ValueSome place ->
            Array.init (topology.Dimension + 1) (fun vertex -> CellMap.hat vertex place),
            CellMap.tangent place (Topology.map cell topology)
        | ValueNone ->
            let s = Topology.simplex cell topology
            let vectors = Simplex.areaVectors topology.Dimension s
            let volume = Simplex.volume topology.Dimension s

            let hat (vertex: int) =
                (if vertex = 0 then 1.0 else 0.0) + Point.dot (Simplex.item vertex vectors) (point - s.A) / volume

            Array.init (topology.Dimension + 1) hat, s

    /// The hat functions of a cell's vertices at a point. The cell must have a volume.
    let barycentric (cell: int) (point: Point) (topology: Topology) : float[] = fst (hatsAt cell point topology)

    /// A bound on how far the point lies outside the cell; negative inside, infinite if the cell cannot hold it.
    let private distance (cell: int) (point: Point) (topology: Topology) : float =
        let s = Topology.simplex cell topology

        // Most cells that are asked are far away. The longest edge is under twice the box's longest side.
        let struct (low, high) = BoxTree.around (fun size -> 2.0 * reach * size + bulge cell topology) s
        let margin = Point.lower (point - low) (high - point)

        if margin.X < 0.0 || margin.Y < 0.0 || margin.Z < 0.0 then
            infinity
        elif Topology.volume cell topology <= 1e-3 * Simplex.flatVolume topology.Dimension s then
            infinity
        else
            let hats = barycentric cell point topology
            let total = hats |> Array.sumBy (max 0.0)
            let within (vertex: int) = if vertex < hats.Length then max 0.0 hats[vertex] / total else 0.0
            let place = Point.create (within 1) (within 2) (within 3)
            let straight = place.X * (s.B - s.A) + place.Y * (s.C - s.A) + place.Z * (s.D - s.A)

            let nearest =
                if Topology.isCurved cell topology then
                    CellMap.offset place (Topology.map cell topology)
                else
                    straight

            let size, outside = Simplex.longestEdge topology.Dimension s, Point.length (nearest - (point - s.A))

            // A curved cell's hats are the straight cell's where its map could not be inverted.
            if Array.min hats >= 0.0 && outside <= reach * size then -size * Array.min hats
            elif outside <= reach * size then outside
            else infinity

    /// Of the cells that count, the one that holds a point of the mesh's frame, or -1. Flat and inverted cells hold
    /// none.
    let findAmong (counts: int -> bool) (point: Point) (locator: Locator) : int =
        let best, nearest = ref -1, ref infinity

        BoxTree.iter point point locator.Boxes (fun cell ->
            let own = if counts cell then distance cell point locator.Topology else infinity

            if own < nearest.Value then
                best.Value <- cell
                nearest.Value <- own)

        best.Value

    /// The same among all the cells.
    let find (point: Point) (locator: Locator) : int = findAmong (fun _ -> true) point locator

    /// The straight cell that holds a point well inside it, with the hat functions of its vertices B, C and D there.
    /// It may miss, and then gives -1.
    let walkTo (point: Point) (locator: Locator) : struct (int * Point) =
        Walk.find point locator.Topology locator.Starts.Value

    /// `find`, which also takes a point between flat facets and the curved wall that they stand for.
    let findOnWalls (point: Point) (locator: Locator) : int =
        match find point locator with
        | -1 ->
            match locator.Rounded.Value |> Option.map (find point) with
            | Some cell when cell >= 0 && Topology.volume cell locator.Topology > 0.0 -> cell
            | _ -> -1
        | cell -> cell

    /// Every cell that holds a point, but for rounding. There are several on a facet, and where bodies overlap.
    let holders (point: Point) (locator: Locator) : int list =
        let found, topology = ref [], locator.Topology

        BoxTree.iter point point locator.Boxes (fun cell ->
            if distance cell point topology < infinity && Array.min (barycentric cell point topology) > -1e-9 then
                found.Value <- cell :: found.Value)

        found.Value
