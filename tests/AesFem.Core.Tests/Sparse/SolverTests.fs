module AesFem.Core.Tests.Sparse.SolverTests

open System
open System.Threading
open Expecto
open AesFem.Core
open AesFem.Core.Tests
open AesFem.Core.Tests.Sparse.Systems

let private standard = SolverSettings.standard
let private using preconditioner = { standard with Preconditioner = preconditioner }
let private solve settings symmetric matrix load = LinearSolver.solve Workers.one ignore settings symmetric matrix load

let private preconditioners (symmetric: bool) =
    [ Preconditioner.Auto
      Preconditioner.Amg
      Preconditioner.Ilu
      Preconditioner.Ilut
      Preconditioner.GaussSeidel
      Preconditioner.None
      if symmetric then Preconditioner.Ic ]

let private wave (matrix: SparseMatrix) =
    let side = int (sqrt (float matrix.Rows))
    Array.init matrix.Rows (fun row -> sin (4.0 * float (row % side) / float side) + cos (3.0 * float (row / side)))

/// Solves for the load of a known solution, and expects that solution.
let private recover (accuracy: float) settings symmetric (matrix: SparseMatrix) : LinearSolution =
    let solution = solve settings symmetric matrix (times matrix (wave matrix))
    expectNear accuracy (wave matrix) solution.Values $"{solution}"
    solution

let private expectNoConvergence (words: string) (action: unit -> LinearSolution) =
    Expect.throwsC (action >> ignore) (fun error ->
        Expect.isTrue (error :? SolverException) $"{error}"
        Expect.stringContains error.Message "converge" "the message"
        Expect.stringContains error.Message words "the advice")

let private island (contrast: float) (x, y) (u, v) =
    if List.forall (fun at -> at > 15 && at < 40) [ x; y; u; v ] then contrast else 1.0

let private answers =
    [ Seeded.forAll "every preconditioner solves a random system, and reports its true residual" 30 seeds (fun seed ->
          let random, symmetric = Random seed, seed % 2 = 0
          let matrix = dominant random symmetric (random.Next(1, 300)) 7
          let x = randomVector random matrix.Rows
          let load = times matrix x

          for preconditioner in preconditioners symmetric do
              let solution = solve (using preconditioner) symmetric matrix load
              let residual = norm (minus load (times matrix solution.Values)) / norm load
              expectNear 1e-7 x solution.Values solution.Name
              Expect.isLessThanOrEqual solution.Residual 1e-10 "the residual"
              Expect.isLessThan (abs (solution.Residual - residual)) 1e-14 "the reported residual"
              Expect.equal solution.History.Length (solution.Iterations + 1) "the history")

      testCase "the bits are the same on any number of threads" (fun () ->
          for velocity in [ 0.0; 0.1 ] do
              let matrix, symmetric = matrixOf { poisson 190 with Velocity = velocity, 0.0 }, velocity = 0.0

              for settings in [ standard; { using Preconditioner.GaussSeidel with Tolerance = 1e-3 } ] do
                  let on count = LinearSolver.solve (threads count) ignore settings symmetric matrix (wave matrix)
                  let alone = on 1

                  for count in [ 2; 5 ] do
                      Expect.isTrue ((on count).Values = alone.Values) $"{alone.Name} on {count} threads")

      testCase "multigrid's iterations do not grow with the size" (fun () ->
          for symmetric, name in [ true, "cg+amg"; false, "gmres+amg" ] do
              let small, large =
                  (let on side = recover 1e-7 standard symmetric (matrixOf (poisson side)) in on 40, on 320)

              Expect.equal large.Name name "the method"
              Expect.isLessThanOrEqual large.Iterations (min 20 (small.Iterations + 3)) "iterations")

      testCase "units change nothing" (fun () ->
          let matrix = matrixOf (poisson 30)

          for preconditioner in preconditioners true do
              for symmetric in List.distinct [ true; preconditioner = Preconditioner.Ic ] do
                  let iterationsIn unit =
                      let scaled = mapEntries (fun _ _ value -> unit * value) matrix
                      (recover 1e-7 (using preconditioner) symmetric scaled).Iterations

                  for unit in [ 1e-60; 1e-27; 1e15; 1e60 ] do
                      Expect.isLessThanOrEqual
                          (abs (iterationsIn unit - iterationsIn 1.0))
                          1
                          $"{preconditioner}, {unit}")

      testCase "a poor conductor is not neglected" (fun () ->
          let conductance (x, _) (u, _) = if min x u < 20 then 1e9 else 1.0
          let matrix = matrixOf { poisson 40 with Conductance = conductance }
          let pinned = matrix |> mapEntries (fun row column value -> if row + column = 0 then 2.0 * value else value)

          for symmetric in [ true; false ] do
              recover 1e-5 { using Preconditioner.GaussSeidel with Tolerance = 1e-8 } symmetric pinned |> ignore) ]

let private hardSystems =
    [ for name, accuracy, square in
          [ "an island that conducts a million times better", 1e-6, { poisson 60 with Conductance = island 1e6 }
            "an island that conducts a million times worse", 1e-6, { poisson 60 with Conductance = island 1e-6 }
            "a boundary that is all but insulated", 1e-5, { poisson 60 with Rim = 1e-9 }
            "squashed cells", 1e-5, { poisson 60 with Conductance = fun (x, _) (u, _) -> if x = u then 1e6 else 1.0 }
            "a cell Péclet number of 1000", 1e-6, { poisson 60 with Velocity = 2000.0, 700.0 } ] do
          testCase $"auto solves {name}, down to the rounding floor" (fun () ->
              for symmetric in List.distinct [ false; square.Velocity = (0.0, 0.0) ] do
                  let solution = recover accuracy { standard with Tolerance = 1e-17 } symmetric (matrixOf square)
                  Expect.isLessThan solution.Iterations 120 "iterations")

      testCase "multigrid keeps islands that conduct a million times better apart" (fun () ->
          let inside (x, y) = x % 9 < 8 && y % 9 < 8 && min x y > 8 && max x y < 80
          let conductance one other = if inside one && inside other then 1e6 else 1.0
          let matrix = matrixOf { poisson 90 with Conductance = conductance }
          let solution = solve standard true matrix (Array.create matrix.Rows 1.0)
          Expect.equal solution.Name "cg+amg" "the method"
          Expect.isLessThan solution.Iterations 30 "iterations")

      testCase "auto ends on complete factors where nothing else works" (fun () ->
          let shifted = matrixOf (poisson 40) |> mapEntries (fun row at value -> if row = at then 1.3 else value)
          Expect.equal (recover 1e-6 { standard with Drop = 0.5 } false shifted).Name "gmres+lu" "the method")

      testCase "a weak boundary under a net load is solved, though rounding hides the tolerance" (fun () ->
          let solution = solve standard true (matrixOf { poisson 50 with Rim = 1e-9 }) (Array.create 2500 1.0)
          Expect.isGreaterThan solution.Residual standard.Tolerance "the residual"
          expectNear 1e-4 (Array.create 2500 (2500.0 / (200.0 * 1e-9))) solution.Values "the level")

      testCase "an indefinite system passes from CG to GMRES" (fun () ->
          let shifted = matrixOf (poisson 30) |> mapEntries (fun row at value -> if row = at then 3.7 else value)
          Expect.stringStarts (recover 1e-6 standard true shifted).Name "gmres" "the method")

      testCase "a singular system with a net load is refused, however small the load" (fun () ->
          for side in [ 2; 8; 40 ] do
              let matrix = matrixOf { poisson side with Rim = 0.0; Conductance = fun _ _ -> 0.7 }

              for symmetric, net in List.allPairs [ true; false ] [ 1.0; 1e-6 ] do
                  let load = times matrix (wave matrix) |> Array.map ((+) net)
                  expectNoConvergence "singular" (fun () -> solve standard symmetric matrix load)) ]

let private edges =
    [ testCase "no rows, one row, an empty row and a zero load are legal" (fun () ->
          for preconditioner in preconditioners true do
              let valuesOf size entries load =
                  (solve (using preconditioner) true (SparseMatrix.ofEntries size size entries) load).Values

              Expect.isEmpty (valuesOf 0 [] [||]) "no rows"
              expectNear 1e-15 [| 1.5 |] (valuesOf 1 [ 0, 0, 2.0 ] [| 3.0 |]) "one row"
              expectNear 1e-15 [| 0.0; 1.5 |] (valuesOf 2 [ 1, 1, 2.0 ] [| 0.0; 3.0 |]) "an empty row"
              Expect.equal (valuesOf 1 [ 0, 0, 2.0 ] [| 0.0 |]) [| 0.0 |] "a zero load")

      testCase "running out of iterations is an error" (fun () ->
          let matrix, settings = matrixOf (poisson 30), { using Preconditioner.None with MaxIterations = 2 }

          for symmetric in [ true; false ] do
              expectNoConvergence "after 2 iterations" (fun () -> solve settings symmetric matrix (wave matrix)))

      testCase "bad input is refused" (fun () ->
          let one value = SparseMatrix.ofEntries 1 1 [ 0, 0, value ]
          let attempt settings matrix load () = solve settings false matrix load |> ignore
          Expect.throwsT<ProblemException> (attempt (using Preconditioner.Ic) (one 1.0) [| 1.0 |]) "ic"
          Expect.throwsT<ProblemException> (attempt standard (one nan) [| 1.0 |]) "matrix"
          Expect.throwsT<ProblemException> (attempt standard (one 1.0) [| infinity |]) "load"
          Expect.throwsT<ArgumentException> (attempt standard (one 1.0) [||]) "length"
          Expect.throwsT<ArgumentException> (attempt standard (SparseMatrix.ofEntries 1 2 []) [| 1.0 |]) "shape"
          Expect.throwsT<ArgumentException> (attempt { standard with Tolerance = nan } (one 1.0) [| 1.0 |]) "tolerance")

      testCase "progress rises to 1, the load is untouched, and a solve can be cancelled" (fun () ->
          let matrix, shares = matrixOf (poisson 40), ResizeArray()
          let load = wave matrix
          LinearSolver.solve Workers.one shares.Add standard false matrix load |> ignore
          Expect.isAscending shares "the shares"
          Expect.isTrue (shares[0] >= 0.0 && shares[0] < 0.5 && shares[shares.Count - 1] = 1.0) "from 0 to 1"
          Expect.equal load (wave matrix) "the load"
          use source = new CancellationTokenSource()
          let workers = { threads 2 with Cancellation = source.Token }

          Expect.throwsT<OperationCanceledException>
              (fun () -> LinearSolver.solve workers (fun _ -> source.Cancel()) standard false matrix load |> ignore)
              "cancelled") ]

let private condition =
    let exact (matrix: SparseMatrix) = (dense matrix).L1Norm() * (dense matrix).Inverse().L1Norm()

    [ Seeded.forAll "the condition estimate is a close lower bound" 40 seeds (fun seed ->
          let random, symmetric = Random seed, seed % 2 = 0
          let matrix = dominant random symmetric (random.Next(1, 80)) 6
          let ratio = Condition.estimate Workers.one symmetric matrix / exact matrix
          Expect.isTrue (ratio > 0.25 && ratio < 1.0001) $"the estimate is {ratio} of the truth")

      testCase "the condition estimate of an M-matrix is exact" (fun () ->
          let matrix = matrixOf { poisson 18 with Velocity = 1.0, 0.4 }
          expectNear 1e-5 [| exact matrix |] [| Condition.estimate Workers.one false matrix |] "the estimate") ]

[<Tests>]
let tests = testList "linear solver" (answers @ hardSystems @ edges @ condition)
