namespace AesFem.Core

open System
open System.Diagnostics
open System.Runtime.ExceptionServices
open System.Threading

type Workers = { Threads: int; Cancellation: CancellationToken }

/// Blocks shared out in consecutive stretches, one a worker, so that from job to job the same data stays in the same
/// core's cache. A worker that runs out takes from the far end of the others' stretches, so none waits for a latecomer.
[<Sealed; AllowNullLiteral>]
type private Job(threads: int, cancellation: CancellationToken, count: int, body: int -> int -> unit) =
    /// Keeps the workers' counters on cache lines of their own.
    [<Literal>]
    static let Spacing = 16

    let context = ExecutionContext.Capture()
    // For each stretch: the blocks taken from its start in the low half, and from its end in the high half.
    let taken: int64[] = Array.zeroCreate (Spacing * (threads + 1))
    let seated: int[] = Array.zeroCreate threads
    let mutable helping = 0
    let mutable failedBlock = count
    let mutable failure: exn option = None

    /// The next block of a stretch, or -1.
    let take (stretch: int) (own: bool) : int =
        let first = int (int64 count * int64 stretch / int64 threads)
        let limit = int (int64 count * int64 (stretch + 1) / int64 threads)
        let tally = Interlocked.Add(&taken[Spacing * (stretch + 1)], (if own then 1L else 1L <<< 32))
        let fromStart, fromEnd = int tally, int (tally >>> 32)

        if fromStart + fromEnd > limit - first then -1
        elif own then first + fromStart - 1
        else limit - fromEnd

    /// Blocks below one that failed still run, so that the error raised does not depend on the timing.
    let work (worker: int) : unit =
        for offset in 0 .. threads - 1 do
            let stretch = (worker + offset) % threads
            let mutable block = take stretch (offset = 0)

            while block >= 0 do
                try
                    if block < Volatile.Read &failedBlock && not cancellation.IsCancellationRequested then
                        body worker block
                with error ->
                    let failed = block

                    lock taken (fun () ->
                        if failed < failedBlock then
                            failedBlock <- failed
                            failure <- Some error)

                block <- take stretch (offset = 0)

    /// Takes blocks on another thread, with the caller's culture and other ambient values. It takes the seat that it
    /// had last time if that is free, and gives the seat to ask for next time.
    member _.Help(wish: int) : int =
        let mutable seat = if wish < threads && Interlocked.Exchange(&seated[wish], 1) = 0 then wish else 0
        let mutable candidate = 1

        while seat = 0 && candidate < threads do
            if Interlocked.Exchange(&seated[candidate], 1) = 0 then
                seat <- candidate

            candidate <- candidate + 1

        if seat > 0 then
            let worker = seat
            Interlocked.Increment &helping |> ignore

            if isNull context then
                work worker
            else
                ExecutionContext.Run(context, (fun _ -> work worker), null)

            Interlocked.Decrement &helping |> ignore

        max seat 1

    /// Takes blocks until none is left, waits for the helpers' last ones, and gives the lowest block's error.
    member _.Lead() : exn option =
        work 0
        let start = Stopwatch.GetTimestamp()
        let mutable wait = SpinWait()

        while Volatile.Read &helping > 0 do
            if Stopwatch.GetElapsedTime(start).TotalMilliseconds < 5.0 then
                wait.SpinOnce -1
            else
                Thread.Sleep 1

        failure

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
            let mutable seat = 1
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
                    seat <- job.Help seat
                else
                    // Signing off before the last look means that a job posted meanwhile is seen or enlists another.
                    Interlocked.Decrement &helpers |> ignore
                    staying <- isNew (Volatile.Read &current) finished
                    if staying then Interlocked.Increment &helpers |> ignore

[<RequireQualifiedAccess>]
module Workers =
    let all: Workers = { Threads = Environment.ProcessorCount; Cancellation = CancellationToken.None }

    let one: Workers = { all with Threads = 1 }

    let internal later (workers: Workers) : Workers = { workers with Cancellation = CancellationToken.None }

    let internal run (workers: Workers) (count: int) (body: int -> int -> unit) : unit =
        let threads = min workers.Threads count

        if threads <= 1 then
            for block in 0 .. count - 1 do
                workers.Cancellation.ThrowIfCancellationRequested()
                body 0 block
        else
            match Crew.Own.Run(threads, Job(threads, workers.Cancellation, count, body)) with
            | Some error -> ExceptionDispatchInfo.Throw error
            | None -> workers.Cancellation.ThrowIfCancellationRequested()

    let inline internal ranges
        (workers: Workers)
        (size: int)
        (count: int)
        ([<InlineIfLambda>] body: int -> int -> int -> unit)
        : unit =
        run workers ((count + size - 1) / size) (fun worker block ->
            body worker (block * size) (min count (block * size + size) - 1))

    let inline internal init (workers: Workers) (count: int) ([<InlineIfLambda>] element: int -> 'T) : 'T[] =
        let result = GC.AllocateUninitializedArray<'T> count

        ranges workers 4096 count (fun _ first last ->
            for index in first..last do
                result[index] <- element index)

        result

    let internal map (workers: Workers) (change: 'T -> 'U) (items: 'T[]) : 'U[] =
        let result = Array.zeroCreate<'U> items.Length

        ranges workers (max 1 (min 64 (items.Length / 64))) items.Length (fun _ first last ->
            for index in first..last do
                result[index] <- change items[index])

        result

    let internal scratch (workers: Workers) (create: unit -> 'T) : int -> 'T =
        let made = Array.init workers.Threads (fun _ -> lazy (create ()))
        fun worker -> made[worker].Value
