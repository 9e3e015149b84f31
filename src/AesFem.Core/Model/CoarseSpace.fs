namespace AesFem.Core.Cells

open System
open AesFem.Core
open AesFem.Core.Cells

/// The linear cells within a space, on the nodes whose first unknown is free. A linear function's coefficients are its
/// values on the lattice, so the prolongation P takes α / k of each vertex's value.
[<NoEquality; NoComparison>]
type internal CoarseSpace =
    {
        Fine: Space
        Free: Free
        /// The number of each node among those, or -1.
        NumberOf: int[]
        Unknowns: int
    }

module internal CoarseSpace =
    let create (space: Space) (free: Free) : CoarseSpace =
        let numberOf = Array.create (Mesh.nodeCount space.Mesh) -1
        let mutable count = 0

        for node in 0 .. numberOf.Length - 1 do
            if free.RowOf[space.Components * space.Numbering.FirstAt[node]] >= 0 then
                numberOf[node] <- count
                count <- count + 1

        { Fine = space; Free = free; NumberOf = numberOf; Unknowns = space.Components * count }

    let unknownsIn (nodes: NodeRange) (coarse: CoarseSpace) : int =
        coarse.Fine.Components
        * (nodes.Count - MemoryExtensions.Count(ReadOnlySpan(coarse.NumberOf, nodes.First, nodes.Count), -1))

    /// The rows of P from `first` up to `limit`.
    let prolongation (first: int, limit: int) (coarse: CoarseSpace) : SparseMatrix =
        Jit.optimise ()
        let space, unknowns = coarse.Fine, coarse.Free.Unknowns

        let basis, components, size, numbers =
            space.Basis, space.Components, space.Dimension + 1, space.Numbering.OfCells

        let slotOf, rows =
            Array.zeroCreate<int> space.Coefficients,
            Sparse.RowBuffer(limit - first, min size basis.Order * (limit - first))

        for slot in 0 .. numbers.Length - 1 do
            slotOf[numbers[slot]] <- slot

        for row in first .. limit - 1 do
            let struct (coefficient, own) = Math.DivRem(unknowns[row], components)
            let struct (cell, index), start = Math.DivRem(slotOf[coefficient], basis.Count), rows.Count

            for vertex in 0 .. size - 1 do
                let power, number =
                    Bernstein.power index vertex basis, coarse.NumberOf[space.Topology.Cells[cell * size + vertex]]

                if power > 0 && number >= 0 then
                    rows.Add(components * number + own, float power / float basis.Order)

            Array.Sort(rows.Columns, rows.Values, start, rows.Count - start)
            rows.EndRow()

        { Rows = limit - first
          Columns = coarse.Unknowns
          RowStart = rows.Start
          ColumnIndex = rows.Columns
          Values = rows.Values }

    /// Pᵀ J P for the Jacobian J at a field, site by site.
    let jacobian (sites: Sites) (field: Field) (coarse: CoarseSpace) : IElements =
        let space, components = coarse.Fine, coarse.Fine.Components
        let size, functions = space.Dimension + 1, space.Basis.Count

        let widest, fractions =
            sites.Widest / functions * size,
            space.Basis.Powers |> Array.map (fun power -> float power / float space.Order)

        let read (evaluator: Evaluator) (p: float[], half: float[], whole: float[]) (site: int) : float[] =
            Jit.optimise ()
            let fine, local, cells = evaluator.Jacobian(site, field), evaluator.Local, Sites.cellCount site sites
            let count = cells * size * components
            let width = Elements.stride count
            Array.Clear(p, 0, local.Count * width)
            Array.Clear(half, 0, local.Count * width)
            Array.Clear(whole, 0, count * width)
            let mutable row = 0

            for cell in 0 .. cells - 1 do
                for index in 0 .. functions - 1 do
                    for own in 0 .. components - 1 do
                        if coarse.Free.RowOf[local.Unknowns[row]] >= 0 then
                            for vertex in 0 .. size - 1 do
                                p[row * width + (cell * size + vertex) * components + own] <-
                                    fractions[4 * index + vertex]

                        row <- row + 1

            let rows (data: float[]) = SmallMatrix.rows data 0 width

            SmallMatrix.addProduct
                (SmallMatrix.rows fine 0 local.Stride, 1)
                (rows p)
                (local.Count, local.Count, width)
                (rows half)

            SmallMatrix.addProduct (SmallMatrix.rows p 0 1, width) (rows half) (count, local.Count, width) (rows whole)
            whole

        { new IElements with
            member _.Rows = coarse.Unknowns
            member _.Count = Sites.count sites
            member _.Widest = widest

            member _.Unknowns(element, target) =
                Jit.optimise ()
                let mutable count = 0

                for index in 0 .. Sites.cellCount element sites - 1 do
                    for node in ReadOnlySpan(space.Topology.Cells, Sites.cell element index sites * size, size) do
                        for own in 0 .. components - 1 do
                            target[count] <-
                                if coarse.NumberOf[node] < 0 then -1 else components * coarse.NumberOf[node] + own

                            count <- count + 1

                count

            member _.Reader() =
                let room () = Array.zeroCreate<float> (sites.Widest * Elements.stride widest)
                let evaluator, rooms = Evaluator sites, (room (), room (), room ())
                Func<_, _>(fun site -> read evaluator rooms site) }
