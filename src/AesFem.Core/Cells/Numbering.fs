namespace AesFem.Core.Cells

open System
open AesFem.Core

/// The numbers of the coefficients of a continuous field. Each belongs to the lowest node of the vertex, edge, face or
/// cell that it lies in, and those of a node are consecutive, so neighbours stay close in memory.
[<NoEquality; NoComparison>]
type internal Numbering =
    {
        /// The coefficient of function i in a cell, at cell × the basis's count + i.
        OfCells: int[]
        /// Each node's first coefficient, which is its own value; and then the number of them all.
        FirstAt: int[]
    }

module internal Numbering =
    /// For each function, the vertices at which its multi-index is not zero, as bits.
    let supports (basis: Bernstein) : int[] =
        Array.init basis.Count (fun index ->
            Array.init 4 (fun vertex -> sign (Bernstein.power index vertex basis) <<< vertex) |> Array.sum)

    /// Gives a number to one function of a cell, and to the same function in the cells that lie on from it through a
    /// facet, round its edge. Cells that meet only along an edge, or across a crack, so share nothing there.
    let private spread (topology: Topology) (basis: Bernstein) (numbers: int[]) (cell: int, index: int) (vertex: int) =
        Jit.optimise ()
        let size, cells, number = topology.Dimension + 1, topology.Cells, numbers[cell * basis.Count + index]
        let inline nodeAt (own: int) = if own < size then cells[cell * size + own] else -1
        let inline powerAt (own: int) = Bernstein.power index own basis
        let a, b, c, d = nodeAt 0, nodeAt 1, nodeAt 2, nodeAt 3
        let atA, atB, atC, atD = powerAt 0, powerAt 1, powerAt 2, powerAt 3
        let mutable facet = topology.Siblings[cell * size + vertex]

        while facet >= 0 do
            let next = Topology.cellOf topology.Dimension facet
            let mutable code = 0
            let mutable exit = -1

            for other in 0 .. size - 1 do
                let node = cells[next * size + other]

                let power =
                    oneIf (node = a) * atA + oneIf (node = b) * atB + oneIf (node = c) * atC + oneIf (node = d) * atD

                code <- code + power * Bernstein.digit other
                exit <- exit + oneIf (power = 0) * oneIf (next * size + other <> facet) * (next * size + other - exit)

            let slot = next * basis.Count + basis.OfCode[code]
            facet <- if numbers[slot] >= 0 || exit < 0 then -1 else topology.Siblings[exit]
            numbers[slot] <- number

    /// The vertices of a cell whose nodes come before one node, as bits.
    let inline private before (node: int) (cell: int) (topology: Topology) : int =
        let mutable bits = 0

        for vertex in 0 .. topology.Dimension do
            bits <-
                bits
                ||| (((topology.Cells[cell * (topology.Dimension + 1) + vertex] - node) >>> 31) &&& (1 <<< vertex))

        bits

    let private aboveLinear (workers: Workers) (basis: Bernstein) (topology: Topology) : Numbering =
        let size, nodes, supports = topology.Dimension + 1, Topology.nodeCount topology, supports basis
        let numbers, firstAt = Array.create (Topology.cellCount topology * basis.Count) -1, Array.zeroCreate (nodes + 1)

        // The functions that belong to a vertex, given which vertices come before it.
        let owned =
            Array.init (16 * size) (fun key ->
                Array.init basis.Count id
                |> Array.filter (fun index ->
                    supports[index] &&& (1 <<< key / 16) <> 0 && supports[index] &&& key % 16 = 0))

        let inline overOwned (node: int) (body: int -> int -> int -> unit) =
            for corner in Table.span node topology.Corners do
                let cell = Topology.cellOf topology.Dimension corner
                let vertex = corner - cell * size

                for index in owned[16 * vertex + before node cell topology] do
                    body cell vertex index

        Workers.ranges workers 256 nodes (fun _ first last ->
            Jit.optimise ()

            for node in first..last do
                firstAt[node + 1] <- 1

                overOwned node (fun cell vertex index ->
                    if supports[index] = (1 <<< vertex) then
                        numbers[cell * basis.Count + index] <- 0
                    elif numbers[cell * basis.Count + index] < 0 then
                        numbers[cell * basis.Count + index] <- firstAt[node + 1]
                        firstAt[node + 1] <- firstAt[node + 1] + 1

                        for other in 0 .. size - 1 do
                            if supports[index] &&& (1 <<< other) = 0 then
                                spread topology basis numbers (cell, index) other))

        for node in 1..nodes do
            firstAt[node] <- Checked.(+) firstAt[node] firstAt[node - 1]

        Workers.ranges workers 2048 (Topology.cellCount topology) (fun _ first last ->
            Jit.optimise ()

            for cell in first..last do
                for vertex in 0 .. size - 1 do
                    let node = topology.Cells[cell * size + vertex]

                    for index in owned[16 * vertex + before node cell topology] do
                        numbers[cell * basis.Count + index] <- numbers[cell * basis.Count + index] + firstAt[node])

        { OfCells = numbers; FirstAt = firstAt }

    let create (workers: Workers) (basis: Bernstein) (topology: Topology) : Numbering =
        if basis.Order = 1 then
            { OfCells = topology.Cells; FirstAt = Array.init (Topology.nodeCount topology + 1) id }
        else
            aboveLinear workers basis topology

    /// The number of coefficients at an order, but for the few that cracks and pinched edges add.
    let count (order: int) (topology: Topology) : float =
        let k, cells = float order, float (Topology.cellCount topology)
        let edges = 0.5 * float topology.Neighbours.Start[Topology.nodeCount topology]
        let outer = float (MemoryExtensions.Count(ReadOnlySpan topology.Siblings, -1))
        let faces = if topology.Dimension = 2 then cells else 2.0 * cells + 0.5 * outer
        let solids = if topology.Dimension = 2 then 0.0 else cells

        float (Topology.nodeCount topology)
        + (k - 1.0) * (edges + (k - 2.0) / 2.0 * (faces + (k - 3.0) / 3.0 * solids))
