/// Problems on curved cells keep the patch test, conservation and the order.
module AesFem.Core.Tests.Curved.CurvedSolveTests

open System
open Expecto
open FsCheck.FSharp
open AesFem.Core
open AesFem.Core.Verification
open AesFem.Core.Tests
open AesFem.Core.Tests.Solving.Cases
open AesFem.Core.Tests.Curved.Shapes

let private tight (options: Options) = { options with Tolerance = Some 1e-12 }

/// u = (a·x)^p, with a tensor, a flow and a reaction, constant or given as functions.
let private patch (options: Options) (varying: bool) (mesh: Mesh) : float * Solution =
    let depth, p = float (Mesh.dimension mesh - 2), options.Degree
    let a, c = Point.create 0.5 -0.3 (0.2 * depth), Point.create 0.4 0.2 (0.1 * depth)
    let k = { XX = 2.0; YY = 1.0; ZZ = 1.5; XY = 0.3; XZ = 0.2 * depth; YZ = 0.1 * depth }
    let power (less: int) (x: Point) = pown (Point.dot a x) (p - less)

    let source (x: Point) =
        power 0 x + float p * power 1 x * Point.dot c a
        - float (p * (p - 1)) * power 2 x * Point.dot a (Tensor.apply k a)

    let solution =
        fixedTo (power 0) source mesh
        |> Problem.withTerm (DiffusionTensor(if varying then Varying(fun _ -> k) else Constant k))
        |> Problem.withTerm (Velocity(if varying then Varying(fun _ -> c) else Constant c))
        |> Problem.withReaction 1.0
        |> Solver.solveWith (tight options)

    maxError (power 0) solution, solution

let private laws =
    [ for dimension, cells, degree in [ 2, 8, 2; 2, 10, 4; 2, 12, 6; 3, 4, 2; 3, 6, 4 ] do
          let cases = Gen.zip (Gen.choose (0, 999_999)) (Gen.elements [ false; true ]) |> Arb.fromGen

          Seeded.forAll
              $"degree {degree} passes the patch test and conserves, in {dimension}D"
              (14 - 4 * dimension)
              cases
              (fun (seed, varying) ->
                  let error, solution =
                      grid dimension cells |> crumpled seed |> patch (Options.ofDegree degree) varying

                  atMost "the error" 1e-8 error
                  atMost "the imbalance" 1e-9 (Solution.imbalance solution))

      for method in [ Method.Aes2; Method.Gfd ] do
          test $"{method} passes the patch test" {
              atMost "the error" 1e-8 (fst (Grid.square 8 |> crumpled 1 |> patch (Options.ofMethod method) false))
          }

      test "aes1 passes the patch test, with a constant source" {
          let exact (p: Point) = p.X * p.X + p.X * p.Y

          let solution =
              Grid.square 8
              |> crumpled 1
              |> fixedTo exact (fun _ -> -2.0)
              |> Solver.solveWith (tight (Options.ofMethod Method.Aes1))

          atMost "the error" 1e-8 (maxError exact solution)
      }

      for degree in [ 2; 4 ] do
          test $"degree {degree} passes the patch test about an axis" {
              let exact (p: Point) = pown p.X degree + pown p.Y degree

              let source (p: Point) =
                  -float degree * (float degree * pown p.X (degree - 2) + float (degree - 1) * pown p.Y (degree - 2))

              let problem =
                  Grid.square 10
                  |> moved ((+) (at 1.0 0.0))
                  |> crumpled 2
                  |> fixedTo exact source
                  |> Problem.withAxisymmetry true

              atMost "the error" 1e-8 (maxError exact (Solver.solveWith (tight (Options.ofDegree degree)) problem))
          } ]

let private shell (mesh: Mesh) : Problem =
    Problem.create mesh
    |> Problem.withTransfer "bore" (5.0, 1.0)
    |> Problem.withTransfer "outer" (2.0, 0.0)

let private answers =
    let throughPipe = 1.0 / (1.0 / 5.0 + log 2.0 / 2.0 + 1.0 / 4.0) * Math.PI
    let throughBall = 1.0 / (1.0 / 5.0 + 1.0 / 4.0 + 1.0 / 8.0) * Math.PI

    [ for name, axisymmetric, flow in
          [ "pipe", false, throughPipe / 4.0; "ball about its axis", true, throughBall / 2.0 ] do
          test $"the flow through a {name} has order 4" {
              let error (cells: int) =
                  let problem =
                      Grid.square cells |> bent pipe |> Walls.curved |> shell |> Problem.withAxisymmetry axisymmetric

                  abs (Solution.flow "bore" (Solver.solveWith (tight (Options.ofDegree 4)) problem) - flow)

              Expect.isGreaterThan (Math.Log2(error 16 / error 32)) 3.5 "the order"
          }

      test "a total flow and a source are spread over the curved shape" {
          let mesh = Grid.cube 4 |> bent ball |> Walls.curved

          let solution =
              Problem.create mesh
              |> Problem.withSource 2.0
              |> Problem.withFlow "bore" 3.0
              |> Problem.withValue "outer" 0.0
              |> Solver.solve

          near "the flow" (-3.0 - 2.0 * Mesh.volume mesh) 1e-7 (Solution.flow "outer" solution)
      }

      test "fem says that it solves on the flat facets" {
          let flat = Grid.square 6 |> bent pipe
          let solution = Walls.curved flat |> shell |> by Method.Fem
          Expect.equal (codes solution) [ "flat-facets" ] "warnings"
          Expect.equal (Solution.values solution) (Solution.values (shell flat |> by Method.Fem)) "values"
      }

      for name, prepare in [ "flat", id; "curved", Walls.curved ] do
          test $"a point on the true wall is read to full order, on {name} facets" {
              let exact (p: Point) = p.X * p.Y + p.Z
              let mesh = Grid.cube 4 |> bent ball |> prepare
              let solution = fixedTo exact (fun _ -> 0.0) mesh |> Solver.solveWith (tight (Options.ofDegree 2))

              for k in 1..40 do
                  let point = ball (Point.create 1.0 (float k * 0.6180339 % 1.0) (float k * 0.7548776 % 1.0))
                  near "the value" (exact point) 1e-8 (Solution.valueAt point solution)
                  near "the slope" point.Y 1e-7 (Solution.gradientAt point solution).X
                  Expect.isFalse (Mesh.contains (1.02 * point) mesh) "beyond the wall"
          } ]

[<Tests>]
let tests = testList "curved cells" (laws @ answers)
