/// Natural frequencies, and solves to an accuracy.
module AesFem.Core.Tests.ModeTests

open System
open Expecto
open MathNet.Numerics.LinearAlgebra
open AesFem.Core
open AesFem.Core.Tests.Curved
open AesFem.Core.Tests.Solving.Cases
open AesFem.Core.Tests.Bodies

let private vibrating (count: int) (problem: StressProblem) =
    problem |> having Property.Density 1.0 |> StressProblem.withModes count

/// A unit square between smooth walls, with ν = 0: waves of pressure at √(m² + n²)/2, and of shear at that over √2.
let private boxed (cells: int) =
    Grid.square cells |> body 0.0 |> slide [ "xmin"; "xmax"; "ymin"; "ymax" ] |> vibrating 6

let private boxedFrequencies = [| 0.5; 0.5; 0.5; sqrt 0.5; sqrt 0.625; sqrt 0.625 |]

/// All the frequencies of a free body, from its dense matrices.
let private denseFrequencies (options: Options) (model: StressModel) : float[] =
    let d, alone, build = model.Dimension, Ranks.alone options, Matrix<float>.Build

    let dense (matrix: SparseMatrix) =
        build.DenseOfIndexed(
            matrix.Rows,
            matrix.Columns,
            [ for row in 0 .. matrix.Rows - 1 do
                  for column, value in SparseMatrix.row row matrix -> row, column, value ]
        )

    let stiffness, _, _ = StressAssembly.unheld alone options model
    let mass = (dense (StressAssembly.mass alone options model)).KroneckerProduct(build.DenseIdentity d)

    [| for value in mass.Solve(dense (BlockMatrix.expand stiffness)).Evd().EigenValues ->
           sqrt (max 0.0 value.Real) / (2.0 * Math.PI) |]
    |> Array.sort

let private modes =
    [ test "equal frequencies are all found, with shapes that differ" {
          let solution = solveAt 4 (boxed 12)

          Array.iter2
              (fun expected found -> near "a frequency" expected (1e-3 * expected) found)
              boxedFrequencies
              (StressSolution.frequencies solution)

          let shapes =
              Matrix<float>.Build.DenseOfColumnArrays
                  [| for mode in 0..2 ->
                         StressSolution.modeShape mode solution |> Array.collect (fun p -> [| p.X; p.Y |]) |]

          atMost "the shapes' condition" 3.0 (shapes.ConditionNumber())
      }

      for name, options, mesh, rigid in
          [ "a cube", Options.standard, Grid.cube 2, 6
            "linear elements", Options.ofMethod Method.Fem, Grid.square 5, 3
            "curved cells", Options.standard, Shapes.crumpled 1 (Grid.square 5), 3
            "two parts", Options.standard, Parts.halves 0.3 (Grid.square 3) (Grid.square 4), 6 ] do
          test $"a free body has its rigid motions and then the dense matrix's frequencies: {name}" {
              let solution = mesh |> body 0.3 |> vibrating (rigid + 7) |> StressSolver.solveWith options
              let found, expected = StressSolution.frequencies solution, denseFrequencies options solution.Model
              Expect.allEqual found[.. rigid - 1] 0.0 "rigid"

              for mode in rigid .. found.Length - 1 do
                  near $"mode {mode}" expected[mode] (1e-4 * expected[mode]) found[mode]

              Expect.isFalse (List.contains "floating-part" (doubts solution)) "nothing loads it"
          }

      test "a disc breathes at the first zero of Bessel's J₁" {
          let disc = Grid.rectangle (1.0, 0.2) 16 4 |> revolved 0.0 |> slide [ "xmax"; "ymin"; "ymax" ] |> vibrating 1
          near "the frequency" (3.8317060 / (2.0 * Math.PI)) 1e-4 (StressSolution.frequencies (solveAt 4 disc)).[0]
      } ]

let private barOf (path: string list) (solution: StressSolution) : float =
    StressSolution.uncertainties solution |> List.find (fst >> (=) ("stress" :: path)) |> snd

let private solveTo (share: float) = StressSolver.solveTo (Accuracy.create share) Options.standard

let private accuracy =
    [ test "the bars of a tube's peak stress and displacement hold, and are within the accuracy" {
          let tube =
              Walls.curved (Shapes.bent Shapes.pipe (Grid.square 6))
              |> body 0.0
              |> slide [ "xmin"; "ymin" ]
              |> press "bore" 0.001

          let solution = tube |> StressProblem.withProbe "skin" (at 1.0 0.0) |> solveTo 3e-3
          let tensile = (StressSolution.maxOf (Stress.principal >> _.X) None solution).Value
          near "the hoop stress" (0.005 / 3.0) (barOf [ "max_principal" ] solution) tensile

          near
              "the skin"
              (0.002 / 3.0)
              (barOf [ "probes"; "skin"; "displacement"; "[0]" ] solution)
              (StressSolution.displacementAt (at 1.0 0.0) solution).X

          atMost "the bar" (3e-3 * peak solution) (barOf [ "max_principal" ] solution)
          Expect.isEmpty (doubts solution) "no warning"
      }

      test "the bars of frequencies hold" {
          let solution = solveTo 2e-3 (boxed 6)

          for mode, found in Array.indexed (StressSolution.frequencies solution) do
              let bar = barOf [ "frequencies"; $"[{mode}]" ] solution
              near $"mode {mode}" boxedFrequencies[mode] bar found
              atMost "the bar" (2e-3 * found) bar
      }

      test "the stress in a clamped corner is singular, and the rest still converges" {
          let beam = Grid.rectangle (4.0, 1.0) 12 3 |> body 0.3 |> clamp "xmin" |> push "xmax" (at 0.0 1e-4)

          let solution =
              beam
              |> StressProblem.withProbe "top" (at 2.0 1.0)
              |> StressProblem.withProbe "corner" (at 0.0 1.0)
              |> solveTo 1e-2

          Expect.equal (doubts solution) [ "singular" ] "the warning"
          Expect.equal (barOf [ "max_von_mises" ] solution) infinity "the peak"
          Expect.equal (barOf [ "probes"; "corner"; "von_mises" ] solution) infinity "the probe in the corner"

          near
              "bending"
              -1.2e-3
              (barOf [ "probes"; "top"; "stress"; "xx" ] solution)
              (StressSolution.stressAt (at 2.0 1.0) solution).XX
      }

      test "a rough temperature widens the bars, and says so" {
          let exact (p: Point) = exp (4.0 * p.X) * cos (4.0 * p.Y)

          let heat =
              Grid.square 4
              |> fixedTo exact (fun _ -> 0.0)
              |> Solver.solveTo (Accuracy.create 0.1 |> Accuracy.withMaxNodes 120) Options.standard

          let sheet =
              Grid.square 8 |> body 0.3 |> StressProblem.withPlane Plane.Stress |> having Property.Expansion 1e-5

          let solution = sheet |> StressSolver.withHeat heat 0.0 |> solveTo 0.3
          // A harmonic temperature leaves a free sheet without stress.
          atMost "the stress" (barOf [ "max_von_mises" ] solution) (peak solution)

          Expect.exists
              (StressSolution.warnings solution)
              (fun warning -> warning.Message.Contains "temperature's error")
              "the warning"
      } ]

[<Tests>]
let tests = testList "modes and accuracy" (modes @ accuracy)
