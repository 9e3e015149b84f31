namespace AesFem.Core.Sparse

open System
open System.Runtime.CompilerServices
open System.Runtime.InteropServices
open System.Runtime.Intrinsics
open AesFem.Core

/// The lower triangle of a front, in strips of four rows. Within a strip each column's four entries lie together, so
/// every product reads its operands in order and nothing is ever packed. The pivots' columns go straight into the
/// factor, at `Panel[Start]`, and the others into `Update`.
[<Struct; NoEquality; NoComparison>]
type internal Triangle =
    { Panel: float[]
      Start: int
      Update: float[]
      PivotStrips: int }

    /// Where a strip's pivot columns start in `Panel`.
    member inline this.PanelAt(strip: int) : int =
        let square = min strip this.PivotStrips
        this.Start + 8 * square * (square + 1) + 16 * (strip - square) * this.PivotStrips

    /// Where a strip below the pivots would start in `Update`, if that had the pivot columns too.
    member inline this.UpdateAt(strip: int) : int =
        8 * (strip - this.PivotStrips) * (strip - this.PivotStrips + 1) - 16 * this.PivotStrips

/// A pivot, at this row of its front, was not positive in Cholesky's method, or was zero in LU.
exception internal PivotException of row: int

/// Eliminates the pivots of one front, by blocks, on a product that is tiled in registers. For LU the upper triangle is
/// kept transposed, as a second `Triangle`; for Cholesky's method both are the same. Diagonals are stored inverted.
module internal DenseFront =
    /// The strips of pivots that are eliminated at once. Three strips of this depth stay in the nearest cache.
    let private panelStrips = 32

    let inline private fma (a: Vector256<float>) (b: Vector256<float>) (c: Vector256<float>) : Vector256<float> =
        Simd.fmaFour (a, b, c)

    let inline private lower (c: float[]) (index: int) (sum: Vector256<float>) : unit =
        writeFour c index ((readFour c index: Vector256<float>) - sum)

    /// C ← C − A Bᵀ for three strips of A and one of B, each `length` doubles long, in twelve registers.
    let private tileOfThree
        (a: float[], a0: int, a1: int, a2: int)
        (b: float[], b0: int)
        (length: int)
        (c: float[], c0: int, c1: int, c2: int)
        =
        Jit.optimise ()
        check a a0 length
        check a a2 length
        check b b0 length
        let first = &Unsafe.Add(&MemoryMarshal.GetArrayDataReference a, a0)
        let second = &Unsafe.Add(&MemoryMarshal.GetArrayDataReference a, a1)
        let third = &Unsafe.Add(&MemoryMarshal.GetArrayDataReference a, a2)
        let other = &Unsafe.Add(&MemoryMarshal.GetArrayDataReference b, b0)
        let mutable p0 = Vector256<float>.Zero
        let mutable p1 = Vector256<float>.Zero
        let mutable p2 = Vector256<float>.Zero
        let mutable p3 = Vector256<float>.Zero
        let mutable q0 = Vector256<float>.Zero
        let mutable q1 = Vector256<float>.Zero
        let mutable q2 = Vector256<float>.Zero
        let mutable q3 = Vector256<float>.Zero
        let mutable r0 = Vector256<float>.Zero
        let mutable r1 = Vector256<float>.Zero
        let mutable r2 = Vector256<float>.Zero
        let mutable r3 = Vector256<float>.Zero
        let mutable k = 0un
        let limit = unativeint length

        while k < limit do
            let p = Vector256.LoadUnsafe(&first, k)
            let q = Vector256.LoadUnsafe(&second, k)
            let r = Vector256.LoadUnsafe(&third, k)
            let mutable factor = Vector256.Create(Unsafe.Add(&other, k))
            p0 <- fma p factor p0
            q0 <- fma q factor q0
            r0 <- fma r factor r0
            factor <- Vector256.Create(Unsafe.Add(&other, k + 1un))
            p1 <- fma p factor p1
            q1 <- fma q factor q1
            r1 <- fma r factor r1
            factor <- Vector256.Create(Unsafe.Add(&other, k + 2un))
            p2 <- fma p factor p2
            q2 <- fma q factor q2
            r2 <- fma r factor r2
            factor <- Vector256.Create(Unsafe.Add(&other, k + 3un))
            p3 <- fma p factor p3
            q3 <- fma q factor q3
            r3 <- fma r factor r3
            k <- k + 4un

        lower c c0 p0
        lower c (c0 + 4) p1
        lower c (c0 + 8) p2
        lower c (c0 + 12) p3
        lower c c1 q0
        lower c (c1 + 4) q1
        lower c (c1 + 8) q2
        lower c (c1 + 12) q3
        lower c c2 r0
        lower c (c2 + 4) r1
        lower c (c2 + 8) r2
        lower c (c2 + 12) r3

    /// The same for one strip of A.
    let private tileOfOne (a: float[], a0: int) (b: float[], b0: int) (length: int) (c: float[], c0: int) : unit =
        Jit.optimise ()
        let mutable p0 = Vector256<float>.Zero
        let mutable p1 = Vector256<float>.Zero
        let mutable p2 = Vector256<float>.Zero
        let mutable p3 = Vector256<float>.Zero
        let mutable k = 0

        while k < length do
            let p: Vector256<float> = readFour a (a0 + k)
            p0 <- fma p (Vector256.Create(read b (b0 + k))) p0
            p1 <- fma p (Vector256.Create(read b (b0 + k + 1))) p1
            p2 <- fma p (Vector256.Create(read b (b0 + k + 2))) p2
            p3 <- fma p (Vector256.Create(read b (b0 + k + 3))) p3
            k <- k + 4

        lower c c0 p0
        lower c (c0 + 4) p1
        lower c (c0 + 8) p2
        lower c (c0 + 12) p3

    /// Takes what the pivot strips from `first` to `limit` give off the tiles of up to three strips, in the column
    /// strips from `left` to `right`. Those are all pivots or all not, and none lies right of the diagonal.
    let private subtract
        (own: Triangle)
        (other: Triangle)
        (first: int, limit: int)
        (strip: int, count: int)
        (left: int, right: int)
        =
        Jit.optimise ()
        let isPivot, skipped, length = left < own.PivotStrips, 16 * first, 16 * (limit - first)
        let target = if isPivot then own.Panel else own.Update
        let inline targetAt (strip: int) = if isPivot then own.PanelAt strip else own.UpdateAt strip

        if count = 3 then
            let a0, a1, a2 =
                own.PanelAt strip + skipped, own.PanelAt(strip + 1) + skipped, own.PanelAt(strip + 2) + skipped

            let c0, c1, c2 = targetAt strip, targetAt (strip + 1), targetAt (strip + 2)

            for column in left .. right - 1 do
                let shift = 16 * column

                tileOfThree
                    (own.Panel, a0, a1, a2)
                    (other.Panel, other.PanelAt column + skipped)
                    length
                    (target, c0 + shift, c1 + shift, c2 + shift)
        else
            for row in strip .. strip + count - 1 do
                for column in left .. right - 1 do
                    tileOfOne
                        (own.Panel, own.PanelAt row + skipped)
                        (other.Panel, other.PanelAt column + skipped)
                        length
                        (target, targetAt row + 16 * column)

    /// Divides one tile by the transpose of the other triangle's diagonal tile.
    let private divide (own: Triangle) (other: Triangle) (strip: int) (column: int) : unit =
        let c, tile = own.Panel, own.PanelAt strip + 16 * column
        let d, diagonal = other.Panel, other.PanelAt column + 16 * column
        let inline entry (row: int) (column: int) = Vector256.Create(read d (diagonal + 4 * column + row))
        let inline given (column: int) : Vector256<float> = readFour c (tile + 4 * column)
        let x0 = given 0 * entry 0 0
        let x1 = (given 1 - x0 * entry 1 0) * entry 1 1
        let x2 = (given 2 - x0 * entry 2 0 - x1 * entry 2 1) * entry 2 2
        writeFour c tile x0
        writeFour c (tile + 4) x1
        writeFour c (tile + 8) x2
        writeFour c (tile + 12) ((given 3 - x0 * entry 3 0 - x1 * entry 3 1 - x2 * entry 3 2) * entry 3 3)

    let private factorDiagonal (isSymmetric: bool) (lower: Triangle) (upper: Triangle) (strip: int) : unit =
        Jit.optimise ()
        let l, u, tile = lower.Panel, upper.Panel, lower.PanelAt strip + 16 * strip

        for j in 0..3 do
            let column = tile + 4 * j
            let pivot = l[column + j]

            if not ((if isSymmetric then pivot else abs pivot) > 0.0) then
                raise (PivotException(4 * strip + j))

            let inverse = 1.0 / (if isSymmetric then sqrt pivot else pivot)
            l[column + j] <- 1.0
            u[column + j] <- inverse

            for i in j + 1 .. 3 do
                l[column + i] <- l[column + i] * inverse

            for k in j + 1 .. 3 do
                for i in k..3 do
                    l[tile + 4 * k + i] <- l[tile + 4 * k + i] - l[column + i] * u[column + k]

                    if not isSymmetric then
                        u[tile + 4 * k + i] <- u[tile + 4 * k + i] - u[column + i] * l[column + k]

    /// Finishes the pivot columns of up to three strips, from `from` up to `limit`, in a panel that starts at `first`.
    let private finishRows
        (own: Triangle)
        (other: Triangle)
        (first: int)
        (from: int, limit: int)
        (strip: int, count: int)
        =
        for column in from .. limit - 1 do
            if column > first then
                subtract own other (first, column) (strip, count) (column, column + 1)

            for row in strip .. strip + count - 1 do
                divide own other row column

    /// Takes a finished panel off all the later columns of up to three strips.
    let private updateRows (own: Triangle) (other: Triangle) (first: int, limit: int) (strip: int, count: int) : unit =
        subtract own other (first, limit) (strip, count) (limit, min (strip + 1) own.PivotStrips)
        subtract own other (first, limit) (strip, count) (own.PivotStrips, strip + 1)

        for column in strip + 1 .. strip + count - 1 do
            subtract own other (first, limit) (column, strip + count - column) (column, column + 1)

    /// Calls `body strip count` on the strips from `first` to `limit` in threes, the longest first.
    let inline private inThrees
        (workers: Workers)
        (first: int)
        (limit: int)
        ([<InlineIfLambda>] body: int -> int -> unit)
        =
        Workers.ranges workers 2 ((limit - first + 2) / 3) (fun _ low high ->
            for index in low..high do
                let strip = max first (limit - 3 * index - 3)
                body strip (limit - 3 * index - strip))

    /// Leaves the factors in the panels and Schur's complement in the updates. Every entry gets the same operations in
    /// the same order on any number of threads.
    let eliminate (workers: Workers) (isSymmetric: bool) (strips: int) (lower: Triangle) (upper: Triangle) : unit =
        let inline both (work: Triangle -> Triangle -> unit) =
            work lower upper
            if not isSymmetric then work upper lower

        let alone = { workers with Threads = 1 }
        let panels = (lower.PivotStrips + panelStrips - 1) / panelStrips

        for panel in 0 .. panels - 1 do
            let first, limit = lower.PivotStrips * panel / panels, lower.PivotStrips * (panel + 1) / panels

            for column in first .. limit - 1 do
                both (fun own other -> subtract own other (first, column) (column, 1) (column, column + 1))
                factorDiagonal isSymmetric lower upper column

                inThrees alone (column + 1) limit (fun strip count ->
                    both (fun own other -> finishRows own other first (column, column + 1) (strip, count)))

            inThrees workers limit strips (fun strip count ->
                both (fun own other -> finishRows own other first (first, limit) (strip, count)))

            inThrees workers limit strips (fun strip count ->
                both (fun own other -> updateRows own other (first, limit) (strip, count)))
