namespace AesFem.Core

open System
open System.Collections.Generic

/// The nodes from `First` up to, but not including, `Limit`.
[<Struct>]
type internal NodeRange = { First: int; Limit: int }

/// The rows of a range of nodes. Arrays over pieces are filled for that range, and zero elsewhere.
[<NoEquality; NoComparison>]
type internal Rows =
    {
        /// The free nodes' rows, over all the unknowns, with the known values moved into the load.
        Matrix: SparseMatrix
        Load: float[]
        /// The other nodes' rows, over all the nodes.
        Reactions: SparseMatrix
        ReactionLoad: float[]
        /// ∫ψ(c·∇u + r u) for each node, over all the nodes; no rows if the model has no sinks.
        Sinks: SparseMatrix
        /// ∫ψ f, the size of the stencil, and the degree of the fit, for each piece.
        Sources: float[]
        Counts: int[]
        Degrees: byte[]
        Doubtful: bool[]
    }

/// Sums shares into rows, in waves of nodes. A wave computes the runs of shares that its rows are the first to need,
/// and frees those it is the last to need, so only a front of shares is ever held. Each row adds its shares in the
/// mesh's own order: threads, waves and ranges change no bit.
[<Sealed>]
type internal Assembler(workers: Workers, model: Model, scheme: Scheme, unknownOf: int[], known: float[], range: NodeRange) =
    /// The nodes that one thread sums at a time.
    [<Literal>]
    static let Block = 64

    let pieces, topology = model.Pieces, Model.topology model
    let neighbours = topology.Neighbours
    let nodes = unknownOf.Length
    let runs = (Pieces.count pieces + Runs.Size - 1) / Runs.Size
    let stores = Array.zeroCreate<ShareStore> runs

    /// A wave should last a few milliseconds, and its shares should stay in cache.
    let waveSize = (if scheme.Spreads then 8 else 64) * Block * max 2 (min workers.Threads 32)
    let waves = (range.Limit - range.First + waveSize - 1) / waveSize

    let loads = Array.zeroCreate<float> (Pieces.count pieces)
    let sources = Array.zeroCreate<float> loads.Length
    let counts = Array.zeroCreate<int> loads.Length
    let degrees = Array.zeroCreate<byte> loads.Length
    let doubtful = Array.zeroCreate<bool> loads.Length
    let mutable doubts = 0

    /// The first and the last wave that need each run, as tables by wave. Runs that none needs come after the last.
    member private _.Schedule() : Table * Table =
        let firsts, lasts = Array.create runs waves, Array.create runs waves

        Workers.ranges workers 128 runs (fun _ firstRun lastRun ->
            for run in firstRun..lastRun do
                let first, limit = run * Runs.Size, min loads.Length ((run + 1) * Runs.Size)
                let reach = if scheme.Spreads then neighbours.Start[limit] - neighbours.Start[first] else 0
                let mutable low = Int32.MaxValue
                let mutable high = -1

                for index in first - limit .. reach - 1 do
                    let piece = if index < 0 then limit + index else neighbours.Items[neighbours.Start[first] + index]
                    let node = Pieces.owner piece pieces

                    if node >= range.First && node < range.Limit then
                        low <- min low node
                        high <- max high node

                if high >= 0 then
                    firsts[run] <- (low - range.First) / waveSize
                    lasts[run] <- (high - range.First) / waveSize)

        Table.invert (waves + 1) firsts, Table.invert (waves + 1) lasts

    member private _.ComputeRun(run: int, kernel: IKernel) : unit =
        Jit.optimise ()
        for piece in run * Runs.Size .. min loads.Length ((run + 1) * Runs.Size) - 1 do
            let share = kernel.Compute piece
            let node = Pieces.owner piece pieces
            stores[run].Put(piece % Runs.Size, &share)

            if node >= range.First && node < range.Limit then
                loads[piece] <- share.Load + Model.boundaryLoad piece model
                sources[piece] <- share.Source
                counts[piece] <- share.Count
                degrees[piece] <- byte share.Degree
                doubtful[piece] <- share.Doubtful
                if share.Doubtful then Threading.Interlocked.Increment &doubts |> ignore

    /// Sums a node's row into one of the first two buffers and its sinks into the third. Returns its load.
    member private _.SumRow(node: int, sum: RowSum, free: RowBuffer, reactions: RowBuffer, sinks: RowBuffer) : float =
        Jit.optimise ()
        let inline addRow (piece: int) (row: int) =
            stores[int (uint32 piece / uint32 Runs.Size)].AddRow(piece &&& (Runs.Size - 1), row, sum)

        let first, last = Pieces.first node pieces, Pieces.first (node + 1) pieces - 1
        let mutable load = 0.0

        if model.HasSinks then
            for piece in first..last do
                addRow piece -1

            sum.Flush([||], known, sinks) |> ignore

        for piece in first..last do
            addRow piece 0
            load <- load + loads[piece]

            if scheme.Spreads then
                Table.iter piece neighbours (fun other ->
                    let ring = ReadOnlySpan(neighbours.Items, neighbours.Start[other], Table.count other neighbours)
                    addRow other (1 + MemoryExtensions.IndexOf(ring, piece)))

        if unknownOf[node] >= 0 then load - sum.Flush(unknownOf, known, free) else load - sum.Flush([||], known, reactions)

    /// Assembles the range. It stops early, with rows missing, once more than `patience` pieces are doubtful.
    member this.Run(unknowns: int, patience: int, progress: float -> unit) : Rows =
        let size = range.Limit - range.First
        let held = MemoryExtensions.Count(ReadOnlySpan(unknownOf, range.First, size), -1)
        let targets = [| RowStore(size - held, unknowns); RowStore(held, nodes); RowStore((if model.HasSinks then size else 0), nodes) |]
        let blocks = (min size waveSize + Block - 1) / Block
        let buffers = Array.init 3 (fun _ -> Array.init blocks (fun _ -> RowBuffer()))
        let nodeLoads = Array.zeroCreate<float> size
        let starting, ending = this.Schedule()
        let spare, kernels = Stack<ShareStore>(), Collections.Concurrent.ConcurrentQueue<IKernel>()

        let kernelOf =
            Workers.scratch workers (fun () ->
                let kernel = scheme.Kernel()
                kernels.Enqueue kernel
                kernel)

        let sumOf = Workers.scratch workers (fun () -> RowSum nodes)

        for wave in 0 .. waves - 1 do
            if doubts <= patience then
                let needed, first = Table.row wave starting, range.First + wave * waveSize
                let count = min waveSize (range.Limit - first)

                for run in needed do
                    stores[run] <- if spare.Count > 0 then spare.Pop() else ShareStore(pieces, model.HasSinks)

                Workers.run workers needed.Length (fun worker index -> this.ComputeRun(needed[index], kernelOf worker))

                Workers.ranges workers Block count (fun worker low high ->
                    let inline buffer (kind: int) = buffers.[kind].[low / Block]
                    let sum, free, reactions, sinks = sumOf worker, buffer 0, buffer 1, buffer 2
                    free.Clear()
                    reactions.Clear()
                    sinks.Clear()

                    for node in first + low .. first + high do
                        nodeLoads[node - range.First] <- this.SumRow(node, sum, free, reactions, sinks))

                for kind in 0..2 do
                    targets[kind].Append(workers, buffers[kind], (count + Block - 1) / Block)

                Table.iter wave ending (fun run -> spare.Push stores[run])
                progress (float (wave + 1) / float waves)

        for kernel in kernels do
            kernel.Dispose()

        let load, reactionLoad = Array.zeroCreate<float> (size - held), ResizeArray<float> held

        for index in 0 .. size - 1 do
            if unknownOf[range.First + index] >= 0 then
                load[index - reactionLoad.Count] <- nodeLoads[index]
            else
                reactionLoad.Add nodeLoads[index]

        {
            Matrix = targets[0].Matrix
            Load = load
            Reactions = targets[1].Matrix
            ReactionLoad = reactionLoad.ToArray()
            Sinks = targets[2].Matrix
            Sources = sources
            Counts = counts
            Degrees = degrees
            Doubtful = doubtful
        }
