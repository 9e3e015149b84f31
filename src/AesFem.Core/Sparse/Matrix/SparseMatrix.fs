namespace AesFem.Core

open System
open System.Numerics
open System.Runtime.Intrinsics
open AesFem.Core.Sparse

[<ReferenceEquality; StructuredFormatDisplay("{Summary}")>]
type SparseMatrix =
    internal
        { Rows: int
          Columns: int
          RowStart: int[]
          ColumnIndex: int[]
          Values: float[] }

    member private this.Summary: string =
        $"%d{this.Rows} × %d{this.Columns} sparse matrix, %d{this.RowStart[this.Rows]} entries"

    override this.ToString() : string = this.Summary

[<RequireQualifiedAccess>]
module SparseMatrix =
    let rows (matrix: SparseMatrix) : int = matrix.Rows

    let columns (matrix: SparseMatrix) : int = matrix.Columns

    let entryCount (matrix: SparseMatrix) : int = matrix.RowStart[matrix.Rows]

    let row (index: int) (matrix: SparseMatrix) : (int * float)[] =
        if index < 0 || index >= matrix.Rows then
            raise (ArgumentOutOfRangeException(nameof index, index, $"The matrix has %d{matrix.Rows} rows."))

        [| for entry in matrix.RowStart[index] .. matrix.RowStart[index + 1] - 1 ->
               matrix.ColumnIndex[entry], matrix.Values[entry] |]

    let ofEntries (rows: int) (columns: int) (entries: seq<int * int * float>) : SparseMatrix =
        ArgumentOutOfRangeException.ThrowIfNegative(rows, nameof rows)
        ArgumentOutOfRangeException.ThrowIfNegative(columns, nameof columns)
        let byRow = Array.init rows (fun _ -> Collections.Generic.SortedList<int, float>())

        for row, column, value in entries do
            if row < 0 || row >= rows || column < 0 || column >= columns then
                invalidArg (nameof entries) $"(%d{row}, %d{column}) lies outside a %d{rows} × %d{columns} matrix."

            byRow[row][column] <- snd (byRow[row].TryGetValue column) + value

        { Rows = rows
          Columns = columns
          RowStart = byRow |> Array.scan (fun start row -> start + row.Count) 0
          ColumnIndex = byRow |> Array.collect (fun row -> Seq.toArray row.Keys)
          Values = byRow |> Array.collect (fun row -> Seq.toArray row.Values) }

    let toMathNet (matrix: SparseMatrix) : MathNet.Numerics.LinearAlgebra.Matrix<float> =
        let count = entryCount matrix
        let start, columns, values = Array.copy matrix.RowStart, Array.take count matrix.ColumnIndex, matrix.Values
        let build = MathNet.Numerics.LinearAlgebra.Matrix<float>.Build

        build.SparseFromCompressedSparseRowFormat(
            matrix.Rows,
            matrix.Columns,
            count,
            start,
            columns,
            Array.take count values
        )

    let sum (terms: (float * SparseMatrix) list) : SparseMatrix =
        let shapes = terms |> List.map (fun (_, matrix) -> matrix.Rows, matrix.Columns) |> List.distinct

        if shapes.Length <> 1 then
            invalidArg (nameof terms) $"Give one or more matrices of one shape; their shapes are %A{shapes}."

        let rows, columns = shapes.Head
        let start, kept, values = Array.zeroCreate<int> (rows + 1), ResizeArray<int>(), ResizeArray<float>()
        let sums, lastRow = Array.zeroCreate<float> columns, Array.create columns -1

        for row in 0 .. rows - 1 do
            for factor, matrix in terms do
                for entry in matrix.RowStart[row] .. matrix.RowStart[row + 1] - 1 do
                    let column = matrix.ColumnIndex[entry]

                    if lastRow[column] < row then
                        lastRow[column] <- row
                        sums[column] <- 0.0
                        kept.Add column

                    sums[column] <- sums[column] + factor * matrix.Values[entry]

            start[row + 1] <- kept.Count
            kept.Sort(start[row], kept.Count - start[row], null)

            for entry in start[row] .. kept.Count - 1 do
                values.Add sums[kept[entry]]

        { Rows = rows
          Columns = columns
          RowStart = start
          ColumnIndex = kept.ToArray()
          Values = values.ToArray() }

    let internal blockSize (matrix: SparseMatrix) : int =
        let leastEntries, mostRows = 16384, 8192
        let byEntries = 1 <<< BitOperations.Log2(uint32 (min 16 (entryCount matrix / leastEntries)))
        let blocks = max byEntries ((matrix.Rows + mostRows - 1) / mostRows)
        max 1 ((matrix.Rows + blocks - 1) / blocks)

    let internal rowSum (row: int) (matrix: SparseMatrix) : float =
        Vectors.total matrix.Values matrix.RowStart[row] (matrix.RowStart[row + 1] - 1)

    let inline internal rowTimes (start: int[]) (columns: int[]) (values: float[]) (row: int) (x: float[]) : float =
        let limit = read start (row + 1)
        let mutable entry = read start row
        let mutable lanes = Vector256<float>.Zero

        while entry + 4 <= limit do
            lanes <- lanes + (readFour values entry: Vector256<float>) * gatherFour x columns entry
            entry <- entry + 4

        let mutable sum = Vector128.Sum(lanes.GetLower() + lanes.GetUpper())

        while entry < limit do
            sum <- sum + read values entry * read x (read columns entry)
            entry <- entry + 1

        sum

    let internal multiplyRows
        (matrix: SparseMatrix)
        (factor: float)
        (x: float[])
        (product: float[])
        (first: int)
        (last: int)
        : unit =
        Jit.optimise ()
        let start, columns, values = matrix.RowStart, matrix.ColumnIndex, matrix.Values

        for row in first..last do
            write product row (factor * rowTimes start columns values row x)

    let internal residual
        (workers: Workers)
        (matrix: SparseMatrix)
        (load: float[])
        (x: float[])
        (residual: float[])
        : unit =
        Workers.ranges workers (blockSize matrix) matrix.Rows (fun _ first last ->
            multiplyRows matrix -1.0 x residual first last
            Vectors.combine 1.0 load 1.0 residual first last)

    let multiply (workers: Workers) (matrix: SparseMatrix) (vector: float[]) : float[] =
        if vector.Length <> matrix.Columns then
            invalidArg (nameof vector) $"It has %d{vector.Length} values, for %d{matrix.Columns} columns."

        let product = uninitialised matrix.Rows

        Workers.ranges workers (blockSize matrix) matrix.Rows (fun _ first last ->
            multiplyRows matrix 1.0 vector product first last)

        product

    let private diagonalRows (matrix: SparseMatrix) (diagonal: float[]) (first: int) (last: int) : unit =
        Jit.optimise ()

        for row in first..last do
            let start = matrix.RowStart[row]
            let offset = ReadOnlySpan(matrix.ColumnIndex, start, matrix.RowStart[row + 1] - start).IndexOf row
            diagonal[row] <- if offset < 0 then 0.0 else matrix.Values[start + offset]

    let internal diagonal (workers: Workers) (matrix: SparseMatrix) : float[] =
        let result = uninitialised matrix.Rows

        Workers.ranges workers (blockSize matrix) matrix.Rows (fun _ first last ->
            diagonalRows matrix result first last)

        result

    let internal select (workers: Workers) (order: int[]) (numbers: int[]) (matrix: SparseMatrix) : SparseMatrix =
        let inline overKept (row: int) (body: int -> int -> int -> unit) =
            let mutable count = 0

            for entry in matrix.RowStart[row] .. matrix.RowStart[row + 1] - 1 do
                if numbers[matrix.ColumnIndex[entry]] >= 0 then
                    body count numbers[matrix.ColumnIndex[entry]] entry
                    count <- count + 1

            count

        let start =
            Workers.init workers order.Length (fun row -> overKept order[row] (fun _ _ _ -> ()))
            |> Array.scan (+) 0

        let columns, values = uninitialised start[order.Length], uninitialised start[order.Length]

        Workers.ranges workers 1024 order.Length (fun _ first last ->
            for row in first..last do
                let count =
                    overKept order[row] (fun k column entry ->
                        columns[start[row] + k] <- column
                        values[start[row] + k] <- matrix.Values[entry])

                Array.Sort(columns, values, start[row], count))

        { Rows = order.Length
          Columns = numbers |> Array.sumBy (fun number -> oneIf (number >= 0))
          RowStart = start
          ColumnIndex = columns
          Values = values }

    let internal plus (workers: Workers) (first: SparseMatrix) (second: SparseMatrix) : SparseMatrix =
        let inline merge (row: int) (emit: int -> int -> float -> unit) =
            let mutable a = first.RowStart[row]
            let mutable b = second.RowStart[row]
            let mutable count = 0

            while a < first.RowStart[row + 1] || b < second.RowStart[row + 1] do
                let one = if a < first.RowStart[row + 1] then first.ColumnIndex[a] else Int32.MaxValue
                let other = if b < second.RowStart[row + 1] then second.ColumnIndex[b] else Int32.MaxValue

                let value =
                    (if one <= other then first.Values[a] else 0.0) + (if other <= one then second.Values[b] else 0.0)

                emit count (min one other) value
                a <- a + oneIf (one <= other)
                b <- b + oneIf (other <= one)
                count <- count + 1

            count

        let start = Workers.init workers first.Rows (fun row -> merge row (fun _ _ _ -> ())) |> Array.scan (+) 0
        let columns, values = uninitialised start[first.Rows], uninitialised start[first.Rows]

        Workers.ranges workers 1024 first.Rows (fun _ low high ->
            Jit.optimise ()

            for row in low..high do
                merge row (fun k column value ->
                    columns[start[row] + k] <- column
                    values[start[row] + k] <- value)
                |> ignore)

        { first with RowStart = start; ColumnIndex = columns; Values = values }

    let internal transpose (matrix: SparseMatrix) : SparseMatrix =
        let count = entryCount matrix
        // Shifted by one, so that filling a column moves its cursor to where the next column starts.
        let cursor: int[] = Array.zeroCreate (matrix.Columns + 2)

        for entry in 0 .. count - 1 do
            cursor[matrix.ColumnIndex[entry] + 2] <- cursor[matrix.ColumnIndex[entry] + 2] + 1

        for column in 2 .. matrix.Columns + 1 do
            cursor[column] <- cursor[column] + cursor[column - 1]

        let rows, values = uninitialised count, uninitialised count

        for row in 0 .. matrix.Rows - 1 do
            for entry in matrix.RowStart[row] .. matrix.RowStart[row + 1] - 1 do
                let slot = matrix.ColumnIndex[entry] + 1
                rows[cursor[slot]] <- row
                values[cursor[slot]] <- matrix.Values[entry]
                cursor[slot] <- cursor[slot] + 1

        { Rows = matrix.Columns
          Columns = matrix.Rows
          RowStart = Array.sub cursor 0 (matrix.Columns + 1)
          ColumnIndex = rows
          Values = values }
