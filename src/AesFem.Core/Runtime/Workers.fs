namespace AesFem.Core

open System
open System.Runtime.ExceptionServices
open System.Threading
open System.Threading.Tasks

/// How many threads a computation may use, and how it is stopped. Neither changes a bit of its result.
type Workers = { Threads: int; Cancellation: CancellationToken }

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
            let next = ref -1
            let failures: (int * exn) option[] = Array.create threads None

            let work (worker: int) =
                let mutable block = Interlocked.Increment &next.contents

                try
                    while block < count do
                        workers.Cancellation.ThrowIfCancellationRequested()
                        body worker block
                        block <- Interlocked.Increment &next.contents
                with error ->
                    failures[worker] <- Some(block, error)
                    Volatile.Write(&next.contents, count)

            Parallel.For(0, threads, work) |> ignore

            match Array.choose id failures with
            | [||] -> ()
            | failed -> ExceptionDispatchInfo.Throw(failed |> Array.minBy fst |> snd)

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
