namespace AesFem.Core

open System
open System.Collections.Generic

/// Pairs half-facets, and winds all cells one way by walking across them.
module internal HalfFacets =
    /// The sibling of each half-facet. Each is matched among those that share its lowest node.
    let siblings (describeNode: int -> string) (dimension: int) (cells: int[]) (corners: Table) : int[] =
        let result = Array.create cells.Length -1
        let mutable keys = Array.zeroCreate<uint64> 64
        let mutable halves = Array.zeroCreate<int> 64

        for node in 0 .. corners.Start.Length - 2 do
            if dimension * Table.count node corners > keys.Length then
                keys <- Array.zeroCreate (2 * dimension * Table.count node corners)
                halves <- Array.zeroCreate keys.Length

            let mutable count = 0

            for index in corners.Start[node] .. corners.Start[node + 1] - 1 do
                let corner = corners.Items[index]

                for step in 1..dimension do
                    // The facet opposite `step` holds this node and the cell's remaining one or two.
                    let next = if step = dimension then 1 else step + 1
                    let previous = if step = 1 then dimension else step - 1
                    let a = cells[Topology.turn dimension corner next]
                    let b = cells[Topology.turn dimension corner previous]

                    if a > node && b > node then
                        keys[count] <- (uint64 (min a b) <<< 32) ||| uint64 (max a b)
                        halves[count] <- Topology.turn dimension corner step
                        count <- count + 1

            Array.Sort(keys, halves, 0, count)

            for index in 1 .. count - 1 do
                if keys[index] = keys[index - 1] then
                    if result[halves[index - 1]] >= 0 then
                        let nodes = [ node; int (keys[index] >>> 32); int (uint32 keys[index]) ] |> List.distinct

                        $"""three or more cells share the facet of {String.Join(", ", List.map describeNode nodes)}."""
                        + " A facet has at most two sides: remove the cells that overlap there, or mesh the part again."
                        |> MeshException
                        |> raise

                    result[halves[index - 1]] <- halves[index]
                    result[halves[index]] <- halves[index - 1]

        result

    /// Which way a half-facet's cell winds it, against the ascending order of its nodes.
    let private winding (dimension: int) (cells: int[]) (halfFacet: int) : bool =
        let a = cells[Topology.turn dimension halfFacet 1]
        let b = cells[Topology.turn dimension halfFacet 2]

        if dimension = 2 then
            a < b
        else
            let c = cells[Topology.turn dimension halfFacet 3]
            (a < b) <> ((a < c) <> (b < c))

    /// The cells to turn over so that neighbours agree and each connected part has a positive volume.
    let private misfits (dimension: int) (points: Point[]) (cells: int[]) (siblings: int[]) : bool[] =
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
                    let own = Simplex.volume dimension { A = vertex 0; B = vertex 1; C = vertex 2; D = vertex dimension }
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

    /// Orients the cells in place, by swapping the first two vertices of each misfit in all three arrays.
    let orient (dimension: int) (points: Point[]) (cells: int[]) (siblings: int[]) (corners: Table) : unit =
        let flipped = misfits dimension points cells siblings

        let renumber (references: int[]) =
            for index in 0 .. references.Length - 1 do
                let corner = references[index]

                if corner >= 0 && flipped[Topology.cellOf dimension corner] then
                    let vertex = corner % (dimension + 1)
                    if vertex < 2 then references[index] <- corner + 1 - 2 * vertex

        let swap (values: int[]) =
            for cell in 0 .. flipped.Length - 1 do
                if flipped[cell] then Array.Reverse(values, cell * (dimension + 1), 2)

        if Array.IndexOf(flipped, true) >= 0 then
            renumber siblings
            renumber corners.Items
            swap siblings
            swap cells
