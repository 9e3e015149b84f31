namespace AesFem.Core.Sparse

open System
open System.Runtime.CompilerServices
open AesFem.Core

/// One sparse row being summed: dense values, and a list of the columns touched.
[<Struct; NoEquality; NoComparison>]
type internal Accumulator = { Sum: float[]; Seen: byte[]; Touched: int[] }

module internal Accumulator =
    let create (columns: int) : Accumulator =
        { Sum = Array.zeroCreate columns
          Seen = Array.zeroCreate columns
          Touched = uninitialised (columns + 1) }

    /// Lists a column in a row that has `count` of them, and gives the new count. It has no branch to mispredict.
    let inline touch (row: Accumulator) (count: int) (column: int) : int =
        let seen = int (read row.Seen column)
        write row.Touched count column
        write row.Seen column 1uy
        count + 1 - seen

    /// The same, adding a value to the column.
    let inline add (row: Accumulator) (count: int) (column: int) (value: float) : int =
        write row.Sum column (read row.Sum column + value)
        touch row count column

    /// Gives a column's sum, and clears it.
    let inline take (row: Accumulator) (column: int) : float =
        let value = read row.Sum column
        write row.Sum column 0.0
        write row.Seen column 0uy
        value

/// Collects the rows of a matrix one after another. Rows already ended can be read meanwhile.
[<Sealed>]
type internal RowBuffer(rows: int, capacity: int) =
    let start: int[] = Array.zeroCreate (rows + 1)
    let mutable columns: int[] = uninitialised capacity
    let mutable values: float[] = uninitialised capacity
    let mutable count = 0
    let mutable ended = 0

    member _.Start: int[] = start
    member _.Columns: int[] = columns
    member _.Values: float[] = values
    member _.Count: int = count

    member private _.Grow() : unit =
        Array.Resize(&columns, int (min (int64 Array.MaxLength) (2L * int64 count + 16L)))
        Array.Resize(&values, columns.Length)

    [<MethodImpl(MethodImplOptions.AggressiveInlining)>]
    member this.Add(column: int, value: float) : unit =
        if count = columns.Length then this.Grow()
        columns[count] <- column
        values[count] <- value
        count <- count + 1

    member _.EndRow() : unit =
        ended <- ended + 1
        start[ended] <- count

    /// Empties the buffer and keeps its room.
    member _.Clear() : unit =
        count <- 0
        ended <- 0

    /// The rows ended, as a matrix that shares the buffer's arrays.
    member _.ToMatrix(columnCount: int) : SparseMatrix =
        { Rows = ended
          Columns = columnCount
          RowStart = start
          ColumnIndex = columns
          Values = values }
