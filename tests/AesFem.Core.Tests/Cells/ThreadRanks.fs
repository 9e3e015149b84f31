/// Threads that stand for the ranks of a distributed solve.
module internal AesFem.Core.Tests.Cells.ThreadRanks

open System
open System.Threading
open System.Threading.Tasks
open AesFem.Core

/// `board` has a place for each rank's message.
let private team (barrier: Barrier, board: obj[], stop: CancellationToken) (rank: int) : ITeam =
    let shared (own: obj) : obj[] =
        board[rank] <- own
        barrier.SignalAndWait stop
        let all = Array.copy board
        barrier.SignalAndWait stop
        all

    { new ITeam with
        member _.Rank = rank
        member _.Size = board.Length

        member _.Sum values =
            (shared (Array.copy values) |> Array.map unbox<float[]> |> Array.reduce (Array.map2 (+))).CopyTo(values, 0)

        member _.Exchange(sent, counts, received, _) =
            let mine (words: int[], counts: int[]) = Array.sub words (Array.sum (Array.take rank counts)) counts[rank]
            let words = shared (box (sent.ToArray(), Array.copy counts)) |> Array.collect (unbox >> mine)
            ReadOnlySpan(words).CopyTo received

        member _.Together work = work.Invoke() }

/// Every rank gathers the whole system, solves it, and keeps its own rows.
let private gathered (team: ITeam) (system: RowSystem) : IRowSolver =
    let own = system.Matrix
    let lengths = Team.joined team (Array.init own.Rows (fun row -> own.RowStart[row + 1] - own.RowStart[row]))

    let whole =
        { own with
            Rows = lengths.Length
            RowStart = Array.scan (+) 0 lengths
            ColumnIndex = Team.joined team (Array.take (SparseMatrix.entryCount own) own.ColumnIndex)
            Values = Team.joined team (Array.take (SparseMatrix.entryCount own) own.Values) }

    let solver =
        Ranks.rowSolver Options.standard (LinearSolver.prepare Workers.one SolverSettings.standard false whole)

    let solve (tolerance: float) (load: float[]) =
        let found = solver.Correct(tolerance, Team.joined team load)
        { found with Values = Array.sub found.Values system.FirstRow own.Rows }

    { new IRowSolver with
        member _.Solve(tolerance, load) = solve tolerance load
        member _.Correct(tolerance, load) = solve tolerance load }

/// Does some work on each rank, with its options and its subdomain. The first failure ends them all, and is raised.
let run (size: int) (mesh: Mesh) (work: Options -> Mesh -> unit) : unit =
    use barrier = new Barrier(size)
    use stop = new CancellationTokenSource(TimeSpan.FromMinutes 2.0)
    let board, faults = Array.zeroCreate<obj> size, Collections.Concurrent.ConcurrentQueue<exn>()

    let onRank (rank: int) () =
        try
            let own = team (barrier, board, stop.Token) rank
            let engine = { Team = own; Prepare = Func<_, _>(gathered own) }

            Distribution.split own 2 (Array.init (Mesh.nodeCount mesh) int64) mesh
            |> work { Options.standard with Workers = Workers.one; Engine = Some engine }
        with fault ->
            faults.Enqueue fault
            stop.Cancel()

    Task.WaitAll(
        Array.init size (fun rank -> Task.Factory.StartNew(Action(onRank rank), TaskCreationOptions.LongRunning))
    )

    faults |> Seq.tryHead |> Option.iter Runtime.ExceptionServices.ExceptionDispatchInfo.Throw
