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
let private denseFrequencies (solution: StressSolution) : float[] =
    let body, size = solution.Solved.Body, solution.Solved.Space.Unknowns

    let dense (times: float[] -> float[]) =
        Matrix<float>.Build
            .DenseOfColumnArrays(Matrix<float>.Build.DenseIdentity(size).ToColumnArrays() |> Array.map times)

    let stiffness = SparseMatrix.multiply Workers.one (Verification.CellLaws.matrixOf body.Model)

    AesFem.Core.Tests.Cells.EigenTests.dense (dense stiffness) (dense (AesFem.Core.Cells.Body.mass Workers.one body))
    |> Array.map (fun value -> sqrt (max 0.0 value) / (2.0 * Math.PI))

let private modes =
    [ test "equal frequencies are all found, with shapes that differ" {
          let solution = solveAt 3 (boxed 6)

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
          [ "a cube", Options.standard, Grid.cube 1, 6
            "linear elements", Options.ofMethod Method.Fem, Grid.square 5, 3
            "curved cells", Options.standard, Shapes.crumpled 1 (Grid.square 3), 3
            "two parts", Options.ofOrder 2, Parts.halves 0.3 (Grid.square 2) (Grid.square 3), 6 ] do
          test $"a free body has its rigid motions and then the dense matrix's frequencies: {name}" {
              let solution = mesh |> body 0.3 |> vibrating (rigid + 7) |> StressSolver.solveWith options
              let found, expected = StressSolution.frequencies solution, denseFrequencies solution
              Expect.allEqual found[.. rigid - 1] 0.0 "rigid"

              for mode in rigid .. found.Length - 1 do
                  near $"mode {mode}" expected[mode] (1e-4 * expected[mode]) found[mode]

              Expect.isFalse (List.contains "floating-part" (doubts solution)) "nothing loads it"
          }

      test "progress never runs backwards" {
          for preconditioner in [ Preconditioner.Auto; Preconditioner.Amg ] do
              let told = ResizeArray<Stage * float>()

              let options =
                  { Options.standard with
                      Preconditioner = preconditioner
                      Progress = fun stage share -> told.Add((stage, share)) }

              boxed 4
              |> having Property.Expansion 1e-3
              |> StressProblem.withTemperature (Varying _.X) 0.0
              |> StressSolver.solveWith options
              |> ignore

              Expect.equal (List.ofSeq told) (List.sort (List.ofSeq told)) "the stages and their shares"
              Expect.equal (Seq.last told) (Stage.Solving, 1.0) "the end"
              Expect.exists told (fun (_, share) -> share > 0.5 && share < 1.0) "the search for modes is told"
      }

      test "a disc breathes at the first zero of Bessel's J₁" {
          let disc = Grid.rectangle (1.0, 0.2) 8 2 |> revolved 0.0 |> slide [ "xmax"; "ymin"; "ymax" ] |> vibrating 1
          near "the frequency" (3.8317060 / (2.0 * Math.PI)) 1e-4 (StressSolution.frequencies (solveAt 3 disc)).[0]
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
          let solution = solveTo 2e-3 (boxed 3)

          for mode, found in Array.indexed (StressSolution.frequencies solution) do
              let bar = barOf [ "frequencies"; $"[{mode}]" ] solution
              near $"mode {mode}" boxedFrequencies[mode] bar found
              atMost "the bar" (2e-3 * found) bar
      }

      test "a uniform stress with one mode is refined only as far as the mode needs" {
          let sheet = Grid.square 4 |> body 0.3 |> StressProblem.withPlane Plane.Stress |> vibrating 1

          let slid =
              [ "xmin"; "ymin" ]
              |> List.fold (fun own side -> StressProblem.withSupport side Support.Slide own) sheet

          let solution = slid |> push "xmax" (at 1e-4 0.0) |> solveTo 1e-2
          Expect.equal (doubts solution, (StressSolution.passes solution).Length) ([], 1) "the warnings and the passes"
      }

      test "the stress in a clamped corner is singular, and the rest still converges" {
          let beam = Grid.rectangle (4.0, 1.0) 12 3 |> body 0.3 |> clamp "xmin" |> push "xmax" (at 0.0 1e-4)

          let solution =
              beam
              |> StressProblem.withProbe "top" (at 2.0 1.0)
              |> StressProblem.withProbe "corner" (at 0.0 1.0)
              |> solveTo 1e-2

          Expect.equal (List.distinct (doubts solution)) [ "singular" ] "the warnings, one for each corner"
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

          let heat = Grid.square 4 |> fixedTo exact (fun _ -> 0.0) |> Solver.solveWith (Options.ofOrder 2)

          let sheet =
              Grid.square 8 |> body 0.3 |> StressProblem.withPlane Plane.Stress |> having Property.Expansion 1e-5

          let solution = sheet |> StressSolver.withHeat heat 0.0 |> solveTo 0.3
          // A harmonic temperature leaves a free sheet without stress.
          atMost "the stress" (barOf [ "max_von_mises" ] solution) (peak solution)

          Expect.exists
              (StressSolution.warnings solution)
              (fun warning -> warning.Message.Contains "a temperature that was solved less accurately")
              "the warning"
      } ]

[<Tests>]
let tests = testList "modes and accuracy" (modes @ accuracy)
