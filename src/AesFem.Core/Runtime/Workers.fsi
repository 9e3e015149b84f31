namespace AesFem.Core

open System.Threading

/// How many threads a computation may use, and how it is stopped. Neither changes a bit of its result.
type Workers = { Threads: int; Cancellation: CancellationToken }

/// Runs blocks of work on several threads. The caller cuts the blocks by the problem, never by the thread count.
[<RequireQualifiedAccess>]
module Workers =
    /// One thread for each core.
    val all: Workers

    /// The calling thread alone.
    val one: Workers

    /// The same threads, for work that is put off until after a solve, when nothing cancels it.
    val internal later: workers: Workers -> Workers

    /// Calls `body worker block` for each block below `count`. `worker` is below `Threads`, and no two calls at one
    /// time share it, so it can index scratch. If blocks fail, the lowest one's error is raised.
    val internal run: workers: Workers -> count: int -> body: (int -> int -> unit) -> unit

    /// Calls `body worker first last` on consecutive ranges of `size` indices that cover 0 .. count - 1.
    val inline internal ranges:
        workers: Workers -> size: int -> count: int -> [<InlineIfLambda>] body: (int -> int -> int -> unit) -> unit

    /// `Array.init` on several threads, for cheap elements.
    val inline internal init: workers: Workers -> count: int -> [<InlineIfLambda>] element: (int -> 'T) -> 'T[]

    /// `Array.map` on several threads, for dear elements.
    val internal map: workers: Workers -> change: ('T -> 'U) -> items: 'T[] -> 'U[]

    /// One scratch object for each worker, made on first use.
    val internal scratch: workers: Workers -> create: (unit -> 'T) -> (int -> 'T)
