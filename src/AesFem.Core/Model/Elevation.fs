namespace AesFem.Core.Cells

open System
open AesFem.Core
open AesFem.Core.Cells

/// A space within one of a higher order. P raises a field to that order, and I interpolates one down, so that I P = 1.
[<NoEquality; NoComparison>]
type internal Elevation =
    {
        Fine: Space
        Lower: Space
        /// P and I in a cell, by rows.
        Up: float[][]
        Down: float[][]
        /// A cell and a function there for each fine coefficient, as cell × the basis's count + function.
        Slots: int[]
    }

module internal Elevation =
    /// Between two spaces on one mesh.
    let between (lower: Space) (fine: Space) : Elevation =
        let slots, numbers = Array.zeroCreate<int> fine.Coefficients, fine.Numbering.OfCells

        for slot in 0 .. numbers.Length - 1 do
            slots[numbers[slot]] <- slot

        { Fine = fine
          Lower = lower
          Up = (Bernstein.conversion lower.Basis fine.Basis).ToRowArrays()
          Down = (Bernstein.conversion fine.Basis lower.Basis).ToRowArrays()
          Slots = slots }

    let create (workers: Workers) (order: int) (fine: Space) : Elevation =
        between
            { Space.create workers order fine.Components fine.Measure fine.Mesh with
                Loans = fine.Loans }
            fine

    /// Calls `body lowerUnknown weight` for the entries of P in the row of a fine unknown.
    let inline private overRow
        (elevation: Elevation)
        (unknown: int)
        ([<InlineIfLambda>] body: int -> float -> unit)
        : unit =
        let components = elevation.Fine.Components
        let struct (coefficient, own) = Math.DivRem(unknown, components)
        let struct (cell, index) = Math.DivRem(elevation.Slots[coefficient], elevation.Up.Length)
        let weights = elevation.Up[index]

        for lower in 0 .. weights.Length - 1 do
            if weights[lower] <> 0.0 then
                body (components * Space.coefficient cell lower elevation.Lower + own) weights[lower]

    /// P v
    let raise (workers: Workers) (elevation: Elevation) (values: float[]) : float[] =
        let found = Array.zeroCreate<float> elevation.Fine.Unknowns

        Workers.ranges workers 4096 found.Length (fun _ first last ->
            Jit.optimise ()

            for unknown in first..last do
                overRow elevation unknown (fun lower weight ->
                    found[unknown] <- found[unknown] + weight * values[lower]))

        found

    /// Pᵀ r
    let restrict (elevation: Elevation) (rows: float[]) : float[] =
        Jit.optimise ()
        let found = Array.zeroCreate<float> elevation.Lower.Unknowns

        for unknown in 0 .. rows.Length - 1 do
            overRow elevation unknown (fun lower weight -> found[lower] <- found[lower] + weight * rows[unknown])

        found

    /// The matrix P I of a cell.
    let interpolant (elevation: Elevation) : float[][] =
        let columns = Array.transpose elevation.Down
        elevation.Up |> Array.map (fun row -> columns |> Array.map (Simd.dotOf row))

    /// v − P I v. It works in differences, so that it loses no digits where the field is nearly even.
    let excess (workers: Workers) (elevation: Elevation) (field: Field) : float[] =
        let fine, matrix, found = elevation.Fine, interpolant elevation, Array.zeroCreate<float> field.Values.Length

        Workers.ranges workers 4096 found.Length (fun _ first last ->
            Jit.optimise ()

            for unknown in first..last do
                let struct (coefficient, own) = Math.DivRem(unknown, fine.Components)
                let struct (cell, index) = Math.DivRem(elevation.Slots[coefficient], matrix.Length)
                let weights = matrix[index]
                let mutable sum = 0.0

                for other in 0 .. weights.Length - 1 do
                    sum <-
                        sum
                        - weights[other]
                          * Field.rise unknown (fine.Components * Space.coefficient cell other fine + own) field

                found[unknown] <- sum)

        found

    /// A scalar field's value where each coefficient's function peaks.
    let onLattice (workers: Workers) (elevation: Elevation) : float[] -> float[] =
        let basis, numbers, slots = elevation.Fine.Basis, elevation.Fine.Numbering.OfCells, elevation.Slots

        let weights =
            Array.init basis.Count (fun index ->
                Bernstein.valuesAt (Bernstein.place index basis) basis
                |> Array.indexed
                |> Array.filter (snd >> (<) 1e-12)
                |> Array.unzip)

        fun values ->
            Workers.init workers slots.Length (fun own ->
                let index = slots[own] % weights.Length
                let others, shares = weights[index]
                let mutable rise = 0.0

                for other in 0 .. others.Length - 1 do
                    rise <- rise + shares[other] * (values[numbers[slots[own] - index + others[other]]] - values[own])

                values[own] + rise)

    /// The rows of P from `first` up to `limit`, between the free unknowns of the two.
    let prolongation (first: int, limit: int) (fine: Free, lower: Free) (elevation: Elevation) : SparseMatrix =
        Jit.optimise ()
        let rows = Sparse.RowBuffer(limit - first, min 4 elevation.Fine.Order * (limit - first))

        for row in first .. limit - 1 do
            let start = rows.Count

            overRow elevation fine.Unknowns[row] (fun own weight ->
                if lower.RowOf[own] >= 0 then
                    rows.Add(lower.RowOf[own], weight))

            Array.Sort(rows.Columns, rows.Values, start, rows.Count - start)
            rows.EndRow()

        { Rows = limit - first
          Columns = lower.Unknowns.Length
          RowStart = rows.Start
          ColumnIndex = rows.Columns
          Values = rows.Values }

    /// A cell's matrix, repeated for each component and for each of some cells, with its rows padded.
    let expand (components: int) (cells: int) (matrix: float[][]) : float[] =
        let rows, columns = matrix.Length, matrix[0].Length
        let width = Elements.stride (cells * columns * components)
        let found = Array.zeroCreate<float> (cells * rows * components * width)

        for row in 0 .. cells * rows * components - 1 do
            let cell, index, own = row / components / rows, row / components % rows, row % components

            for column in 0 .. columns - 1 do
                found[row * width + (cell * columns + column) * components + own] <- matrix.[index].[column]

        found

    /// The linear model whose Jacobian is Pᵀ J P, for the Jacobian J at a field. What would move a fixed unknown is
    /// fixed.
    let project (sites: Sites) (instant: Instant) (field: Field) (elevation: Elevation) : Model =
        let components, size = elevation.Fine.Components, elevation.Up.Length * elevation.Fine.Components
        let expanded = Array.init (sites.Widest / size) (fun more -> lazy (expand components (more + 1) elevation.Up))

        let change (local: Local) =
            let half = Array.zeroCreate<float> (sites.Widest * local.Unknowns.Length)

            Action<Local, float[]>(fun fine matrix ->
                let p, width = expanded[fine.Count / size - 1].Value, local.Stride
                let rows (data: float[]) = SmallMatrix.rows data 0 width
                Array.Clear(half, 0, fine.Count * width)

                SmallMatrix.addProduct
                    (SmallMatrix.rows matrix 0 fine.Stride, 1)
                    (rows p)
                    (fine.Count, fine.Count, width)
                    (rows half)

                SmallMatrix.addProduct
                    (SmallMatrix.rows p 0 1, width)
                    (rows half)
                    (local.Count, fine.Count, width)
                    (rows local.Jacobian))

        let model, known = Jacobian.derived elevation.Lower sites instant field change, sites.Model.Fixed

        for unknown in 0 .. known.Length - 1 do
            if not (Double.IsNaN known[unknown]) then
                overRow elevation unknown (fun lower _ -> model.Fixed[lower] <- 0.0)

        { model with Fixed = Unknowns.complete elevation.Lower model.Fixed }
