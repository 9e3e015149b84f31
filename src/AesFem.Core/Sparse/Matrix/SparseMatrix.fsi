namespace AesFem.Core

/// A matrix in compressed sparse rows.
[<ReferenceEquality; StructuredFormatDisplay("{Summary}")>]
type SparseMatrix =
    internal
        {
            Rows: int
            Columns: int
            RowStart: int[]
            /// Ascending within a row. This and `Values` may run on past `RowStart[Rows]`.
            ColumnIndex: int[]
            Values: float[]
        }

    /// The shape and the number of entries.
    override ToString: unit -> string

/// Builds, reads and multiplies sparse matrices.
[<RequireQualifiedAccess>]
module SparseMatrix =
    /// The number of rows.
    val rows: matrix: SparseMatrix -> int

    /// The number of columns.
    val columns: matrix: SparseMatrix -> int

    /// The number of stored entries, some of which may be zero.
    val entryCount: matrix: SparseMatrix -> int

    /// The stored entries of a row, as (column, value), by ascending column.
    val row: index: int -> matrix: SparseMatrix -> (int * float)[]

    /// A matrix from (row, column, value) entries in any order. Entries at one place add up.
    val ofEntries: rows: int -> columns: int -> entries: seq<int * int * float> -> SparseMatrix

    /// A copy, as a sparse Math.NET matrix.
    val toMathNet: matrix: SparseMatrix -> MathNet.Numerics.LinearAlgebra.Matrix<float>

    /// Σ factor × matrix, over one or more matrices of one shape.
    val sum: terms: (float * SparseMatrix) list -> SparseMatrix

    /// Rows in one block of parallel work: a power-of-two number of equal blocks, each worth waking a thread for, and
    /// more once a block's vectors would outgrow the cache.
    val internal blockSize: matrix: SparseMatrix -> int

    /// The sum of a row's entries.
    val internal rowSum: row: int -> matrix: SparseMatrix -> float

    /// One row times a vector.
    val inline internal rowTimes: start: int[] -> columns: int[] -> values: float[] -> row: int -> x: float[] -> float

    /// product ← factor · A x, on the rows `first` to `last`.
    val internal multiplyRows:
        matrix: SparseMatrix -> factor: float -> x: float[] -> product: float[] -> first: int -> last: int -> unit

    /// residual ← load − A x
    val internal residual:
        workers: Workers -> matrix: SparseMatrix -> load: float[] -> x: float[] -> residual: float[] -> unit

    /// The product of a matrix and a vector.
    val multiply: workers: Workers -> matrix: SparseMatrix -> vector: float[] -> float[]

    /// The diagonal, with zero where no entry is stored.
    val internal diagonal: workers: Workers -> matrix: SparseMatrix -> float[]

    /// Some rows in a given order, with each column renumbered. Those numbered -1 are left out.
    val internal select: workers: Workers -> order: int[] -> numbers: int[] -> matrix: SparseMatrix -> SparseMatrix

    /// The sum of two matrices with the same rows. It has the first one's columns.
    val internal plus: workers: Workers -> first: SparseMatrix -> second: SparseMatrix -> SparseMatrix

    /// The transpose.
    val internal transpose: matrix: SparseMatrix -> SparseMatrix
