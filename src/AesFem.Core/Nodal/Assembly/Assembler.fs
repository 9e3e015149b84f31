namespace AesFem.Core

open System

/// An operator, and what its kernels said of each split node of its range. The arrays are zero elsewhere.
[<NoEquality; NoComparison>]
type internal Summed =
    { Operator: Operator
      Loads: float[]
      Sources: float[]
      Counts: int[]
      Degrees: byte[]
      Quality: FitQuality[] }

/// What one thread assembles with.
[<NoEquality; NoComparison>]
type private Tools =
    {
        Kernel: IKernel
        Sum: RowSum
        Store: LocalStore
        mutable Columns: int[]
        /// Which row of each neighbour's local matrix is the node's.
        mutable Rows: int[]
    }

/// Sums local matrices into rows, in waves of nodes. Where they spread over several rows, a wave computes those that
/// its rows are the first to need and frees those it is the last to need, so only a front of them is ever held. Each
/// row adds them in the mesh's own order: threads, waves and ranges change no bit.
[<Sealed>]
type internal Assembler
    (workers: Workers, splitNodes: SplitNodes, scheme: Scheme, constraints: Constraints, range: NodeRange) =
    let neighbours, unknownOf = splitNodes.Topology.Neighbours, constraints.UnknownOf
    let nodes = unknownOf.Length

    /// The nodes that one thread sums at a time.
    let block = if scheme.Spreads && splitNodes.Topology.Dimension = 3 then 16 else 128

    /// One thread keeps a wave in its cache. Several need larger parts each, or most local matrices pass between cores.
    let waveSize = block * (if workers.Threads = 1 then 32 else 128 * min workers.Threads 8)

    /// Past this many rows, fresh memory for the local matrices costs little, and the solver has a use for theirs.
    let mostPooled = 100_000

    let waves = (range.Limit - range.First + waveSize - 1) / waveSize
    let loads = Array.zeroCreate<float> (SplitNodes.count splitNodes)
    let sources = Array.zeroCreate<float> loads.Length
    let counts = Array.zeroCreate<int> loads.Length
    let degrees = Array.zeroCreate<byte> loads.Length
    let quality = Array.zeroCreate<FitQuality> loads.Length
    let stored = Array.zeroCreate<Stored> (if scheme.Spreads then loads.Length else 0)
    let tools = Array.zeroCreate<Tools> workers.Threads
    let mutable doubts = 0

    member private _.ToolsOf(worker: int) : Tools =
        if isNull (box tools[worker]) then
            tools[worker] <-
                { Kernel = scheme.Kernel()
                  Sum = RowSum nodes
                  Store = LocalStore worker
                  Columns = [||]
                  Rows = [||] }

        tools[worker]

    /// The local matrices that each wave is the first and the last to need. Those that none needs follow the last wave.
    member private _.Schedule() : Table * Table =
        let firsts, lasts = Array.create stored.Length waves, Array.create stored.Length waves

        Workers.ranges workers 4096 stored.Length (fun _ first last ->
            Jit.optimise ()

            for splitNode in first..last do
                let mutable low = Int32.MaxValue
                let mutable high = -1

                for index in neighbours.Start[splitNode] - 1 .. neighbours.Start[splitNode + 1] - 1 do
                    let node =
                        SplitNodes.owner
                            (if index < neighbours.Start[splitNode] then splitNode else neighbours.Items[index])
                            splitNodes

                    if node >= range.First && node < range.Limit then
                        low <- Math.Min(low, node)
                        high <- Math.Max(high, node)

                if high >= 0 then
                    firsts[splitNode] <- (low - range.First) / waveSize
                    lasts[splitNode] <- (high - range.First) / waveSize)

        Table.invert (waves + 1) firsts, Table.invert (waves + 1) lasts

    /// Computes a local matrix, and keeps what is not in its rows.
    member private _.Compute(splitNode: int, kernel: IKernel) : DenseRows =
        let local, node = kernel.Compute splitNode, SplitNodes.owner splitNode splitNodes

        if node >= range.First && node < range.Limit then
            loads[splitNode] <- local.Load
            sources[splitNode] <- local.Source
            counts[splitNode] <- local.Rows.Count
            degrees[splitNode] <- byte local.Degree
            quality[splitNode] <- local.Quality

            if local.Quality = FitQuality.Doubtful then
                Threading.Interlocked.Increment &doubts |> ignore

        local.Rows

    /// The nodes that own the columns of some rows.
    member private _.Owners(dense: DenseRows, own: Tools) : ReadOnlySpan<int> =
        if splitNodes.Owners.Length = 0 then
            ReadOnlySpan(dense.Columns, 0, dense.Count)
        else
            if dense.Count > own.Columns.Length then
                own.Columns <- Array.zeroCreate (2 * dense.Count)

            for k in 0 .. dense.Count - 1 do
                own.Columns[k] <- splitNodes.Owners[dense.Columns[k]]

            ReadOnlySpan(own.Columns, 0, dense.Count)

    member inline private _.AddStored(splitNode: int, row: int, sum: RowSum) : unit =
        tools[int stored[splitNode].Worker].Store.AddRow(&stored[splitNode], row, sum)

    /// Adds a split node's row of each local matrix of its 1-ring. They have left the nearest caches, or lie in
    /// another core's, so all are asked for before the first is read.
    member private this.AddRing(splitNode: int, own: Tools) : unit =
        Jit.optimise ()
        let ring = Table.span splitNode neighbours

        if ring.Length > own.Rows.Length then
            own.Rows <- Array.zeroCreate (2 * ring.Length)

        for index in 0 .. ring.Length - 1 do
            let other = ring[index]
            own.Rows[index] <- 1 + MemoryExtensions.IndexOf(Table.span other neighbours, splitNode)
            tools[int stored[other].Worker].Store.Prefetch(&stored[other], own.Rows[index])

        this.AddStored(splitNode, 0, own.Sum)

        for index in 0 .. ring.Length - 1 do
            this.AddStored(ring[index], own.Rows[index], own.Sum)

    /// Sums a node's row into the blocks of the operator's four matrices.
    member private this.SumRow(node: int, own: Tools, blocks: RowBlock[]) : unit =
        Jit.optimise ()
        let first, last, sum = SplitNodes.first node splitNodes, SplitNodes.first (node + 1) splitNodes - 1, own.Sum
        let mutable dense = Unchecked.defaultof<DenseRows>

        for splitNode in first..last do
            if scheme.Spreads then
                this.AddRing(splitNode, own)
            else
                dense <- this.Compute(splitNode, own.Kernel)
                sum.Add(this.Owners(dense, own), dense.Entries, dense.First, dense.Spacing)

        if unknownOf[node] >= 0 then
            sum.Flush(unknownOf, blocks[0], blocks[1])
        else
            sum.Flush(Array.Empty(), blocks[2], blocks[1])

        if scheme.KeepsAside then
            for splitNode in first..last do
                if scheme.Spreads then
                    this.AddStored(splitNode, int stored[splitNode].Rows - 1, sum)
                else
                    // A kernel holds one local matrix, so those of a node that is split are computed again.
                    if first < last then
                        dense <- (own.Kernel.Compute splitNode).Rows

                    sum.Add(this.Owners(dense, own), dense.Entries, dense.First + 1, dense.Spacing)

            sum.Flush(Array.Empty(), blocks[3], blocks[1])

    member private this.RunWave(wave: int, needed: int[], buffers: RowBlock[][]) : int =
        let first = range.First + wave * waveSize
        let count = min waveSize (range.Limit - first)

        Workers.ranges workers 4 needed.Length (fun worker low high ->
            let own = this.ToolsOf worker

            for index in low..high do
                let dense = this.Compute(needed[index], own.Kernel)
                let rows = dense.Rows + (if scheme.KeepsAside then 1 else 0)
                stored[needed[index]] <- own.Store.Put(&dense, rows, this.Owners(dense, own), own.Sum))

        Workers.ranges workers block count (fun worker low high ->
            let own, blocks = this.ToolsOf worker, buffers[low / block]
            blocks |> Array.iter _.Clear()

            for node in first + low .. first + high do
                this.SumRow(node, own, blocks))

        (count + block - 1) / block

    /// Assembles the range. It stops early, with rows missing, once more than `patience` split nodes are doubtful.
    member this.Run(patience: int, progress: float -> unit) : Summed =
        let size = range.Limit - range.First
        let held = MemoryExtensions.Count(ReadOnlySpan(unknownOf, range.First, size), -1)

        let targets =
            [| RowStore(size - held, constraints.Unknowns, true)
               RowStore(size - held, nodes, false)
               RowStore(held, nodes, true)
               RowStore((if scheme.KeepsAside then size else 0), nodes, true) |]

        let buffers =
            Array.init ((min size waveSize + block - 1) / block) (fun _ -> targets |> Array.map (fun _ -> RowBlock()))

        let byTarget = Array.init targets.Length (fun kind -> buffers |> Array.map (Array.item kind))
        let starting, ending = this.Schedule()

        try
            for wave in 0 .. waves - 1 do
                if doubts <= patience then
                    let blocks = this.RunWave(wave, Table.row wave starting, buffers)

                    for kind in 0 .. targets.Length - 1 do
                        targets[kind].Append(workers, byTarget[kind], blocks)

                    Table.iter wave ending (fun splitNode ->
                        tools[int stored[splitNode].Worker].Store.Free stored[splitNode])

                    progress (float (wave + 1) / float waves)
        finally
            for own in tools do
                if not (isNull (box own)) then
                    own.Kernel.Dispose()
                    if size <= mostPooled then own.Store.Return()

        { Operator =
            { Range = range
              Free = targets[0].Matrix
              Coupling = targets[1].Matrix
              Held = targets[2].Matrix
              Aside = targets[3].Matrix
              IsSymmetric = scheme.IsSymmetric }
          Loads = loads
          Sources = sources
          Counts = counts
          Degrees = degrees
          Quality = quality }
