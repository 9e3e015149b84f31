/// Boundary conditions, flows, levels, units and refusals.
module AesFem.Core.Tests.Solving.ConditionTests

open System
open Expecto
open AesFem.Core
open AesFem.Core.Tests.Solving.Cases

let private across mesh = Problem.create mesh |> Problem.withValue "xmin" 0.0 |> Problem.withValue "xmax" 1.0

/// Two unit squares that share no node, the second from x = 2.
let private twoParts =
    let square = Grid.square 12
    let nodes, cells = Mesh.nodes square, Mesh.cells square

    Mesh.create
        2
        (Array.append nodes (nodes |> Array.map ((+) (at 2.0 0.0))))
        (Array.append cells (cells |> Array.map ((+) nodes.Length)))

/// The unit square, with the line x = 0.5 as the boundary "sheet".
let private withSheet =
    let mesh = Grid.square 8

    Groups.addBoundary
        "sheet"
        [||]
        (Array.init 8 (fun row -> Groups.findFacet (9 * row + 4) (9 * row + 13) 0 mesh))
        mesh

let private flows =
    [ test "sides that share a corner each get their own flow" {
          for method in [ Method.Aes; Method.Fem; Method.Aes2; Method.Gfd ] do
              let solution = shaken 2 6 0.2 |> fixedTo (fun p -> p.X + 3.0 * p.Y) (fun _ -> 0.0) |> by method

              for side, expected in [ "xmin", -1.0; "xmax", 1.0; "ymin", -3.0; "ymax", 3.0; "all", 0.0 ] do
                  Solution.flow side solution |> near $"the flow of {method} through {side}" expected 1e-8
      }

      test "fluxes and transfers add, each with its own flow, and a value wins" {
          let mesh =
              Grid.square 6
              |> Groups.withBoundary "lamp" (fun p -> p.X > 0.999)
              |> Groups.withBoundary "wall" (fun p -> p.X < 1e-3)

          let solution =
              Problem.create mesh
              |> Problem.withFlow "lamp" 5.0
              |> Problem.withTransfer "xmax" (2.0, 0.5)
              |> Problem.withFlux "wall" 100.0
              |> Problem.withValue "xmin" 0.0
              |> solve

          maxError (fun p -> 2.0 * p.X) solution |> atMost "the error" 1e-8

          for (name, actual), expected in List.zip (Solution.flows solution) [ 5.0; -3.0; 0.0; -2.0 ] do
              near name expected 1e-8 actual
      }

      test "a later condition replaces an earlier one, and a corner takes the mean of two values" {
          let solution = across (Grid.square 4) |> Problem.withValue "XMIN" 4.0 |> Problem.withValue "ymin" 2.0 |> solve

          Expect.equal (Solution.values solution).[0] 3.0 "the corner"
      }

      for name, condition in [ "flux", Flux(Constant 4.0); "value", Value(Constant 1.0) ] do
          test $"a {name} on inner facets makes a kink" {
              let solution =
                  across withSheet
                  |> Problem.withValue "xmax" 0.0
                  |> Problem.withCondition "sheet" condition
                  |> atDegree 4

              Solution.valueAt (at 0.47 0.3) solution |> near "the value beside it" 0.94 1e-9
              Solution.flow "sheet" solution |> near "its flow" 4.0 1e-8
          }

      test "a layer one cell thick has its resistance" {
          for degree in [ 2; 4; 6 ] do
              for k in [ 1e-6; 1e6 ] do
                  let mesh = Grid.square 10 |> Groups.withRegion "film" (fun p -> p.X > 0.4 && p.X < 0.5)
                  let solution = across mesh |> Problem.withTermIn "film" (Diffusion(Constant k)) |> atDegree degree
                  Solution.flow "xmin" solution * (0.9 + 0.1 / k) |> near "flow × resistance" -1.0 1e-6
      }

      test "a source that jumps along the mesh puts in exactly its total" {
          let solution = Grid.square 16 |> fixedTo (fun _ -> 0.0) (fun p -> if p.X < 0.25 then 8.0 else 0.0) |> solve

          Solution.flow "all" solution |> near "the flow" -2.0 1e-8
      }

      test "a body of revolution has totals for the full turn" {
          let solution =
              Problem.create (Grid.square 16)
              |> Problem.withAxisymmetry true
              |> Problem.withSource 4.0
              |> Problem.withValue "xmax" 0.0
              |> solve

          maxError (fun p -> 1.0 - p.X * p.X) solution |> atMost "the error" 1e-7
          Solution.flow "xmax" solution |> near "the flow" (-4.0 * Math.PI) 1e-7
          Solution.integral solution |> near "the integral" (Math.PI / 2.0) 1e-7
      }

      test "torsion of a square" {
          let solution =
              Problem.create (Grid.square 48)
              |> Problem.withSource 2.0
              |> Problem.withValue "all" 0.0
              |> atDegree 4

          2.0 * Solution.integral solution |> near "the torsion constant" 0.140577015 1e-5
      } ]

let private levels =
    let cosines (p: Point) = cos (Math.PI * p.X) * cos (Math.PI * p.Y)

    let balanced mesh =
        Problem.create mesh
        |> Problem.withTerm (Source(Varying(fun p -> 2.0 * Math.PI * Math.PI * cosines p)))

    [ for method, degree, limit in [ Method.Aes, 4, 5e-5; Method.Fem, 2, 1e-2; Method.Aes2, 2, 1e-2 ] do
          test $"a problem with no level has mean zero by {method}" {
              let solution =
                  balanced (Grid.square 32) |> Solver.solveWith { Options.ofMethod method with Degree = degree }

              maxError cosines solution |> atMost "the error" limit
              Solution.integral solution |> near "the integral" 0.0 1e-12
              Expect.equal (codes solution) [ "floating-part" ] "warnings"
          }

      test "each part is judged alone" {
          let mesh = twoParts |> Groups.withBoundary "in" (fun p -> abs (p.X - 2.0) < 1e-9)
          let problem = Problem.create mesh |> Problem.withValue "xmin" 7.0 |> Problem.withFlow "in" 1.0
          let solution = problem |> Problem.withFlow "xmax" -1.0 |> solve
          maxError (fun p -> if p.X < 1.5 then 7.0 else 2.5 - p.X) solution |> atMost "the error" 1e-8
          refuses "the net flow in is 1," (fun () -> solve problem)
      }

      test "a uniform solution is in balance" {
          for condition in [ Value(Constant 293.15); Transfer(Constant 3.0, Constant 293.15) ] do
              let solution = Problem.create (shaken 2 9 0.2) |> Problem.withCondition "all" condition |> solve
              maxError (fun _ -> 293.15) solution |> atMost "the error" 1e-10
              Expect.isEmpty (codes solution) "warnings"
      } ]

let private units =
    [ for name, size, offset, diffusion in
          [ "nanometres", 1e-9, 0.0, 1.0
            "map coordinates", 100.0, 5e6, 1.0
            "a tiny diffusion", 1.0, 0.0, 1e-18
            "everything huge", 1e6, 0.0, 1e9 ] do
          test name {
              let problem =
                  Grid.square 16
                  |> moved (fun p -> at offset offset + size * p)
                  |> across
                  |> Problem.withValue "xmax" 0.0
                  |> Problem.withDiffusion diffusion
                  |> Problem.withSource (8.0 * diffusion / (size * size))

              for solution in [ atDegree 2 problem; atDegree 4 problem; by Method.Aes2 problem ] do
                  Solution.valueAt (at (offset + 0.25 * size) (offset + 0.4 * size)) solution
                  |> near "a probe" 0.75 1e-6

                  Expect.isEmpty (codes solution) "warnings"
          }

      test "a millionth of a degree on top of 293" {
          let solution =
              across (Grid.square 24)
              |> Problem.withValue "xmin" 293.0
              |> Problem.withValue "xmax" 293.000001
              |> solve

          maxError (fun p -> 293.0 + 1e-6 * p.X) solution |> atMost "the error" 1e-10
      } ]

let private refusals =
    let plain = across (Grid.square 4)
    let rough = Diffusion(Varying(fun p -> if p.X + 0.3 * p.Y < 0.55 then 1.0 else 1e3))

    [ for words, problem in
          [ "the diffusion is -1; it must be positive", plain |> Problem.withDiffusion -1.0
            "the source is NaN at (0", plain |> Problem.withTerm (Source(Varying(fun p -> sqrt (p.X - 2.0))))
            "[[1, 2], [2, 1]]; it must be positive definite",
            plain |> Problem.withTerm (DiffusionTensor(Constant { Tensor.isotropic 1.0 with XY = 2.0 }))
            "the transfer coefficient on boundary \"ymax\" is -2", plain |> Problem.withTransfer "ymax" (-2.0, 0.0)
            "the value on boundary \"ymin\" is Infinity at (0, 0, 0)",
            plain |> Problem.withCondition "ymin" (Value(Varying(fun p -> 1.0 / p.X)))
            "the mesh reaches x = -1",
            across (moved ((+) (at -1.0 0.0)) (Grid.square 4)) |> Problem.withAxisymmetry true ] do
          test $"""refused: {words.Replace('.', ' ')}""" { refuses words (fun () -> solve problem) }

      test "gfd says what it cannot do" {
          refuses "insulated boundary" (fun () -> by Method.Gfd plain)
          refuses "diffusion that varies" (fun () -> poisson (Grid.square 4) |> Problem.withTerm rough |> by Method.Gfd)
      }

      test "a diffusion that jumps inside cells is pointed out" {
          Expect.contains
              (across (Grid.square 16) |> Problem.withTerm rough |> solve |> codes)
              "rough-diffusion"
              "warnings"
      } ]

[<Tests>]
let tests = testList "conditions" (flows @ levels @ units @ refusals) |> onBothForms
