module AesFem.Core.Tests.Sparse.KernelTests

open System
open Expecto
open MathNet.Numerics.LinearAlgebra
open AesFem.Core
open AesFem.Core.Sparse
open AesFem.Core.Tests
open AesFem.Core.Tests.Sparse.Systems

let private property name count (check: Random -> unit) = Seeded.forAll name count seeds (Random >> check)

let private unpack (rows: PackedRows) (columns: int) : SparseMatrix =
    [ for row in 0 .. rows.Start.Length - 2 do
          for entry in rows.Start[row] .. rows.Start[row + 1] - 1 -> row, rows.Index[entry], float rows.Weight[entry] ]
    |> SparseMatrix.ofEntries (rows.Start.Length - 1) columns

let private productOf (factors: Factors) : Matrix<float> =
    let pivots =
        Matrix<float>.Build.DenseOfDiagonalArray(factors.InversePivot |> Array.map (fun value -> 1.0 / value))

    (dense factors.Lower + Matrix<float>.Build.DenseIdentity pivots.RowCount)
    * (dense factors.Upper + pivots)

/// One Gauss-Seidel sweep over the rows in the given order, reading other blocks' values from before it.
let private sweep (matrix: SparseMatrix) (load: float[]) (order: int list) (before: float[]) : float[] =
    let x, size = Array.copy before, SparseMatrix.blockSize matrix

    for row in order do
        let entries = SparseMatrix.row row matrix
        let value column = if column / size = row / size then x[column] else before[column]
        let residual = load[row] - Array.sumBy (fun (column, entry) -> entry * value column) entries
        x[row] <- x[row] + residual / snd (Array.find (fst >> (=) row) entries)

    x

let private randomSquare (random: Random) (side: int) : Square =
    let phase = random.NextDouble()
    let conductance (x, y) (u, v) = exp (sin (phase * float ((x + u) * (y + v))))
    { poisson side with Conductance = conductance; Rim = 0.0 }

let private vectors =
    [ property "vector kernels equal plain loops on any range" 200 (fun random ->
          let size = random.Next(1, 60)
          let first = random.Next size
          let last = random.Next(first - 1, size)
          let x, y = randomVector random size, randomVector random size
          let onRange inside = Array.init size (fun at -> if at >= first && at <= last then inside at else y[at])
          Expect.isLessThan (abs (Vectors.dot x y first last - dot x[first..last] y[first..last])) 1e-14 "dot"

          Expect.equal
              (Vectors.largestIn x first last)
              (Array.fold (fun a b -> max a (abs b)) 0.0 x[first..last])
              "max"

          let combined, product = Array.copy y, Array.copy y
          Vectors.combine 0.3 x -1.7 combined first last
          Vectors.times x y product first last
          Expect.equal combined (onRange (fun at -> 0.3 * x[at] - 1.7 * y[at])) "combine"
          Expect.equal product (onRange (fun at -> x[at] * y[at])) "times"
          x[random.Next size] <- nan
          Expect.isTrue (Double.IsNaN(Vectors.largest x)) "NaN is not lost") ]

let private matrices =
    [ property "the product, the transpose and the diagonal equal the dense ones" 100 (fun random ->
          let matrix = scattered random (random.Next(1, 40)) (random.Next(1, 40)) 25
          let x, reference = randomVector random matrix.Columns, dense matrix
          let expected = (reference * Vector<float>.Build.Dense x).ToArray()
          let actual = SparseMatrix.multiply Workers.one matrix x

          // A row's terms may cancel, so its rounding goes by their size and not by their sum's.
          for row in 0 .. matrix.Rows - 1 do
              let bound = 1e-14 * reference.Row(row).L1Norm()
              Expect.isLessThanOrEqual (abs (actual[row] - expected[row])) bound $"row {row} of the product"

          Expect.equal (dense (SparseMatrix.transpose matrix)) (reference.Transpose()) "transpose"
          expectNear 0.0 (reference.Diagonal().ToArray()) (SparseMatrix.diagonal Workers.one matrix) "diagonal")

      testCase "entries add up and come back by column" (fun () ->
          let matrix = SparseMatrix.ofEntries 2 3 [ 1, 2, 1.0; 1, 0, 5.0; 1, 2, 0.5 ]
          Expect.equal (SparseMatrix.row 1 matrix) [| 0, 5.0; 2, 1.5 |] "the row"
          Expect.isEmpty (SparseMatrix.row 0 matrix) "the empty row"
          Expect.equal $"%A{matrix}" "2 × 3 sparse matrix, 2 entries" "the summary")

      testCase "indices and lengths out of range are refused" (fun () ->
          let matrix = SparseMatrix.ofEntries 2 3 []
          Expect.throwsT<ArgumentException> (fun () -> SparseMatrix.ofEntries 2 3 [ 0, 3, 1.0 ] |> ignore) "entry"
          Expect.throwsT<ArgumentOutOfRangeException> (fun () -> SparseMatrix.row 2 matrix |> ignore) "row"

          Expect.throwsT<ArgumentException>
              (fun () -> SparseMatrix.multiply Workers.one matrix [| 1.0 |] |> ignore)
              "x") ]

let private smoothers =
    [ property "Gauss-Seidel equals plain sweeps, block by block, in any units" 4 (fun random ->
          let unit = 10.0 ** float (random.Next(-60, 60))
          let square = { poisson (random.Next(2, 130)) with Velocity = 0.3, -0.2 }
          let matrix = matrixOf square |> mapEntries (fun _ _ value -> unit * value)
          let size, load = matrix.Rows, randomVector random matrix.Rows
          let smoother = GaussSeidel.smoother 0.0 (threads 2) false matrix
          let x, residual = GaussSeidel.iterate matrix, Array.zeroCreate size
          smoother.Before(load, x, residual)
          let forward = sweep matrix load [ 0 .. size - 1 ] (Array.zeroCreate size)
          expectNear 1e-6 forward x "forward"
          expectNear 1e-5 (minus load (times matrix forward)) residual "residual"
          smoother.After(load, x, residual)
          expectNear 1e-6 (sweep matrix load [ size - 1 .. -1 .. 0 ] forward) x "backward")

      property "dropping and rounding leave a constant solution exactly in place" 10 (fun random ->
          let matrix = dominant random false (random.Next(1, 3000)) 40
          let ones, x = Array.create matrix.Rows 1.0, GaussSeidel.iterate matrix
          Array.fill x 0 (2 * matrix.Rows) 1.0
          (GaussSeidel.smoother 0.05 Workers.one false matrix).After(times matrix ones, x, [||])
          expectNear 1e-13 ones x "the constant") ]

let private factorisations =
    [ property "ILU(0) reproduces the matrix on its pattern, and its solve inverts the factors" 50 (fun random ->
          let matrix = dominant random false (random.Next(1, 50)) 8
          let factors = IncompleteLu.factorise Workers.one matrix
          let product, x = productOf factors, randomVector random matrix.Rows

          expectMatrixNear
              1e-13
              (dense matrix)
              (dense (mapEntries (fun row column _ -> product[row, column]) matrix))
              "LU"

          let solved = (product * Vector<float>.Build.Dense x).ToArray()
          Factors.solve factors solved
          expectNear 1e-12 x solved "solve")

      property "threshold factors miss the matrix by no more than was dropped" 50 (fun random ->
          let drop, size = [| 0.0; 1e-4; 1e-2 |][random.Next 3], random.Next(1, 50)

          let check name symmetric (factorise: SparseMatrix -> Factors) =
              let matrix = dominant random symmetric size 6
              let defect = (productOf (factorise matrix) - dense matrix).ToRowMajorArray()
              let root = sqrt (Vectors.largest matrix.Values)
              Expect.isLessThanOrEqual (Vectors.largest defect) (drop * max 1.0 root + 1e-13) name

          check "ILUT" false (ThresholdLu.factorise Workers.one drop)
          check "Cholesky" true (ThresholdCholesky.factorise Workers.one drop 0.0 >> Option.get))

      property "the exact factorisations invert the matrix" 50 (fun random ->
          let matrix = dominant random true (random.Next(1, 150)) 4
          let x = randomVector random matrix.Rows
          expectNear 1e-11 x (ThresholdLu.inverse Workers.one 0.0 matrix (times matrix x)) "LU"
          expectNear 1e-11 x (ThresholdCholesky.inverse Workers.one 0.0 matrix (times matrix x)) "Cholesky"
          let rowsReversed = entriesOf matrix |> Array.map (fun (row, at, value) -> matrix.Rows - 1 - row, at, value)
          let needsPivots = SparseMatrix.ofEntries matrix.Rows matrix.Rows rowsReversed
          expectNear 1e-11 x (DenseLu.inverse needsPivots (times needsPivots x)) "dense LU")

      property "the frontal factors invert an unsymmetric pattern, with the same bits on two threads" 20 (fun random ->
          let matrix = dominant random false (random.Next(1, 700)) (random.Next 7)
          let x = randomVector random matrix.Rows
          let solved = FrontalLu.inverse Workers.one matrix (times matrix x)
          expectNear 1e-11 x solved "the solution"
          Expect.isTrue (FrontalLu.inverse (threads 2) matrix (times matrix x) = solved) "the bits")

      property "dissection gives a permutation" 50 (fun random ->
          let size = random.Next(1, 400)
          let order = Array.concat (Dissection.groups Workers.one (scattered random size size (random.Next 6)))
          Expect.equal (Array.sort order) [| 0 .. size - 1 |] "the rows")

      testCase "dissection more than halves the fill of a band" (fun () ->
          let matrix, fill = matrixOf (poisson 80), ResizeArray()

          for order in [ [| 0 .. matrix.Rows - 1 |]; Array.concat (Dissection.groups Workers.one matrix) ] do
              Factors.reordered order matrix (fun ordered ->
                  let factors = ThresholdLu.factorise Workers.one 0.0 ordered
                  fill.Add(SparseMatrix.entryCount factors.Upper)
                  Factors.solve factors)
              |> ignore<Inverse>

          Expect.isLessThan (2 * fill[1]) fill[0] "entries of U") ]

let private multigrid =
    [ property "P reproduces constants, and the transfers and the coarse matrix equal the plain ones" 4 (fun random ->
          let matrix = matrixOf (randomSquare random (random.Next(3, 120)))
          let workers = threads (random.Next(1, 4))
          let strong = Strength.find workers matrix
          let count, aggregate = Aggregation.group workers matrix.Rows strong
          Expect.equal (Array.distinct aggregate |> Array.sort) [| 0 .. count - 1 |] "every row is in an aggregate"
          Expect.isLessThanOrEqual (2 * count) matrix.Rows "aggregates"
          let prolongation = Prolongation.smoothed workers strong aggregate
          let restriction = Prolongation.transpose workers count prolongation
          let plain, coarse = unpack prolongation count, randomVector random count
          expectNear 1e-7 (Array.create matrix.Rows 1.0) (times plain (Array.create count 1.0)) "constants"
          let fine, restricted = Array.create (2 * matrix.Rows) 0.0, Array.zeroCreate count
          PackedRows.addProduct prolongation coarse fine matrix.Rows 0 (matrix.Rows - 1)
          expectNear 1e-14 (Array.append (times plain coarse) (times plain coarse)) fine "P"
          PackedRows.multiply restriction fine restricted 0 (count - 1)
          expectNear 1e-14 (times (SparseMatrix.transpose plain) fine) restricted "Pᵀ"
          let skewed = matrix |> mapEntries (fun _ _ value -> value * random.NextDouble())
          let expected = times (SparseMatrix.transpose plain) (times skewed (times plain coarse))
          expectNear 1e-13 expected (times (Galerkin.product workers restriction skewed prolongation) coarse) "Pᵀ A P")

      property "a cycle on a symmetric matrix is symmetric and positive" 6 (fun random ->
          let matrix = matrixOf { randomSquare random (random.Next(12, 140)) with Rim = 1.0 }

          for smoother in [ GaussSeidel.smoother 0.01 (threads 2) true; IncompleteLu.smoother (threads 2) ] do
              let cycle = Multigrid.inverse (threads 2) smoother matrix >> Array.take matrix.Rows
              let x, y = randomVector random matrix.Rows, randomVector random matrix.Rows
              let scale = sqrt (dot x (cycle x)) * sqrt (dot y (cycle y))
              Expect.isTrue (abs (dot x (cycle y) - dot y (cycle x)) < 1e-8 * scale) "x·My = y·Mx") ]

[<Tests>]
let tests = testList "sparse kernels" (vectors @ matrices @ smoothers @ factorisations @ multigrid)
