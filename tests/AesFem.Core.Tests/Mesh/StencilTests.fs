module AesFem.Core.Tests.StencilTests

open System
open Expecto
open AesFem.Core
open AesFem.Core.Verification

let private atNodes name count (check: Random -> Mesh -> int -> unit) =
    Seeded.forAll name count Generators.meshes (fun recipe ->
        let random, mesh = Random recipe.Seed, MeshRecipe.build recipe

        for _ in 1..3 do
            check random mesh (random.Next(Mesh.nodeCount mesh)))

let private touching (nodes: Set<int>) (cells: int[][]) : int[][] = cells |> Array.filter (Array.exists nodes.Contains)
let private nodesOf (cells: int[][]) : Set<int> = cells |> Array.concat |> set

/// The ring of size whole + fraction/d, as Conley et al. define it in §5.2.
let private plainRing (whole: int) (fraction: int) (node: int) (cells: int[][]) : Set<int> =
    let ringCells = List.fold (fun inner _ -> touching (nodesOf inner) cells) [| [| node |] |] [ 1..whole ]
    let ring, near = nodesOf ringCells, touching (nodesOf ringCells) cells
    let facets = Collections.Generic.HashSet(Array.collect Plain.facets ringCells, HashIdentity.Structural)

    match fraction with
    | 0 -> ring
    | 1 -> near |> Array.filter (Plain.facets >> Array.exists facets.Contains) |> nodesOf
    | _ ->
        near
        |> Array.collect Plain.facets
        |> Array.filter (fun face -> (Array.filter ring.Contains face).Length >= 2)
        |> nodesOf

/// Adds the stencil's nearest neighbours, with their ties, until it has enough nodes.
let rec private plainNearest (count: int) (distance: int -> float) (cells: int[][]) (stencil: Set<int>) : Set<int> =
    let around = nodesOf (touching stencil cells) - stencil

    if stencil.Count >= count || around.IsEmpty then
        stencil
    else
        let least = around |> Seq.map distance |> Seq.min

        plainNearest
            count
            distance
            cells
            (stencil + Set.filter (fun node -> distance node <= least * (1.0 + 5e-7)) around)

[<Tests>]
let tests =
    testList
        "stencils"
        [ atNodes "rings equal their definition, nest, and start at their centre" 25 (fun _ mesh node ->
              let dimension, cells = Mesh.dimension mesh, Plain.cells mesh

              let ring (step: int) =
                  let nodes = Stencil.nodes (Stencil.ring (float step / float dimension) node mesh)
                  let expected = plainRing (step / dimension) (step % dimension) node cells
                  Expect.equal (Array.sort nodes) (Set.toArray expected) $"ring {step}/{dimension} of node {node}"
                  Expect.equal nodes[0] node "centre"
                  set nodes

              for inner, outer in [ dimension .. 3 * dimension ] |> List.map ring |> List.pairwise do
                  Expect.isTrue (Set.isSubset inner outer) "nested")

          atNodes "nearest nodes equal a plain search" 25 (fun random mesh node ->
              let cells, count = Plain.cells mesh, random.Next(1, 60)
              let distance (other: int) = Point.length (Mesh.node other mesh - Mesh.node node mesh)
              let expected = plainNearest count distance cells (plainRing 1 0 node cells)

              Expect.equal
                  (Array.sort (Stencil.nodes (Stencil.nearest count node mesh)))
                  (Set.toArray expected)
                  "nodes")

          atNodes
              "a method's stencil holds the 1-ring, and a point for each monomial if the mesh has them"
              25
              (fun _ mesh node ->
                  for settings in
                      [ FitSettings.paper; FitSettings.quadratic; FitSettings.ofDegree 4; FitSettings.ofDegree 6 ] do
                      let stencil = Fit.stencil settings node mesh
                      let nodes, terms = Stencil.nodes stencil, Fit.terms (Fit.fit settings mesh stencil)
                      Expect.containsAll nodes (plainRing 1 0 node (Plain.cells mesh)) "1-ring"
                      Expect.equal (Array.distinct nodes) nodes "no node twice"
                      Expect.isGreaterThanOrEqual nodes.Length (min terms (Mesh.nodeCount mesh)) "size")

          test "a stencil of hundreds of nodes outgrows its first buffers, and stops at the whole mesh" {
              let mesh = Grid.cube 8

              for stencil in [ Stencil.ring 20.0 364 mesh; Stencil.nearest 1000 364 mesh ] do
                  Expect.equal (Array.sort (Stencil.nodes stencil)) [| 0..728 |] "nodes"
          } ]
