module AesFem.Core.Tests.QrTests

open System
open Expecto
open FsCheck.FSharp
open MathNet.Numerics.LinearAlgebra
open AesFem.Core

let private property name count (check: Random -> unit) =
    Seeded.forAll name count (Arb.fromGen (Gen.choose (0, 999_999))) (Random >> check)

let private randomMatrix (random: Random) (rows: int) (columns: int) : Matrix<float> =
    Matrix<float>.Build.Dense(rows, columns, fun _ _ -> Plain.signed random)

/// A matrix of up to 40 columns, wide or tall, and its rank.
let private ofKnownRank (random: Random) : Matrix<float> * int =
    let rows, columns = random.Next(1, 60), random.Next(1, 41)
    let rank = if random.Next 2 = 0 then min rows columns else random.Next(1, min rows columns + 1)
    randomMatrix random rows rank * randomMatrix random rank columns, rank

/// A matrix, and the rank of its columns up to each. Its independent columns have singular values from 1 down to
/// 1 / `condition`, and so have any few of them. Every other column is a unit combination of those before it.
let private ofKnownCondition (random: Random) (condition: float) : Matrix<float> * int[] =
    let rows, columns = random.Next(1, 60), random.Next(1, 41)
    let rank = if random.Next 2 = 0 then min rows columns else random.Next(1, min rows columns + 1)
    let orthonormal (height: int) = (randomMatrix random height rank).QR(Factorization.QRMethod.Thin).Q
    let singular = Array.init rank (fun k -> condition ** (-float k / float (max 1 (rank - 1))))
    let independent = orthonormal rows * Matrix<float>.Build.DenseOfDiagonalArray singular * orthonormal rank
    let isNew = Array.init (columns - 1) (fun k -> k < rank - 1) |> Array.randomShuffleWith random
    let ranks = isNew |> Array.scan (fun count isNew -> if isNew then count + 1 else count) 1

    let column (index: int) (count: int) =
        if index = 0 || isNew[index - 1] then
            independent.Column(count - 1)
        else
            independent.SubMatrix(0, rows, 0, count) * (randomMatrix random count 1).Column(0).Normalize 2.0

    Matrix<float>.Build.DenseOfColumnVectors(Array.mapi column ranks), ranks

/// Where up to four groups of columns end.
let private randomEnds (random: Random) (columns: int) : int[] =
    Array.init (random.Next 4) (fun _ -> random.Next(1, columns + 1))
    |> Array.append [| columns |]
    |> Array.distinct
    |> Array.sort

let private factor (limit: float) (ends: int[]) (matrix: Matrix<float>) : PivotedQr =
    let qr = PivotedQr matrix.ColumnCount
    Memory.write (Memory.padded matrix.RowCount) (matrix.ToColumnArrays()) (qr.Matrix matrix.RowCount)
    qr.Factor(ends, limit)
    qr

/// The matrix of a kernel that maps one vector a lane, from its action on the unit vectors.
let private matrixOf (rows: int) (columns: int) (kernel: Doubles -> unit) : Matrix<float> =
    let column (index: int) =
        let unit = Array.init columns (fun k -> Array.create Memory.width (if k = index then 1.0 else 0.0))
        let result = Memory.using (Memory.padded rows * Memory.width) Memory.width unit kernel
        Array.init rows (fun k -> result[k * Memory.width + index % Memory.width])

    Matrix<float>.Build.DenseOfColumnArrays(Array.init columns column)

/// Q, R⁻¹ and A·P, for the columns kept up to a group.
let private factors
    (group: int)
    (matrix: Matrix<float>)
    (qr: PivotedQr)
    : Matrix<float> * Matrix<float> * Matrix<float> =
    let rank = qr.Rank group
    let q = matrixOf matrix.RowCount rank (fun y -> qr.MultiplyByQ(rank, y, Memory.width))
    let inverse = (matrixOf rank rank (fun y -> qr.SolveTransposed(rank, y, Memory.width))).Transpose()
    q, inverse, Matrix<float>.Build.DenseOfColumnVectors(Array.init rank (fun step -> matrix.Column(qr.Pivot step)))

[<Tests>]
let tests =
    testList
        "pivoted QR"
        [ property
              "Q is orthogonal, R is triangular, QR = AP, and the condition is R's, group by group"
              100
              (fun random ->
                  let matrix, _ = ofKnownRank random
                  let ends = randomEnds random matrix.ColumnCount
                  let qr = factor 1e9 ends matrix

                  for group in 0 .. ends.Length - 1 do
                      let q, inverse, pivoted = factors group matrix qr

                      let r, identity =
                          (q.TransposeThisAndMultiply pivoted).UpperTriangle(),
                          Matrix<float>.Build.DenseIdentity q.ColumnCount

                      let condition = r.L1Norm() * inverse.L1Norm()
                      Plain.within 1e-13 ((q.TransposeThisAndMultiply q - identity).L1Norm()) 0.0 "QᵀQ − I"
                      Plain.within (1e-13 * matrix.L1Norm()) ((q * r - pivoted).L1Norm()) 0.0 "QR − AP"
                      Plain.within (1e-14 * condition) ((inverse * r - identity).L1Norm()) 0.0 "R⁻¹R − I"
                      Plain.within (1e-10 * condition) (qr.Condition group) condition "condition")

          property
              "the plain factors are orthogonal, triangular and whole, and the kernel's are the same"
              15
              (fun random ->
                  let matrix, _ = ofKnownRank random
                  let ends = randomEnds random matrix.ColumnCount
                  let degrees = Array.init matrix.ColumnCount (fun column -> Array.findIndex ((<) column) ends)
                  let plain, qr = Qrcp.factor 1e9 degrees matrix, factor 1e9 ends matrix
                  let q, r, (_, _, pivoted) = Qrcp.q plain, Qrcp.r plain, factors (ends.Length - 1) matrix qr
                  let bound, rank = 1e-13 * Qrcp.condition plain, qr.Rank(ends.Length - 1)
                  Expect.equal (Qrcp.pivots plain) (Array.init rank qr.Pivot) "pivots"

                  Plain.within
                      1e-13
                      ((q.TransposeThisAndMultiply q - Matrix<float>.Build.DenseIdentity rank).L1Norm())
                      0.0
                      "QᵀQ − I"

                  Plain.within (1e-13 * matrix.L1Norm()) ((q * r - pivoted).L1Norm()) 0.0 "QR − AP"

                  Plain.within
                      (bound * matrix.L1Norm())
                      ((matrix * Qrcp.pseudoInverse plain * matrix - matrix).L1Norm())
                      0.0
                      "AA⁺A − A"

                  Plain.within bound (qr.Condition(ends.Length - 1) / Qrcp.condition plain) 1.0 "condition")

          // Forty columns raise the 2-norm condition by at most √40, and the 1-norm one is at most 40 times that: 3e7.
          property "the rank is right, for the whole and for each leading group" 200 (fun random ->
              let matrix, ranks = ofKnownCondition random (10.0 ** (5.0 * random.NextDouble()))
              let ends = randomEnds random matrix.ColumnCount
              let qr = factor 1e9 ends matrix
              Expect.equal (Array.init ends.Length qr.Rank) [| for limit in ends -> ranks[limit - 1] |] "ranks")

          property "each pivot is the longest column left" 60 (fun random ->
              let matrix, _ = ofKnownRank random
              let q, _, pivoted = factors 0 matrix (factor 1e9 [| matrix.ColumnCount |] matrix)
              let mutable left = matrix

              for step in 0 .. q.ColumnCount - 1 do
                  let diagonal = abs (q.Column(step).DotProduct(pivoted.Column step))
                  Plain.within (1e-4 * diagonal) diagonal (left.ColumnNorms(2.0).Maximum()) $"step {step}"
                  left <- left - q.Column(step).OuterProduct(q.Column step * left))

          property "columns are dropped to keep the condition within the limit, and only then" 100 (fun random ->
              let columns, limit = random.Next(2, 20), 10.0 ** float (random.Next(2, 9))
              let grading = Matrix<float>.Build.DenseDiagonal(columns, columns, fun k -> 0.3 ** float k)
              let matrix = randomMatrix random 30 columns * grading * randomMatrix random columns columns
              let qr, whole = factor limit [| columns |] matrix, factor infinity [| columns |] matrix
              Expect.isLessThanOrEqual (qr.Condition 0) limit "condition"
              Expect.equal (qr.Rank 0 = columns) (whole.Condition 0 <= limit) "full rank")

          property "least squares agree with Math.NET's SVD" 100 (fun random ->
              let matrix, _ = ofKnownRank random
              let qr = factor 1e9 [| matrix.ColumnCount |] matrix
              let rank, (_, _, pivoted) = qr.Rank 0, factors 0 matrix qr

              let load, stride =
                  Array.init matrix.RowCount (fun _ -> Plain.signed random), Memory.padded matrix.RowCount

              let expected = pivoted.Svd().Solve(Vector<float>.Build.Dense load).ToArray()

              // The second term is the residual's, which remains where the load nearly misses the columns.
              let bound =
                  1e-12 * qr.Condition 0 * Plain.largest expected
                  + 1e-15 * pown (qr.Condition 0) 2 * sqrt (Plain.dot load load) / pivoted.FrobeniusNorm()

              let check (b: Doubles) =
                  let gaps = Array.map2 (-) (Memory.read rank (qr.LeastSquares(rank, b))) expected
                  Plain.within bound (Plain.largest gaps) 0.0 "solution"

              Memory.using stride stride [| load |] check |> ignore) ]
