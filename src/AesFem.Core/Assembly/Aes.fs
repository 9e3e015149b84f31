namespace AesFem.Core

open System
open System.Runtime.Intrinsics
open AesFem.Core.Simd

/// The conservative form. With p the mean of its vertices' fits, a cell adds to the row of each vertex a
///
///     N_a · mean(κ∇p)  +  Σ_b K̃_ab (u_b − p(x_b)),        K̃_ab = N_a·κ̄N_b / (floored volume).
///
/// This is linear in the fits, so one piece's fit gives its share of all the rows of its 1-ring.
[<Sealed>]
type internal AesKernel(model: Model, degree: int, inverseVolumes: float[], limit: float) =
    /// On a fair mesh the entries that come through the fit sum to 0.1 to 2 times those of K̃.
    [<Literal>]
    static let Strain = 3.0

    /// A share's size is the square of this, and its scratch takes some hundreds of megabytes.
    [<Literal>]
    static let MostNeighbours = 2000

    let topology = Model.topology model
    let dimension = topology.Dimension
    let share = 1.0 / float (dimension + 1)
    let rows = new FittedRows(model, FitSettings.ofDegree degree)
    let nodeFitter, integrals = rows.NodeFitter, rows.Integrals
    let fitter, star = nodeFitter.Fitter, integrals.Star
    let stiffnessMemory = Scratch()
    let mutable slots = Array.zeroCreate<int> 256

    member private _.FindSlots() : unit =
        Jit.optimise ()

        if 4 * star.Count > slots.Length then
            slots <- Array.zeroCreate (8 * star.Count)

        for t in 0 .. star.Count - 1 do
            let corner = star.Corner t

            for step in 1..dimension do
                slots[4 * t + step] <- nodeFitter.Stencil.SlotOf topology.Cells[Topology.turn dimension corner step]

    /// The diffusion ½|c|h that damps, in K̃ alone, what the fits cannot represent.
    member private _.Upwinding(cell: int) : float =
        let s = Topology.simplex cell topology
        let centre = Simplex.centroid dimension s
        let speed = Point.length (Datum.at centre integrals.Material.Velocity)
        0.5 * speed * Simplex.longestEdge dimension s * Measure.weightAt centre model.Measure

    /// K̃ damps only what the fit misses, so where convection dominates the fit must miss wiggles along the flow.
    member private _.MakeRoomForDamping(piece: int) : unit =
        let struct (peclet, _) = Model.dominance piece model

        if peclet > 1.0 then
            nodeFitter.GrowAlong(Datum.at (Model.inside piece model) (Model.materialAt piece model).Velocity)

    /// The piece's share of K̃, over its 1-ring: row a, column b is at b·spacing + a.
    member private this.Stiffness(ring: int) : Doubles =
        Jit.optimise ()
        let spacing = rows.Spacing
        let stiffness = stiffnessMemory.Reserve(ring * spacing)
        let scale = share / Chart.determinant dimension fitter.Chart
        clear stiffness (ring * spacing)

        for t in 0 .. star.Count - 1 do
            let cell, n = Topology.cellOf dimension (star.Corner t), star.AreaVectors[t]
            let mutable diffusion = integrals.Diffusions[t]

            if integrals.Material.HasVelocity then
                diffusion <- Tensor.addScaled diffusion (this.Upwinding cell) (integrals.InChart(Tensor.isotropic 1.0))

            let k = Tensor.addScaled (Tensor.isotropic 0.0) (scale * inverseVolumes[cell]) diffusion
            let b, c, d = slots[4 * t + 1], slots[4 * t + 2], slots[4 * t + 3]
            let kb, kc = Tensor.apply k n.B, Tensor.apply k n.C

            // Only the entries off the diagonal, and each on one side of it.
            add stiffness b (Point.dot kb n.A)
            add stiffness c (Point.dot kc n.A)
            add stiffness (b * spacing + c) (Point.dot kb n.C)

            if dimension = 3 then
                add stiffness d (Point.dot (Tensor.apply k n.A) n.D)
                add stiffness (b * spacing + d) (Point.dot kb n.D)
                add stiffness (c * spacing + d) (Point.dot kc n.D)

        for a in 1 .. ring - 1 do
            for b in 0 .. a - 1 do
                let entry = get stiffness (a * spacing + b) + get stiffness (b * spacing + a)
                put stiffness (a * spacing + b) entry
                put stiffness (b * spacing + a) entry

        for a in 0 .. ring - 1 do
            let column = at stiffness (a * spacing)
            put column a (-sum(fold 0 spacing (fun total lane -> total + load column lane)))

        stiffness

    /// Subtracts Σ_b K̃_ab P_α(x_b) from the moments. For the constant it is zero.
    member private _.SubtractFitted(stiffness: Doubles, ring: int) : unit =
        Jit.optimise ()
        let spacing = rows.Spacing

        for alpha in 1 .. fitter.Monomials.Count - 1 do
            let values, moments = at fitter.Table (alpha * fitter.Stride), at rows.Moments (alpha * spacing)

            vectors 0 spacing (fun lane ->
                let mutable total = Lanes.Zero

                for b in 1 .. ring - 1 do
                    total <- fma (splat (get values b)) (load stiffness (b * spacing + lane)) total

                store moments lane (load moments lane - total))

    /// Σ|entries| over the first `ring` rows of some columns.
    member private _.Magnitude(entries: Doubles, columns: int, ring: int) : float =
        Jit.optimise ()
        let spacing = rows.Spacing

        fold 0 ring (fun total lane ->
            let mutable own = Lanes.Zero

            for k in 0 .. columns - 1 do
                own <- own + Vector512.Abs(load entries (k * spacing + lane))

            total + Vector512.BitwiseAnd(own, below (ring - lane)))
        |> sum

    /// The fit costs one call of the source a node. Where it cannot be trusted, quadrature takes over.
    member private _.Source(piece: int, trusted: bool) : float =
        match integrals.Material.Source with
        | Constant source -> source * integrals.HatVolume()
        | Varying _ when trusted && not model.Sources.Hiding[piece] ->
            let struct (fitted, follows) = rows.FittedSource(piece, model.Sources.Tolerance)
            if follows then fitted else integrals.SampledSource()
        | Varying _ -> integrals.SampledSource()

    interface IKernel with
        member this.Compute(piece: int) : Share =
            Jit.optimise ()
            let ring = Table.count piece topology.Neighbours + 1

            if ring > MostNeighbours then
                $"the node at {Model.placeOf piece model} has {ring - 1} neighbours, and the method aes takes"
                + $" fewer than {MostNeighbours}. Make the mesh again, or use the method fem."
                |> ProblemException
                |> raise

            nodeFitter.Fit piece
            if model.HasSinks then this.MakeRoomForDamping piece
            rows.Start(piece, ring)

            if integrals.Material.Source.IsVarying then
                integrals.HatMoments() |> ignore

            rows.AddLowerOrder()
            this.FindSlots()
            integrals.AddDiffusion(slots, dimension + 1, share, rows.Moments, rows.Spacing)
            let stiffness = this.Stiffness ring
            this.SubtractFitted(stiffness, ring)

            // The guard: a fit that amplifies its data far beyond K̃ makes the system unstable, so it loses a degree.
            let straight = this.Magnitude(stiffness, ring, ring)
            let mutable used = degree
            rows.Weigh used
            let fitted = this.Magnitude(rows.Entries, fitter.Count, ring)
            let mutable excessive = fitted > limit * straight

            while excessive do
                used <- used - 1
                rows.Weigh used
                excessive <- used > 1 && this.Magnitude(rows.Entries, fitter.Count, ring) > limit * straight

            let entries = rows.Entries

            vectors 0 (ring * rows.Spacing) (fun index ->
                store entries index (load entries index + load stiffness index))

            // Fits at fixed nodes are one-sided and often lowered; they say little of the mesh as a whole.
            let trust =
                if Model.isFixed piece model then Trust.Sound
                elif used < degree then Trust.Doubtful
                elif fitted > Strain * straight || not nodeFitter.IsComplete then Trust.Strained
                else Trust.Sound

            rows.Finish(this.Source(piece, used = degree && nodeFitter.IsComplete), used, trust)

        member _.Dispose() = (rows :> IDisposable).Dispose()

module internal Aes =
    /// No cell counts as smaller than this share of the cells around it. That is what makes slivers harmless.
    let private volumeFloor = 0.3

    /// Where all the cells at a node are flat, they count as this thick against their longest edge.
    let private leastThickness = 1e-8

    /// The guard's limit on a mesh where the usual one lowers over 1% of the fits.
    let private hostileLimit = 1.5

    /// 1 / max(|T|, 0.3 V_T) for each cell, V_T being the mean over its vertices of their cells' mean volume.
    let inverseVolumes (workers: Workers) (topology: Topology) : float[] =
        let dimension = topology.Dimension

        let volumes =
            Workers.init workers (Topology.cellCount topology) (fun cell -> abs (Topology.volume cell topology))

        let means =
            Workers.init workers (Topology.nodeCount topology) (fun node ->
                let mutable total = 0.0
                let mutable squared = 0.0

                for index in topology.Corners.Start[node] .. topology.Corners.Start[node + 1] - 1 do
                    total <- total + volumes[Topology.cellOf dimension topology.Corners.Items[index]]

                for index in topology.Neighbours.Start[node] .. topology.Neighbours.Start[node + 1] - 1 do
                    let edge = topology.Points[topology.Neighbours.Items[index]] - topology.Points[node]
                    squared <- Double.MaxNative(squared, Point.dot edge edge)

                let least = leastThickness * (if dimension = 2 then squared else squared * sqrt squared)
                max least (total / float (Table.count node topology.Corners)))

        Workers.ranges workers 4096 volumes.Length (fun _ first last ->
            for cell in first..last do
                let mutable around = 0.0

                for corner in cell * (dimension + 1) .. cell * (dimension + 1) + dimension do
                    around <- around + means[topology.Cells[corner]]

                let floored = Double.MaxNative(volumes[cell], volumeFloor * around / float (dimension + 1))
                volumes[cell] <- if floored > 0.0 then 1.0 / floored else 0.0)

        volumes

    let scheme (workers: Workers) (degree: int) (model: Model) : Scheme =
        let inverses = inverseVolumes workers (Model.topology model)

        let guarded (limit: float) =
            { Kernel = fun () -> new AesKernel(model, degree, inverses, limit)
              Fit = Some(FitSettings.ofDegree degree)
              Spreads = true
              IsSymmetric = false
              Fallback = None
              Warn = fun _ _ -> None }

        let warn (lowered: int) (place: Point) =
            let message =
                $"the mesh is too thin or irregular for degree {degree}, which was lowered at {lowered} of"
                + $" {Pieces.count model.Pieces} nodes, the first at {place}. Expect less accuracy there;"
                + " a mesh with more nodes inside the part restores it."

            Some { Code = "degree-lowered"; Message = message }

        { guarded (2.0 * float degree) with
            Fallback = Some { guarded hostileLimit with Warn = warn } }
