namespace AesFem.Core

open System
open System.Runtime.Intrinsics
open AesFem.Core.Sparse

/// Rows in an array, the first at `Start` and each `Step` after the last.
[<Struct; NoEquality; NoComparison>]
type internal Rows = { Data: float[]; Start: int; Step: int }

/// Products of the small dense matrices of one cell. Widths are multiples of four, and the padding must be finite.
module internal SmallMatrix =
    let inline rows (data: float[]) (start: int) (step: int) : Rows = { Data = data; Start = start; Step = step }

    let inline private four (x: float[]) (index: int) : Vector256<float> = readFour x index

    let inline private times (a: float[]) (index: int) (b: Vector256<float>) (sum: Vector256<float>) =
        Simd.fmaFour (Vector256.Create(read a index), b, sum)

    /// Refuses rows that do not lie within their array.
    let inline private covers (rows: Rows) (count: int) (width: int) : unit =
        ReadOnlySpan(rows.Data, rows.Start, (count - 1) * rows.Step + width).Length |> ignore

    /// C ← C + A B, with C of `height` × `width` and B of `depth` rows. Entry k of a row of A lies k × `across` into
    /// it.
    let addProduct (a: Rows, across: int) (b: Rows) (height: int, depth: int, width: int) (c: Rows) : unit =
        Jit.optimise ()
        covers a height ((depth - 1) * across + 1)
        covers b depth width
        covers c height width
        let x, y, z, down, step = a.Data, b.Data, c.Data, a.Step, b.Step
        let mutable row = 0

        while row < height do
            let mutable column = 0
            let isTall = row + 4 <= height

            while column < width do
                let target = c.Start + row * c.Step + column
                let mutable left = a.Start + row * down
                let mutable right = b.Start + column
                let mutable s0 = four z target

                if isTall then
                    let mutable s1 = four z (target + c.Step)
                    let mutable s2 = four z (target + 2 * c.Step)
                    let mutable s3 = four z (target + 3 * c.Step)

                    for _ in 1..depth do
                        let own = four y right
                        s0 <- times x left own s0
                        s1 <- times x (left + down) own s1
                        s2 <- times x (left + 2 * down) own s2
                        s3 <- times x (left + 3 * down) own s3
                        left <- left + across
                        right <- right + step

                    writeFour z (target + c.Step) s1
                    writeFour z (target + 2 * c.Step) s2
                    writeFour z (target + 3 * c.Step) s3
                else
                    for _ in 1..depth do
                        s0 <- times x left (four y right) s0
                        left <- left + across
                        right <- right + step

                writeFour z target s0
                column <- column + 4

            row <- row + (if isTall then 4 else 1)

    /// C ← C + D B, where D is diagonal, and its entries follow `factors[first]`.
    let addScaledRows (factors: float[], first: int) (b: Rows) (height: int, width: int) (c: Rows) : unit =
        Jit.optimise ()
        covers b height width
        covers c height width

        for row in 0 .. height - 1 do
            let factor, from, target =
                Vector256.Create factors[first + row], b.Start + row * b.Step, c.Start + row * c.Step

            let mutable column = 0

            while column < width do
                let sum = Simd.fmaFour (factor, four b.Data (from + column), four c.Data (target + column))

                writeFour c.Data (target + column) sum
                column <- column + 4

    /// y ← A x, into `height` entries from `y[first]`.
    let multiply (a: Rows) (x: float[]) (height: int, width: int) (y: float[], first: int) : unit =
        Jit.optimise ()
        covers a height width
        covers (rows x 0 0) 1 width

        for row in 0 .. height - 1 do
            let start = a.Start + row * a.Step
            let mutable sum = Vector256<float>.Zero
            let mutable column = 0

            while column < width do
                sum <- Simd.fmaFour (four a.Data (start + column), four x column, sum)
                column <- column + 4

            y[first + row] <- Vector128.Sum(sum.GetLower() + sum.GetUpper())

    /// y ← Σ x_r B_r
    let combineRows (x: float[]) (b: Rows) (height: int, width: int) (y: float[]) : unit =
        Jit.optimise ()
        covers b height width
        covers (rows x 0 0) 1 height
        covers (rows y 0 0) 1 width
        let mutable column = 0

        // Three sums at a time hide the latency of each. The last ones overlap rather than fall short.
        while column < width do
            let second, third = min (column + 4) (width - 4), min (column + 8) (width - 4)
            let mutable s0 = Vector256<float>.Zero
            let mutable s1 = Vector256<float>.Zero
            let mutable s2 = Vector256<float>.Zero

            for row in 0 .. height - 1 do
                let start = b.Start + row * b.Step
                s0 <- times x row (four b.Data (start + column)) s0
                s1 <- times x row (four b.Data (start + second)) s1
                s2 <- times x row (four b.Data (start + third)) s2

            writeFour y column s0
            writeFour y second s1
            writeFour y third s2
            column <- column + 12

    /// y ← Σ A_r ∘ B_r, entry by entry, into `width` entries from `y[first]`.
    let sumProducts (a: Rows) (b: Rows) (height: int, width: int) (y: float[], first: int) : unit =
        Jit.optimise ()
        covers a height width
        covers b height width
        covers (rows y first 0) 1 width
        let mutable column = 0

        while column < width do
            let mutable sum = Vector256<float>.Zero

            for row in 0 .. height - 1 do
                let left = four a.Data (a.Start + row * a.Step + column)
                sum <- Simd.fmaFour (left, four b.Data (b.Start + row * b.Step + column), sum)

            writeFour y (first + column) sum
            column <- column + 4

    /// y ← y + Σ f_r B_r over six rows, which lie end to end in `b` and are each `length` long.
    let addSix (f: float[]) (b: float[]) (length: int) (y: float[]) : unit =
        Jit.optimise ()
        covers (rows b 0 length) 6 length
        covers (rows y 0 0) 1 length
        let f0, f1, f2 = Vector256.Create f[0], Vector256.Create f[1], Vector256.Create f[2]
        let f3, f4, f5 = Vector256.Create f[3], Vector256.Create f[4], Vector256.Create f[5]
        let inline term (f: Vector256<float>) (index: int) sum = Simd.fmaFour (f, four b index, sum)
        let mutable k = 0

        while k < length do
            let first = term f0 k (term f1 (k + length) (term f2 (k + 2 * length) (four y k)))
            writeFour y k (term f3 (k + 3 * length) (term f4 (k + 4 * length) (term f5 (k + 5 * length) first)))
            k <- k + 4
