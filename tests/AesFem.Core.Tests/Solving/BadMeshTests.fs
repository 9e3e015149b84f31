/// Whatever the mesh, the answer is sound or comes with a warning.
module AesFem.Core.Tests.Solving.BadMeshTests

open System.Collections.Concurrent
open Expecto
open FsCheck.FSharp
open AesFem.Core
open AesFem.Core.Verification
open AesFem.Core.Tests
open AesFem.Core.Tests.Solving.Cases

let private examples =
    [ for name, mesh, degree, limit in
          [ "a band of cells flattened to a millionth", lazy flatBand 1e-6, 2, 4e-4
            "a band of cells with no area", lazy flatBand 0.0, 2, 4e-4
            "a band of cells with no area", lazy flatBand 0.0, 4, 1e-6
            "inverted triangles", lazy shaken 2 64 0.45, 2, 5e-4
            "inverted tetrahedra", lazy shaken 3 16 0.35, 4, 2e-4 ] do
          test $"{name}, degree {degree}" {
              let solution = poisson mesh.Value |> atDegree degree
              maxError (wave (Mesh.dimension mesh.Value)) solution |> atMost "the error" limit
              Expect.equal (List.contains "inverted-cells" (codes solution)) (name.StartsWith "inverted") "the warning"
          }

      test "linear elements lock on flattened cells and say so, and refuse flat ones" {
          let solution = poisson (flatBand 1e-6) |> by Method.Fem
          Expect.isGreaterThan (maxError (wave 2) solution) 0.05 "the error"
          Expect.contains (codes solution) "flat-cells" "warnings"
          refuses "is flat" (fun () -> poisson (flatBand 0.0) |> by Method.Fem)
      }

      // With those eight fits of 4,225 lowered the error is 1.5e-5, and with no guard at all it is 2.2e-6.
      test "among random points, the few lopsided stencils grow and keep degree 4" {
          let mesh = MeshRecipe.build { Kind = MeshKind.Delaunay; Dimension = 2; Cells = 64; Regions = 1; Seed = 2 }
          poisson mesh |> atDegree 4 |> maxError (wave 2) |> atMost "the error" 5e-6
      }

      test "a sliver along an edge of the box belongs to one side alone" {
          let mesh = MeshRecipe.build { Kind = MeshKind.Slivers; Dimension = 3; Cells = 3; Regions = 1; Seed = 948024 }

          for side in [ "xmin"; "xmax"; "ymin"; "ymax"; "zmin"; "zmax" ] do
              Expect.hasLength (Groups.findBoundary side mesh).Value.Members 18 side
      }

      test "a facet of no area that lies on a side to rounding belongs to it, whichever way its normal points" {
          for seed in [ 241; 2029 ] do
              let mesh = MeshRecipe.build { Kind = MeshKind.Flat; Dimension = 3; Cells = 3; Regions = 1; Seed = seed }
              Expect.hasLength (Groups.findBoundary "xmin" mesh).Value.Members 19 "the side's facets, and that one"
      }

      test "two rows of coincident nodes" {
          let mesh = Grid.square 32 |> moved (fun p -> if p.Y = 0.5 then at p.X (15.0 / 32.0) else p)

          for degree, limit in [ 2, 3e-3; 4, 3e-5 ] do
              let solution = poisson mesh |> atDegree degree
              maxError (wave 2) solution |> atMost "the error" limit
              let p = at 0.3 (15.0 / 32.0)

              Point.length (Solution.gradientAt p solution - waveGradient 2 p)
              |> atMost "the gradient's error" (100.0 * limit)
      }

      // The middle row has none but flat cells. Their edges are long, so they must keep the floor of their neighbours.
      test "two bands of cells with no area, side by side" {
          let squash (p: Point) =
              match int (round (64.0 * p.Y)) with
              | 32 when p.X > 0.0 && p.X < 1.0 -> at (p.X - 0.5 / 64.0) (31.0 / 64.0)
              | 32
              | 33 -> at p.X (31.0 / 64.0)
              | _ -> p

          // The cells above them are three times as high, so the error of one band may grow ninefold.
          Grid.square 64
          |> moved squash
          |> poisson
          |> atDegree 2
          |> maxError (wave 2)
          |> atMost "the error" 3.6e-3
      }

      test "cells squashed 1:1000 across the axes keep the high order" {
          let turn (p: Point) = at (0.6 * p.X - 0.8e-3 * p.Y) (0.8 * p.X + 0.6e-3 * p.Y)
          let exact (p: Point) = sin (4.0 * (0.6 * p.X + 0.8 * p.Y)) * sin (3e3 * (0.6 * p.Y - 0.8 * p.X))
          let solution = Grid.square 32 |> moved turn |> fixedTo exact (fun p -> (16.0 + 9e6) * exact p) |> atDegree 4
          maxError exact solution |> atMost "the error" 2e-5
      }

      test "a heated wall one cell thick is pointed out, and an insulated strip is not" {
          let strip = Problem.create (Grid.rectangle (1.0, 0.1) 10 1) |> Problem.withSource 1.0
          Expect.equal (strip |> Problem.withValue "all" 0.0 |> atDegree 2 |> codes) [ "thin-wall" ] "warnings"

          let rod =
              Problem.create (Grid.rectangle (1.0, 1.0) 32 1)
              |> Problem.withSource 1.0
              |> Problem.withValue "xmin" 0.0

          Expect.isEmpty (atDegree 2 rod |> codes) "warnings"
      }

      test "meshes with no inner node, down to one cell, reproduce a linear field" {
          let corners = [| Point.zero; at 1.0 0.0; at 0.0 1.0; Point.create 0.0 0.0 1.0 |]
          let single dimension = Mesh.create dimension corners[..dimension] [| 0..dimension |]

          for mesh in [ single 2; single 3; Grid.square 1; Grid.cube 1; Grid.cube 2 ] do
              for degree in [ 2; 4; 6 ] do
                  let slope = if Mesh.cellCount mesh = 1 then 1.0 / sqrt (float (Mesh.dimension mesh)) else 1.0

                  let far =
                      if Mesh.cellCount mesh = 1 then
                          fun (p: Point) -> p.X + p.Y + p.Z > 0.99
                      else
                          fun p -> p.X > 0.99

                  Problem.create (Groups.withBoundary "far" far mesh)
                  |> Problem.withValue "xmin" 0.0
                  |> Problem.withFlux "far" slope
                  |> atDegree degree
                  |> maxError _.X
                  |> atMost "the error" 1e-9
      } ]

/// A heated body that cools through its whole boundary. Its regions alternate between two materials.
let private cooled (recipe: MeshRecipe) (transfer: float) =
    let problem =
        Problem.create (MeshRecipe.build recipe)
        |> Problem.withDiffusion 1.0
        |> Problem.withTerm (Source(Varying(fun p -> 1.0 + p.X * p.Y + p.Z)))
        |> Problem.withTransfer "all" (transfer, 0.0)

    if recipe.Regions > 1 then
        problem |> Problem.withTermIn "region2" (Diffusion(Constant 100.0))
    else
        problem

let private references = ConcurrentDictionary<int * int * float, Lazy<Solution>>()

let private onGoodMesh (recipe: MeshRecipe) transfer =
    let good = { recipe with Kind = MeshKind.Regular; Cells = (if recipe.Dimension = 2 then 36 else 12) }
    references.GetOrAdd((recipe.Dimension, recipe.Regions, transfer), lazy atDegree 2 (cooled good transfer)).Value

let private trials =
    let enlarged (recipe: MeshRecipe) = { recipe with Cells = recipe.Cells + 2 }
    let recipes = Generators.meshes |> Arb.convert enlarged (fun recipe -> { recipe with Cells = recipe.Cells - 2 })
    let settings = Gen.zip (Gen.elements [ 2; 2; 4; 6 ]) (Gen.elements [ 0.1; 1.0; 10.0 ])
    Arb.zip (recipes, Arb.fromGen settings)

/// How far a field is from linear along the edges of a mesh.
let private coarseness (field: Point -> float) (mesh: Mesh) : float =
    let points = Mesh.nodes mesh
    let values = Array.map field points

    Plain.cells mesh
    |> Seq.collect (fun cell -> Array.allPairs cell cell |> Array.filter (fun (a, b) -> a < b))
    |> Seq.distinct
    |> Seq.map (fun (a, b) -> field (0.5 * (points[a] + points[b])) - 0.5 * (values[a] + values[b]))
    |> Plain.largest

/// Checks the balance of heat. Gives each node's gap to the answer on a good mesh, and the gap that is allowed.
let private gapsOf (recipe: MeshRecipe) (transfer: float) (solution: Solution) : float[] * float =
    let good, total = onGoodMesh recipe transfer, (if recipe.Dimension = 2 then 1.25 else 1.75)
    Solution.imbalance solution |> atMost "the imbalance" 1e-7
    Solution.flow "all" solution |> near "the flow out" -total (1e-6 * total)

    // Inverted cells can poke through the boundary.
    let inside x = max 0.0 (min 1.0 x)
    let goodAt (p: Point) = Solution.valueAt (Point.create (inside p.X) (inside p.Y) (inside p.Z)) good
    let mesh = Solution.mesh solution
    let gaps = Array.map2 (fun p value -> abs (value - goodAt p)) (Mesh.nodes mesh) (Solution.values solution)

    // A high degree may stand a tenth of the range from degree 2, which is as good as the mesh lets it be.
    gaps, 0.1 * (Solution.max good - Solution.min good) + 2.0 * coarseness goodAt mesh

let private staysSound (recipe: MeshRecipe, (degree, transfer)) =
    let solution = cooled recipe transfer |> atDegree degree
    let gaps, allowed = gapsOf recipe transfer solution
    let warned (code: string) = List.contains code (codes solution)
    Expect.equal (warned "inverted-cells") (recipe.Kind = MeshKind.Inverted) "the warning of inverted cells"

    if List.exists warned [ "degree-lowered"; "inverted-cells" ] then
        (Array.sort gaps)[gaps.Length / 2]
        |> atMost "the median gap" (min allowed (0.3 * Solution.max (onGoodMesh recipe transfer)))

    // Among cells that are inside out, single nodes can stand further off. No other warning excuses any.
    if Seeded.admits (recipe.Kind <> MeshKind.Inverted) then
        Array.max gaps |> atMost $"the gap to a good mesh, with the warnings {codes solution}" allowed

let private cellsStaySound (recipe: MeshRecipe, (_, transfer)) =
    let solution = cooled recipe transfer |> atOrder 3
    let gaps, allowed = gapsOf recipe transfer solution
    Array.max gaps |> atMost $"the gap to a good mesh, with the warnings {codes solution}" allowed

let private nearlySingular =
    [ for name, degree, kind, cells, regions, seed, transfer in
          [ "a wall of four layers of nodes", 4, MeshKind.Shaken, 11, 3, 909379, 1.0
            "a sliver at a corner", 4, MeshKind.Slivers, 6, 1, 274558, 1.0
            "a flat cell in a wall of seven layers", 6, MeshKind.Flat, 12, 2, 158556, 10.0 ] do
          test $"{name} makes degree {degree} nearly singular, and degree 2 stands in" {
              let recipe = { Kind = kind; Dimension = 2; Cells = cells; Regions = regions; Seed = seed }
              Expect.contains (cooled recipe transfer |> atDegree degree |> codes) "degree-lowered" "warnings"
              staysSound (recipe, (degree, transfer))
          }

      test "on a grid no row is weak, whatever outweighs the diffusion" {
          let free = Problem.create (Grid.square 20) |> Problem.withSource 1.0 |> Problem.withValue "xmin" 0.0

          for problem in [ free; Problem.withReaction 1e4 free; Problem.withVelocity (at 1e3 0.0) free ] do
              for degree in [ 4; 6 ] do
                  Expect.isFalse (CrossCheck.isSuspect (atDegree degree problem)) $"suspect at degree {degree}"
      }

      test "a layer of thin cells beside thick ones is stable at every node" {
          let recipe = { Kind = MeshKind.Stretched; Dimension = 2; Cells = 12; Regions = 1; Seed = 744587 }
          let solution, good = cooled recipe 10.0 |> atDegree 2, onGoodMesh recipe 10.0
          let goodAt (p: Point) = Solution.valueAt p good
          maxError goodAt solution |> atMost "the error" (2.0 * coarseness goodAt (Solution.mesh solution))
      } ]

[<Tests>]
let tests =
    testList
        "bad meshes"
        (examples
         @ nearlySingular
         @ [ Seeded.forAll "heat is conserved, and the answer is near" 20 trials staysSound
             Seeded.forAll "on cells, heat is conserved and every node is near" 20 trials cellsStaySound ])
