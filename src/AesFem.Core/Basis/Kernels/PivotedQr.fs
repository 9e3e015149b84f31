namespace AesFem.Core

open System
open System.Runtime.CompilerServices
open System.Runtime.Intrinsics
open AesFem.Core.Simd
open AesFem.Core.Pointers

/// Householder QR with column pivoting, A·P = Q·R, cut where the 1-norm condition of R passes a limit
/// (Conley et al., Algorithm 1). Columns come in groups, and each group is finished before the next starts, so the
/// factorisation of any leading groups is a prefix of this one.
///
/// R⁻¹ is built column by column in place of R. That makes the condition number exact, and the solves plain products.
[<Sealed>]
type internal PivotedQr(columns: int) =
    /// A squared length is found afresh once subtraction has left less than this share of it. Otherwise its rounding
    /// would pass `Qrcp.Margin`, and choose the pivot.
    [<Literal>]
    static let Stale = 1e-6

    let inverseStride = padded columns
    let matrixMemory = Scratch()
    let inverseMemory = Scratch()
    let smallMemory = Scratch()
    do inverseMemory.Reserve(columns * inverseStride) |> ignore

    let originals = Array.zeroCreate<int> columns
    let remaining = Array.zeroCreate<float> columns

    /// What `remaining` was when it was last found afresh, by the column as given.
    let measured = Array.zeroCreate<float> columns

    // For each step: the column as given, where its reflector v lies, and β in H = I − β v vᵀ.
    let pivots = Array.zeroCreate<int> columns
    let places = Array.zeroCreate<int> columns
    let betas = Array.zeroCreate<float> columns

    /// The scalar product of reflectors 2i and 2i + 1.
    let overlaps = Array.zeroCreate<float> columns

    let ranks = Array.zeroCreate<int> (columns + 1)
    let conditions = Array.zeroCreate<float> (columns + 1)
    let mutable rows = 0
    let mutable stride = 0
    let mutable rank = 0
    let mutable normOfR = 0.0
    let mutable normOfInverse = 0.0

    /// Room for a matrix of this many rows, by columns `Simd.padded rows` apart. The padding must be filled with zeros.
    member _.Matrix(rowCount: int) : Doubles =
        rows <- rowCount
        stride <- padded rowCount
        matrixMemory.Reserve(stride * columns)

    /// The number of columns kept, up to and including a group.
    member _.Rank(group: int) : int = ranks[group]

    member _.Condition(group: int) : float = conditions[group]

    /// The column as given that was taken at a step.
    member _.Pivot(step: int) : int = pivots[step]

    member inline private _.Column(place: int) : Doubles = at matrixMemory.Start (place * stride)

    /// Applies all the reflectors so far to the columns of a group, which stay in cache meanwhile.
    member private this.CatchUp(first: int, limit: int) : unit =
        Jit.optimise ()
        let blocked = (limit - first) &&& ~~~3

        for block in 0 .. blocked / 4 - 1 do
            for pair in 0 .. rank / 2 - 1 do
                let step = 2 * pair

                Reflectors.applyPair
                    (this.Column places[step], betas[step])
                    (this.Column places[step + 1], betas[step + 1])
                    overlaps[pair]
                    (step &&& ~~~(Width - 1))
                    stride
                    (this.Column(first + 4 * block))

        for step in 0 .. rank - 1 do
            let start = if step < (rank &&& ~~~1) then first + blocked else first

            if start < limit then
                Reflectors.apply
                    (this.Column places[step])
                    betas[step]
                    (step &&& ~~~(Width - 1))
                    stride
                    (this.Column start)
                    (limit - start)

    /// The squared norm of what the reflectors so far leave of a column.
    [<MethodImpl(MethodImplOptions.AggressiveInlining)>]
    member private _.Tail(column: Doubles) : float =
        let first = rank &&& ~~~(Width - 1)
        let head = Vector512.AndNot(load column first, below (rank - first))
        sum (fma head head (fold (first + Width) stride (fun total k -> fma (load column k) (load column k) total)))

    /// Takes the column at `place` as the next step, unless the condition would pass the limit.
    member private this.TryStep(place: int, groupEnd: int, limit: float) : bool =
        Jit.optimise ()
        let step, inverse = rank, inverseMemory.Start
        let column = at matrixMemory.Start (place * stride)
        let first = step &&& ~~~(Width - 1)
        let squared = this.Tail column
        let top = get column step
        let diagonal = -Math.CopySign(sqrt squared, top)
        let above = below (step - first)
        let here = Vector512.AndNot(below (step - first + 1), above)
        let fresh = at inverse (step * inverseStride)
        let scale = splat (-1.0 / diagonal)
        let mutable sumOfInverse = Lanes.Zero
        let mutable sumOfR = Lanes.Zero
        let mutable start = 0

        // The new column of R⁻¹ is (−R⁻¹ r, 1) / diagonal, r being the new column of R above the diagonal.
        while start <= first do
            let mutable even = if start = first then Vector512.BitwiseAnd(here, splat -1.0) else Lanes.Zero
            let mutable odd = Lanes.Zero
            let mutable earlier = start

            while earlier + 1 < step do
                let known = at inverse (earlier * inverseStride + start)
                even <- fma (load known 0) (splat (get column earlier)) even
                odd <- fma (load known inverseStride) (splat (get column (earlier + 1))) odd
                earlier <- earlier + 2

            if earlier < step then
                even <- fma (load inverse (earlier * inverseStride + start)) (splat (get column earlier)) even

            let entries = (even + odd) * scale
            let magnitudes = Vector512.Abs(load column start)
            store fresh start entries
            sumOfInverse <- sumOfInverse + Vector512.Abs entries
            sumOfR <- sumOfR + (if start = first then Vector512.BitwiseAnd(above, magnitudes) else magnitudes)
            start <- start + Width

        let newNormOfR = Double.MaxNative(normOfR, sum sumOfR + abs diagonal)
        let newNormOfInverse = Double.MaxNative(normOfInverse, sum sumOfInverse)

        if squared > 0.0 && newNormOfR * newNormOfInverse <= limit then
            normOfR <- newNormOfR
            normOfInverse <- newNormOfInverse
            clear column first
            let kept = Vector512.AndNot(load column first, above)
            store column first (Vector512.ConditionalSelect(here, splat (top - diagonal), kept))
            pivots[step] <- originals[place]
            places[step] <- place
            betas[step] <- 1.0 / (squared - top * diagonal)
            Reflectors.apply column betas[step] first stride (at column stride) (groupEnd - place - 1)

            if step % 2 = 1 then
                overlaps[step / 2] <- dot (at column first) (at (this.Column places[step - 1]) first) (stride - first)

            rank <- step + 1
            true
        else
            false

    /// Brings the longest column from `place` up to `limit` to `place`.
    member private _.BringLongest(place: int, limit: int) : unit =
        Jit.optimise ()
        let mutable best = place

        for other in place + 1 .. limit - 1 do
            if remaining[other] > Qrcp.Margin * remaining[best] then
                best <- other

        if best <> place then
            let a, b = at matrixMemory.Start (place * stride), at matrixMemory.Start (best * stride)
            let original = originals[place]
            originals[place] <- originals[best]
            originals[best] <- original
            remaining[best] <- remaining[place]

            vectors 0 stride (fun k ->
                let held = load a k
                store a k (load b k)
                store b k held)

    /// Factors the matrix in place. Group g ends before column `ends[g]`.
    member this.Factor(ends: int[], limit: float) : unit =
        Jit.optimise ()
        let matrix = matrixMemory.Start
        let mutable place = 0
        rank <- 0
        normOfR <- 0.0
        normOfInverse <- 0.0

        for group in 0 .. ends.Length - 1 do
            if rank < rows then
                this.CatchUp(place, ends[group])

                for column in place .. ends[group] - 1 do
                    originals[column] <- column
                    remaining[column] <- this.Tail(at matrix (column * stride))
                    measured[column] <- remaining[column]

            while place < ends[group] && rank < rows do
                this.BringLongest(place, ends[group])

                if this.TryStep(place, ends[group], limit) then
                    for column in place + 1 .. ends[group] - 1 do
                        let taken = get matrix (column * stride + rank - 1)
                        remaining[column] <- remaining[column] - taken * taken

                        if rank < rows && remaining[column] < Stale * measured[originals[column]] then
                            remaining[column] <- this.Tail(at matrix (column * stride))
                            measured[originals[column]] <- remaining[column]

                place <- place + 1

            ranks[group] <- rank
            conditions[group] <- normOfR * normOfInverse

    /// Multiplies eight vectors, one a lane, by the first `steps` columns of Q. Entry k of each is at y[k·spacing].
    member _.MultiplyByQ(steps: int, y: Doubles, spacing: int) : unit =
        Jit.optimise ()

        for k in steps .. stride - 1 do
            store y (k * spacing) Lanes.Zero

        let mutable update = Lanes.Zero
        let mutable last = matrixMemory.Start
        let limit = (rows + 3) &&& ~~~3

        // One pass finishes a reflector and takes the next one's scalar products.
        for step in steps - 1 .. -1 .. -1 do
            let v = at matrixMemory.Start (places[max step 0] * stride)
            let t, u = update, last
            let mutable s0 = Lanes.Zero
            let mutable s1 = Lanes.Zero
            let mutable s2 = Lanes.Zero
            let mutable s3 = Lanes.Zero
            let mutable k = max step 0 &&& ~~~3
            let mutable row = at y (k * spacing)

            while k < limit do
                s0 <- Reflectors.advance row (get u k) t (get v k) s0
                s1 <- Reflectors.advance (at row spacing) (get u (k + 1)) t (get v (k + 1)) s1
                s2 <- Reflectors.advance (at row (2 * spacing)) (get u (k + 2)) t (get v (k + 2)) s2
                s3 <- Reflectors.advance (at row (3 * spacing)) (get u (k + 3)) t (get v (k + 3)) s3
                row <- at row (4 * spacing)
                k <- k + 4

            update <- ((s0 + s1) + (s2 + s3)) * splat -betas[max step 0]
            last <- v

    /// Replaces eight vectors, laid out as for `MultiplyByQ`, by R⁻ᵀ times them.
    member _.SolveTransposed(steps: int, y: Doubles, spacing: int) : unit =
        Jit.optimise ()

        for step in steps - 1 .. -1 .. 0 do
            let column = at inverseMemory.Start (step * inverseStride)
            let mutable even = Lanes.Zero
            let mutable odd = Lanes.Zero
            let mutable k = 0

            while k < step do
                even <- fma (splat (get column k)) (load y (k * spacing)) even
                odd <- fma (splat (get column (k + 1))) (load y ((k + 1) * spacing)) odd
                k <- k + 2

            if k = step then
                even <- fma (splat (get column k)) (load y (k * spacing)) even

            store y (step * spacing) (even + odd)

    /// The least-squares solution R⁻¹ Qᵀ b on the first `steps` pivots, in their order. It destroys b.
    member _.LeastSquares(steps: int, b: Doubles) : Doubles =
        Jit.optimise ()
        let small, inverse = smallMemory.Reserve inverseStride, inverseMemory.Start
        clear small steps

        for step in 0 .. steps - 1 do
            Reflectors.applyToOne
                (at matrixMemory.Start (places[step] * stride))
                betas[step]
                (step &&& ~~~(Width - 1))
                stride
                b

            let column, share = at inverse (step * inverseStride), splat (get b step)
            vectors 0 (step + 1) (fun k -> store small k (fma (load column k) share (load small k)))

        small
