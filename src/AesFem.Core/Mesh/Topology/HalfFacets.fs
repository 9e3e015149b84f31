namespace AesFem.Core

open System
open System.Collections.Generic

/// Pairs half-facets, and winds all cells one way by walking across them.
module internal HalfFacets =
    let private refuse (describeNode: int -> string) (node: int) (key: uint64) : unit =
        let nodes = [ node; int (key >>> 32); int (uint32 key) ] |> List.distinct

        $"""three or more cells share the facet of {String.Join(", ", List.map describeNode nodes)}."""
        + " A facet has at most two sides: remove the cells that overlap there, or mesh the part again."
        |> MeshException
        |> raise

    /// Lists the half-facets whose lowest node is this one, with their other nodes as keys, and counts them. A third of
    /// those at the node qualify, unpredictably, so all are written and no branch is taken.
    let private lowestAt (node: int) (dimension: int) (cells: int[]) (corners: Table) (keys: uint64[]) (halves: int[]) =
        Jit.optimise ()
        let mutable count = 0

        let inline note (count: int) (half: int) (a: int) (b: int) =
            let low = b + ((a - b) &&& ((a - b) >>> 31))
            keys[count] <- (uint64 low <<< 32) ||| uint64 (a + b - low)
            halves[count] <- half
            count - ((node - low) >>> 31)

        for corner in Table.span node corners do
            if dimension = 3 then
                let a, b, c = cells[corner ^^^ 1], cells[corner ^^^ 2], cells[corner ^^^ 3]
                count <- note (note (note count (corner ^^^ 1) b c) (corner ^^^ 2) c a) (corner ^^^ 3) a b
            else
                let one, two = Topology.turn 2 corner 1, Topology.turn 2 corner 2
                count <- note (note count one cells[two] cells[two]) two cells[one] cells[one]

        count

    /// Pairs the half-facets whose lowest node is from `first` to `last`, node by node, through a small hash table.
    let private pair
        (describeNode: int -> string)
        (dimension: int)
        (cells: int[])
        (corners: Table)
        (result: int[])
        first
        last
        : unit =
        Jit.optimise ()
        let mutable keys: uint64[] = [||]
        let mutable halves: int[] = [||]
        // Each slot holds a place in those lists, plus one.
        let mutable table: int[] = [||]

        for node in first..last do
            let most = dimension * Table.count node corners
            let size = int (Numerics.BitOperations.RoundUpToPowerOf2(uint32 (2 * most + 1)))

            if size > table.Length then
                keys <- Array.zeroCreate size
                halves <- Array.zeroCreate size
                table <- Array.zeroCreate size

            Span(table, 0, size).Clear()

            for place in 0 .. lowestAt node dimension cells corners keys halves - 1 do
                let key, half = keys[place], halves[place]
                let mutable slot = int ((key * 0x9E3779B97F4A7C15UL) >>> 33) &&& (size - 1)

                while table[slot] <> 0 && keys[table[slot] - 1] <> key do
                    slot <- (slot + 1) &&& (size - 1)

                if table[slot] = 0 then
                    table[slot] <- place + 1
                    result[half] <- -1
                elif result[halves[table[slot] - 1]] >= 0 then
                    refuse describeNode node key
                else
                    result[halves[table[slot] - 1]] <- half
                    result[half] <- halves[table[slot] - 1]

    /// The sibling of each half-facet, or -1.
    let siblings
        (workers: Workers)
        (describeNode: int -> string)
        (dimension: int)
        (cells: int[])
        (corners: Table)
        : int[] =
        let result = GC.AllocateUninitializedArray<int> cells.Length

        Workers.ranges workers 8192 (corners.Start.Length - 1) (fun _ first last ->
            pair describeNode dimension cells corners result first last)

        result

    /// Which way a half-facet's cell winds it, against the ascending order of its nodes.
    let inline private winding (dimension: int) (cells: int[]) (halfFacet: int) : bool =
        let a = cells[Topology.turn dimension halfFacet 1]
        let b = cells[Topology.turn dimension halfFacet 2]

        if dimension = 2 then
            a < b
        else
            let c = cells[Topology.turn dimension halfFacet 3]
            ((a - b) ^^^ (a - c) ^^^ (b - c)) < 0

    /// The cells to turn over so that neighbours agree and each connected part has a positive volume.
    let private misfits (dimension: int) (points: Point[]) (cells: int[]) (siblings: int[]) : bool[] =
        Jit.optimise ()
        let size = dimension + 1
        let flipped = Array.zeroCreate<bool> (cells.Length / size)
        let seen = Array.zeroCreate<bool> flipped.Length
        let part = List<int>(flipped.Length)

        for seed in 0 .. flipped.Length - 1 do
            if not seen[seed] then
                seen[seed] <- true
                part.Clear()
                part.Add seed
                let mutable volume = 0.0
                let mutable next = 0

                while next < part.Count do
                    let cell = part[next]
                    next <- next + 1
                    let inline vertex (local: int) = points[cells[cell * size + local]]

                    let own =
                        Simplex.volume dimension { A = vertex 0; B = vertex 1; C = vertex 2; D = vertex dimension }

                    volume <- volume + (if flipped[cell] then -own else own)

                    for halfFacet in cell * size .. cell * size + dimension do
                        let sibling = siblings[halfFacet]

                        if sibling >= 0 && not seen[Topology.cellOf dimension sibling] then
                            let other = Topology.cellOf dimension sibling
                            let clash = winding dimension cells halfFacet = winding dimension cells sibling
                            seen[other] <- true
                            flipped[other] <- flipped[cell] <> clash
                            part.Add other

                if volume < 0.0 then
                    for cell in part do
                        flipped[cell] <- not flipped[cell]

        flipped

    /// Whether every cell has a positive volume and agrees with its neighbours, as in most files.
    let isOriented (workers: Workers) (dimension: int) (points: Point[]) (cells: int[]) (siblings: int[]) : bool =
        let oriented = ref true

        Workers.ranges workers 32768 (cells.Length / (dimension + 1)) (fun _ first last ->
            Jit.optimise ()

            for cell in first..last do
                let start = cell * (dimension + 1)

                let s =
                    { A = points[cells[start]]
                      B = points[cells[start + 1]]
                      C = points[cells[start + 2]]
                      D = points[cells[start + dimension]] }

                if Simplex.volume dimension s <= 0.0 then
                    oriented.Value <- false

                for half in start .. start + dimension do
                    if
                        siblings[half] > half && winding dimension cells half = winding dimension cells siblings[half]
                    then
                        oriented.Value <- false)

        oriented.Value

    /// Orients the cells in place, by swapping the first two vertices of each misfit in all three arrays.
    let orient (dimension: int) (points: Point[]) (cells: int[]) (siblings: int[]) (corners: Table) : unit =
        let flipped = misfits dimension points cells siblings

        let renumber (references: int[]) =
            for index in 0 .. references.Length - 1 do
                let corner = references[index]

                if corner >= 0 && flipped[Topology.cellOf dimension corner] then
                    let vertex = corner % (dimension + 1)

                    if vertex < 2 then
                        references[index] <- corner + 1 - 2 * vertex

        let swap (values: int[]) =
            for cell in 0 .. flipped.Length - 1 do
                if flipped[cell] then
                    Array.Reverse(values, cell * (dimension + 1), 2)

        if Array.IndexOf(flipped, true) >= 0 then
            renumber siblings
            renumber corners.Items
            swap siblings
            swap cells
