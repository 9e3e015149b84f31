namespace AesFem.Core

open System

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
        Trust: Trust[]
    }

/// What one thread assembles with.
[<NoEquality; NoComparison>]
type private Tools = { Kernel: IKernel; Sum: RowSum; Store: ShareStore }

/// Sums shares into rows, in waves of nodes. Where shares spread over several rows, a wave computes those that its rows
/// are the first to need and frees those it is the last to need, so only a front of them is ever held. Each row adds
/// its shares in the mesh's own order: threads, waves and ranges change no bit.
[<Sealed>]
type internal Assembler
    (workers: Workers, model: Model, scheme: Scheme, unknownOf: int[], known: float[], range: NodeRange) =
    let pieces, topology = model.Pieces, Model.topology model
    let neighbours = topology.Neighbours
    let nodes = unknownOf.Length

    /// The nodes that one thread sums at a time.
    let block = if scheme.Spreads && topology.Dimension = 3 then 16 else 128

    /// One thread keeps a wave in its cache. Several need larger parts each, or most shares pass between their cores.
    let waveSize = block * (if workers.Threads = 1 then 32 else 128 * min workers.Threads 8)
    let waves = (range.Limit - range.First + waveSize - 1) / waveSize

    let loads = Array.zeroCreate<float> (Pieces.count pieces)
    let sources = Array.zeroCreate<float> loads.Length
    let counts = Array.zeroCreate<int> loads.Length
    let degrees = Array.zeroCreate<byte> loads.Length
    let trust = Array.zeroCreate<Trust> loads.Length
    let stored = Array.zeroCreate<nativeint> (if scheme.Spreads then loads.Length else 0)
    let tools = Array.zeroCreate<Tools> workers.Threads
    let mutable doubts = 0

    member private _.ToolsOf(worker: int) : Tools =
        if isNull (box tools[worker]) then
            tools[worker] <- { Kernel = scheme.Kernel(); Sum = RowSum nodes; Store = new ShareStore(worker) }

        tools[worker]

    /// The stored shares that each wave is the first and the last to need. Those that none needs follow the last wave.
    member private _.Schedule() : Table * Table =
        let firsts, lasts = Array.create stored.Length waves, Array.create stored.Length waves

        Workers.ranges workers 4096 stored.Length (fun _ first last ->
            Jit.optimise ()

            for piece in first..last do
                let mutable low = Int32.MaxValue
                let mutable high = -1

                for index in neighbours.Start[piece] - 1 .. neighbours.Start[piece + 1] - 1 do
                    let node =
                        Pieces.owner
                            (if index < neighbours.Start[piece] then piece else neighbours.Items[index])
                            pieces

                    if node >= range.First && node < range.Limit then
                        low <- Math.Min(low, node)
                        high <- Math.Max(high, node)

                if high >= 0 then
                    firsts[piece] <- (low - range.First) / waveSize
                    lasts[piece] <- (high - range.First) / waveSize)

        Table.invert (waves + 1) firsts, Table.invert (waves + 1) lasts

    /// Computes a share, and keeps what is not in its rows.
    member private _.Compute(piece: int, kernel: IKernel) : Share =
        let share, node = kernel.Compute piece, Pieces.owner piece pieces

        if node >= range.First && node < range.Limit then
            let hasExchange = Table.count piece model.Exchanges.AtNode > 0
            loads[piece] <- if hasExchange then share.Load + Model.boundaryLoad piece model else share.Load
            sources[piece] <- share.Source
            counts[piece] <- share.Count
            degrees[piece] <- byte share.Degree
            trust[piece] <- share.Trust

            if share.Trust = Trust.Doubtful then
                Threading.Interlocked.Increment &doubts |> ignore

        share

    /// Adds a piece's part of its node's row, or of its sinks, from the stored shares.
    member private _.AddStored(piece: int, sinks: bool, sum: RowSum) : unit =
        Jit.optimise ()
        ShareStore.AddRow(stored[piece], (if sinks then -1 else 0), sum)

        if not sinks then
            Table.iter piece neighbours (fun other ->
                let ring = ReadOnlySpan(neighbours.Items, neighbours.Start[other], Table.count other neighbours)
                ShareStore.AddRow(stored[other], 1 + MemoryExtensions.IndexOf(ring, piece), sum))

    /// Sums a node's row into one of the first two buffers and its sinks into the third. Returns its load.
    member private this.SumRow(node: int, own: Tools, free: RowBlock, reactions: RowBlock, sinks: RowBlock) : float =
        Jit.optimise ()
        let first, last, sum = Pieces.first node pieces, Pieces.first (node + 1) pieces - 1, own.Sum
        let mutable share = Unchecked.defaultof<Share>
        let mutable load = 0.0

        for piece in first..last do
            if scheme.Spreads then
                this.AddStored(piece, false, sum)
            else
                share <- this.Compute(piece, own.Kernel)
                sum.Add(&share, 0, pieces)

            load <- load + loads[piece]

        if unknownOf[node] >= 0 then
            load <- load - sum.Flush(unknownOf, known, free)
        else
            sum.Flush(Array.Empty(), known, reactions) |> ignore

        if model.HasSinks then
            for piece in first..last do
                if scheme.Spreads then
                    this.AddStored(piece, true, sum)
                else
                    // A kernel holds one share, so those of a node in several pieces are computed again.
                    if first < last then share <- own.Kernel.Compute piece
                    sum.Add(&share, 1, pieces)

            sum.Flush(Array.Empty(), known, sinks) |> ignore

        load

    member private this.RunWave(wave: int, needed: int[], buffers: RowBlock[][], nodeLoads: float[]) : int =
        let first = range.First + wave * waveSize
        let count = min waveSize (range.Limit - first)

        Workers.ranges workers 4 needed.Length (fun worker low high ->
            let own = this.ToolsOf worker

            for index in low..high do
                let share = this.Compute(needed[index], own.Kernel)

                stored[needed[index]] <-
                    own.Store.Put(&share, share.Rows + (if model.HasSinks then 1 else 0), pieces, own.Sum))

        Workers.ranges workers block count (fun worker low high ->
            let own, free, reactions, sinks =
                this.ToolsOf worker, buffers.[0].[low / block], buffers.[1].[low / block], buffers.[2].[low / block]

            free.Clear()
            reactions.Clear()
            sinks.Clear()

            for node in first + low .. first + high do
                nodeLoads[node - range.First] <- this.SumRow(node, own, free, reactions, sinks))

        (count + block - 1) / block

    /// Assembles the range. It stops early, with rows missing, once more than `patience` pieces are doubtful.
    member this.Run(unknowns: int, patience: int, progress: float -> unit) : Rows =
        let size = range.Limit - range.First
        let held = MemoryExtensions.Count(ReadOnlySpan(unknownOf, range.First, size), -1)

        let targets =
            [| RowStore(size - held, unknowns)
               RowStore(held, nodes)
               RowStore((if model.HasSinks then size else 0), nodes) |]

        let buffers = Array.init 3 (fun _ -> Array.init ((min size waveSize + block - 1) / block) (fun _ -> RowBlock()))

        let nodeLoads = Array.zeroCreate<float> size
        let starting, ending = this.Schedule()

        try
            for wave in 0 .. waves - 1 do
                if doubts <= patience then
                    let blocks = this.RunWave(wave, Table.row wave starting, buffers, nodeLoads)

                    for kind in 0..2 do
                        targets[kind].Append(workers, buffers[kind], blocks)

                    Table.iter wave ending (fun piece ->
                        tools[int (ShareStore.HeadOf stored[piece]).Worker].Store.Free stored[piece])

                    progress (float (wave + 1) / float waves)
        finally
            for own in tools do
                if not (isNull (box own)) then
                    own.Kernel.Dispose()
                    (own.Store :> IDisposable).Dispose()

        let load, reactionLoad = Array.zeroCreate<float> (size - held), ResizeArray<float> held

        for index in 0 .. size - 1 do
            if unknownOf[range.First + index] >= 0 then
                load[index - reactionLoad.Count] <- nodeLoads[index]
            else
                reactionLoad.Add nodeLoads[index]

        { Matrix = targets[0].Matrix
          Load = load
          Reactions = targets[1].Matrix
          ReactionLoad = reactionLoad.ToArray()
          Sinks = targets[2].Matrix
          Sources = sources
          Counts = counts
          Degrees = degrees
          Trust = trust }
