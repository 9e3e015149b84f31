/// Groups rows into aggregates, each a root with its strong neighbours (Vaněk, Mandel and Brezina, 1996).
/// Aggregates inside a block are formed in parallel; a short serial pass then forms those that span blocks.
module internal AesFem.Core.Sparse.Aggregation

open System
open AesFem.Core

/// The aggregate of a row that has none.
[<Literal>]
let Free = -1

/// Makes a root of each row whose strong neighbours are all free and lie from `lowest` to `highest`.
let private plant (block: StrongBlock) (lowest: int) (highest: int) (root: int[]) : unit =
    Jit.optimise ()
    let start, index = block.Links.Start, block.Links.Index

    for row in block.First .. block.Last do
        if root[row] = Free then
            let first, limit = start[row - block.First], start[row - block.First + 1]
            let mutable entry = first

            while entry < limit && index[entry] >= lowest && index[entry] <= highest && root[index[entry]] = Free do
                entry <- entry + 1

            if entry = limit && limit > first then
                root[row] <- row

                for link in first .. limit - 1 do
                    root[index[link]] <- row

/// Numbers a block's roots from `next` on, and gives the next free number.
let private number (block: StrongBlock) (root: int[]) (next: int) (numbers: int[]) : int =
    Jit.optimise ()
    let mutable count = next

    for row in block.First .. block.Last do
        numbers[row] <- count
        count <- count + oneIf (root[row] = row)

    count

/// A row left free joins the aggregate of its strongest neighbour that has one.
let private attach (block: StrongBlock) (root: int[]) (numbers: int[]) (aggregate: int[]) : unit =
    Jit.optimise ()
    let links = block.Links

    for row in block.First .. block.Last do
        let mutable chosen = root[row]

        if chosen = Free then
            let mutable strongest = 0.0f

            for entry in links.Start[row - block.First] .. links.Start[row - block.First + 1] - 1 do
                if root[links.Index[entry]] <> Free && links.Weight[entry] > strongest then
                    strongest <- links.Weight[entry]
                    chosen <- root[links.Index[entry]]

        aggregate[row] <- if chosen = Free then Free else numbers[chosen]

/// The number of aggregates, and the aggregate of each row. They are numbered in the order of their roots, which keeps
/// the rows' locality. A row with no strong coupling may have none.
let group (workers: Workers) (rows: int) (blocks: StrongBlock[]) : int * int[] =
    let root, numbers, aggregate = uninitialised rows, uninitialised rows, uninitialised rows
    let each (body: int -> StrongBlock -> unit) = Workers.run workers blocks.Length (fun _ at -> body at blocks[at])
    let counts = Array.zeroCreate blocks.Length

    each (fun _ block ->
        Array.Fill(root, Free, block.First, block.Last - block.First + 1)
        plant block block.First block.Last root)

    if blocks.Length > 1 then
        for block in blocks do
            plant block 0 (rows - 1) root

    each (fun at block -> counts[at] <- number block root 0 numbers)
    let firsts = Array.scan (+) 0 counts
    each (fun at block -> number block root firsts[at] numbers |> ignore)
    each (fun _ block -> attach block root numbers aggregate)
    Array.last firsts, aggregate
