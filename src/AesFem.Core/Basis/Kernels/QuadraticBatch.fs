namespace AesFem.Core

open System
open System.Runtime.Intrinsics
open AesFem.Core.Simd
open AesFem.Core.Pointers

/// An equation whose coefficients are the same everywhere.
[<NoEquality; NoComparison>]
type internal UniformEquation =
    {
        Diffusion: Tensor
        Velocity: Point
        Reaction: float
        /// The source at each node.
        Sources: float[]
        /// The nodes with any entry here have further terms, and are left out.
        Others: Table
        /// For a strong form, each monomial's moment of diffusion and then of the lower-order terms; else empty.
        PointMoments: float[]
    }

/// The paper's rows for eight consecutive split nodes at once, one a vector lane, where the data are constant.
///
/// Its stencils are so small that a factorisation is all latency. Here the eight fits go through the normal equations
/// together. That squares the condition number, so a lane counts only if its fit is very well conditioned and its row
/// passes the sign guard; the rest are left to the pivoted QR. No lane's result depends on the others.
[<Sealed>]
type internal QuadraticBatch(topology: Topology, equation: UniformEquation, dominance: float) =
    /// The most points, and twice the most cells, of a lane.
    [<Literal>]
    static let MaxPoints = 32

    /// The least share of a column's squared length that the earlier columns must leave.
    [<Literal>]
    static let LeastPivot = 1e-3

    /// Three rows are found: diffusion, lower-order terms, and the weights of ∫ψ p.
    [<Literal>]
    static let RowCount = 3

    let hasLowerOrder = equation.Reaction <> 0.0 || equation.Velocity <> Point.zero
    let dimension = topology.Dimension
    let monomials = Monomials.create dimension 2
    let terms = monomials.Count
    let pointMoments = equation.PointMoments
    let stencil = new StencilBuilder(topology)
    let columns = Array.init Width (fun _ -> Array.zeroCreate<int> MaxPoints)
    let counts = Array.zeroCreate<int> Width
    let pointMemory, tableMemory, cellMemory, meanMemory = Scratch(), Scratch(), Scratch(), Scratch()
    let gramMemory, momentMemory, rowMemory = Scratch(), Scratch(), Scratch()
    let entries = Array.zeroCreate<float> (2 * MaxPoints)
    let mutable first = -1
    let mutable pointStride = 0
    let mutable cellStride = 0
    let mutable accepted = 0UL

    /// Chooses the stencils. A lane that cannot take part gets no points.
    member private _.Choose() : unit =
        Jit.optimise ()
        pointStride <- Width
        cellStride <- Width

        for lane in 0 .. Width - 1 do
            let splitNode = first + lane
            counts[lane] <- 0

            if
                splitNode < Topology.nodeCount topology
                && Table.count splitNode equation.Others = 0
                && not (Topology.hasCurves topology && Topology.touchesCurves splitNode topology)
            then
                stencil.Start(splitNode, false)

                if stencil.Count < terms then
                    stencil.GrowByRings(terms + FitSettings.SparePoints)

                if stencil.Count <= MaxPoints && Table.count splitNode topology.Corners <= 2 * MaxPoints then
                    counts[lane] <- stencil.Count
                    Span(stencil.Nodes, 0, stencil.Count).CopyTo(Span columns[lane])
                    pointStride <- max pointStride (Width * stencil.Count)
                    cellStride <- max cellStride (Width * Table.count splitNode topology.Corners)

    static member inline private Place(target: Doubles, stride: int, offset: Point) : unit =
        put target 0 offset.X
        put target stride offset.Y
        put target (2 * stride) offset.Z

    /// Lays out the offsets of points and of cells' vertices, and the rise of the source. Missing ones are zero.
    member private _.Gather() : unit =
        Jit.optimise ()
        let points, cells = pointMemory.Reserve(5 * pointStride), cellMemory.Reserve(10 * cellStride)
        let positions, pointStride, cellStride = topology.Points, pointStride, cellStride
        clear points (4 * pointStride)
        clear cells (9 * cellStride)

        for lane in 0 .. Width - 1 do
            if counts[lane] > 0 then
                let splitNode, nodes = first + lane, columns[lane]
                let centre, source = positions[splitNode], equation.Sources[splitNode]

                for k in 1 .. counts[lane] - 1 do
                    QuadraticBatch.Place(at points (k * Width + lane), pointStride, positions[nodes[k]] - centre)
                    put points (3 * pointStride + k * Width + lane) (equation.Sources[nodes[k]] - source)

                for t in 0 .. Table.count splitNode topology.Corners - 1 do
                    let s = Topology.simplexAt topology.Corners.Items[topology.Corners.Start[splitNode] + t] topology
                    let target = at cells (t * Width + lane)
                    QuadraticBatch.Place(target, cellStride, s.B - centre)
                    QuadraticBatch.Place(at target (3 * cellStride), cellStride, s.C - centre)

                    if dimension = 3 then
                        QuadraticBatch.Place(at target (6 * cellStride), cellStride, s.D - centre)

    /// Moment α of a row.
    member inline private _.Moment(row: int, alpha: int) : Doubles =
        at momentMemory.Start ((row * (terms + 1) + alpha) * Width)

    /// The moments of the three rows, and the cells' volumes.
    member private this.Integrate() : unit =
        Jit.optimise ()
        let cells, stride, lower = cellMemory.Start, cellStride, monomials.Lower
        let means = meanMemory.Reserve(Monomials.tableSize stride monomials)
        let k = equation.Diffusion
        Moments.means cells stride 2 means monomials
        clear (momentMemory.Reserve(RowCount * (terms + 1) * Width)) (RowCount * (terms + 1) * Width)

        // κN_0 takes the place of each cell's first offset.
        vectors 0 stride (fun t ->
            let x, y, z = load cells t, load cells (stride + t), load cells (2 * stride + t)

            let ax, ay, az =
                load cells (3 * stride + t) - x, load cells (4 * stride + t) - y, load cells (5 * stride + t) - z

            let bx, by, bz =
                load cells (6 * stride + t) - x, load cells (7 * stride + t) - y, load cells (8 * stride + t) - z

            let nx = if dimension = 2 then ay * -0.5 else (az * by - ay * bz) * (1.0 / 6.0)
            let ny = if dimension = 2 then ax * 0.5 else (ax * bz - az * bx) * (1.0 / 6.0)
            let nz = if dimension = 2 then Lanes.Zero else (ay * bx - ax * by) * (1.0 / 6.0)
            store cells (9 * stride + t) -(nx * x + ny * y + nz * z)
            store cells t (nx * k.XX + ny * k.XY + nz * k.XZ)
            store cells (stride + t) (nx * k.XY + ny * k.YY + nz * k.YZ)
            store cells (2 * stride + t) (nx * k.XZ + ny * k.YZ + nz * k.ZZ))

        for alpha in 0 .. terms - 1 do
            let degree =
                if alpha = 0 then 0
                elif alpha <= dimension then 1
                else 2

            let hat = laneDot (at cells (9 * stride)) (at means (alpha * stride)) stride
            store (this.Moment(2, alpha)) 0 (hat * (1.0 / float (degree + dimension + 1)))

            for axis in 0 .. dimension - 1 do
                if lower[3 * alpha + axis] < terms then
                    let flux = laneDot (at cells (axis * stride)) (at means (lower[3 * alpha + axis] * stride)) stride
                    store (this.Moment(0, alpha)) 0 (load (this.Moment(0, alpha)) 0 + flux)

        let c, r = equation.Velocity, equation.Reaction

        for alpha in 0 .. terms - 1 do
            let mutable lowerOrder = load (this.Moment(2, alpha)) 0 * r

            for axis in 0 .. dimension - 1 do
                lowerOrder <- lowerOrder + load (this.Moment(2, lower[3 * alpha + axis])) 0 * Point.along axis c

            store (this.Moment(1, alpha)) 0 lowerOrder

        for index in 0 .. pointMoments.Length - 1 do
            store (this.Moment(index % 2, index / 2)) 0 (splat pointMoments[index])

    /// Factors VᵀW²V = L D Lᵀ, keeping 1/D on the diagonal. Returns the mask of the well-conditioned lanes.
    member private _.Factor() : Lanes =
        Jit.optimise ()
        let points, stride = pointMemory.Start, pointStride
        let table, weights = tableMemory.Reserve(Monomials.tableSize stride monomials), at points (4 * stride)
        let gram = gramMemory.Reserve((terms + 1) * terms * Width)
        let scaled = at gram (terms * terms * Width)
        MonomialTable.fill points stride table monomials

        let radius =
            fold 0 stride (fun farthest k ->
                let x, y, z = load points k, load points (stride + k), load points (2 * stride + k)
                store weights k (Vector512.Sqrt(fma x x (fma y y (z * z))))
                Vector512.MaxNative(farthest, load weights k))

        let present =
            Vector512.ConvertToDouble(Vector512.WidenLower(Vector256.ToVector512(Vector256.Create<int> counts)))

        vectors 0 stride (fun k ->
            let weight = radius / fma radius (splat FitSettings.paper.WeightOffset) (load weights k)
            store weights k (Vector512.BitwiseAnd(weight, Vector512.LessThan(splat (float (k / Width)), present))))

        for alpha in 0 .. terms - 1 do
            vectors 0 stride (fun k ->
                store table (alpha * stride + k) (load table (alpha * stride + k) * load weights k))

        let mutable sound = Lanes.AllBitsSet
        let mutable determinant = Lanes.One

        for i in 0 .. terms - 1 do
            for j in 0..i do
                let product = laneDot (at table (i * stride)) (at table (j * stride)) stride
                let rest = product - laneDot scaled (at gram (j * terms * Width)) (j * Width)

                if j < i then
                    store scaled (j * Width) rest
                    store gram ((i * terms + j) * Width) (rest * load gram ((j * terms + j) * Width))
                else
                    // A column of mere rounding noise is independent of the others, so its length is checked too.
                    let size =
                        if i = 0 then Lanes.One
                        elif i <= dimension then radius
                        else radius * radius

                    sound <-
                        Vector512.BitwiseAnd(
                            sound,
                            Vector512.GreaterThan(rest, product * LeastPivot + size * size * 1e-14)
                        )

                    store gram ((i * terms + i) * Width) (Lanes.One / rest)
                    determinant <- determinant * (rest / product)

        Vector512.BitwiseAnd(sound, Vector512.GreaterThanOrEqual(determinant, splat FitSettings.LeastDeterminant))

    /// Turns a row's moments into its entries, with the split node's own value for the fit's constant.
    member private this.Weigh(row: int) : Doubles =
        Jit.optimise ()
        let gram, y, stride = gramMemory.Start, this.Moment(row, 0), pointStride
        let entries, weights = at rowMemory.Start (row * stride), at pointMemory.Start (4 * stride)
        let mutable own = load y 0
        store y 0 Lanes.Zero

        for i in 2 .. terms - 1 do
            store y (i * Width) (load y (i * Width) - laneDot y (at gram (i * terms * Width)) (i * Width))

        for i in terms - 1 .. -1 .. 0 do
            let mutable value = load y (i * Width) * load gram ((i * terms + i) * Width)

            for j in i + 1 .. terms - 1 do
                value <- value - load gram ((j * terms + i) * Width) * load y (j * Width)

            store y (i * Width) value

        for point in 1 .. stride / Width - 1 do
            let mutable entry = Lanes.Zero

            for alpha in 0 .. terms - 1 do
                entry <- fma (load tableMemory.Start (alpha * stride + point * Width)) (load y (alpha * Width)) entry

            store entries (point * Width) (entry * load weights (point * Width))
            own <- own - load entries (point * Width)

        store entries 0 own
        entries

    member private this.Run() : unit =
        this.Choose()
        this.Gather()
        this.Integrate()
        let sound = this.Factor()
        let totals = at (rowMemory.Reserve(RowCount * pointStride + 2 * Width)) (RowCount * pointStride)
        store totals 0 (load (this.Moment(2, 0)) 0)
        let diffusion = this.Weigh 0
        if hasLowerOrder then this.Weigh 1 |> ignore
        store totals Width (laneDot (this.Weigh 2) (at pointMemory.Start (3 * pointStride)) pointStride)
        let others = fold Width pointStride (fun total k -> total + Vector512.Abs(load diffusion k))
        let dominant = Vector512.LessThan(others, load diffusion 0 * dominance)

        accepted <-
            Vector512.ExtractMostSignificantBits sound
            ||| (Vector512.ExtractMostSignificantBits dominant <<< Width)

    /// Whether the batch has a split node's row. The members below are for such a split node.
    member this.Has(splitNode: int, isFixed: bool) : bool =
        if splitNode - splitNode % Width <> first then
            first <- splitNode - splitNode % Width
            this.Run()

        let flags = accepted >>> (splitNode - first)

        flags &&& 1UL <> 0UL
        && (if isFixed then pointMoments.Length = 0 else flags &&& (1UL <<< Width) <> 0UL)

    /// The volume of a split node's cell t.
    member _.Volume(splitNode: int, t: int) : float =
        get cellMemory.Start (9 * cellStride + t * Width + splitNode - first)

    /// ∫ψ
    member _.HatVolume(splitNode: int) : float = get rowMemory.Start (RowCount * pointStride + splitNode - first)

    /// ∫ψ times the fit to the source.
    member this.FittedSource(splitNode: int) : float =
        equation.Sources[splitNode] * this.HatVolume splitNode
        + get rowMemory.Start (RowCount * pointStride + Width + splitNode - first)

    member _.Row(splitNode: int) : DenseRows =
        Jit.optimise ()
        let lane = splitNode - first

        for k in 0 .. counts[lane] - 1 do
            let lowerOrder = if hasLowerOrder then get rowMemory.Start (pointStride + k * Width + lane) else 0.0
            entries[2 * k] <- get rowMemory.Start (k * Width + lane) + lowerOrder
            entries[2 * k + 1] <- lowerOrder

        DenseRows.single columns[lane] counts[lane] entries

    interface IDisposable with
        member _.Dispose() = (stencil :> IDisposable).Dispose()
