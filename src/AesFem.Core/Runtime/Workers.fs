namespace AesFem.Core

open System
open System.Diagnostics
open System.Runtime.ExceptionServices
open System.Threading

/// How many threads a computation may use, and how it is stopped. Neither changes a bit of its result.
type Workers = { Threads: int; Cancellation: CancellationToken }

/// Blocks that threads take in turn. The caller takes its share, so it never waits for a helper that has not come.
[<Sealed; AllowNullLiteral>]
type private Job(threads: int, cancellation: CancellationToken, count: int, body: int -> int -> unit) =
    let context = ExecutionContext.Capture()
    let failures: (int * exn) option[] = Array.create threads None
    let mutable next = -1
    let mutable seats = 0
    let mutable helping = 0

    member private _.Work(worker: int) : unit =
        let mutable block = Interlocked.Increment &next

        try
            while block < count do
                cancellation.ThrowIfCancellationRequested()
                body worker block
                block <- Interlocked.Increment &next
        with error ->
            failures[worker] <- Some(block, error)
            Volatile.Write(&next, count)

    /// Takes blocks on another thread, with the caller's culture and other ambient values.
    member this.Help() : unit =
        let seat = Interlocked.Increment &seats

        if seat < threads then
            Interlocked.Increment &helping |> ignore
            if isNull context then this.Work seat else ExecutionContext.Run(context, (fun _ -> this.Work seat), null)
            Interlocked.Decrement &helping |> ignore

    /// Takes blocks until none is left, waits for the helpers' last ones, and gives the lowest block's error.
    member this.Lead() : exn option =
        this.Work 0
        let start = Stopwatch.GetTimestamp()
        let mutable wait = SpinWait()

        while Volatile.Read &helping > 0 do
            if Stopwatch.GetElapsedTime(start).TotalMilliseconds < 5.0 then wait.SpinOnce -1 else Thread.Sleep 1

        if Array.forall Option.isNone failures then
            None
        else
            Some(failures |> Array.choose id |> Array.minBy fst |> snd)

/// The pool threads that help one calling thread. A solver's steps follow each other within microseconds, and waking
/// a thread takes tens, so a helper watches for the next job a little while before it goes back to the pool.
[<Sealed; AllowNullLiteral>]
type private Crew() =
    [<Literal>]
    static let WatchMicroseconds = 400.0

    [<ThreadStatic; DefaultValue>]
    static val mutable private own: Crew

    let mutable current: Job = null
    let mutable helpers = 0

    /// The calling thread's crew.
    static member Own: Crew =
        if isNull Crew.own then Crew.own <- Crew()
        Crew.own

    member this.Run(threads: int, job: Job) : exn option =
        let outer = Interlocked.Exchange(&current, job)

        for _ in Volatile.Read &helpers .. threads - 2 do
            Interlocked.Increment &helpers |> ignore
            ThreadPool.UnsafeQueueUserWorkItem(this :> IThreadPoolWorkItem, false) |> ignore

        let failure = job.Lead()
        Volatile.Write(&current, outer)
        failure

    interface IThreadPoolWorkItem with
        member _.Execute() : unit =
            let mutable finished: Job = null
            let mutable staying = true
            let inline isNew (job: Job) (finished: Job) = not (isNull job || obj.ReferenceEquals(job, finished))

            while staying do
                let start = Stopwatch.GetTimestamp()
                let mutable wait = SpinWait()

                while not (isNew (Volatile.Read &current) finished)
                      && Stopwatch.GetElapsedTime(start).TotalMicroseconds < WatchMicroseconds do
                    wait.SpinOnce -1

                let job = Volatile.Read &current

                if isNew job finished then
                    finished <- job
                    job.Help()
                else
                    // Signing off before the last look means that a job posted meanwhile is seen or enlists another.
                    Interlocked.Decrement &helpers |> ignore
                    staying <- isNew (Volatile.Read &current) finished
                    if staying then Interlocked.Increment &helpers |> ignore

/// Runs blocks of work on several threads. The caller cuts the blocks by the problem, never by the thread count.
[<RequireQualifiedAccess>]
module Workers =
    /// One thread for each core.
    let all: Workers = { Threads = Environment.ProcessorCount; Cancellation = CancellationToken.None }

    /// The calling thread alone.
    let one: Workers = { all with Threads = 1 }

    /// Calls `body worker block` for each block below `count`. `worker` is below `Threads`, and no two calls at one
    /// time share it, so it can index scratch. If blocks fail, the lowest one's error is raised.
    let internal run (workers: Workers) (count: int) (body: int -> int -> unit) : unit =
        let threads = min workers.Threads count

        if threads <= 1 then
            for block in 0 .. count - 1 do
                workers.Cancellation.ThrowIfCancellationRequested()
                body 0 block
        else
            match Crew.Own.Run(threads, Job(threads, workers.Cancellation, count, body)) with
            | Some error -> ExceptionDispatchInfo.Throw error
            | None -> ()

    /// Calls `body worker first last` on consecutive ranges of `size` indices that cover 0 .. count - 1.
    let inline internal ranges
        (workers: Workers)
        (size: int)
        (count: int)
        ([<InlineIfLambda>] body: int -> int -> int -> unit)
        : unit =
        run workers ((count + size - 1) / size) (fun worker block ->
            body worker (block * size) (min count (block * size + size) - 1))

    /// `Array.init` on several threads, for cheap elements.
    let inline internal init (workers: Workers) (count: int) ([<InlineIfLambda>] element: int -> 'T) : 'T[] =
        let result = GC.AllocateUninitializedArray<'T> count

        ranges workers 4096 count (fun _ first last ->
            for index in first..last do
                result[index] <- element index)

        result

    /// One scratch object for each worker, made on first use.
    let internal scratch (workers: Workers) (create: unit -> 'T) : int -> 'T =
        let made = Array.init workers.Threads (fun _ -> lazy (create ()))
        fun worker -> made[worker].Value
