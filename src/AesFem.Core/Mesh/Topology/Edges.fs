namespace AesFem.Core

open System

/// An edge of a topology, with A < B.
[<Struct>]
type internal Edge = { A: int; B: int }

/// Numbers the edges of a topology by their place in `Neighbours`, in the row of the lower end.
module internal Edges =
    /// No edge's number reaches this.
    let limit (topology: Topology) : int = topology.Neighbours.Start[Topology.nodeCount topology]

    let inline between (a: int) (b: int) (topology: Topology) : int =
        let items, higher = topology.Neighbours.Items, Math.Max(a, b)
        let mutable edge = topology.Neighbours.Start[Math.Min(a, b)]

        while items[edge] <> higher do
            edge <- edge + 1

        edge

    /// Calls `body edge a b` for each edge, with a < b.
    let inline iter (topology: Topology) ([<InlineIfLambda>] body: int -> int -> int -> unit) : unit =
        for a in 0 .. Topology.nodeCount topology - 1 do
            for edge in topology.Neighbours.Start[a] .. topology.Neighbours.Start[a + 1] - 1 do
                if topology.Neighbours.Items[edge] > a then
                    body edge a topology.Neighbours.Items[edge]

    /// Calls `body a b` for the ends of each edge of a cell.
    let inline ofCell (cell: int) (topology: Topology) ([<InlineIfLambda>] body: int -> int -> unit) : unit =
        let first = cell * (topology.Dimension + 1)

        for one in first .. first + topology.Dimension - 1 do
            for other in one + 1 .. first + topology.Dimension do
                body topology.Cells[one] topology.Cells[other]

    /// The length of each edge.
    let lengths (topology: Topology) : float[] =
        let result = Array.zeroCreate<float> (limit topology)
        iter topology (fun edge a b -> result[edge] <- Point.length (topology.Points[a] - topology.Points[b]))
        result

    /// Marks an edge, and with it the longest edge of each of its cells in which it is below `share` of that one's
    /// length, and so on. New marks are added to `chosen`. With a share of 1, no cell grows much thinner than it was.
    /// A curved wall is marked too, before the cells on it grow thin against its bulge.
    let mark
        (share: float)
        (lengths: float[])
        (marked: bool[])
        (chosen: ResizeArray<int>)
        (a: int)
        (b: int)
        (topology: Topology)
        : unit =
        let dimension, cells = topology.Dimension, topology.Cells
        let mutable pending = [ struct (a, b) ]

        while not pending.IsEmpty do
            let struct (a, b) = pending.Head
            let edge = between a b topology
            pending <- pending.Tail

            if not marked[edge] then
                marked[edge] <- true
                chosen.Add edge

                for index in topology.Corners.Start[a] .. topology.Corners.Start[a + 1] - 1 do
                    let first = Topology.cellOf dimension topology.Corners.Items[index] * (dimension + 1)

                    if
                        cells[first] = b || cells[first + 1] = b || cells[first + 2] = b || cells[first + dimension] = b
                    then
                        let mutable longest = struct (a, b)
                        let mutable most = lengths[edge] / share

                        for one in first .. first + dimension - 1 do
                            for other in one + 1 .. first + dimension do
                                let length = lengths[between cells[one] cells[other] topology]

                                if length > most then
                                    most <- length
                                    longest <- struct (cells[one], cells[other])

                        if most > lengths[edge] / share then
                            pending <- longest :: pending

                        match Bending.pressing (Topology.cellOf dimension first) topology with
                        | ValueSome curve -> pending <- curve :: pending
                        | ValueNone -> ()

    /// The marked edges, longest first.
    let longestFirst (lengths: float[]) (marked: bool[]) (topology: Topology) : Edge[] =
        let found, keys = ResizeArray<Edge>(), ResizeArray<float>()

        iter topology (fun edge a b ->
            if marked[edge] then
                found.Add { A = a; B = b }
                keys.Add -lengths[edge])

        let sorted = found.ToArray()
        Array.Sort(keys.ToArray(), sorted)
        sorted

    /// The edges that `choose` marks and as many more as keep the cells from growing thin, longest first.
    let withClosure (topology: Topology) (choose: (int -> int -> unit) -> unit) : Edge[] =
        let lengths, chosen = lengths topology, ResizeArray()
        let marked = Array.zeroCreate<bool> lengths.Length
        choose (fun a b -> mark 1.0 lengths marked chosen a b topology)
        longestFirst lengths marked topology
