/// A fill-reducing order by nested dissection (George and Liu, 1978): the middle level of a breadth-first search from
/// a far node splits the graph, and is eliminated after both sides.
module internal AesFem.Core.Sparse.Dissection

open System.Collections.Generic
open AesFem.Core

/// A piece this small is not split further.
let private mostLeafRows = 32

/// The level of a row that the current piece holds and no search has reached. Rows outside the piece have others.
[<Literal>]
let private Unreached = -1

/// Lists in `queue` the unreached rows connected to `seed`, sets their levels, and gives their number.
let private search (graphs: SparseMatrix[]) (level: int[]) (queue: int[]) (seed: int) : int =
    Jit.optimise ()
    let mutable head = 0
    let mutable count = 1
    queue[0] <- seed
    level[seed] <- 0

    while head < count do
        let row = queue[head]
        head <- head + 1

        for graph in graphs do
            for entry in graph.RowStart[row] .. graph.RowStart[row + 1] - 1 do
                let column = graph.ColumnIndex[entry]

                if level[column] = Unreached && graph.Values[entry] <> 0.0 then
                    level[column] <- level[row] + 1
                    queue[count] <- column
                    count <- count + 1

    count

/// The rows in the order to eliminate them. An entry on either side of the diagonal links two rows.
let order (workers: Workers) (matrix: SparseMatrix) : int[] =
    let graphs = [| matrix; SparseMatrix.transpose matrix |]
    let level, queue = Array.zeroCreate matrix.Rows, Array.zeroCreate matrix.Rows
    let reversed = ResizeArray<int> matrix.Rows
    let pieces = Stack [ Array.init matrix.Rows id ]

    let release (rows: int[]) =
        for row in rows do
            level[row] <- Unreached

    while pieces.Count > 0 do
        workers.Cancellation.ThrowIfCancellationRequested()
        let piece = pieces.Pop()
        release piece

        for seed in piece do
            if level[seed] = Unreached then
                let count = search graphs level queue seed
                release (Array.sub queue 0 count)
                let part = Array.sub queue 0 (search graphs level queue queue[count - 1])
                let middle = level[part[count / 2]]

                if count <= mostLeafRows || middle < 2 then
                    reversed.AddRange part
                else
                    let cut = min middle (level[Array.last part] - 1)
                    reversed.AddRange(part |> Array.filter (fun row -> level[row] = cut))
                    pieces.Push(part |> Array.filter (fun row -> level[row] <> cut))

    reversed.Reverse()
    reversed.ToArray()
