namespace AesFem.Core

open System

/// Orders nodes and cells so that neighbours in space are neighbours in memory, and any range is a compact piece.
module internal Locality =
    /// The items by ascending keys below 2^63, eleven bits at a time from the lowest. It overwrites both arrays.
    let private sortBy (keys: uint64[]) (items: int[]) : int[] =
        Jit.optimise ()
        let starts = Array.zeroCreate<int> 2049

        let inline pass (shift: int) (keys: uint64[]) (items: int[]) (nextKeys: uint64[]) (nextItems: int[]) =
            Array.Clear starts

            for key in keys do
                let digit = int (key >>> shift) &&& 2047
                starts[digit + 1] <- starts[digit + 1] + 1

            for digit in 1..2047 do
                starts[digit] <- starts[digit] + starts[digit - 1]

            for index in 0 .. keys.Length - 1 do
                let digit = int (keys[index] >>> shift) &&& 2047
                nextKeys[starts[digit]] <- keys[index]
                nextItems[starts[digit]] <- items[index]
                starts[digit] <- starts[digit] + 1

        let spareKeys, spareItems = GC.AllocateUninitializedArray keys.Length, GC.AllocateUninitializedArray keys.Length

        for round in 0..2 do
            pass (22 * round) keys items spareKeys spareItems
            pass (22 * round + 11) spareKeys spareItems keys items

        items

    /// Puts two zero bits after each of the low 21 bits.
    let inline private spreadByThree (value: uint64) : uint64 =
        let value = (value ||| (value <<< 32)) &&& 0x1F00000000FFFFUL
        let value = (value ||| (value <<< 16)) &&& 0x1F0000FF0000FFUL
        let value = (value ||| (value <<< 8)) &&& 0x100F00F00F00F00FUL
        let value = (value ||| (value <<< 4)) &&& 0x10C30C30C30C30C3UL
        (value ||| (value <<< 2)) &&& 0x1249249249249249UL

    /// Where a point comes along Morton's curve through a box.
    let key (bounds: struct (Point * Point)) (point: Point) : uint64 =
        let struct (low, high) = bounds
        let extent = high - low
        let scaled = 2097151.0 / Math.Max(Math.Max(extent.X, extent.Y), Math.Max(extent.Z, 1e-300)) * (point - low)

        spreadByThree (uint64 scaled.X)
        ||| (spreadByThree (uint64 scaled.Y) <<< 1)
        ||| (spreadByThree (uint64 scaled.Z) <<< 2)

    /// The points' indices along Morton's curve.
    let nodeOrder (points: Point[]) : int[] =
        let bounds = Point.bounds points
        let keys = Array.zeroCreate<uint64> points.Length
        let order = Array.zeroCreate<int> points.Length

        for node in 0 .. points.Length - 1 do
            order[node] <- node
            keys[node] <- key bounds points[node]

        sortBy keys order

    /// The cells' indices by their first node, given each node's new number.
    let cellOrder (workers: Workers) (dimension: int) (cells: int[]) (nodeOf: int[]) : int[] =
        let firstNodes =
            Workers.init workers (cells.Length / (dimension + 1)) (fun cell ->
                let mutable first = Int32.MaxValue

                for vertex in 0..dimension do
                    first <- Math.Min(first, nodeOf[cells[cell * (dimension + 1) + vertex]])

                first)

        (Table.invert nodeOf.Length firstNodes).Items

    let inverse (order: int[]) : int[] =
        let result = Array.zeroCreate<int> order.Length

        for position in 0 .. order.Length - 1 do
            result[order[position]] <- position

        result
