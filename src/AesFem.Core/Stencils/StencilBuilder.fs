namespace AesFem.Core

open System
open System.Buffers
open System.Runtime.CompilerServices

/// Gathers the stencil of one node after another: the node, its 1-ring, then more on request (Conley et al., §5.2).
/// A stencil grows either by fractional rings or by nearest nodes, never both. It only grows at its end, so every
/// smaller stencil is a prefix of it.
[<Sealed>]
type internal StencilBuilder(topology: Topology) =
    /// Squared distances this close, relatively, are ties: rounding must not make a grid's stencil lopsided.
    [<Literal>]
    static let Tie = 1e-6

    let dimension = topology.Dimension
    let cells = topology.Cells
    let points = topology.Points

    // A sparse set: `slots` may hold anything, and counts only where `seen` points back at it.
    let slots = ArrayPool<int>.Shared.Rent(Topology.nodeCount topology)
    let mutable seen = Array.zeroCreate<int> 256
    let mutable seenCount = 0

    let mutable nodes = Array.zeroCreate<int> 256
    let mutable count = 0
    let mutable chart = Chart.identity dimension

    // Rings: the last two whole rings end at `inner` and `outer`, and `fraction` steps have been made past `outer`.
    let mutable inner = 0
    let mutable outer = 0
    let mutable fraction = 0

    // Nearest nodes: the squared distances of the seen nodes, infinite once taken; `expanded` nodes have been visited.
    let mutable distances = Array.zeroCreate<float> 256
    let mutable expanded = 0

    member _.Nodes: int[] = nodes
    member _.Count: int = count
    member _.Chart: Chart = chart

    /// The place in the stencil of a node of the 1-ring.
    member _.SlotOf(node: int) : int = slots[node]

    [<MethodImpl(MethodImplOptions.AggressiveInlining)>]
    member private _.IsAmong(node: int, first: int) : bool =
        let slot = slots[node]
        uint32 slot < uint32 first && seen[slot] = node

    member private _.Widen() : unit =
        Array.Resize(&seen, 2 * seenCount)
        Array.Resize(&nodes, 2 * seenCount)
        Array.Resize(&distances, 2 * seenCount)

    [<MethodImpl(MethodImplOptions.AggressiveInlining)>]
    member private this.See(node: int, distance: float) : unit =
        if seenCount = seen.Length then this.Widen()
        slots[node] <- seenCount
        seen[seenCount] <- node
        distances[seenCount] <- distance
        seenCount <- seenCount + 1

    [<MethodImpl(MethodImplOptions.AggressiveInlining)>]
    member private this.Append(node: int) : unit =
        this.See(node, infinity)
        nodes[count] <- node
        count <- count + 1

    [<MethodImpl(MethodImplOptions.AggressiveInlining)>]
    member private this.Include(node: int) : unit =
        if not (this.IsAmong(node, seenCount)) then this.Append node

    /// Starts on a node, with its 1-ring in the order of `Topology.Neighbours`.
    member this.Start(node: int, followStretch: bool) : unit =
        Jit.optimise ()
        seenCount <- 0
        count <- 0
        this.Append node
        Table.iter node topology.Neighbours (fun neighbour -> this.Append neighbour)
        chart <- if followStretch then Chart.atNode node topology else Chart.identity dimension
        inner <- 1
        outer <- count
        fraction <- 0
        expanded <- 1

    /// Adds the cells that share a facet with the last whole ring's cells.
    member private this.AddAcrossFacets() : unit =
        Jit.optimise ()
        for index in 0 .. inner - 1 do
            Table.iter nodes[index] topology.Corners (fun corner ->
                let sibling = topology.Siblings[corner]
                if sibling >= 0 then this.Include cells[sibling])

    /// Adds the faces that share an edge with the last whole ring.
    member private this.AddAcrossEdges() : unit =
        Jit.optimise ()
        for index in inner .. outer - 1 do
            Table.iter nodes[index] topology.Corners (fun corner ->
                let a, b, c = cells[corner ^^^ 1], cells[corner ^^^ 2], cells[corner ^^^ 3]

                if this.IsAmong(a, outer) || this.IsAmong(b, outer) || this.IsAmong(c, outer) then
                    this.Include a
                    this.Include b
                    this.Include c)

    /// Adds half a ring in the plane, a third of one in space. It may hold no new node.
    member this.AddFraction() : unit =
        Jit.optimise ()
        fraction <- (fraction + 1) % dimension

        if fraction = 1 then
            this.AddAcrossFacets()
        elif fraction = 2 then
            this.AddAcrossEdges()
        else
            for index in inner .. outer - 1 do
                Table.iter nodes[index] topology.Neighbours (fun neighbour -> this.Include neighbour)

            inner <- outer
            outer <- count

    /// Adds fractional rings until there are `wanted` nodes, or the connected part has no more.
    member this.GrowByRings(wanted: int) : unit =
        while count < wanted && inner < outer do
            this.AddFraction()

    /// Notes the distance of every new neighbour of the stencil.
    member private this.Expand() : unit =
        Jit.optimise ()
        let centre = points[nodes[0]]

        while expanded < count do
            Table.iter nodes[expanded] topology.Neighbours (fun neighbour ->
                if not (this.IsAmong(neighbour, seenCount)) then
                    let offset = Chart.apply chart (points[neighbour] - centre)
                    this.See(neighbour, Point.dot offset offset))

            expanded <- expanded + 1

    /// The least distance of a seen node that is not yet taken.
    member private _.Nearest() : float =
        Jit.optimise ()
        Span(distances, seenCount, Simd.padded seenCount - seenCount).Fill infinity
        use memory = fixed &distances[0]
        let mutable least = Simd.splat infinity
        let mutable index = 0

        while index < seenCount do
            least <- Runtime.Intrinsics.Vector512.MinNative(least, Simd.load memory index)
            index <- index + Simd.Width

        -Simd.largest -least

    /// Takes every seen node within a squared distance.
    member private _.Take(limit: float) : unit =
        Jit.optimise ()
        use memory = fixed &distances[0]
        let mutable index = 0

        while index < seenCount do
            let within = Runtime.Intrinsics.Vector512.LessThanOrEqual(Simd.load memory index, Simd.splat limit)
            let mutable bits = Runtime.Intrinsics.Vector512.ExtractMostSignificantBits within

            while bits <> 0UL do
                let slot = index + Numerics.BitOperations.TrailingZeroCount bits
                distances[slot] <- infinity
                nodes[count] <- seen[slot]
                count <- count + 1
                bits <- bits &&& (bits - 1UL)

            index <- index + Simd.Width

    /// Adds the nearest neighbour of the stencil, with its ties, until there are `wanted` nodes or no more.
    member this.GrowByNearest(wanted: int) : unit =
        let mutable exhausted = false

        while count < wanted && not exhausted do
            this.Expand()
            let nearest = this.Nearest()
            if nearest = infinity then exhausted <- true else this.Take(nearest * (1.0 + Tie))

    interface IDisposable with
        member _.Dispose() = ArrayPool<int>.Shared.Return slots
