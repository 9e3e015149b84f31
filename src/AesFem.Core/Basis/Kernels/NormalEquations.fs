namespace AesFem.Core

open System
open System.Collections.Generic
open System.Runtime.Intrinsics
open AesFem.Core.Simd
open AesFem.Core.Pointers

/// The fast route to a fit that is well conditioned: Cholesky's factor of VᵀW²V, in place of a QR of WV.
///
/// Entry (α, β) of that matrix is Σ w² u^(α+β), so it has few distinct entries: 455 of 3570 at degree 6 in space.
/// Squaring the condition number costs digits of the weights, but not of what they are for: they reproduce polynomials
/// to the condition number times rounding. `TryFactor` declines any fit that comes near to lacking rank.
[<Sealed>]
type internal NormalEquations(monomials: Monomials) =
    /// Added to the least pivot, so that a column of mere rounding noise does not pass as independent.
    [<Literal>]
    static let Noise = 1e-14

    /// Below this share, as at one-sided stencils of degree 6, the weights get a step of iterative refinement.
    [<Literal>]
    static let Delicate = 1e-5

    /// The columns that are eliminated together.
    [<Literal>]
    static let Panel = 4

    let terms = monomials.Count
    let height = padded terms

    /// The least share of a column's squared length that the earlier columns must leave.
    let leastPivot =
        if monomials.Degree <= 2 then 1e-3
        elif monomials.Degree <= 4 then 1e-5
        else 1e-7

    let leastProduct = if monomials.Degree <= 2 then FitSettings.LeastDeterminant else 0.0

    /// α!, which turns P_α into u^α.
    let factorials = Array.create terms 1.0

    /// Which distinct sum each entry of the lower triangle is. The sums come in fours that share a β.
    let sumOf = Array.zeroCreate<int> (terms * height)
    let alphaList, betaList = List<int>(), List<int>()

    do
        let side = 2 * monomials.Degree + 1
        let found = Array.create (side * side * side) -1

        let key (alpha: int) =
            (monomials.Exponents[3 * alpha] * side + monomials.Exponents[3 * alpha + 1]) * side
            + monomials.Exponents[3 * alpha + 2]

        for alpha in 1 .. terms - 1 do
            factorials[alpha] <-
                factorials[monomials.Lower[3 * alpha + monomials.Axis[alpha]]] / monomials.Factor[alpha]

        // The constant gives every sum up to the degree, and the terms of the highest degree give the rest.
        for turn in 0 .. terms - 1 do
            let beta = (terms - turn) % terms

            for alpha in 0 .. terms - 1 do
                if found[key alpha + key beta] < 0 then
                    found[key alpha + key beta] <- alphaList.Count
                    alphaList.Add alpha

                sumOf[alpha * height + beta] <- found[key alpha + key beta]

            while 4 * betaList.Count < alphaList.Count do
                betaList.Add beta

            while alphaList.Count < 4 * betaList.Count do
                alphaList.Add 0

    let alphas, betas = alphaList.ToArray(), betaList.ToArray()
    let sumMemory = Scratch()
    let inversePivots = Array.zeroCreate<float> terms
    let factorMemory = Scratch()
    let rowMemory = Scratch()
    let solutionMemory = Scratch()
    let correctionMemory = Scratch()
    let mutable isDelicate = false

    /// Fills the lower triangle, by columns, from a table of the monomials and the weights.
    member private _.Fill(table: Doubles, weights: Doubles, stride: int) : Doubles =
        Jit.optimise ()
        let squares, matrix = rowMemory.Reserve stride, factorMemory.Reserve(terms * height)
        let alphas, factorials, sums = alphas, factorials, sumMemory.Reserve alphas.Length
        vectors 0 stride (fun k -> store squares k (load weights k * load weights k))

        for group in 0 .. betas.Length - 1 do
            let inline valuesOf (index: int) = at table (alphas[4 * group + index] * stride)
            let shared, scale = at table (betas[group] * stride), factorials[betas[group]]
            let first, second, third, fourth = valuesOf 0, valuesOf 1, valuesOf 2, valuesOf 3
            let mutable a = Lanes.Zero
            let mutable b = Lanes.Zero
            let mutable c = Lanes.Zero
            let mutable d = Lanes.Zero
            let mutable k = 0

            while k < stride do
                let weighted = load squares k * load shared k
                a <- fma weighted (load first k) a
                b <- fma weighted (load second k) b
                c <- fma weighted (load third k) c
                d <- fma weighted (load fourth k) d
                k <- k + Width

            let inline finish (index: int) (lanes: Lanes) =
                let four = lanes.GetLower() + lanes.GetUpper()
                let total = Vector128.Sum(four.GetLower() + four.GetUpper())
                put sums (4 * group + index) (scale * factorials[alphas[4 * group + index]] * total)

            finish 0 a
            finish 1 b
            finish 2 c
            finish 3 d

        let which, height = sumOf, height

        for column in 0 .. terms - 1 do
            let first = column * height + (column &&& ~~~(Width - 1))
            let entries = ReadOnlySpan(which, first, (column + 1) * height - first)
            let target = at matrix first

            for entry in 0 .. entries.Length - 1 do
                put target entry (get sums entries[entry])

        matrix

    /// Factors the matrix for P_α at point k in table[α·stride + k]. False if it is not well conditioned.
    member this.TryFactor(table: Doubles, weights: Doubles, stride: int) : bool =
        Jit.optimise ()
        let matrix, height = this.Fill(table, weights, stride), height
        let mutable step = 0
        let mutable product = 1.0
        isDelicate <- false

        while step < terms do
            let j, column = step, at matrix (step * height)
            let first, panel = j &&& ~~~(Width - 1), j &&& ~~~(Panel - 1)
            let whole = get sumMemory.Start sumOf[j * height + j]

            // The columns before a panel are taken from all of its columns at once, and its own one by one.
            if j = panel && j > 0 then
                let factors, count = Products.strided (at matrix j) 1 height, min Panel (terms - j)

                vectors first height (fun row ->
                    Products.subtract factors count j (at matrix row) height (at column row) height)

            for k in panel .. j - 1 do
                let earlier = at matrix (k * height)
                let factor = splat -(get earlier j)
                vectors first height (fun row -> store column row (fma factor (load earlier row) (load column row)))

            if get column j > leastPivot * whole + Noise then
                isDelicate <- isDelicate || get column j < Delicate * whole
                product <- product * (get column j / whole)
                inversePivots[j] <- 1.0 / sqrt (get column j)
                let scale = splat inversePivots[j]

                // What lies above the diagonal or in the padding is never read as a number, but must not grow.
                store column first (Vector512.AndNot(load column first, below (j - first)))

                store
                    column
                    (height - Width)
                    (Vector512.BitwiseAnd(load column (height - Width), below (terms - height + Width)))

                vectors first height (fun row -> store column row (load column row * scale))
                step <- j + 1
            else
                step <- Int32.MaxValue

        step = terms && product >= leastProduct

    /// Solves with the leading `count` terms, for eight vectors of moments of the P_α, in place.
    member private _.Solve(count: int, y: Doubles) : unit =
        Jit.optimise ()
        let matrix, height, factorials, inversePivots = factorMemory.Start, height, factorials, inversePivots
        let inline entry (row: int) (column: int) = at matrix (column * height + row)
        let inline vector (j: int) = at y (j * Width)

        let inline scale () =
            for j in 0 .. count - 1 do
                store (vector j) 0 (load (vector j) 0 * splat factorials[j])

        /// Finishes unknown j, which waits only for those from `first` to `last`. Their factors lie `step` apart.
        let inline finish (j: int) (first: int) (last: int) (factors: Doubles) (step: int) =
            let mutable rest = load (vector j) 0

            for k in first..last do
                rest <- fma (splat -(get factors (k * step))) (load (vector k) 0) rest

            store (vector j) 0 (rest * splat inversePivots[j])

        scale ()

        for panel in 0 .. (count - 1) / Panel do
            let first, limit = panel * Panel, min count (panel * Panel + Panel)

            if first > 0 then
                Products.subtract
                    (Products.strided (entry first 0) 1 height)
                    (limit - first)
                    first
                    y
                    Width
                    (vector first)
                    Width

            for j in first .. limit - 1 do
                finish j first (j - 1) (entry j 0) height

        // The short panel comes first, where it has nothing to wait for.
        for panel in (count - 1) / Panel .. -1 .. 0 do
            let first, limit = panel * Panel, min count (panel * Panel + Panel)

            if limit < count then
                let factors = Products.strided (entry limit first) height 1
                Products.subtract factors Panel (count - limit) (vector limit) Width (vector first) Width

            for j in limit - 1 .. -1 .. first do
                finish j (j + 1) (limit - 1) (entry 0 j) 1

        scale ()

    /// Turns the moments in `y` into weights, which go `spacing` apart.
    member private this.Spread
        (count: int, table: Doubles, weights: Doubles, stride: int, y: Doubles, spacing: int, result: Doubles)
        : unit =
        Jit.optimise ()
        this.Solve(count, y)
        Products.multiply (Products.strided table 1 stride) stride count y Width result spacing

        for k in 0 .. stride - 1 do
            store result (k * spacing) (load result (k * spacing) * splat (get weights k * get weights k))

    /// W²V (VᵀW²V)⁻¹ a on the leading `count` terms, for eight vectors a laid out as in `Fitter.Weights`.
    member this.Weights
        (count: int, table: Doubles, weights: Doubles, stride: int, moments: Doubles, spacing: int, result: Doubles)
        : unit =
        Jit.optimise ()
        let y = solutionMemory.Reserve(terms * Width)

        for alpha in 0 .. count - 1 do
            store y (alpha * Width) (load moments (alpha * spacing))

        this.Spread(count, table, weights, stride, y, spacing, result)

        if isDelicate then
            let correction = correctionMemory.Reserve(stride * Width)

            for alpha in 0 .. count - 1 do
                store y (alpha * Width) (load moments (alpha * spacing))

            Products.subtract (Products.strided table stride 1) count stride result spacing y Width
            this.Spread(count, table, weights, stride, y, Width, correction)

            for k in 0 .. stride - 1 do
                store result (k * spacing) (load result (k * spacing) + load correction (k * Width))

    /// The leading `count` coefficients of the fit to values that have been multiplied by W².
    member this.Coefficients(count: int, table: Doubles, stride: int, weighted: Doubles, coefficients: Doubles) : unit =
        Jit.optimise ()
        let y = solutionMemory.Reserve(terms * Width)

        for alpha in 0 .. count - 1 do
            store y (alpha * Width) (splat (dot weighted (at table (alpha * stride)) stride))

        this.Solve(count, y)

        for alpha in 0 .. count - 1 do
            put coefficients alpha (get y (alpha * Width))
