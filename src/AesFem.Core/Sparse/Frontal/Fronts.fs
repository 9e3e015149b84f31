namespace AesFem.Core.Sparse

open System
open AesFem.Core

/// The unknowns that are eliminated together, and the later ones that this updates. Unknowns are known by their slots,
/// in the order of elimination. Each front's pivots are padded to a multiple of four slots.
[<NoEquality; NoComparison>]
type internal Front =
    {
        FirstSlot: int
        Pivots: int
        /// Ascending.
        Updated: int[]
        /// For a leaf, its elements.
        Elements: int[]
        /// Each child, with the row here of each slot that it updates. The pivots' rows come first.
        Children: struct (int * int[])[]
    }

    member this.PivotStrips: int = (this.Pivots + 3) / 4
    member this.UpdateStrips: int = (this.Updated.Length + 3) / 4

/// The plan of a multifrontal factorisation (Duff and Reid, 1983), whose cost is known before any arithmetic.
[<NoEquality; NoComparison>]
type internal Fronts =
    {
        /// Children before their parent, so a subtree is a range that ends at its root.
        All: Front[]
        /// The first front of each front's subtree.
        FirstBelow: int[]
        SlotOf: int[]
        Slots: int
        /// Where each front's part of a triangular factor starts, and where the last one ends.
        PanelStart: int64[]
        /// The operations of Cholesky's method on the fronts before each, and on all.
        FlopsBefore: float[]
    }

module internal Fronts =
    /// The tree in postorder, with each node's parent and the first node below it.
    let private flatten (tree: CellTree) : CellTree[] * int[] * int[] =
        let nodes, parents, firsts = ResizeArray<CellTree>(), ResizeArray<int>(), ResizeArray<int>()

        let rec visit (node: CellTree) : int =
            let first = nodes.Count
            let children = node.Halves |> Option.fold (fun _ (left, right) -> [ visit left; visit right ]) []
            children |> List.iter (fun child -> parents[child] <- nodes.Count)
            nodes.Add node
            parents.Add -1
            firsts.Add first
            nodes.Count - 1

        visit tree |> ignore
        nodes.ToArray(), parents.ToArray(), firsts.ToArray()

    /// An unknown is eliminated in the first front that holds all its elements. In postorder that is the lowest
    /// ancestor of its first leaf that does not come before its last.
    let private frontOfUnknowns (leaves: Table) (parents: int[]) (elements: IElements) : int[] =
        Jit.optimise ()
        let fronts, unknowns = Array.create elements.Rows -1, Array.zeroCreate<int> elements.Widest

        for leaf in 0 .. parents.Length - 1 do
            for element in Table.span leaf leaves do
                for index in 0 .. elements.Unknowns(element, unknowns) - 1 do
                    if unknowns[index] >= 0 then
                        let mutable front = if fronts[unknowns[index]] < 0 then leaf else fronts[unknowns[index]]

                        while front < leaf do
                            front <- parents[front]

                        fronts[unknowns[index]] <- front

        fronts

    /// The distinct slots from `least` on, ascending. It overwrites its argument.
    let private distinctFrom (least: int) (slots: Span<int>) : int[] =
        Jit.optimise ()
        slots.Sort()
        let mutable count = 0
        let mutable next = least

        for slot in slots do
            if slot >= next then
                slots[count] <- slot
                count <- count + 1
                next <- slot + 1

        slots.Slice(0, count).ToArray()

    /// The same for two ascending lists.
    let private mergeFrom (least: int) (first: int[]) (second: int[]) : int[] =
        Jit.optimise ()
        let merged = Array.zeroCreate<int> (first.Length + second.Length + 1)
        let mutable a = 0
        let mutable b = 0
        let mutable count = 0

        while a < first.Length || b < second.Length do
            let one = if a < first.Length then first[a] else Int32.MaxValue
            let other = if b < second.Length then second[b] else Int32.MaxValue
            merged[count] <- min one other
            count <- count + oneIf (merged[count] >= least)
            a <- a + oneIf (one <= other)
            b <- b + oneIf (other <= one)

        Array.sub merged 0 count

    /// The row in a front of each of some ascending slots.
    let private rowsIn (firstSlot: int) (limit: int) (updated: int[]) (slots: int[]) : int[] =
        Jit.optimise ()
        let rows = Array.zeroCreate<int> slots.Length
        let mutable index = 0

        for own in 0 .. slots.Length - 1 do
            if slots[own] < limit then
                rows[own] <- slots[own] - firstSlot
            else
                while updated[index] < slots[own] do
                    index <- index + 1

                rows[own] <- limit - firstSlot + index

        rows

    /// The subtrees that threads take whole, and the fronts above them in order. The subtrees are dealt out in turn, so
    /// each thread's stretch of them runs from dear to cheap, and the last ones to be taken are short.
    let private split (threads: int) (firstBelow: int[]) (costBefore: int -> float) : int[] * int[] =
        let cost (front: int) = costBefore (front + 1) - costBefore firstBelow[front]
        let most = cost (firstBelow.Length - 1) / float (if threads = 1 then 1 else 4 * threads)
        let roots, above = ResizeArray<int>(), ResizeArray<int>()
        let mutable front = firstBelow.Length - 1

        while front >= 0 do
            if cost front <= most || firstBelow[front] = front then
                roots.Add front
                front <- firstBelow[front] - 1
            else
                above.Add front
                front <- front - 1

        let dealt = roots.ToArray() |> Array.sortBy (fun root -> -cost root) |> Array.indexed
        dealt |> Array.sortBy (fun (turn, _) -> turn % threads, turn) |> Array.map snd, Array.rev (above.ToArray())

    let private ascend
        (workers: Workers)
        (firstBelow: int[])
        (costBefore: int -> float)
        (visit: int -> bool -> int -> unit)
        =
        let roots, above = split workers.Threads firstBelow costBefore

        Workers.run workers roots.Length (fun worker task ->
            for front in firstBelow[roots[task]] .. roots[task] do
                workers.Cancellation.ThrowIfCancellationRequested()
                visit worker false front)

        above |> Array.iter (visit 0 true)

    /// Calls `visit worker isAlone front` on children before their parents. A front that is alone may use the threads.
    /// `costBefore` sums the cost of the fronts before one.
    let upward (workers: Workers) (costBefore: int -> float) (fronts: Fronts) (visit: int -> bool -> int -> unit) =
        ascend workers fronts.FirstBelow costBefore visit

    /// Calls `visit` on parents before their children.
    let downward (workers: Workers) (costBefore: int -> float) (fronts: Fronts) (visit: int -> unit) : unit =
        let roots, above = split workers.Threads fronts.FirstBelow costBefore
        Array.rev above |> Array.iter visit

        Workers.run workers roots.Length (fun _ task ->
            for front in roots[task] .. -1 .. fronts.FirstBelow[roots[task]] do
                visit front)

    let private flopsOf (front: Front) : float =
        let pivots, updated = float front.Pivots, float front.Updated.Length
        pivots * (pivots * pivots / 3.0 + pivots * updated + updated * updated)

    /// Plans the elimination of some elements, each of which goes with the cell that `home` gives.
    let plan (workers: Workers) (order: int[], tree: CellTree) (home: int -> int) (elements: IElements) : Fronts =
        let nodes, parents, firstBelow = flatten tree
        let leafOf = Array.zeroCreate<int> order.Length

        for index in 0 .. nodes.Length - 1 do
            if nodes[index].Halves.IsNone then
                for place in nodes[index].First .. nodes[index].Limit - 1 do
                    leafOf[order[place]] <- index

        let leaves = Table.invert nodes.Length (Array.init elements.Count (fun element -> leafOf[home element]))
        let pivots = Table.invert nodes.Length (frontOfUnknowns leaves parents elements)
        let firstSlots, slotOf = Array.zeroCreate<int> (nodes.Length + 1), Array.zeroCreate<int> elements.Rows

        for index in 0 .. nodes.Length - 1 do
            firstSlots[index + 1] <- firstSlots[index] + Elements.stride (Table.count index pivots)

            for own in 0 .. Table.count index pivots - 1 do
                slotOf[pivots.Items[pivots.Start[index] + own]] <- firstSlots[index] + own

        let all = Array.zeroCreate<Front> nodes.Length
        let scratch = Workers.scratch workers (fun () -> Array.zeroCreate<int> elements.Widest, ResizeArray<int>())

        let ofLeaf (worker: int) (index: int) =
            Jit.optimise ()
            let unknowns, slots = scratch worker
            slots.Clear()

            for element in Table.span index leaves do
                for own in 0 .. elements.Unknowns(element, unknowns) - 1 do
                    if unknowns[own] >= 0 && slotOf[unknowns[own]] >= firstSlots[index + 1] then
                        slots.Add slotOf[unknowns[own]]

            distinctFrom firstSlots[index + 1] (Runtime.InteropServices.CollectionsMarshal.AsSpan slots)

        ascend workers firstBelow float (fun worker _ index ->
            let first, limit = firstSlots[index], firstSlots[index + 1]
            let children = if firstBelow[index] = index then [||] else [| firstBelow[index - 1] - 1; index - 1 |]

            let updated =
                if children.Length = 0 then
                    ofLeaf worker index
                else
                    mergeFrom limit all[children[0]].Updated all[children[1]].Updated

            all[index] <-
                { FirstSlot = first
                  Pivots = Table.count index pivots
                  Updated = updated
                  Elements = Table.row index leaves
                  Children =
                    [| for child in children -> struct (child, rowsIn first limit updated all[child].Updated) |] })

        let panelSize (front: Front) =
            8L * int64 front.PivotStrips * int64 (front.PivotStrips + 1 + 2 * front.UpdateStrips)

        { All = all
          FirstBelow = firstBelow
          SlotOf = slotOf
          Slots = Array.last firstSlots
          PanelStart = all |> Array.scan (fun start front -> start + panelSize front) 0L
          FlopsBefore = all |> Array.scan (fun flops front -> flops + flopsOf front) 0.0 }

    let flops (fronts: Fronts) : float = Array.last fronts.FlopsBefore

    /// About the bytes that Cholesky's method needs: the factor, and the updates that are held at one time.
    let bytes (fronts: Fronts) : float =
        let widest = fronts.All |> Array.fold (fun most front -> max most front.Updated.Length) 0
        8.0 * (float (Array.last fronts.PanelStart) + 3.0 * float widest * float widest)
