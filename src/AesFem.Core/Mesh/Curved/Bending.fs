namespace AesFem.Core

open System.Collections.Generic

/// Turns the offsets of edges into curved cells, and bends further edges so that no thin cell folds.
module internal Bending =
    /// A cell is in danger of folding where its Jacobian falls below this share of its mean.
    let private squeeze = 0.25

    let private edgeOf (cell: int) (a: int) (b: int) (topology: Topology) : Chord =
        let first = cell * (topology.Dimension + 1)
        Chord.create topology.Cells[first + a] topology.Cells[first + b]

    let private pairs (dimension: int) : (int * int)[] =
        [| for b in 1..dimension do
               for a in 0 .. b - 1 -> a, b |]

    let private edgesOf (cell: int) (topology: Topology) : Chord[] =
        pairs topology.Dimension |> Array.map (fun (a, b) -> edgeOf cell a b topology)

    let private mapOf (cell: int) (offsets: Dictionary<Chord, Point>) (topology: Topology) : CellMap =
        CellMap.create topology.Dimension (Topology.simplex cell topology) (fun a b ->
            CollectionExtensions.GetValueOrDefault(offsets, edgeOf cell a b topology))

    let inline private iterCells
        (struct (a, b): Chord)
        (topology: Topology)
        ([<InlineIfLambda>] action: int -> unit)
        : unit =
        Table.iter a topology.Corners (fun corner ->
            for step in 1 .. topology.Dimension do
                if topology.Cells[Topology.turn topology.Dimension corner step] = b then
                    action (Topology.cellOf topology.Dimension corner))

    /// The cells with a curved edge, ascending.
    let private curvedCells (offsets: Dictionary<Chord, Point>) (topology: Topology) : int[] =
        let isCurved, found = Array.zeroCreate<bool> (Topology.cellCount topology), List<int>()

        for KeyValue(edge, offset) in offsets do
            if Point.largest offset > 0.0 then
                iterCells edge topology (fun cell -> isCurved[cell] <- true)

        for cell in 0 .. isCurved.Length - 1 do
            if isCurved[cell] then found.Add cell

        found.ToArray()

    /// The topology with these curved edges, and no others.
    let apply (offsets: Dictionary<Chord, Point>) (topology: Topology) : Topology =
        let cells = curvedCells offsets topology
        let start = Array.create (if cells.Length = 0 then 0 else Topology.cellCount topology) -1
        let all = Array.zeroCreate<Point> (6 * cells.Length)

        for index in 0 .. cells.Length - 1 do
            start[cells[index]] <- 6 * index

            for b in 1 .. topology.Dimension do
                for a in 0 .. b - 1 do
                    all[6 * index + Curves.slot a b] <-
                        CollectionExtensions.GetValueOrDefault(offsets, edgeOf cells[index] a b topology)

        { topology with Curves = { Start = start; Offsets = all } }

    /// The curved edges of a topology.
    let offsets (topology: Topology) : Dictionary<Chord, Point> =
        let found = Dictionary<Chord, Point>()

        for cell in 0 .. topology.Curves.Start.Length - 1 do
            if Topology.isCurved cell topology then
                for b in 1 .. topology.Dimension do
                    for a in 0 .. b - 1 do
                        let offset = topology.Curves.Offsets[topology.Curves.Start[cell] + Curves.slot a b]

                        if Point.largest offset > 0.0 then
                            found[edgeOf cell a b topology] <- offset

        found

    /// Whether a cell's curves change its Jacobian somewhere by more than all of it.
    let private isStrained (dimension: int) (map: CellMap) : bool =
        let volume = Simplex.volume dimension map.Straight
        let mutable strain = 0.0

        for vertex in 0..dimension do
            strain <- max strain (abs (Simplex.volume dimension (CellMap.tangent (CellMap.vertex vertex) map) - volume))

        strain > volume

    /// The most curved edge of a cell that is thin against its bulge. To halve only others would leave cells that are
    /// sound only while they are curved.
    let pressing (cell: int) (topology: Topology) : Chord voption =
        if Topology.isCurved cell topology && isStrained topology.Dimension (Topology.map cell topology) then
            let bulge (slot: int) = Point.length topology.Curves.Offsets[topology.Curves.Start[cell] + slot]
            let a, b = pairs topology.Dimension |> Array.maxBy (fun (a, b) -> bulge (Curves.slot a b))
            ValueSome(edgeOf cell a b topology)
        else
            ValueNone

    /// Where a wall bulges into one of some cells, gives its edges that have no offset yet those that `suggest cell`
    /// has for them. That may squeeze the next cell, so the bend spreads until it meets cells thick enough to take it.
    let unfold
        (suggest: int -> Chord -> Point)
        (cells: int[])
        (offsets: Dictionary<Chord, Point>)
        (topology: Topology)
        : unit =
        let dimension, pending = topology.Dimension, Queue<int> cells

        while pending.Count > 0 do
            let cell = pending.Dequeue()
            let map = mapOf cell offsets topology
            let before = CellMap.thinnest dimension map

            if before < squeeze * abs (Simplex.volume dimension map.Straight) then
                let free = edgesOf cell topology |> Array.filter (offsets.ContainsKey >> not)
                Array.iter2 (fun edge offset -> offsets[edge] <- offset) free (Array.map (suggest cell) free)

                if CellMap.thinnest dimension (mapOf cell offsets topology) > before then
                    free |> Array.iter (fun edge -> iterCells edge topology pending.Enqueue)
                else
                    free |> Array.iter (offsets.Remove >> ignore)

    /// The offset of any edge under the least bend of space that gives a cell's other edges their offsets:
    /// Σ c_k (t·e_k)² for an edge t, over the directions e_k of those.
    let private leastBend (offsets: Dictionary<Chord, Point>) (topology: Topology) (cell: int) : Chord -> Point =
        let known = edgesOf cell topology |> Array.filter offsets.ContainsKey
        let vector (edge: Chord) = Chord.vector topology.Points edge
        let term (edge: Chord) (other: Chord) = pown (Point.dot (vector edge) (vector other)) 2
        let columns = known |> Array.map (fun edge -> Array.map (term edge) known)

        let along (axis: int) =
            known
            |> Array.map (fun edge -> Point.along axis offsets[edge])
            |> LeastSquares.solve 0.01 columns
            |> fst

        let x, y, z = along 0, along 1, along 2

        fun edge ->
            let terms = Array.map (term edge) known
            Point.create (Simd.dotOf x terms) (Simd.dotOf y terms) (Simd.dotOf z terms)

    /// Curves the edges of a skin's topology, and those that must follow them. The rest of the skin stays as it is.
    let curve (given: Dictionary<Chord, Point>) (skin: Skin) : Topology =
        let offsets, topology = Dictionary given, skin.Topology

        for edge in 0 .. skin.Edges.Length - 1 do
            if (Skin.planeAt edge skin).IsNone then
                offsets.TryAdd(skin.Edges[edge], Point.zero) |> ignore

        let suggest (cell: int) =
            let bend = leastBend offsets topology cell

            fun (edge: Chord) ->
                match skin.IndexOf.TryGetValue edge with
                | true, index -> Surface.across (Skin.planeAt index skin).Value (bend edge)
                | _ -> bend edge

        unfold suggest (curvedCells offsets topology) offsets topology
        apply offsets topology
