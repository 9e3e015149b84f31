/// Forward and back substitution with frontal factors. Several loads go four to a vector, and a front serves them all
/// while it is in the cache.
module internal AesFem.Core.Sparse.Substitution

open System
open System.Buffers
open System.Runtime.Intrinsics
open AesFem.Core

let private pool = ArrayPool<float>.Shared

let inline private four (x: float[]) (index: int) : Vector256<float> = readFour x index

let inline private times (factor: float[]) (index: int) (x: Vector256<float>) (sum: Vector256<float>) =
    Simd.fmaFour (Vector256.Create(read factor index), x, sum)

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

/// The strips below the pivots come first, in the order in which they lie, and then the pivots' from the last.
let inline private backwardStrip (front: Front) (turn: int) : int =
    if turn < front.UpdateStrips then
        front.PivotStrips + turn
    else
        front.PivotStrips + front.UpdateStrips - 1 - turn

/// Solves for a front's pivots, given the later unknowns in `x`.
let private backward (panel: Triangle) (front: Front) (x: float[]) : unit =
    Jit.optimise ()
    let u, first, updated = panel.Panel, 4 * front.FirstSlot, front.Updated

    for turn in 0 .. front.PivotStrips + front.UpdateStrips - 1 do
        let strip = backwardStrip front turn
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

/// `forward` for one load, with a strip's four rows to a vector.
let private forwardOne (panel: Triangle) (strips: int) (x: float[], first: int) (rest: float[], start: int) : unit =
    Jit.optimise ()
    let l = panel.Panel

    for strip in 0 .. strips - 1 do
        let row, length = panel.PanelAt strip, 4 * min strip panel.PivotStrips
        let mutable s0 = Vector256<float>.Zero
        let mutable s1 = Vector256<float>.Zero
        let mutable s2 = Vector256<float>.Zero
        let mutable s3 = Vector256<float>.Zero
        let mutable k = 0

        while k < length do
            s0 <- times x (first + k) (four l (row + 4 * k)) s0
            s1 <- times x (first + k + 1) (four l (row + 4 * k + 4)) s1
            s2 <- times x (first + k + 2) (four l (row + 4 * k + 8)) s2
            s3 <- times x (first + k + 3) (four l (row + 4 * k + 12)) s3
            k <- k + 4

        if strip < panel.PivotStrips then
            let tile, own = row + 4 * length, first + length
            let left = four x own - ((s0 + s1) + (s2 + s3))
            let x0 = left[0] * l[tile]
            let x1 = (left[1] - l[tile + 1] * x0) * l[tile + 5]
            let x2 = (left[2] - l[tile + 2] * x0 - l[tile + 6] * x1) * l[tile + 10]
            let x3 = (left[3] - l[tile + 3] * x0 - l[tile + 7] * x1 - l[tile + 11] * x2) * l[tile + 15]
            writeFour x own (Vector256.Create(x0, x1, x2, x3))
        else
            let own = start + 4 * (strip - panel.PivotStrips)
            writeFour rest own (four rest own - ((s0 + s1) + (s2 + s3)))

/// `backward` for one load. Each pivot has four sums, one for each row of a strip.
let private backwardOne (panel: Triangle) (front: Front) (x: float[]) : unit =
    Jit.optimise ()
    let u, updated, sums = panel.Panel, front.Updated, pool.Rent(16 * front.PivotStrips)
    Array.Clear(sums, 0, 16 * front.PivotStrips)

    for turn in 0 .. front.PivotStrips + front.UpdateStrips - 1 do
        let strip = backwardStrip front turn
        let row, length = panel.PanelAt strip, 16 * min strip panel.PivotStrips
        let tile, own, top = row + length, front.FirstSlot + 4 * strip, 4 * (strip - panel.PivotStrips)
        let inline later (index: int) = if top + index < updated.Length then x[updated[top + index]] else 0.0
        let inline left (index: int) = x[own + index] - Vector256.Sum(four sums (length + 4 * index))
        let mutable known = Vector256<float>.Zero

        if top < 0 then
            let x3 = left 3 * u[tile + 15]
            let x2 = (left 2 - u[tile + 11] * x3) * u[tile + 10]
            let x1 = (left 1 - u[tile + 7] * x3 - u[tile + 6] * x2) * u[tile + 5]
            let x0 = (left 0 - u[tile + 3] * x3 - u[tile + 2] * x2 - u[tile + 1] * x1) * u[tile]
            known <- Vector256.Create(x0, x1, x2, x3)
            writeFour x own known
        else
            known <- Vector256.Create(later 0, later 1, later 2, later 3)

        let factor = known

        let inline add (k: int) = writeFour sums k (Simd.fmaFour (four u (row + k), factor, four sums k))

        let mutable k = 0

        while k < length do
            add k
            add (k + 4)
            add (k + 8)
            add (k + 12)
            k <- k + 16

    pool.Return sums

/// Adds what a child took off its rows to those rows of its parent.
let private hand
    (lanes: int)
    (rows: int[])
    (front: Front)
    (from: float[], source: int)
    (x: float[])
    (rest: float[], start: int)
    =
    Jit.optimise ()
    let pivots = 4 * front.PivotStrips

    for own in 0 .. rows.Length - 1 do
        let target = if rows[own] < pivots then x else rest

        let index =
            if rows[own] < pivots then
                lanes * (front.FirstSlot + rows[own])
            else
                start + lanes * (rows[own] - pivots)

        if lanes = 1 then
            target[index] <- target[index] + from[source + own]
        else
            writeFour target index (four target index + four from (source + 4 * own))

let private spread (lanes: int, lane: int) (slotOf: int[]) (load: float[]) (x: float[]) : unit =
    Jit.optimise ()

    for unknown in 0 .. slotOf.Length - 1 do
        x[lanes * slotOf[unknown] + lane] <- load[unknown]

/// The solution for each load.
let solve (workers: Workers) (factors: FrontalFactors) (loads: float[][]) : float[][] =
    let fronts, slotOf, lanes = factors.Fronts, factors.Fronts.SlotOf, (if loads.Length = 1 then 1 else 4)
    let groups = Array.init ((loads.Length + 3) / 4) (fun _ -> pool.Rent(lanes * fronts.Slots))
    let rests = Array.zeroCreate<float[]> fronts.All.Length
    let cost (front: int) = float fronts.PanelStart[front]

    for x in groups do
        Array.Clear(x, 0, lanes * fronts.Slots)

    loads |> Array.iteri (fun index load -> spread (lanes, index % 4) slotOf load groups[index / 4])

    Fronts.upward workers cost fronts (fun _ _ index ->
        let front, panel = fronts.All[index], factors.Lower[index]
        let size, strips = 4 * lanes * front.UpdateStrips, front.PivotStrips + front.UpdateStrips
        let rest = pool.Rent(size * groups.Length)
        Array.Clear(rest, 0, size * groups.Length)

        for group in 0 .. groups.Length - 1 do
            for struct (child, rows) in front.Children do
                let source = 4 * lanes * fronts.All[child].UpdateStrips * group
                hand lanes rows front (rests[child], source) groups[group] (rest, size * group)

            if lanes = 1 then
                forwardOne panel strips (groups[group], front.FirstSlot) (rest, 0)
            else
                forward panel strips (groups[group], 4 * front.FirstSlot) (rest, size * group)

        for struct (child, _) in front.Children do
            pool.Return rests[child]

        rests[index] <- rest)

    Fronts.downward workers cost fronts (fun index ->
        let front, panel = fronts.All[index], factors.Upper[index]

        for x in groups do
            if lanes = 1 then backwardOne panel front x else backward panel front x)

    let solutions =
        Array.init loads.Length (fun index ->
            let x, lane = groups[index / 4], index % 4
            Workers.init workers slotOf.Length (fun unknown -> x[lanes * slotOf[unknown] + lane]))

    Array.iter pool.Return groups
    solutions
