module AesFem.Core.Tests.MeshTests

open System
open Expecto
open AesFem.Core
open AesFem.Core.Verification

let private property name count (check: Random -> Mesh -> unit) =
    Seeded.forAll name count Generators.meshes (fun recipe -> check (Random recipe.Seed) (MeshRecipe.build recipe))

let private volumes (mesh: Mesh) : float[] = Plain.cells mesh |> Array.map (Plain.corners mesh >> Plain.volume)

let private topology =
    [ property "half-facets with the same nodes are siblings, and no others" 50 (fun random mesh ->
          let topology = (fst (Plain.shuffled random id mesh)).Topology

          for _, halves in
              Array.init topology.Cells.Length id
              |> Array.groupBy (fun half -> Array.sort (Topology.facetNodes half topology)) do
              let expected = if halves.Length = 1 then [| -1 |] else Array.rev halves
              Expect.equal (halves |> Array.map (Array.get topology.Siblings)) expected "siblings")

      property "the boundary is the facets of one cell" 30 (fun _ mesh ->
          let expected = Plain.outerFacets mesh |> Array.collect fst |> set

          let actual =
              [ 0 .. Mesh.nodeCount mesh - 1 ]
              |> List.filter (fun node -> mesh.Topology.OnBoundary[mesh.NodeOf[node]])

          Expect.equal (set actual) expected "nodes")

      property "cells wound any way get the same signed volumes" 40 (fun random mesh ->
          let mirrored, _ = Plain.shuffled random (fun point -> { point with X = -point.X }) mesh
          Plain.alike 1e-12 (Array.sort (volumes mirrored)) (Array.sort (volumes mesh)) "volumes"
          Plain.within 1e-12 (Mesh.volume mirrored) 1.0 "total")

      property "a facet's outward vector is −d times the volume's gradient in the opposite vertex" 15 (fun _ mesh ->
          let dimension = Mesh.dimension mesh

          for index, cell in Array.indexed (Plain.cells mesh) do
              for vertex, gradient in Array.indexed (Plain.areaVectors (Plain.corners mesh cell)) do
                  let outward = Topology.facetVector (mesh.CellOf[index] * (dimension + 1) + vertex) mesh.Topology
                  Plain.within 1e-14 (Point.length (outward + float dimension * gradient)) 0.0 "vector") ]

let private locator =
    [ property "a point inside is found in a cell that holds it" 40 (fun random mesh ->
          let cells, given = Plain.cells mesh, Mesh.givenCells mesh

          for point in Array.init 30 (fun _ -> Plain.inUnitBox random (Mesh.dimension mesh)) do
              let cell = Plain.corners mesh cells[given[Mesh.locate point mesh]]

              let hats =
                  cell
                  |> Array.mapi (fun vertex _ -> Plain.volume (Array.updateAt vertex point cell) / Plain.volume cell)

              Expect.isGreaterThan (Array.min hats) -1e-9 $"the least hat function at {point}")

      property "every node is found, and no point beyond them all" 40 (fun random mesh ->
          Expect.all (Mesh.nodes mesh) (fun node -> Mesh.contains node mesh) "nodes"
          let inside, (low, high) = Plain.inUnitBox random (Mesh.dimension mesh), Mesh.bounds mesh

          for outside in
              [ { inside with X = high.X + 0.02 }
                { inside with Y = low.Y - 0.02 }
                { inside with Z = high.Z + 0.2 } ] do
              Expect.isFalse (Mesh.contains outside mesh) $"{outside}") ]

let private refinement =
    [ property "refinement splits each cell evenly, and keeps nodes and regions" 20 (fun _ mesh ->
          let fine, children = Refinement.refine mesh, pown 2 (Mesh.dimension mesh)
          let expected = volumes mesh |> Array.collect (fun volume -> Array.create children (volume / float children))
          Plain.alike 1e-12 (volumes fine) expected "volumes"
          Expect.equal (Array.take (Mesh.nodeCount mesh) (Mesh.nodes fine)) (Mesh.nodes mesh) "old nodes"

          for region in Groups.regions mesh do
              let expected =
                  Plain.regionCells region mesh
                  |> Array.collect (fun cell -> Array.init children ((+) (children * cell)))

              Expect.equal (set (Plain.regionCells region fine)) (set expected) region)

      property "a refined boundary covers the same facets" 20 (fun _ mesh ->
          let isChosen (centre: Point) = centre.Y = 0.0 || centre.X = 1.0

          let fine =
              mesh
              |> Groups.withBoundary "kept" isChosen
              |> Refinement.refine
              |> Groups.withBoundary "fresh" isChosen

          let facets (name: string) = (Groups.findBoundary name fine).Value.Members
          Expect.equal (facets "kept") (facets "fresh") "facets"

          Expect.equal
              (Plain.outerFacets fine).Length
              (pown 2 (Mesh.dimension mesh - 1) * (Plain.outerFacets mesh).Length)
              "outer facets") ]

let private frame =
    [ Seeded.forAll "a flat mesh in any plane keeps its lengths, area and positions" 40 Generators.meshes (fun recipe ->
          let random, flat = Random recipe.Seed, MeshRecipe.build { recipe with Dimension = 2 }
          let turn, shift = Plain.rotation random 3, 10.0 * Plain.inUnitBox random 3
          let mesh, nodeOf = Plain.shuffled random (fun point -> turn point + shift) flat
          let local (node: int) = Frame.toLocal mesh.Frame (Mesh.node nodeOf[node] mesh)
          Plain.within 1e-12 (Mesh.volume mesh) 1.0 "area"

          for node in 0 .. Mesh.nodeCount mesh - 1 do
              Plain.within
                  1e-12
                  (Point.length (local node - local 0))
                  (Point.length (Mesh.node node flat - Mesh.node 0 flat))
                  "length"

              Plain.within
                  1e-12
                  (Point.length (
                      mesh.Frame.Origin + Frame.vectorToSpace mesh.Frame (local node) - Mesh.node nodeOf[node] mesh
                  ))
                  0.0
                  "position"

          Expect.isTrue (Mesh.contains (turn (Point.create 0.3 0.6 0.0) + shift) mesh) "a point of the plane"
          Expect.isFalse (Mesh.contains (turn (Point.create 0.3 0.6 0.5) + shift) mesh) "a point off the plane")

      test "a curved surface is refused" {
          let bend (point: Point) = { point with Z = 0.01 * point.X * point.X }

          Expect.throwsT<MeshException>
              (fun () -> Plain.shuffled (Random 1) bend (Grid.square 4) |> ignore)
              "bent square"
      } ]

[<Tests>]
let tests = testList "mesh" (topology @ locator @ refinement @ frame)
