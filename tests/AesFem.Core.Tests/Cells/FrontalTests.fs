/// The factors and the assembly of a sum of elements, against dense matrices.
module AesFem.Core.Tests.Cells.FrontalTests

open System
open Expecto
open FsCheck.FSharp
open MathNet.Numerics.LinearAlgebra
open AesFem.Core
open AesFem.Core.Tests

/// Elements at random places, each over unknowns near its own. Some unknowns stand twice, and some are left out.
type private Sum = { Rows: int; Centres: Point[]; Unknowns: int[][]; Entries: Matrix<float>[] }

/// Each element is B Bᵀ + I, with a skew part that leaves the symmetric one positive definite.
let private draw (isSymmetric: bool) (seed: int) : Sum =
    let random = Random seed
    let rows, reach = random.Next(1, 420), [| 6; 40; 400 |][random.Next 3]

    let unknownsOf (element: int) =
        let near _ =
            if random.Next 9 = 0 then
                -1
            else
                Math.Clamp(element + random.Next(-reach, reach), 0, rows - 1)

        Array.append [| element |] (Array.init (random.Next 9) near)

    let entriesOf (unknowns: int[]) =
        let noise () = Matrix<float>.Build.Dense(unknowns.Length, unknowns.Length, fun _ _ -> random.NextDouble() - 0.5)
        let b, skew = noise (), (if isSymmetric then 0.0 else 3.0) * noise ()
        b * b.Transpose() + Matrix<float>.Build.DenseIdentity unknowns.Length + skew - skew.Transpose()

    let unknowns = Array.init rows unknownsOf

    { Rows = rows
      Centres = Array.init rows (fun element -> Point.create (float element) (random.NextDouble()) 0.0)
      Unknowns = unknowns
      Entries = Array.map entriesOf unknowns }

let private elementsOf (sum: Sum) : IElements =
    { new IElements with
        member _.Rows = sum.Rows
        member _.Count = sum.Unknowns.Length
        member _.Widest = 9

        member _.Unknowns(element, target) =
            sum.Unknowns[element].CopyTo(target, 0)
            sum.Unknowns[element].Length

        member _.Reader() =
            Func<_, _>(fun element ->
                let own = sum.Entries[element]
                let stride = (own.RowCount + 3) / 4 * 4

                Array.init (own.RowCount * stride) (fun k ->
                    if k % stride < own.RowCount then own[k / stride, k % stride] else nan)) }

let private dense (sum: Sum) : Matrix<float> =
    let matrix = Matrix<float>.Build.Dense(sum.Rows, sum.Rows)

    for unknowns, entries in Array.zip sum.Unknowns sum.Entries do
        for (i, row), (j, column) in Array.allPairs (Array.indexed unknowns) (Array.indexed unknowns) do
            if row >= 0 && column >= 0 then
                matrix[row, column] <- matrix[row, column] + entries[i, j]

    matrix

let private factor (threads: int) (isSymmetric: bool) (sum: Sum) =
    let workers, elements = { Workers.all with Threads = threads }, elementsOf sum

    let links =
        { Start = Array.init (sum.Rows + 1) id
          Items = Array.init sum.Rows (fun cell -> cell - 1) }

    let tree = Sparse.CellTree.dissect workers 5 { Centres = sum.Centres; Links = links }
    Sparse.Multifrontal.factor workers ignore isSymmetric (Sparse.Fronts.plan workers tree id elements) elements

let private solve (threads: int) (isSymmetric: bool) (sum: Sum) (loads: float[][]) : float[][] =
    match factor threads isSymmetric sum with
    | Ok factors -> Sparse.Substitution.solve { Workers.all with Threads = threads } factors loads
    | Error unknown -> failtest $"no pivot at {unknown}"

let private seeds = Arb.fromGen (Gen.choose (0, 999_999))

[<Tests>]
let tests =
    testList
        "fronts"
        [ for name, isSymmetric in [ "Cholesky's method", true; "LU", false ] do
              Seeded.forAll $"{name} solves several loads as a dense matrix does, on any threads" 25 seeds (fun seed ->
                  let sum, random = draw isSymmetric seed, Random seed

                  let loads =
                      Array.init (1 + seed % 6) (fun _ -> Array.init sum.Rows (fun _ -> random.NextDouble() - 0.5))

                  let found, matrix = solve 1 isSymmetric sum loads, dense sum

                  // The matrix is at least the identity, and its entries sum to under 1e3 in any row.
                  for load, values in Array.zip loads found do
                      Plain.alike 1e-11 ((matrix * Vector<float>.Build.DenseOfArray values).ToArray()) load "the load"

                  Expect.equal (solve 3 isSymmetric sum loads) found "the bits on three threads")

          Seeded.forAll
              "Cholesky's method refuses a matrix with a negative diagonal, and LU takes it"
              20
              seeds
              (fun seed ->
                  let sum = draw true seed
                  let spoilt = seed % sum.Rows
                  sum.Entries[spoilt][0, 0] <- -1e4
                  Expect.isError (factor 2 true sum) "Cholesky's method"
                  Expect.isOk (factor 2 false sum) "LU")

          Seeded.forAll "any range of rows is assembled as the dense matrix has it" 25 seeds (fun seed ->
              let sum = draw false seed
              let first, expected = seed % sum.Rows, dense sum
              let rows = Elements.assemble Workers.all first sum.Rows (elementsOf sum)

              for row in first .. sum.Rows - 1 do
                  let entries, found = SparseMatrix.row (row - first) rows, Array.zeroCreate<float> sum.Rows
                  Expect.isAscending (Array.map fst entries) "the columns"
                  entries |> Array.iter (fun (column, value) -> found[column] <- value)
                  Plain.alike 1e-14 found (expected.Row(row).ToArray()) $"row {row}")

          Seeded.forAll "a mirrored matrix multiplies as the full one does, in several blocks too" 12 seeds (fun seed ->
              let isSymmetric, one, random = seed % 2 = 0, draw (seed % 2 = 0) seed, Random seed
              let copies = 1 + 10_000 * (seed % 3) / one.Rows

              // Copies that overlap by half, so that some reach across the blocks' borders.
              let sum =
                  { one with
                      Rows = one.Rows + (copies - 1) * (one.Rows / 2)
                      Unknowns =
                          Array.init (copies * one.Rows) (fun k ->
                              one.Unknowns[k % one.Rows]
                              |> Array.map (fun own -> if own < 0 then own else own + k / one.Rows * (one.Rows / 2)))
                      Entries = Array.init (copies * one.Rows) (fun k -> one.Entries[k % one.Rows]) }

              let x, load = Array.init sum.Rows (fun _ -> random.NextDouble() - 0.5), Array.create sum.Rows 1.0

              let residuals (map: Sparse.ILinearMap) =
                  let residual, bounds = Array.zeroCreate sum.Rows, Array.zeroCreate sum.Rows

                  for first in 0 .. map.BlockSize .. sum.Rows - 1 do
                      map.Residual(load, x, residual, bounds, first, min sum.Rows (first + map.BlockSize) - 1)

                  Array.append residual bounds

              let mirrored =
                  Sparse.MirroredMatrix.assemble Workers.all isSymmetric (elementsOf sum)
                  |> Sparse.MirroredMatrix.asMap

              let full = Elements.assemble Workers.all 0 sum.Rows (elementsOf sum) |> Sparse.LinearMap.ofSparse
              Plain.alike 1e-13 (residuals mirrored) (residuals full) "the residual and its bound") ]
