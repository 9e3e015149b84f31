/// Runs, nonlinear terms and stress on which a method with one unknown a node goes wrong.
module AesFem.Core.Tests.Cells.HardModelTests

open System
open Expecto
open AesFem.Core
open AesFem.Core.Tests
open AesFem.Core.Tests.Solving.Cases
open AesFem.Core.Tests.Solving.TransientTests
open AesFem.Core.Tests.Bodies

let private until (finish: float) = Transient.run (Schedule.until finish |> Schedule.at []) >> Seq.last

/// A copper bar of 20 by 5 mm in still air, whose resistance rises as it warms.
let private busbar (current: float) =
    let heating (u: float) = pown (current / 1e-4) 2 * 1.72e-8 * (1.0 + 0.00393 * (u - 20.0))

    Problem.create (Grid.rectangle (0.02, 0.005) 8 4)
    |> Heat.withUnit TemperatureUnit.Celsius
    |> Problem.withDiffusion 390.0
    |> Problem.withTerm (Source(Dependent.onValue heating))
    |> Problem.withTransfer "all" (10.0, 20.0)

let private heat =
    [ test "a contrast of 1e12 leaves the flow right, in a nonlinear solve and in a run" {
          let wall (diffusion: Datum<float>) =
              Grid.square 10
              |> Groups.withRegion "metal" (fun p -> p.X < 0.5)
              |> Problem.create
              |> Problem.withTerm (Diffusion diffusion)
              |> Problem.withTermIn "metal" (Diffusion(Constant 1e12))
              |> Problem.withValue "xmin" 301.0
              |> Problem.withValue "xmax" 300.0

          let timed =
              wall (Constant 1.0)
              |> Heat.withCapacity None (Constant 1.0)
              |> Heat.withInitial None (Constant 300.0)

          for solution in [ Solver.solve (wall (Dependent.onValue (fun u -> 1.0 + 1e-9 * u))); until 10.0 timed ] do
              near "the flow" 2.0 1e-4 (Solution.flow "xmin" solution)
              Expect.isEmpty (codes solution) "warnings"
      }

      test "a busbar settles at 600 A, and above 860 A is a runaway" {
          near "at 600 A" 261.24 0.3 (Solution.max (Solver.solve (busbar 600.0)))

          for current in [ 900.0; 3000.0 ] do
              match Expect.throwsC (fun () -> Solver.solve (busbar current) |> ignore) id with
              | :? SolverException as fault -> Expect.stringContains fault.Message "runaway" "the message"
              | other -> failtest other.Message
      }

      test "the heat of a start that jumps is kept" {
          let mesh = Grid.rectangle (1.0, 1.0) 10 4 |> Groups.withRegion "hot" (fun p -> p.X < 0.2)
          let byFormula = warming 1.0 (Varying(fun p -> if p.X < 0.3 then 100.0 else 0.0)) mesh
          near "by a formula" 30.0 1e-4 (Solution.integral (until 100.0 byFormula))

          warming 1.0 (Constant 0.0) mesh
          |> Heat.withCapacity (Some "hot") (Constant 4.0)
          |> Heat.withInitial (Some "hot") (Constant 100.0)
          |> until 100.0
          |> Solution.integral
          |> near "by regions" 50.0 1e-4
      }

      test "a Gaussian pulse from a start of zero leaves all its heat" {
          warming 1.0 (Constant 0.0) (Grid.square 6)
          |> Problem.withTerm (Source(Dependent.onTime (fun t -> 1000.0 * exp (-pown ((t - 0.31) / 0.004) 2))))
          |> until 0.6
          |> Solution.integral
          |> near "the mean" (4.0 * sqrt Math.PI) 1e-2
      }

      test "a run keeps its accuracy across layers of no thickness" {
          let mode (p: Point) = sin (Math.PI * p.X) * sin (Math.PI * p.Y)

          warming 1.0 (Varying mode) (flatLayers 0.0)
          |> Problem.withValue "all" 0.0
          |> atEnd 3 (Schedule.until 0.05 |> Schedule.withTolerance 1e-7)
          |> maxError (fun p -> exp (-0.1 * Math.PI * Math.PI) * mode p)
          |> atMost "the error" 2e-5
      } ]

let private stress =
    [ test "a tube with a Poisson's ratio of 0.4999 has Lamé's stresses" {
          let solution =
              Grid.rectangle (1.0, 1.0) 12 24
              |> Curved.Shapes.bent Curved.Shapes.pipe
              |> Walls.curved
              |> body 0.4999
              |> having Property.Young 1e4
              |> slide [ "xmin"; "ymin" ]
              |> press "bore" 1.0
              |> StressSolver.solve

          near "the hoop stress" (5.0 / 3.0) 0.05 (StressSolution.maxOf (Stress.principal >> _.X) None solution).Value
          near "von Mises" (4.0 / sqrt 3.0) 0.03 (peak solution)
          Expect.isEmpty (doubts solution) "warnings"
      }

      test "a cantilever keeps its stiffness across layers of no thickness" {
          let solution = flatLayers 0.0 |> body 0.3 |> clamp "xmin" |> push "xmax" (at 0.0 1.0) |> solveAt 2
          near "the deflection" 6.5656 0.004 (StressSolution.displacementAt (at 1.0 0.25) solution).Y
      } ]

[<Tests>]
let tests = testList "hard models" (heat @ stress)
