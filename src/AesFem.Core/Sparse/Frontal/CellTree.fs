namespace AesFem.Core.Sparse

open System
open AesFem.Core

/// Cells by their centres, each with the cells that it shares a facet or a joint with. A link of -1 is none.
[<NoEquality; NoComparison>]
type internal CellGraph = { Centres: Point[]; Links: Table }

/// A set of cells, which are consecutive in the order of a dissection, and the two halves that it was cut into.
[<NoEquality; NoComparison>]
type internal CellTree = { First: int; Limit: int; Halves: (CellTree * CellTree) option }

/// Cuts sets of cells in two by the plane that crosses the fewest links. Threads may cut different sets at once.
[<Sealed>]
type internal PlaneCutter(graph: CellGraph) =
    /// The planes tried along each direction, within a standard deviation of the mean.
    [<Literal>]
    static let MostBins = 64

    /// A cut leaves at least this share of the cells on each side, where one can.
    [<Literal>]
    static let LeastShare = 0.3

    let centres, starts, links = graph.Centres, graph.Links.Start, graph.Links.Items
    let order, placeOf = Array.init centres.Length id, Array.init centres.Length id

    /// A cell's bin along each of four directions, a byte each; later, its side.
    let bins = Array.zeroCreate<int> centres.Length

    member _.Order: int[] = order

    /// The mean of some centres, and their covariance.
    member private _.Moments(first: int, limit: int) : struct (Point * Tensor) =
        Jit.optimise ()
        let origin, share = centres[order[first]], 1.0 / float (limit - first)
        let mutable sum = Point.origin ()
        let mutable squares = Unchecked.defaultof<Tensor>

        for place in first .. limit - 1 do
            let offset = centres[order[place]] - origin
            sum <- sum + share * offset
            squares <- Tensor.addScaled squares share (Tensor.outer offset)

        struct (origin + sum, Tensor.addScaled squares -1.0 (Tensor.outer sum))

    /// Bins the cells along the axes and along their own longest direction, and counts each bin's.
    member private this.Bin(first: int, limit: int, count: int, sizes: Span<int>) : unit =
        Jit.optimise ()
        let struct (mean, spread) = this.Moments(first, limit)
        let mutable longest = Point.create 0.8 0.5 0.3

        for _ in 1..6 do
            let next = Tensor.apply spread longest

            if Point.largest next > 0.0 then
                longest <- (1.0 / Point.largest next) * next

        let half = 0.5 * float count
        let inline scale (variance: float) = if variance > 0.0 then half / sqrt variance else 0.0
        let x, y, z = scale spread.XX, scale spread.YY, scale spread.ZZ
        let along = scale (Point.dot longest (Tensor.apply spread longest)) * longest

        let inline bin (distance: float) =
            Double.ConvertToIntegerNative<int>(
                Double.MinNative(Double.MaxNative(half + distance, 0.0), 2.0 * half - 1.0)
            )

        for place in first .. limit - 1 do
            let offset = centres[order[place]] - mean
            let a, b, c, d = bin (x * offset.X), bin (y * offset.Y), bin (z * offset.Z), bin (Point.dot along offset)
            bins[order[place]] <- a ||| (b <<< 8) ||| (c <<< 16) ||| (d <<< 24)
            sizes[a] <- sizes[a] + 1
            sizes[count + b] <- sizes[count + b] + 1
            sizes[2 * count + c] <- sizes[2 * count + c] + 1
            sizes[3 * count + d] <- sizes[3 * count + d] + 1

    /// The running sum of `changes` is the number of links that cross the plane after each bin.
    member private _.Cross(first: int, limit: int, count: int, changes: Span<int>) : unit =
        Jit.optimise ()

        for place in first .. limit - 1 do
            let cell = order[place]
            let own = bins[cell]

            for link in starts[cell] .. starts[cell + 1] - 1 do
                let other = links[link]

                if other > cell && uint32 (placeOf[other] - first) < uint32 (limit - first) then
                    for direction in 0..3 do
                        let a, b = (own >>> 8 * direction) &&& 255, (bins[other] >>> 8 * direction) &&& 255
                        let sign = Math.Sign(b - a)
                        changes[direction * count + a] <- changes[direction * count + a] + sign
                        changes[direction * count + b] <- changes[direction * count + b] - sign

    /// The direction of the best plane, the last bin before it, and the links that it crosses.
    member this.BestPlane(first: int, limit: int) : struct (int * int * int) =
        let count = Math.Clamp((limit - first) / 4, 8, MostBins)
        let sizes, changes = Array.zeroCreate<int> (4 * count), Array.zeroCreate<int> (4 * count)
        this.Bin(first, limit, count, Span sizes)
        this.Cross(first, limit, count, Span changes)
        let mutable best = struct (-1, 0, 0)
        let mutable least = infinity

        for direction in 0..3 do
            let mutable before = 0
            let mutable crossed = 0

            for bin in 0 .. count - 2 do
                before <- before + sizes[direction * count + bin]
                crossed <- crossed + changes[direction * count + bin]
                let share = float (min before (limit - first - before)) / float (limit - first)
                let lopsided = 1e3 * max 0.0 (LeastShare - share) * float (limit - first)
                let cost = (float crossed + 1.0 + lopsided) / sqrt (share * (1.0 - share))

                if cost < least then
                    least <- cost
                    best <- struct (direction, bin, crossed)

        best

    /// A plane leaves a jagged cut, so cells move to the side on which most of their neighbours are.
    member private _.Smooth(first: int, limit: int) : unit =
        Jit.optimise ()

        for place in first .. limit - 1 do
            let cell = order[place]
            let mutable against = 0

            for link in starts[cell] .. starts[cell + 1] - 1 do
                let other = links[link]

                if other >= 0 && uint32 (placeOf[other] - first) < uint32 (limit - first) then
                    against <- against + 2 * (bins[other] ^^^ bins[cell]) - 1

            if against > 0 then bins[cell] <- 1 - bins[cell]

    /// Puts the cells of one side first, each side in its old order, and gives where the other side starts.
    member this.Cut(first: int, limit: int) : int =
        Jit.optimise ()
        let struct (direction, last, _) = this.BestPlane(first, limit)
        let later = Array.zeroCreate<int> (limit - first)
        let mutable middle = first

        for place in first .. limit - 1 do
            bins[order[place]] <- oneIf (((bins[order[place]] >>> 8 * max 0 direction) &&& 255) > last)

        this.Smooth(first, limit)

        for place in first .. limit - 1 do
            let cell = order[place]
            later[place - middle] <- cell
            order[middle] <- cell
            middle <- middle + 1 - bins[cell]

        Array.Copy(later, 0, order, middle, limit - middle)

        for place in first .. limit - 1 do
            placeOf[order[place]] <- place

        // Centres that coincide have no plane between them.
        if 32 * min (middle - first) (limit - middle) <= limit - first then
            (first + limit) / 2
        else
            middle

/// Nested dissection of cells (George, 1973), by planes.
module internal CellTree =
    /// The sets that are cut side by side, level by level, before each is left to one thread.
    let private sharedLevels = 4

    /// The links that the first cut crosses, which costs far less to find than the whole tree.
    let firstCut (graph: CellGraph) : int =
        let struct (_, _, crossed) = PlaneCutter(graph).BestPlane(0, graph.Centres.Length)
        crossed

    /// The cells in their new order, and the tree, whose leaves have at most `leaf` cells.
    let dissect (workers: Workers) (leaf: int) (graph: CellGraph) : int[] * CellTree =
        let cutter = PlaneCutter graph

        let rec whole (first: int, limit: int) : CellTree =
            let halves (middle: int) = whole (first, middle), whole (middle, limit)

            { First = first
              Limit = limit
              Halves = if limit - first > leaf then Some(halves (cutter.Cut(first, limit))) else None }

        let rec level (depth: int) (sets: (int * int)[]) : CellTree[] =
            if depth = sharedLevels || sets |> Array.exists (fun (first, limit) -> limit - first <= leaf) then
                Workers.map workers whole sets
            else
                let halves =
                    Array.map2
                        (fun (first, limit) middle -> [| first, middle; middle, limit |])
                        sets
                        (Workers.map workers cutter.Cut sets)
                    |> Array.concat
                    |> level (depth + 1)

                sets
                |> Array.mapi (fun index (first, limit) ->
                    { First = first; Limit = limit; Halves = Some(halves[2 * index], halves[2 * index + 1]) })

        let tree = (level 0 [| 0, graph.Centres.Length |])[0]
        cutter.Order, tree
