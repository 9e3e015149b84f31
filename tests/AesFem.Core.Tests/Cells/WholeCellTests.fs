/// Second-order cells are solved whole, but for those that a group cuts through.
module AesFem.Core.Tests.Cells.WholeCellTests

open System
open Expecto
open FsCheck.FSharp
open AesFem.Verification
open AesFem.Core
open AesFem.Core.Verification
open AesFem.Core.Tests
open AesFem.Core.Tests.Solving.Cases

/// The mesh as a reader gives it if its cells have mid-side nodes.
let private split (mesh: Mesh) : Mesh = Mesh.asSplit (Refinement.refine mesh)

let private recipes =
    Generators.meshesOf [ MeshKind.Regular; MeshKind.Shaken; MeshKind.Slivers; MeshKind.Thin ]
    |> Arb.convert
        (fun recipe ->
            { recipe with
                Cells = max recipe.Regions (min recipe.Cells (if recipe.Dimension = 2 then 6 else 3)) })
        id

let private unknowns (solution: Solution) : int = (Solution.statistics solution).Unknowns

let private asTheWhole (recipe: MeshRecipe) =
    let case = Cases.create recipe
    let problem = Cases.problem case
    let whole, pieces = Solver.solve problem, Solver.solve (Problem.onMesh (split case.Mesh) problem)
    Expect.equal (unknowns pieces) (unknowns whole) "the unknowns"

    let numbers (solution: Solution) =
        [| yield! List.map snd (Solution.flows solution)
           yield! Solution.regions solution |> List.collect (fun (_, region) -> [ region.Mean; region.Inflow ]) |]

    // The vertices of a cell come in another order, so rules that are not symmetric sample the data elsewhere.
    Plain.alike 1e-4 (numbers pieces) (numbers whole) "flows and means"
    Plain.alike 1e-4 (Solution.values pieces) (Solution.valuesAt (Mesh.nodes (Solution.mesh pieces)) whole) "values"

let private cutThrough (recipe: MeshRecipe) =
    let random, exact = Random recipe.Seed, (fun (p: Point) -> p.X * p.X - p.Y * p.Y + p.X * p.Z)
    let bare = split (MeshRecipe.build { recipe with Regions = 1 })
    let some (count: int) = Array.init (1 + random.Next 3) (fun _ -> random.Next count)
    let outer, middle = Topology.outerFacets bare.Topology, Mesh.nodeCount bare - 1 - random.Next 3

    let mesh =
        bare
        |> Groups.addRegion "some" [||] (some (Mesh.cellCount bare))
        |> Groups.addBoundary "patch" [||] (some outer.Length |> Array.map (Array.get outer))
        |> Marks.withPoint "node" (Mesh.node middle bare)

    let solution = fixedTo exact (fun _ -> 0.0) mesh |> atOrder 2
    Expect.isLessThanOrEqual (unknowns solution) (int (Cells.Numbering.count 2 mesh.Topology)) "the unknowns"
    maxError exact solution |> atMost "the error" 1e-9

    let volume =
        (Groups.findRegion "some" mesh).Members
        |> Array.sumBy (fun cell -> Topology.volume cell mesh.Topology)

    let area =
        (Groups.findBoundary "patch" mesh).Value.Members
        |> Array.sumBy (fun facet -> Topology.facetArea facet mesh.Topology)

    (Solution.region "some" solution).Volume |> near "the region's volume" volume 1e-13
    (Solution.boundary "patch" solution).Area |> near "the patch's area" area 1e-13

    (Solution.boundary "node" solution).Mean
    |> near "the value at the point" (exact (Mesh.node middle bare)) 1e-9

[<Tests>]
let tests =
    testList
        "whole cells"
        [ Seeded.forAll "a split mesh gives what its whole cells give" 15 recipes asTheWhole
          Seeded.forAll "groups that cut through cells keep their shapes, on a conforming mesh" 40 recipes cutThrough

          test "whole cells are refined onto their exact walls" {
              let pipe = Grid.square 4 |> Curved.Shapes.bent Curved.Shapes.pipe |> Walls.curved |> split
              let fine = (WholeCells.find Workers.all pipe).Value.Whole |> Refinement.refine |> Refinement.refine

              let radii =
                  Mesh.nodes fine
                  |> Array.map (fun p -> Double.Hypot(p.X, p.Y))
                  |> Array.filter (fun radius -> radius > 0.99)

              Plain.alike 1e-12 radii (Array.create 17 1.0) "the radii of the outer wall's nodes"
          }

          test "a fillet of one edge is refined onto its circle" {
              let nodes = [| at 0.0 0.0; at 1.0 -1.0; at 1.0 0.0; at 0.0 1.0; at -1.0 1.0 |]
              let bulge = (sqrt 0.5 - 0.5) * at 1.0 1.0

              let corner =
                  Mesh.create 2 nodes [| 0; 1; 2; 0; 2; 3; 0; 3; 4 |] |> Walls.withOffsets [| 2; 3 |] [| bulge |]

              let fine = corner |> Refinement.refine |> Refinement.refine |> Refinement.refine

              let radii =
                  Mesh.nodes fine
                  |> Array.filter (fun p -> min p.X p.Y > 0.0)
                  |> Array.map (fun p -> Double.Hypot(p.X, p.Y))

              Plain.alike
                  1e-12
                  (Array.sortDescending radii |> Array.take 7)
                  (Array.create 7 1.0)
                  "the radii of the arc's nodes"
          }

          test "a group in one cell splits only the cells around it" {
              let mesh = split (Grid.cube 6) |> Groups.addRegion "one" [||] [| 4001 |]
              let count = poisson mesh |> atOrder 2 |> unknowns
              Expect.isGreaterThan count (Mesh.nodeCount mesh) "more than the whole cells have"
              Expect.isLessThan count (Mesh.nodeCount mesh * 5 / 4) "a few more"
          }

          test "a line along whole edges, and a contact between whole cells, split none" {
              let mesh =
                  Grid.cube 2
                  |> Groups.withRegion "left" (fun p -> p.X < 0.5)
                  |> Groups.withRegion "right" (fun p -> p.X > 0.5)
                  |> split
                  |> Marks.withLine "rim" (fun p -> p.X = 0.0 && p.Y = 0.0)

              let solution =
                  Problem.create mesh
                  |> Problem.withContact
                      "paste"
                      (Contact.between "left" "right" |> Contact.withResistance (Constant 1.0))
                  |> Problem.withFlow "rim" 2.0
                  |> Problem.withValue "xmax" 0.0
                  |> atOrder 2

              Expect.equal
                  (unknowns solution, (Solution.values solution).Length)
                  (150, 150)
                  "the unknowns and the nodes"

              (snd (Solution.crossings solution).Head).Flow |> near "the crossing" 2.0 1e-10
              (Solution.region "right" solution).Mean |> near "the mean beyond it" 0.5 1e-10
          } ]
