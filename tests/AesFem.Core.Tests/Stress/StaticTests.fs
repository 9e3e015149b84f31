/// Supports, loads and thermal strain, against solutions that are known.
module AesFem.Core.Tests.StaticTests

open System
open Expecto
open AesFem.Core
open AesFem.Core.Tests.Curved
open AesFem.Core.Tests.Solving.Cases
open AesFem.Core.Tests.Bodies

/// What the solver's tolerance of 1e-10 leaves of an exact answer of order one.
let private exact = 1e-7

let private closeTo (what: string) (expected: Point) (within: float) (actual: Point) =
    atMost $"{what}: {actual}" within (Point.length (actual - expected))

let private pipe (dimension: int) (cells: int) : Mesh = Walls.curved (Shapes.bent Shapes.pipe (grid dimension cells))

/// Lamé's tube of radii ½ and 1 in plane strain, under a unit pressure inside: the radial displacement.
let private lame (poisson: float) (radius: float) : float =
    (1.0 + poisson) / 3.0 * ((1.0 - 2.0 * poisson) * radius + 1.0 / radius)

let private orders =
    [ // The gradient of a harmonic function needs no load.
      for order in 2..4 do
          test $"order {order} converges at its rate" {
              let field (p: Point) = exp (2.0 * p.X) * at (cos (2.0 * p.Y)) (-sin(2.0 * p.Y))

              let error (count: int) =
                  shaken 2 count 0.15 |> body 0.3 |> follow "all" field |> solveAt order |> miss field

              atMost "the ratio" (2.0 ** (0.7 - float (order + 1))) (error 12 / error 6)
          }

      test "a beam in space does not lock, where linear elements do" {
          let beam (across: int) =
              Grid.box (10.0, 1.0, 1.0) (10 * across) across across
              |> body 0.3
              |> clamp "xmin"
              |> push "xmax" (vector 0.0 0.0 1e-4)

          let share (solution: StressSolution) =
              (StressSolution.displacementAt (vector 10.0 0.5 0.5) solution).Z / 0.4002

          let solution = StressSolver.solve (beam 1)
          near "aes" 1.0 0.03 (share solution)
          near "fem" 0.5 0.05 (share (StressSolver.solveWith (Options.ofMethod Method.Fem) (beam 2)))
          closeTo "the reaction" (vector 0.0 0.0 -1e-4) 1e-10 (StressSolution.reaction "XMIN" solution)
          Expect.isEmpty (doubts solution) "no warning"
      }

      test "a tube under pressure is Lamé's, flat, about its axis and nearly incompressible" {
          for poisson, within in [ 0.3, 1e-3; 0.499, 1e-2 ] do
              let flat = pipe 2 10 |> body poisson |> slide [ "xmin"; "ymin" ] |> press "bore" 1.0 |> solveAt 3
              atMost "flat" within (miss (fun p -> lame poisson (Shapes.radius p) / Shapes.radius p * p) flat)
              Expect.isFalse (List.contains "nearly-incompressible" (doubts flat)) "cells do not lock"

              let linear =
                  pipe 2 4 |> body poisson |> clamp "outer" |> StressSolver.solveWith (Options.ofMethod Method.Fem)

              Expect.equal (List.contains "nearly-incompressible" (doubts linear)) (poisson > 0.49) "linear elements do"

          let section = Grid.square 8 |> moved (fun p -> at (0.5 + 0.5 * p.X) (0.5 * p.Y))
          let turned = section |> revolved 0.3 |> slide [ "ymin"; "ymax" ] |> press "xmin" 1.0 |> solveAt 3
          atMost "about the axis" 1e-4 (miss (fun p -> at (lame 0.3 p.X) 0.0) turned)
          near "the hoop stress" (5.0 / 3.0) 2e-3 (StressSolution.stressAt (at 0.5 0.25) turned).ZZ
          near "the end force" (0.3 * 2.0 / 3.0 * 0.75 * Math.PI) 1e-4 (StressSolution.reaction "ymax" turned).Y
          near "the energy" (0.5 * lame 0.3 0.5 * 0.5 * Math.PI) 1e-4 (StressSolution.energy turned)
      } ]

let private supports =
    [ for dimension in [ 2; 3 ] do
          test $"slanted walls hold a pressed block, and share its reactions, in {dimension}D" {
              let turn (p: Point) = vector (0.8 * p.X - 0.6 * p.Y) (0.6 * p.X + 0.8 * p.Y) p.Z
              let back (p: Point) = vector (0.8 * p.X + 0.6 * p.Y) (0.8 * p.Y - 0.6 * p.X) p.Z

              let named name axis level =
                  Groups.withBoundary name (fun p -> abs (Point.along axis (back p) - level) < 1e-9)

              let mesh =
                  shaken dimension (6 - dimension) 0.1
                  |> moved turn
                  |> named "a" 0 0.0
                  |> named "b" 1 0.0
                  |> named "c" 0 1.0
                  |> named "d" 1 1.0

              let walls = if dimension = 2 then [ "a"; "b" ] else [ "a"; "b"; "zmin"; "zmax" ]
              let solution = mesh |> body 0.0 |> slide walls |> press "c" 0.01 |> press "d" 0.02 |> StressSolver.solve

              atMost
                  "the error"
                  exact
                  (miss (fun p -> turn (vector (-0.01 * (back p).X) (-0.02 * (back p).Y) 0.0)) solution)

              closeTo "a" (turn (at 0.01 0.0)) exact (StressSolution.reaction "a" solution)
              closeTo "b" (turn (at 0.0 0.02)) exact (StressSolution.reaction "b" solution)
          }

      test "supports that hold a node in the same direction divide its reaction by the stress" {
          let shear (p: Point) = at (0.01 * p.Y) (0.02 * p.Y)

          let solution =
              Grid.square 4
              |> body 0.0
              |> follow "xmin" shear
              |> follow "ymax" shear
              |> follow "all" shear
              |> StressSolver.solve

          closeTo "xmin" (at 0.0 -0.005) exact (StressSolution.reaction "xmin" solution)
          closeTo "ymax" (at 0.005 0.02) exact (StressSolution.reaction "ymax" solution)
          near "the energy" (0.5 * (0.005 * 0.01 + 0.02 * 0.02)) exact (StressSolution.energy solution)
      }

      test "a round wall lets a tube turn, and holds it against its pressure" {
          let ring = pipe 2 10 |> body 0.0 |> slide [ "outer"; "xmin"; "ymin" ] |> press "bore" 0.01 |> solveAt 3
          atMost "the error" 2e-5 (miss (fun p -> 0.002 * (1.0 / Point.dot p p - 1.0) * p) ring)
          let twisted = pipe 2 6 |> body 0.0 |> slide [ "outer" ] |> press "ymin" 0.01
          refuses "free to turn about z" (fun () -> StressSolver.solve twisted)
      }

      test "a flat body's forces, reactions and energy are for its thickness" {
          let sheet =
              Grid.square 3
              |> body 0.25
              |> StressProblem.withPlane Plane.Stress
              |> StressProblem.withThickness 0.1

          let solution = sheet |> slide [ "xmin"; "ymin" ] |> push "xmax" (at 0.001 0.0) |> StressSolver.solve
          atMost "the error" exact (miss (fun p -> at (0.01 * p.X) (-0.0025 * p.Y)) solution)
          near "the reaction" -0.001 exact (StressSolution.reaction "xmin" solution).X
          near "the energy" 5e-6 1e-12 (StressSolution.energy solution)
      }

      test "a cylinder hangs under its weight, with its axis held" {
          let rod =
              Grid.square 4
              |> revolved 0.0
              |> having Property.Density 2.0
              |> StressProblem.withGravity (at 0.0 -0.01)

          let solution = rod |> slide [ "ymax" ] |> StressSolver.solve
          atMost "the error" exact (miss (fun p -> at 0.0 (0.01 * (p.Y * p.Y - 1.0))) solution)
          near "the reaction" (0.02 * Math.PI) exact (StressSolution.reaction "ymax" solution).Y
          near "the energy" (Math.PI * 0.02 * 0.02 / 6.0) 1e-10 (StressSolution.energy solution)
      }

      test "a free body under balanced loads has its stress, and its centre stays" {
          let solution = shaken 3 3 0.1 |> body 0.0 |> press "xmin" 0.01 |> press "xmax" 0.01 |> StressSolver.solve
          near "the stress" 0.01 exact (peak solution)
          let at (x: float) = StressSolution.displacementAt (vector x 0.5 0.5) solution
          closeTo "the centre" Point.zero exact (at 0.5)
          near "the end" 0.005 exact (at 0.0).X
          Expect.equal (doubts solution) [ "floating-part" ] "the warning"
      }

      test "on curved cells, a linear temperature leaves a free sheet without stress, at its pins too" {
          // The displacement is quadratic, and so of degree four in a curved cell.
          pipe 2 5
          |> body 0.3
          |> StressProblem.withPlane Plane.Stress
          |> having Property.Expansion 1e-3
          |> StressProblem.withTemperature (Varying _.X) 0.0
          |> solveAt 4
          |> peak
          |> atMost "the stress" (1e-3 * exact)
      } ]

let private materials =
    let layers (mesh: Mesh) =
        mesh
        |> body 0.0
        |> StressProblem.withPropertyIn "right" Property.Young (Constant 4.0)
        |> slide [ "xmin"; "ymin"; "ymax" ]

    let conforming =
        Grid.square 4
        |> Groups.withRegion "left" (fun p -> p.X < 0.5)
        |> Groups.withRegion "right" (fun p -> p.X > 0.5)

    let glue = StressProblem.withContact "glue" (Contact.between "left" "right")

    [ test "stress is not averaged across a jump, whether a region or a formula gives it" {
          let stretched = StressProblem.withSupport "ymax" (Support.Displacement(None, Some(Constant 0.01), None))

          let byFormula =
              conforming
              |> body 0.0
              |> StressProblem.withProperty Property.Young (Varying(fun p -> if p.X < 0.5 then 1.0 else 4.0))

          for problem in [ layers conforming; slide [ "xmin"; "ymin" ] byFormula ] do
              let solution = StressSolver.solve (stretched problem)
              near "left" 0.01 exact (StressSolution.maxOf Stress.vonMises (Some "left") solution).Value
              near "right" 0.04 exact (StressSolution.stressAt (at 0.501 0.3) solution).YY

              Expect.all
                  (StressSolution.stresses solution)
                  (fun s -> min (abs (s.YY - 0.01)) (abs (s.YY - 0.04)) < exact)
                  "one side's"
      }

      for name, mesh in
          [ "matching", conforming
            "2D", Parts.halves 0.0 (Grid.square 3) (Grid.square 4)
            "3D", Parts.halves 0.0 (Grid.cube 2) (Grid.cube 3) ] do
          test $"a bonded contact passes force and thermal strain exactly: {name}" {
              let held = glue (layers mesh) |> slide (if Mesh.dimension mesh = 3 then [ "zmin"; "zmax" ] else [])

              let heated =
                  held
                  |> having Property.Expansion 0.001
                  |> StressProblem.withTemperature (Constant 3.0) 1.0
                  |> press "xmax" 0.01

              for method in [ Method.Aes; Method.Fem ] do
                  let solution = StressSolver.solveWith (Options.ofMethod method) heated

                  atMost
                      "the error"
                      exact
                      (miss (fun p -> at (0.002 * p.X - 0.01 * (min p.X 0.5 + max (p.X - 0.5) 0.0 / 4.0)) 0.0) solution)

                  Expect.isEmpty (doubts solution) "no warning"
          }

      test "a heat solution strains the body at its full order, on its own mesh or another" {
          // Between walls along y, the strain along x is α T, so a quadratic T gives a cubic displacement.
          let problem =
              Problem.create (Grid.square 9)
              |> Problem.withSource -2.0
              |> Problem.withValue "xmin" 0.0
              |> Problem.withValue "xmax" 1.0

          for heat, mesh in List.allPairs [ atDegree 4 problem; atOrder 2 problem ] [ problem.Mesh; Grid.square 4 ] do
              let solution =
                  mesh
                  |> body 0.0
                  |> having Property.Expansion 0.003
                  |> slide [ "xmin"; "ymin"; "ymax" ]
                  |> StressSolver.withHeat heat 0.0
                  |> solveAt 3

              atMost "the error" 1e-9 (miss (fun p -> at (0.001 * p.X ** 3.0) 0.0) solution)
              near "across" (-0.003 * 0.49) 1e-9 (StressSolution.stressAt (at 0.7 0.4) solution).ZZ
              near "the energy" (0.003 * 0.003 / 5.0) 1e-12 (StressSolution.energy solution)
      }

      test "a face has the traction of its load, on any mesh" {
          let load = vector 0.001 0.0 -0.002
          let solution = shaken 3 3 0.3 |> body 0.3 |> clamp "xmin" |> push "zmax" load |> StressSolver.solve
          let stress = StressSolution.stressAt (vector (2.0 / 3.0) (1.0 / 3.0) 1.0) solution
          closeTo "the traction" load 1e-12 (Tensor.apply stress (vector 0.0 0.0 1.0))
      }

      test "principal stresses are the eigenvalues" {
          closeTo
              "the roots"
              (vector 5.0 3.0 1.0)
              1e-12
              (Stress.principal { XX = 2.0; YY = 5.0; ZZ = 2.0; XY = 0.0; XZ = 1.0; YZ = 0.0 })

          closeTo "a pressure" (vector -2.0 -2.0 -2.0) 0.0 (Stress.principal (Tensor.isotropic -2.0))
      } ]

let private solver =
    let cube (cells: int) = Grid.cube cells |> body 0.3 |> clamp "xmin" |> push "xmax" (vector 0.0 0.001 0.001)
    let sheet (cells: int) = Grid.square cells |> body 0.3 |> clamp "xmin" |> push "xmax" (at 0.0 0.001)

    let iterations problem =
        let options = { Options.ofOrder 2 with Preconditioner = Preconditioner.Amg }
        float (StressSolution.statistics (StressSolver.solveWith options problem)).Iterations

    [ test "multigrid's iterations stay level as the mesh grows" {
          atMost "in space" (1.5 * iterations (cube 3)) (iterations (cube 6))
          atMost "in the plane" (1.5 * iterations (sheet 8)) (iterations (sheet 40))
      }

      test "a degree stands for an order, which is 3 unless given, and never 1" {
          for options, order in
              [ Options.standard, 3; Options.ofDegree 2, 2; Options.ofDegree 4, 3; Options.ofDegree 6, 4 ] do
              Expect.equal (StressSolution.order (StressSolver.solveWith options (sheet 2))) order "the order"

          refuses "order = 2, 3 or 4" (fun () -> solveAt 1 (sheet 2))
      }

      test "threads change no bit" {
          let on (threads: int) =
              StressSolution.displacements (
                  StressSolver.solveWith
                      { Options.standard with Workers = { Workers.all with Threads = threads } }
                      (cube 4)
              )

          Expect.isTrue (on 1 = on 3) "the same displacements"
      }

      test "a named preconditioner gives the same answer" {
          let by (preconditioner: Preconditioner) =
              peak (StressSolver.solveWith { Options.standard with Preconditioner = preconditioner } (sheet 6))

          near "ilut" (by Preconditioner.Amg) 1e-9 (by Preconditioner.Ilut)
      }

      test "units do not matter" {
          let scaled (length: float) (young: float) =
              let problem =
                  Mesh.scale length (Grid.cube 2)
                  |> body 0.3
                  |> having Property.Young young
                  |> clamp "xmin"
                  |> press "zmax" (1e-3 * young)

              peak (StressSolver.solve problem) / young

          near "micrometres" (scaled 1.0 1.0) 1e-9 (scaled 1e-6 2e11)
      } ]

[<Tests>]
let tests = testList "statics" (orders @ supports @ materials @ solver)
