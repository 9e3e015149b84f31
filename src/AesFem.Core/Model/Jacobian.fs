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
        let rowOf, unknowns = Array.create model.Fixed.Length -1, ResizeArray<int>(model.Fixed.Length)

        for unknown in 0 .. rowOf.Length - 1 do
            if Double.IsNaN model.Fixed[unknown] then
                rowOf[unknown] <- unknowns.Count
                unknowns.Add unknown

        { RowOf = rowOf; Unknowns = unknowns.ToArray() }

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
                if topology.Siblings[half] < 0 then -1 else Topology.cellOf topology.Dimension topology.Siblings[half])

        let links =
            if sites.Pairs.Length = 0 then
                { Start = Array.init (cells + 1) (fun cell -> size * cell); Items = across }
            else
                let ends = sites.Pairs |> Array.collect (fun (struct (first, second)) -> [| first; second |])
                let table = Table.invert cells (Array.append (Array.init across.Length (fun half -> half / size)) ends)
                let other (link: int) = if link < across.Length then across[link] else ends[(link - across.Length) ^^^ 1]
                { table with Items = Array.map other table.Items }

        { Centres = Workers.init workers cells (fun cell -> Topology.centroid cell topology)
          Links = links }

    /// The nodes whose first unknown is free, and so span the coarse space of linear cells.
    let coarseNodes (space: Space) (free: Free) : int[] =
        Array.init (Mesh.nodeCount space.Mesh) id
        |> Array.filter (fun node -> free.RowOf[space.Components * space.Numbering.FirstAt[node]] >= 0)

    /// Takes a linear field at the coarse nodes to the rows from `first` up to `limit`. A linear function's coefficients
    /// are its values on the lattice.
    let prolongation (space: Space) (free: Free) (first: int, limit: int) : SparseMatrix =
        Jit.optimise ()
        let basis, components, size = space.Basis, space.Components, space.Dimension + 1
        let nodes, slotOf = coarseNodes space free, Array.zeroCreate<int> space.Coefficients
        let columnOf = Array.create (Mesh.nodeCount space.Mesh) -1
        nodes |> Array.iteri (fun column node -> columnOf[node] <- column)
        space.Numbering.OfCells |> Array.iteri (fun slot coefficient -> slotOf[coefficient] <- slot)
        let rows = Sparse.RowBuffer(limit - first, min size basis.Order * (limit - first))

        for row in first .. limit - 1 do
            let slot, start = slotOf[free.Unknowns[row] / components], rows.Count

            for vertex in 0 .. size - 1 do
                let power = Bernstein.power (slot % basis.Count) vertex basis
                let column = columnOf[space.Topology.Cells[slot / basis.Count * size + vertex]]

                if power > 0 && column >= 0 then
                    rows.Add(components * column + free.Unknowns[row] % components, float power / float basis.Order)

            Array.Sort(rows.Columns, rows.Values, start, rows.Count - start)
            rows.EndRow()

        { Rows = limit - first
          Columns = components * nodes.Length
          RowStart = rows.Start
          ColumnIndex = rows.Columns
          Values = rows.Values }
