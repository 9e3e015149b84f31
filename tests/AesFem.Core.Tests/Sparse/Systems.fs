/// Matrices for the tests of the linear algebra, and plain references to compare with.
module internal AesFem.Core.Tests.Sparse.Systems

open System
open Expecto
open FsCheck.FSharp
open MathNet.Numerics.LinearAlgebra
open AesFem.Core

/// Seeds for `Random`, from which a property builds its case.
let seeds = Arb.fromGen (Gen.choose (0, 1_000_000))

let threads (count: int) : Workers = { Workers.one with Threads = count }

let randomVector (random: Random) (size: int) : float[] = Array.init size (fun _ -> 2.0 * random.NextDouble() - 1.0)

let entriesOf (matrix: SparseMatrix) : (int * int * float)[] =
    [| for row in 0 .. matrix.Rows - 1 do
           for column, value in SparseMatrix.row row matrix -> row, column, value |]

let mapEntries (change: int -> int -> float -> float) (matrix: SparseMatrix) : SparseMatrix =
    entriesOf matrix
    |> Array.map (fun (row, column, value) -> row, column, change row column value)
    |> SparseMatrix.ofEntries matrix.Rows matrix.Columns

let dense (matrix: SparseMatrix) : Matrix<float> =
    let result = Matrix<float>.Build.Dense(matrix.Rows, matrix.Columns)
    entriesOf matrix |> Array.iter (fun (row, column, value) -> result[row, column] <- value)
    result

let times (matrix: SparseMatrix) (x: float[]) : float[] =
    Array.init matrix.Rows (fun row -> SparseMatrix.row row matrix |> Array.sumBy (fun (at, value) -> value * x[at]))

let minus (left: float[]) (right: float[]) : float[] = Array.map2 (-) left right
let dot (left: float[]) (right: float[]) : float = Array.map2 (*) left right |> Array.sum
let norm (vector: float[]) : float = sqrt (dot vector vector)

/// Expects a vector, which may run on, to be within a relative distance of another.
let expectNear (tolerance: float) (expected: float[]) (actual: float[]) (what: string) : unit =
    let distance = norm (minus (Array.truncate expected.Length actual) expected)
    Expect.isTrue (distance <= tolerance * norm expected) $"{what}: off by {distance} in {norm expected}"

let expectMatrixNear (tolerance: float) (expected: Matrix<float>) (actual: Matrix<float>) (what: string) : unit =
    expectNear tolerance (expected.ToRowMajorArray()) (actual.ToRowMajorArray()) what

/// A random pattern with rows of every length from none up to `widest`.
let scattered (random: Random) (rows: int) (columns: int) (widest: int) : SparseMatrix =
    [ for row in 0 .. rows - 1 do
          for _ in 1 .. random.Next(widest + 1) -> row, random.Next columns, 2.0 * random.NextDouble() - 1.0 ]
    |> SparseMatrix.ofEntries rows columns

/// A random square matrix of mixed signs with a dominant diagonal; positive definite if it is symmetric.
let dominant (random: Random) (symmetric: bool) (size: int) (widest: int) : SparseMatrix =
    [ for row, column, value in entriesOf (scattered random size size widest) do
          if row <> column then
              yield! [ row, column, value; row, row, 1.1 * abs value ]

              if symmetric then
                  yield! [ column, row, value; column, column, 1.1 * abs value ]
      for row in 0 .. size - 1 -> row, row, 0.1 ]
    |> SparseMatrix.ofEntries size size

/// Five-point differences of −∇·κ∇u + c·∇u on a square of side × side nodes one apart.
type Square =
    {
        Side: int
        /// The conductance between two neighbours.
        Conductance: int * int -> int * int -> float
        /// The conductance from a node on the rim to the value zero.
        Rim: float
        /// Differenced centrally, so a fast flow ruins the diagonal's dominance.
        Velocity: float * float
    }

let poisson (side: int) : Square = { Side = side; Conductance = (fun _ _ -> 1.0); Rim = 1.0; Velocity = 0.0, 0.0 }

let matrixOf (square: Square) : SparseMatrix =
    let side, (cx, cy) = square.Side, square.Velocity

    [ for row in 0 .. side * side - 1 do
          let x, y = row % side, row / side

          for dx, dy in [ 1, 0; -1, 0; 0, 1; 0, -1 ] do
              if min (x + dx) (y + dy) < 0 || max (x + dx) (y + dy) >= side then
                  yield row, row, square.Rim
              else
                  let conductance = square.Conductance (x, y) (x + dx, y + dy)
                  yield row, row, conductance
                  yield row, row + dx + side * dy, 0.5 * (cx * float dx + cy * float dy) - conductance ]
    |> SparseMatrix.ofEntries (side * side) (side * side)
