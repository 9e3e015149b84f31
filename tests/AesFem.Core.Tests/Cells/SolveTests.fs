/// Problems on cells of order 2 to 4 whose answers are known.
module AesFem.Core.Tests.Cells.SolveTests

open System
open Expecto
open AesFem.Core
open AesFem.Core.Tests
open AesFem.Core.Tests.Solving.Cases

/// Water in laminar flow through an aluminium pipe, with a heater of 50 W around it.
let private pipe (across: int) (along: int) : Problem =
    let carried (p: Point) = 4.18e6 * 2.0 * 0.3e-3 / 60.0 / (Math.PI * 9e-6) * max 0.0 (1.0 - p.X * p.X / 9e-6)

    Grid.rectangle (0.008, 0.15) across along
    |> Groups.withRegion "water" (fun p -> p.X < 0.003)
    |> Groups.withBoundary "inlet" (fun p -> p.Y < 1e-9 && p.X < 0.003)
    |> Groups.withBoundary "heater" (fun p -> p.X > 0.00799 && p.Y > 0.06 && p.Y < 0.09)
    |> Problem.create
    |> Problem.withAxisymmetry true
    |> Problem.withDiffusion 167.0
    |> Problem.withTermIn "water" (Diffusion(Constant 0.6))
    |> Problem.withTermIn "water" (Velocity(Varying(fun p -> at 0.0 (carried p))))
    |> Problem.withCondition "inlet" (Transfer(Varying carried, Constant 20.0))
    |> Problem.withFlow "heater" 50.0

let private accuracy =
    [ for dimension, order, cells in [ 2, 2, 16; 2, 3, 12; 2, 4, 6; 3, 2, 6 ] do
          test $"order {order} converges at more than its order in {dimension}D" {
              let error cells = (grid dimension cells |> poisson |> atOrder order |> Solution.error (wave dimension)).L2
              atMost "the order lost" 0.0 (float order + 0.4 - Math.Log2(error cells / error (2 * cells)))
          }

      for order, thickness, most in [ 2, 1e-5, 1.5e-3; 2, 0.0, 1.5e-3; 3, 1e-5, 4e-5; 3, 0.0, 4e-5; 4, 0.0, 2e-6 ] do
          test $"four flat layers {thickness} thick cost order {order} nothing" {
              flatLayers thickness |> poisson |> atOrder order |> maxError (wave 2) |> atMost "the error" most
          }

      test "nor do inverted cells" {
          for order, most in [ 2, 5e-4; 3, 2e-5 ] do
              shaken 2 32 0.45 |> poisson |> atOrder order |> maxError (wave 2) |> atMost "the error" most
      }

      test "cells that have collapsed to a line or a point leave a polynomial exact" {
          let exact (p: Point) = p.X * p.X * p.Y - p.Z * p.Z * p.Z
          let close (x: float) = if x = 0.75 then 0.5 else x

          for dimension in [ 2; 3 ] do
              let mesh = grid dimension 4 |> moved (fun p -> Point.create (close p.X) (close p.Y) p.Z)
              let solution = fixedTo exact (fun p -> 6.0 * p.Z - 2.0 * p.Y) mesh |> atOrder 4
              maxError exact solution |> atMost "the error" 1e-7
              Solution.max solution |> near "the greatest value" 1.0 1e-7
      }

      test "a wall one cell thick has its parabola, with its crest between the nodes" {
          let wall = Problem.create (Grid.rectangle (1.0, 0.1) 10 1) |> Problem.withSource 800.0
          let solution = wall |> Problem.withValue "ymin" 0.0 |> Problem.withValue "ymax" 0.0 |> Solver.solve
          Expect.equal (Solution.order solution, codes solution) (3, []) "the order and the warnings"
          Solution.valueAt (at 0.53 0.05) solution |> near "the middle" 1.0 1e-10
          Solution.max solution |> near "the greatest value" 1.0 1e-10
          (Solution.maxAt solution).Y |> near "its place" 0.05 1e-6
          (Solution.fluxAt (at 0.53 0.1) solution).Y |> near "the flux out" 40.0 1e-8
      }

      test "a point between flat facets and their wall is read to full order" {
          let exact (p: Point) = p.X * p.Y + p.Z

          let solution =
              Grid.cube 4 |> Curved.Shapes.bent Curved.Shapes.ball |> fixedTo exact (fun _ -> 0.0) |> Solver.solve

          for k in 1..40 do
              let point = Curved.Shapes.ball (Point.create 1.0 (float k * 0.6180339 % 1.0) (float k * 0.7548776 % 1.0))
              near "the value" (exact point) 1e-8 (Solution.valueAt point solution)
      }

      test "values that jump at a node stay between their levels" {
          let step =
              Problem.create (Grid.square 8)
              |> Problem.withCondition "ymin" (Value(Varying(fun p -> if p.X < 0.5 then 1.0 else 0.0)))

          let edge = Solution.boundary "ymin" (Solver.solve step)
          Expect.equal (edge.Min, edge.Max) (0.0, 1.0) "the range"
          near "the mean" 0.5 1e-14 edge.Mean
      }

      // The value is from finite volumes.
      for across, along in [ 16, 60; 32, 120; 64, 30 ] do
          test $"water in a pipe of {across} by {along} cells takes the heat, in either form" {
              Solution.max (Solver.solve (pipe across along)) |> near "on cells" 49.93 0.1

              Solution.max (atOrder 1 (pipe across along))
              |> near "in the nodal form, to 1% of the rise" 49.93 0.3
          }

      test "a flow crosses a contact of any resistance, however small" {
          let carried (resistance: float) =
              Parts.halves 0.0 (Grid.square 2) (Grid.square 3)
              |> Problem.create
              |> Problem.withDiffusion 1e-3
              |> Problem.withTerm (Velocity(Constant(at 1.0 0.0)))
              |> Problem.withContact
                  "joint"
                  { Contact.between "left" "right" with Opposition = Resistance(Constant resistance) }

          let heated (resistance: float) =
              carried resistance
              |> Problem.withTermIn "left" (Source(Constant 1.0))
              |> Problem.withValue "xmin" 0.0
              |> Solver.solve

          Plain.alike 1e-9 (Solution.values (heated 1e-12)) (Solution.values (heated 0.0)) "values"

          // A slope of 1 passes a flux of 1e-3, so u steps up by 1e-3 R.
          for resistance in [ 1.0; 100.0 ] do
              let solution =
                  carried resistance
                  |> Problem.withSource 1.0
                  |> Problem.withValue "xmin" 0.0
                  |> Problem.withFlux "xmax" 1e-3
                  |> Solver.solve

              Solution.max solution |> near "the outlet" (1.0 + 1e-3 * resistance) 1e-9
      }

      test "a periodic pair does not bypass a curved contact" {
          let ring (inner: float) (outer: float) (around: int) =
              Parts.sector inner outer 1.0, Grid.box (1.0, 1.0, 1.0) 1 around 1

          let part (name: string) (move, mesh) = name, move, mesh

          let sleeved =
              Parts.assemble [ part "core" (ring 1.0 2.0 3); part "sleeve" (ring 2.0 3.0 4) ]
              |> Groups.withBoundary "cold" (fun p -> p.X * p.X + p.Y * p.Y > 8.5)
              |> Problem.create
              |> Problem.withContact
                  "joint"
                  { Contact.between "core" "sleeve" with Opposition = Resistance(Constant 100.0) }
              |> Problem.withTermIn "core" (Source(Constant 1.0))
              |> Problem.withValue "cold" 0.0

          // Nothing depends on z, so the pair changes nothing.
          let alone = Solution.max (Solver.solve sleeved)
          let paired = sleeved |> Problem.withPeriodic "cell" ("zmin", "zmax") 0.0 |> Solver.solve
          Solution.max paired |> near "the greatest value" alone (1e-3 * alone)
      }

      test "a boundary condition acts on just what a contact leaves of a facet" {
          // u = x in both parts, so the uncovered part of the left one's face gives off what the right one takes.
          let half (p: Point) = at (0.5 + 0.5 * p.X) (0.45 * p.Y)

          let solution =
              Parts.assemble [ "left", (fun p -> at (0.5 * p.X) p.Y), Grid.square 3; "right", half, Grid.square 2 ]
              |> Groups.withBoundary "step" (fun p -> abs (p.X - 0.5) < 1e-9)
              |> Problem.create
              |> Problem.withContact "joint" (Contact.between "left" "right")
              |> Problem.withValue "xmin" 0.0
              |> Problem.withValue "xmax" 1.0
              |> Problem.withFlux "step" 1.0
              |> Solver.solve

          maxError _.X solution |> atMost "the error" 1e-10
      } ]

let private byMultigrid (order: int) (problem: Problem) =
    Solver.solveWith { Options.ofOrder order with Preconditioner = Preconditioner.Amg; Tolerance = Some 1e-8 } problem

let private solvers =
    [ test "two levels need few iterations, and give what the factors give" {
          for order, cells, most in [ 2, 12, 20; 3, 8, 30 ] do
              let problem = poisson (Grid.cube cells)
              let direct, iterated = atOrder order problem, byMultigrid order problem

              Expect.equal
                  ((Solution.statistics direct).Solver, (Solution.statistics iterated).Solver)
                  ("cholesky", "cg+amg")
                  "solvers"

              Expect.isLessThanOrEqual (Solution.statistics iterated).Iterations most "iterations"
              Plain.alike 1e-6 (Solution.values iterated) (Solution.values direct) "values"
      }

      test "so they do with a velocity, in several blocks" {
          let problem = poisson (shaken 3 10 0.25) |> Problem.withVelocity (at 5.0 2.0)
          let iterated = byMultigrid 2 problem
          Expect.equal (Solution.statistics iterated).Solver "gmres+amg" "the solver"
          Expect.isLessThanOrEqual (Solution.statistics iterated).Iterations 30 "iterations"
          Plain.alike 1e-6 (Solution.values iterated) (Solution.values (atOrder 2 problem)) "values"
      }

      test "a bulky mesh goes to multigrid by itself" {
          let statistics = Grid.cube 24 |> poisson |> atOrder 2 |> Solution.statistics
          Expect.equal (statistics.Solver, statistics.Unknowns) ("cg+amg", pown 49 3) "the solver and the unknowns"
      }

      test "a metal beside an insulator has its flow at a contrast of 1e12, by either solver" {
          let island =
              Grid.rectangle (3.0, 1.0) 30 10
              |> Groups.withRegion "metal" (fun p -> p.X > 1.0 && p.X < 2.0)
              |> Problem.create
              |> Problem.withDiffusion 1.0
              |> Problem.withTermIn "metal" (Diffusion(Constant 1e12))
              |> Problem.withValue "xmin" 400.0
              |> Problem.withValue "xmax" 300.0

          for solution in [ Solver.solve island; byMultigrid 2 island ] do
              Solution.flow "xmin" solution |> near "the flow" 50.0 5e-4
              (Solution.fluxAt (at 1.5 0.52) solution).X |> near "the flux in the metal" 50.0 5e-4
      }

      test "a reaction that feeds the field is solved by LU" {
          let exact (p: Point) = sin (7.0 * p.X + p.Y)

          let solution =
              Grid.square 16 |> fixedTo exact (fun p -> 20.0 * exact p) |> Problem.withReaction -30.0 |> atOrder 4

          Expect.equal (Solution.statistics solution).Solver "lu" "the solver"
          maxError exact solution |> atMost "the error" 1e-5
      }

      test "the estimate is the difference from the next order" {
          let solution = Grid.square 8 |> poisson |> Solver.solveWith { Options.ofOrder 2 with Estimate = true }

          (Solution.estimate solution).Value.Max / maxError (wave 2) solution
          |> near "estimate over error" 1.0 0.3
      } ]

let private refusals =
    let plain = poisson (Grid.square 4)

    [ for words, options in
          [ "it must be from 1 to 4", Options.ofOrder 5
            "it must be from 1 to 4", Options.ofOrder 0
            "Write order = 3 alone", { Options.ofOrder 3 with Degree = 4 }
            "only the method aes has order 2", { Options.ofOrder 2 with Method = Method.Fem } ] do
          test $"refused at order {options.Order.Value}: {words}" {
              refuses words (fun () -> Solver.solveWith options plain)
          }

      test "order 1 is refused by the analyses that take cells, and a higher one by the nodal matrices" {
          let options, timed =
              Options.ofOrder 1, plain |> Heat.withCapacity None (Constant 1.0) |> Heat.withInitial None (Constant 0.0)

          refuses "a solve to an accuracy" (fun () -> Solver.solveTo (Accuracy.create 0.1) options plain)
          refuses "a run over time" (fun () -> Transient.runWith options (Schedule.until 1.0) timed |> Seq.last)

          refuses "depend on u" (fun () ->
              plain |> Problem.withTerm (Diffusion(Dependent.onValue exp)) |> Solver.solveWith options)

          refuses "no order 3" (fun () -> Assembly.assemble (Options.ofOrder 3) plain)
      }

      test "a mesh that is too tangled is refused with the places" {
          refuses "too tangled" (fun () -> shaken 2 12 2.0 |> poisson |> Solver.solve)
      } ]

[<Tests>]
let tests = testList "cells" (accuracy @ solvers @ refusals)
