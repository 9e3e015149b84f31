/// Forward and back substitution with frontal factors. Loads go four to a vector, and a front serves them all while it
/// is in the cache.
module internal AesFem.Core.Sparse.Substitution

open System
open System.Buffers
open System.Runtime.Intrinsics
open AesFem.Core

let private pool = ArrayPool<float>.Shared

let inline private four (x: float[]) (index: int) : Vector256<float> = readFour x index

let inline private times (factor: float[]) (index: int) (x: Vector256<float>) (sum: Vector256<float>) =
    Vector256.MultiplyAddEstimate(Vector256.Create(read factor index), x, sum)

/// Solves for a front's pivots, at `x[first]`, and takes them off its other rows, at `rest[start]`.
let private forward (panel: Triangle) (strips: int) (x: float[], first: int) (rest: float[], start: int) : unit =
    Jit.optimise ()
    let l = panel.Panel

    for strip in 0 .. strips - 1 do
        let row, length = panel.PanelAt strip, 16 * min strip panel.PivotStrips
        let mutable s0 = Vector256<float>.Zero
        let mutable s1 = Vector256<float>.Zero
        let mutable s2 = Vector256<float>.Zero
        let mutable s3 = Vector256<float>.Zero
        let mutable k = 0

        while k < length do
            let known = four x (first + k)
            s0 <- times l (row + k) known s0
            s1 <- times l (row + k + 1) known s1
            s2 <- times l (row + k + 2) known s2
            s3 <- times l (row + k + 3) known s3
            k <- k + 4

        if strip < panel.PivotStrips then
            let tile, own = row + length, first + length
            let x0 = (four x own - s0) * read l tile
            let x1 = (four x (own + 4) - times l (tile + 1) x0 s1) * read l (tile + 5)
            let x2 = (four x (own + 8) - times l (tile + 6) x1 (times l (tile + 2) x0 s2)) * read l (tile + 10)
            let last = times l (tile + 11) x2 (times l (tile + 7) x1 (times l (tile + 3) x0 s3))
            writeFour x (own + 12) ((four x (own + 12) - last) * read l (tile + 15))
            writeFour x own x0
            writeFour x (own + 4) x1
            writeFour x (own + 8) x2
        else
            let own = start + 16 * (strip - panel.PivotStrips)
            writeFour rest own (four rest own - s0)
            writeFour rest (own + 4) (four rest (own + 4) - s1)
            writeFour rest (own + 8) (four rest (own + 8) - s2)
            writeFour rest (own + 12) (four rest (own + 12) - s3)

/// Solves for a front's pivots, given the later unknowns in `x`.
let private backward (panel: Triangle) (front: Front) (x: float[]) : unit =
    Jit.optimise ()
    let u, first, updated = panel.Panel, 4 * front.FirstSlot, front.Updated

    for strip in front.PivotStrips + front.UpdateStrips - 1 .. -1 .. 0 do
        let row, length = panel.PanelAt strip, 16 * min strip panel.PivotStrips
        let tile, own, top = row + length, first + length, 4 * (strip - panel.PivotStrips)
        let inline later (index: int) = if index < updated.Length then four x (4 * updated[index]) else Vector256.Zero

        if top < 0 then
            let x3 = four x (own + 12) * read u (tile + 15)
            let x2 = (four x (own + 8) - x3 * read u (tile + 11)) * read u (tile + 10)
            let x1 = (four x (own + 4) - times u (tile + 6) x2 (x3 * read u (tile + 7))) * read u (tile + 5)
            let sum = times u (tile + 1) x1 (times u (tile + 2) x2 (x3 * read u (tile + 3)))
            writeFour x own ((four x own - sum) * read u tile)
            writeFour x (own + 4) x1
            writeFour x (own + 8) x2
            writeFour x (own + 12) x3

        let inline known (index: int) = if top < 0 then four x (own + 4 * index) else later (top + index)
        let x0, x1, x2, x3 = known 0, known 1, known 2, known 3
        let mutable k = 0

        while k < length do
            let sum =
                times u (row + k + 3) x3 (times u (row + k + 2) x2 (times u (row + k + 1) x1 (x0 * read u (row + k))))

            writeFour x (first + k) (four x (first + k) - sum)
            k <- k + 4

/// Adds what a child took off its rows to those rows of its parent.
let private hand (rows: int[]) (front: Front) (from: float[], source: int) (x: float[]) (rest: float[], start: int) =
    Jit.optimise ()
    let pivots = 4 * front.PivotStrips

    for own in 0 .. rows.Length - 1 do
        let target = if rows[own] < pivots then x else rest

        let index =
            if rows[own] < pivots then
                4 * (front.FirstSlot + rows[own])
            else
                start + 4 * (rows[own] - pivots)

        writeFour target index (four target index + four from (source + 4 * own))

/// The solution for each load.
let solve (workers: Workers) (factors: FrontalFactors) (loads: float[][]) : float[][] =
    let fronts, slotOf = factors.Fronts, factors.Fronts.SlotOf
    let groups = Array.init ((loads.Length + 3) / 4) (fun _ -> pool.Rent(4 * fronts.Slots))
    let rests = Array.zeroCreate<float[]> fronts.All.Length
    let cost (front: int) = float fronts.PanelStart[front]

    let panelOf (factor: float[]) (index: int) =
        { Panel = factor
          Start = int fronts.PanelStart[index]
          Update = null
          PivotStrips = fronts.All[index].PivotStrips }

    for x in groups do
        Array.Clear(x, 0, 4 * fronts.Slots)

    for index in 0 .. loads.Length - 1 do
        let x, load = groups[index / 4], loads[index]

        for unknown in 0 .. slotOf.Length - 1 do
            x[4 * slotOf[unknown] + index % 4] <- load[unknown]

    Fronts.upward workers cost fronts (fun _ _ index ->
        let front = fronts.All[index]
        let size, strips = 16 * front.UpdateStrips, front.PivotStrips + front.UpdateStrips
        let rest = pool.Rent(size * groups.Length)
        Array.Clear(rest, 0, size * groups.Length)

        for group in 0 .. groups.Length - 1 do
            for struct (child, rows) in front.Children do
                hand
                    rows
                    front
                    (rests[child], 16 * fronts.All[child].UpdateStrips * group)
                    groups[group]
                    (rest, size * group)

            forward (panelOf factors.Lower index) strips (groups[group], 4 * front.FirstSlot) (rest, size * group)

        for struct (child, _) in front.Children do
            pool.Return rests[child]

        rests[index] <- rest)

    Fronts.downward workers cost fronts (fun index ->
        for x in groups do
            backward (panelOf factors.Upper index) fronts.All[index] x)

    let solutions =
        Array.init loads.Length (fun index ->
            let x, lane = groups[index / 4], index % 4
            Workers.init workers slotOf.Length (fun unknown -> x[4 * slotOf[unknown] + lane]))

    Array.iter pool.Return groups
    solutions
