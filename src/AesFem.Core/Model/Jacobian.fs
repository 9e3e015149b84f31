namespace AesFem.Core.Cells

open System
open AesFem.Core
open AesFem.Core.Cells

/// The unknowns that are not fixed, which are the rows of a linear system.
[<NoEquality; NoComparison>]
type internal Free =
    {
        /// The row of each unknown, or -1.
        RowOf: int[]
        Unknowns: int[]
    }

module internal Free =
    let create (model: Model) : Free =
        Jit.optimise ()
        let rowOf = Array.create model.Fixed.Length -1
        let unknowns = Array.zeroCreate<int> (MemoryExtensions.Count(ReadOnlySpan model.Fixed, nan))
        let mutable count = 0

        for unknown in 0 .. rowOf.Length - 1 do
            if Double.IsNaN model.Fixed[unknown] then
                rowOf[unknown] <- count
                unknowns[count] <- unknown
                count <- count + 1

        { RowOf = rowOf; Unknowns = unknowns }

    /// The first row at or after an unknown.
    let rowFrom (unknown: int) (free: Free) : int =
        let found = Array.BinarySearch(free.Unknowns, unknown)
        if found < 0 then ~~~found else found

/// The derivative of a model's residual by its free unknowns, and what solvers need to know of its structure.
module internal Jacobian =
    let at (sites: Sites) (free: Free) (field: Field) : IElements =
        { new IElements with
            member _.Rows = free.Unknowns.Length
            member _.Count = Sites.count sites
            member _.Widest = sites.Widest

            member _.Unknowns(element, target) =
                Jit.optimise ()
                let count, rowOf = Sites.unknowns element target sites, free.RowOf

                for index in 0 .. count - 1 do
                    target[index] <- rowOf[target[index]]

                count

            member _.Reader() =
                let evaluator = Evaluator sites
                Func<_, _>(fun element -> evaluator.Jacobian(element, field)) }

    /// The cells, linked by their facets and by the terms that couple them.
    let graph (workers: Workers) (sites: Sites) : Sparse.CellGraph =
        let topology = sites.Model.Space.Topology
        let cells, size = Topology.cellCount topology, topology.Dimension + 1

        let across =
            Workers.init workers topology.Siblings.Length (fun half ->
                if topology.Siblings[half] < 0 then
                    -1
                else
                    Topology.cellOf topology.Dimension topology.Siblings[half])

        let links =
            if sites.Pairs.Length = 0 then
                { Start = Array.init (cells + 1) (fun cell -> size * cell); Items = across }
            else
                let ends = sites.Pairs |> Array.collect (fun (struct (first, second)) -> [| first; second |])
                let table = Table.invert cells (Array.append (Array.init across.Length (fun half -> half / size)) ends)

                let other (link: int) =
                    if link < across.Length then across[link] else ends[(link - across.Length) ^^^ 1]

                { table with Items = Array.map other table.Items }

        { Centres = Workers.init workers cells (fun cell -> Topology.centroid cell topology)
          Links = links }
