module AesFem.Core.Tests.Solving.JointTests

open System
open Expecto
open AesFem.Core
open AesFem.Core.Verification
open AesFem.Core.Tests
open AesFem.Core.Tests.Solving.Cases

let private resisting (resistance: float) (contact: Contact) = Contact.withResistance (Constant resistance) contact

let private joined (resistance: float) (problem: Problem) =
    Problem.withContact "joint" (Contact.between "left" "right" |> resisting resistance) problem

/// κ is 1 on the left and `ratio` on the right.
let private layered (ratio: float) (mesh: Mesh) =
    Problem.create mesh
    |> Problem.withDiffusion 1.0
    |> Problem.withTermIn "right" (Diffusion(Constant ratio))

let private heldEnds (problem: Problem) = problem |> Problem.withValue "xmin" 1.0 |> Problem.withValue "xmax" 0.0

let private conforming (dimension: int) (cells: int) =
    grid dimension cells
    |> Groups.withRegion "left" (fun p -> p.X < 0.5)
    |> Groups.withRegion "right" (fun p -> p.X > 0.5)

let private blocks (dimension: int) (gap: float) (left: int) (right: int) =
    Parts.halves gap (grid dimension left) (grid dimension right)

/// So narrow a gap lets a formula tell the sides apart, and moves no value by more than its own size.
let private hair = 1e-13

let private fair =
    [ MeshKind.Regular
      MeshKind.Shaken
      MeshKind.Slivers
      MeshKind.Flat
      MeshKind.Thin
      MeshKind.Delaunay ]

let private laws =
    [ Seeded.forAll "a joint conserves on any meshes" 20 (Parts.pairsOf Parts.allKinds) (fun (a, b) ->
          let mesh = Parts.halves 0.0 (MeshRecipe.build a) (MeshRecipe.build b)
          let problem = layered 10.0 mesh |> joined 0.01 |> Problem.withPeriodic "cell" ("xmin", "xmax") 0.0
          let defect = Laws.conservation Options.standard problem
          Expect.isTrue defect.Holds $"{defect}")

      // Every fit holds the linear terms, so this asks nothing of the stencils. The bound is the solver's 1e-10 times
      // a condition number of up to 1e4.
      Seeded.forAll "layers in series are exact, for any resistance" 20 (Parts.pairsOf fair) (fun (a, b) ->
          let mesh = Parts.halves hair (MeshRecipe.build a) (MeshRecipe.build b)
          let resistance = [| 0.0; 1e-3; 0.3; 100.0 |][a.Seed % 4]
          let flow = 1.0 / (0.5 + resistance + 0.05)
          let exact (p: Point) = if p.X <= 0.5 then 1.0 - flow * p.X else flow * (1.0 - p.X) / 10.0
          let solution = layered 10.0 mesh |> heldEnds |> joined resistance |> solve
          atMost "the error" 1e-6 (maxError exact solution)
          near "the flow" flow 1e-6 (Solution.flow "xmin" solution))

      for dimension, degree in [ 2, 2; 2, 4; 2, 6; 3, 2 ] do
          test $"a joint is exact for polynomials of degree {degree}, in {dimension}D" {
              // The flux −∂u/∂x at the joint is −w(y), so the right side lies higher by R w(y).
              let w (p: Point) = pown (p.Y + p.Z) (degree - 1)

              let bend (p: Point) =
                  float ((dimension - 1) * (degree - 1) * (degree - 2)) * pown (p.Y + p.Z) (max 0 (degree - 3))

              let along (p: Point) = if p.X <= 0.5 then p.X - 0.5 else 0.3 + (p.X - 0.5) / 4.0
              let source (p: Point) = -(if p.X <= 0.5 then 1.0 else 4.0) * along p * bend p
              let exact (p: Point) = along p * w p

              blocks dimension hair (degree + 2) (degree + 5)
              |> fixedTo exact source
              |> Problem.withTermIn "right" (Diffusion(Constant 4.0))
              |> joined 0.3
              |> atDegree degree
              |> maxError exact
              |> atMost "the error" 1e-8
          }

      test "threads change no bit" {
          let problem = blocks 3 0.0 4 6 |> layered 3.0 |> heldEnds |> joined 0.1

          let on (threads: int) =
              Solver.solveWith { Options.standard with Workers = { Workers.all with Threads = threads } } problem

          Expect.equal (Solution.values (on 1)) (Solution.values (on 3)) "values"
      } ]

/// The order of the largest error between a mesh and one with twice the cells along a side.
let private order (error: int -> float) (cells: int) = Math.Log2(error cells / error (2 * cells))

let private orders =
    [ for options, expected in
          [ Options.ofMethod Method.Fem, 2
            Options.ofDegree 2, 2
            Options.ofDegree 4, 4
            Options.ofOrder 2, 3 ] do
          test $"{options.Method} keeps the order {expected} across a resistance" {
              let exact (p: Point) =
                  let s = 2.0 * (p.X - 0.5)
                  cos (2.0 * p.Y) * (if p.X <= 0.5 then cosh s + sinh s else 1.2 * cosh s + sinh s / 10.0)

              let error (cells: int) =
                  blocks 2 hair cells (cells * 7 / 5)
                  |> layered 10.0
                  |> Problem.withCondition "all" (Value(Varying exact))
                  |> joined 0.1
                  |> Solver.solveWith options
                  |> maxError exact

              atMost "the order lost" 0.3 (float expected - order error 10)
          }

      test "tubes that do not match converge at the order of their flat facets" {
          let exact = (Math.PI / 2.0) / (log 2.0 + 0.2 + log 1.5)

          let error (cells: int) =
              Parts.tubes 0.5 (Grid.square cells) (Grid.square (cells * 7 / 5))
              |> Groups.withBoundary "bore" (fun p -> Point.length p < 0.5)
              |> Groups.withBoundary "skin" (fun p -> Point.length p > 1.4 && min p.X p.Y > 1e-9)
              |> Problem.create
              |> Problem.withValue "bore" 1.0
              |> Problem.withValue "skin" 0.0
              |> Problem.withContact "fit" (Contact.between "inner" "outer" |> resisting 0.2)
              |> solve
              |> fun solution ->
                  Expect.isEmpty (codes solution) "warnings"
                  abs (Solution.flow "bore" solution - exact)

          atMost "the order lost" 0.3 (2.0 - order error 20)
      }

      test "tubes that do not match keep the order 4 on curved walls" {
          // Both sides are harmonic, and at the radius 1 the outer lies higher by R ∂u/∂r, for R = 0.2.
          let exact (p: Point) =
              let squared = Point.dot p p

              cos (2.0 * atan2 p.Y p.X)
              * (if squared < 1.0 + hair then squared else 1.2 * squared + 0.2 / squared)

          let error (cells: int) =
              Parts.assemble
                  [ "left", Parts.sector 0.5 1.0 1.5, Grid.square cells
                    "right", Parts.sector (1.0 + hair) 1.5 1.5, Grid.square (cells * 7 / 5) ]
              |> Walls.curved
              |> fixedTo exact (fun _ -> 0.0)
              |> joined 0.2
              |> atDegree 4
              |> maxError exact

          atMost "the order lost" 0.3 (4.0 - order error 20)
      }

      test "a sector that is periodic by its rotation keeps the order 4" {
          let exact (p: Point) = pown (Point.length p) 6 * sin (6.0 * atan2 p.Y p.X + 1.0)
          let angle = Math.PI / 3.0

          // The nodes crowd inwards on one side and outwards on the other.
          let skewed (p: Point) = Parts.sector 0.5 1.0 angle { p with X = p.X + 0.2 * (p.Y - 0.5) * p.X * (1.0 - p.X) }

          let error (cells: int) =
              moved skewed (Grid.square cells)
              |> Groups.withBoundary "end" (fun p -> abs (atan2 p.Y p.X - angle) < 1e-9)
              |> fixedTo exact (fun _ -> 0.0)
              |> Problem.withPeriodic "turn" ("ymin", "end") 0.0
              |> atDegree 4
              |> maxError exact

          atMost "the order lost" 0.3 (4.0 - order error 12)
      } ]

let private combinations =
    [ for dimension in [ 2; 3 ] do
          test $"a contact inside a mesh gives each side its own nodes, in {dimension}D" {
              let mesh = conforming dimension 4
              let solution = layered 2.0 mesh |> heldEnds |> joined 0.25 |> solve
              let nodes, values = Mesh.nodes (Solution.mesh solution), Solution.values solution

              let onJoint =
                  Array.zip nodes values |> Array.filter (fun (p, _) -> p.X = 0.5) |> Array.map snd |> Array.sort

              let side = pown 5 (dimension - 1)
              Expect.equal (Array.take (Mesh.nodeCount mesh) nodes) (Mesh.nodes mesh) "the given nodes come first"
              Plain.alike 1e-8 onJoint (Array.append (Array.create side 0.25) (Array.create side 0.5)) "both sides"
              Expect.isEmpty (codes solution) "warnings"
          }

          test $"a condition leaves out what a contact covers, in {dimension}D" {
              // The block covers parts of the plate's facets.
              let block (p: Point) =
                  Point.create (1.0 + 0.2 * p.X) (0.3 + 0.35 * p.Y) (if dimension = 2 then 0.0 else 0.1 + 0.5 * p.Z)

              let mesh = Parts.assemble [ "left", id, grid dimension 4; "right", block, grid dimension 3 ]
              let skin = if dimension = 2 then 4.0 + 0.4 else 6.0 + 0.4 * (0.35 + 0.5)

              let solution =
                  Problem.create mesh |> Problem.withReaction 1.0 |> Problem.withFlux "all" 1.0 |> joined 0.1 |> solve

              near "the flow" skin 1e-9 (Solution.flow "all" solution)
              near "what decays" skin 1e-7 (Solution.integral solution)
              Expect.isEmpty (codes solution) "warnings"
          }

      test "a gap is bridged when it is allowed, also on a refined mesh" {
          for mesh in [ blocks 2 0.02 3 4; Refinement.refine (Refinement.refine (blocks 2 0.02 3 4)) ] do
              let contact = Contact.between "left" "right" |> Contact.withGap 0.021
              let solution = layered 2.0 mesh |> heldEnds |> Problem.withContact "joint" contact |> solve
              near "the flow" (4.0 / 3.0) 1e-8 (Solution.flow "xmin" solution)
      }

      test "tubes about an axis resist in series" {
          let ring (start: float) (p: Point) = { p with X = start + p.X }
          let mesh = Parts.assemble [ "left", ring 1.0, Grid.square 12; "right", ring 2.0, Grid.square 17 ]
          let solution = layered 5.0 mesh |> Problem.withAxisymmetry true |> heldEnds |> joined 0.4 |> atDegree 4

          // h⁴ is 5e-5.
          near "the flow" (2.0 * Math.PI / (log 2.0 + 0.4 / 2.0 + log 1.5 / 5.0)) 1e-4 (Solution.flow "xmin" solution)
      }

      test "a resistance may vary, and no conductance insulates" {
          let exact (p: Point) = if p.X <= 0.5 then p.X else p.X + 1.0 + p.Y
          let varying = Contact.between "left" "right" |> Contact.withResistance (Varying(fun p -> 1.0 + p.Y))

          let solution =
              blocks 2 hair 4 5 |> fixedTo exact (fun _ -> 0.0) |> Problem.withContact "joint" varying |> solve

          atMost "the error" 1e-8 (maxError exact solution)

          let open' = Contact.between "left" "right" |> Contact.withConductance (Constant 0.0)

          let apart =
              conforming 2 4
              |> Problem.create
              |> Problem.withValue "xmin" 1.0
              |> Problem.withContact "joint" open'

          Expect.equal (codes (solve apart)) [ "floating-part" ] "warnings"
      }

      test "a part takes its level through a contact" {
          let solution =
              blocks 2 0.0 3 5
              |> Problem.create
              |> Problem.withValue "xmin" 0.0
              |> Problem.withFlow "xmax" 2.0
              |> joined 0.5
              |> solve

          near "the greatest value" 3.0 1e-8 (Solution.max solution)
          Expect.isEmpty (codes solution) "warnings"
      }

      test "parts that float together balance together" {
          let floating = blocks 2 0.0 3 5 |> Problem.create |> Problem.withFlow "xmax" 2.0 |> joined 0.5
          let solution = floating |> Problem.withFlow "xmin" -2.0 |> solve
          near "the greatest value" 1.5 1e-8 (Solution.max solution)
          Expect.equal (codes solution) [ "floating-part" ] "warnings"
          refuses "the net flow in is 2" (fun () -> solve floating)
      }

      test "a jump drives a laminate" {
          let solution = conforming 2 4 |> layered 2.0 |> Problem.withPeriodic "cell" ("xmin", "xmax") 1.0 |> solve

          near
              "the rise over the first layer"
              (2.0 / 3.0)
              1e-8
              (Solution.valueAt (at 0.5 0.3) solution - Solution.valueAt (at 0.0 0.3) solution)

          atMost "the imbalance" 1e-9 (Solution.imbalance solution)
      }

      test "a fast flow carries u through a periodic pair" {
          let exact (p: Point) = sin (2.0 * Math.PI * p.X + 1.0) + p.X

          let source (p: Point) =
              4e-4 * Math.PI ** 2.0 * (exact p - p.X)
              + 2.0 * Math.PI * cos (2.0 * Math.PI * p.X + 1.0)
              + 1.0
              + exact p

          let solution =
              Problem.create (Grid.square 24)
              |> Problem.withDiffusion 1e-4
              |> Problem.withVelocity (at 1.0 0.0)
              |> Problem.withReaction 1.0
              |> Problem.withTerm (Source(Varying source))
              |> Problem.withPeriodic "cell" ("xmin", "xmax") 1.0
              |> atDegree 4

          // (2πh)⁴ is 5e-3.
          atMost "the error" 5e-3 (maxError exact solution)
          atMost "the imbalance" 1e-9 (Solution.imbalance solution)
      } ]

let private refusals =
    let solving (change: Problem -> Problem) (mesh: Mesh) () = Problem.create mesh |> heldEnds |> change |> solve

    [ for what, words, action in
          [ "sides that lie apart", "where they are 0.02 apart", solving (joined 0.0) (blocks 3 0.02 2 3)
            "sides that share an edge",
            "only along an edge",
            solving (Problem.withContact "c" (Contact.between "xmin" "ymin")) (grid 3 2)
            "a negative resistance", "is -1; it must be", solving (joined -1.0) (conforming 2 2)
            "an unknown side",
            "Did you mean \"right\"?",
            solving (Problem.withContact "c" (Contact.between "left" "rigth")) (conforming 2 2)
            "an outer group", "only one side at", solving (Problem.withContact "c" (Contact.on "ymin")) (grid 2 2)
            "a face joined twice",
            "both join the face at",
            solving (joined 0.0 >> Problem.withContact "c" (Contact.between "right" "left")) (conforming 2 2)
            "a condition inside a joint",
            "lies wholly in",
            solving (Problem.withPeriodic "p" ("xmin", "xmax") 0.0) (grid 2 2)
            "sides of two sizes",
            "at a distance of 0.5 from",
            solving (Problem.withPeriodic "p" ("ymin", "xmax") 0.0) (Grid.rectangle (2.0, 1.0) 4 4)
            "a radial period",
            "does not repeat along the axis",
            solving (Problem.withAxisymmetry true >> Problem.withPeriodic "p" ("xmin", "xmax") 0.0) (grid 2 2)
            "the paper's methods",
            "Use aes or fem",
            (fun () -> Problem.create (conforming 2 2) |> heldEnds |> joined 0.0 |> by Method.Gfd) ] do
          test $"refuses {what}" { refuses words action }

      test "warns of sides that draw apart" {
          let wedge (p: Point) = { p with X = 1.0 + p.X + 0.01 * p.Y * (1.0 - p.X) }
          let mesh = Parts.assemble [ "left", id, grid 2 4; "right", wedge, grid 2 5 ]

          let solution =
              solving (Problem.withContact "c" (Contact.between "left" "right" |> Contact.withGap 0.004)) mesh ()

          Expect.equal (codes solution) [ "partial-joint" ] "warnings"
      }

      test "warns of the parts that no contact joins" {
          let shifted (by: float) (p: Point) = { p with X = p.X + by }

          let mesh =
              Parts.assemble [ "left", id, grid 2 2; "right", shifted 1.0, grid 2 3; "third", shifted 2.0, grid 2 2 ]

          let warnings = Solution.warnings (solving (joined 0.0) mesh ())
          Expect.equal (List.map _.Code warnings) [ "unwelded-parts" ] "warnings"
          Expect.stringContains warnings.Head.Message "between \"right\" and \"third\" (" "the pair"
      } ]

[<Tests>]
let tests = testList "joints" (laws @ orders @ combinations @ refusals) |> onBothForms
