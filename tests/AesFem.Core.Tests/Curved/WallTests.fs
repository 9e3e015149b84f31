/// Walls are recovered from flat facets, and refinement follows them.
module AesFem.Core.Tests.Curved.WallTests

open System
open Expecto
open AesFem.Core
open AesFem.Core.Verification
open AesFem.Core.Tests
open AesFem.Core.Tests.Solving.Cases
open AesFem.Core.Tests.Curved.Shapes

let private quarter = 3.0 * Math.PI / 16.0

/// Each with its volume, and with a function that is 1/2 on its bore and 1 on its outside.
let private exact =
    [ "ring", 2, pipe, quarter, radius
      "pipe", 3, pipe, quarter, radius
      "ball", 3, ball, 7.0 * Math.PI / 36.0, Point.length
      "bent pipe", 3, elbow, Math.PI * (quarter + 7.0 / 48.0), (fun p -> radius (at (radius p - 2.0) p.Z))
      "funnel", 3, funnel, quarter * 19.0 / 12.0, fun p -> radius p / (1.0 + 0.5 * p.Z) ]

let private offWalls (level: Point -> float) (mesh: Mesh) : float =
    [ for name, wanted in [ "bore", 0.5; "outer", 1.0 ] do
          for node in nodesOn name mesh -> abs (level node - wanted) ]
    |> List.max

let private recovery =
    [ for name, dimension, shape, volume, level in exact do
          test $"a {name} is recovered, and new nodes lie on it level after level" {
              let flat = grid dimension 5 |> bent shape
              let curved = Walls.curved flat
              Expect.isEmpty (Mesh.warnings curved) "warnings"
              Expect.equal (Mesh.nodes curved) (Mesh.nodes flat) "nodes"
              Expect.isSome (Walls.faceted flat) "the warning"
              Expect.isNone (Walls.faceted curved) "the warning once curved"
              Expect.isNone (Walls.faceted (Refinement.refine (Walls.flat flat))) "the warning once said to be flat"

              // Over an angle θ a chord misses θ²/6 of the area and a parabola θ⁴/480. Here θ is under 0.5.
              near "the volume" volume (abs (Mesh.volume flat - volume) / 100.0) (Mesh.volume curved)
              let fine = curved |> Refinement.refine |> Refinement.refine
              atMost "the distance from the walls" 1e-11 (offWalls level fine)
              near "the fine volume" volume (abs (Mesh.volume curved - volume) / 100.0) (Mesh.volume fine)

              Expect.isLessThan
                  (Walls.curvedCells fine)
                  (Mesh.cellCount fine / 5)
                  "only the cells at the walls are curved"
          }

      for name, dimension, shape, volume in
          [ "ellipse", 2, pipe, quarter
            "elliptic pipe", 3, pipe, quarter
            "ellipsoid", 3, ball, 7.0 * Math.PI / 36.0 ] do
          test $"an {name} is recovered by fits" {
              let flat = grid dimension 10 |> bent (shape >> stretched)
              let curved = Walls.curved flat
              Expect.isSome (Walls.faceted flat) "the warning"
              near "the volume" (2.0 * volume) (abs (Mesh.volume flat - 2.0 * volume) / 20.0) (Mesh.volume curved)
          }

      test "a rough wall between round rims is warned of" {
          let random = Random 1
          // Its bumps are up to half a cell high. Far lower ones pass for a smooth wall that waves.
          let rough (p: Point) = pipe { p with X = p.X * (1.0 + 0.8 * p.Z * (1.0 - p.Z) * random.NextDouble()) }
          let mesh = Grid.cube 6 |> bent rough |> Walls.curved
          Expect.equal (Mesh.warnings mesh |> List.map _.Code) [ "coarse-walls" ] "warnings"
          Expect.isEmpty (Mesh.warnings (Walls.flat mesh)) "warnings once flat"
      }

      Seeded.forAll
          "flat walls stay as they are, whatever groups are picked on them"
          40
          Generators.meshes
          (fun recipe ->
              let isNear (p: Point) = Point.length p < 0.8
              let grouped = MeshRecipe.build recipe |> Groups.withBoundary "near" isNear
              let mesh = grouped |> Groups.withRegion "near" (fun p -> isNear p || recipe.Kind <> MeshKind.Regular)
              near "the volume" (Mesh.volume mesh) 1e-12 (Mesh.volume (Walls.curved mesh))

              // Among random points on a face, a group's border can run smoothly by chance. It then bends within the
              // face.
              if Seeded.admits (recipe.Kind <> MeshKind.Delaunay || recipe.Dimension = 2) then
                  Expect.equal (Walls.curvedCells (Walls.curved mesh)) 0 "curved cells"
                  Expect.isNone (Walls.faceted mesh) "the warning")

      for dimension in [ 2; 3 ] do
          test $"shallow creases between flat faces stay, in {dimension}D" {
              let roof (p: Point) =
                  { p with
                      Y = p.Y * (1.0 - 0.1 * abs (p.X - 0.25) - 0.1 * abs (p.X - 0.5) - 0.1 * abs (p.X - 0.75)) }

              Expect.equal (Walls.curvedCells (grid dimension 8 |> moved roof |> Walls.curved)) 0 "curved cells"
          }

          test $"a bend between straight runs leaves them straight, in {dimension}D" {
              let bend (p: Point) =
                  let turn = Math.Clamp(3.0 * p.Y - 1.0, 0.0, 1.0)
                  pipe { p with Y = turn } + Point.create -(max 0.0 (3.0 * p.Y - 2.0)) (min 0.0 (3.0 * p.Y - 1.0)) 0.0

              let level (p: Point) = radius (Point.create (max 0.0 p.X) (max 0.0 p.Y) 0.0)
              let fine = grid dimension 9 |> bent bend |> Walls.curved |> Refinement.refine
              atMost "the distance from the walls" 1e-11 (offWalls level fine)
          }

          test $"layers thinner than the bulge do not fold, in {dimension}D" {
              let coarse = grid dimension 6 |> bent layered |> Walls.curved

              for mesh in List.scan (fun mesh _ -> Refinement.refine mesh) coarse [ dimension..3 ] do
                  Expect.equal (Quality.ofMesh mesh).Inverted 0 "inverted cells"
                  atMost "the distance from the walls" 1e-11 (offWalls radius mesh)

                  for cell in 0 .. Mesh.cellCount mesh - 1 do
                      if mesh.Topology.Curves.Start[cell] >= 0 then
                          Expect.isGreaterThan
                              (CellMap.thinnest dimension (Topology.map cell mesh.Topology))
                              0.0
                              "the Jacobian"
          } ]

let private local =
    [ for name, dimension, shape, volume, level in exact do
          test $"local refinement of a {name} stays on its walls, and folds nothing" {
              let coarse = grid dimension 4 |> bent shape |> Walls.curved
              let spots = [ 0.0; 1.0 ] |> List.map (fun x -> shape (Point.create x 0.37 (0.43 * float (dimension - 2))))

              let fine =
                  coarse
                  |> Refinement.refineTo (fun p ->
                      spots |> List.map (fun spot -> 1e-3 + Point.length (p - spot)) |> List.min)

              atMost "the distance from the walls" 1e-11 (offWalls level fine)
              Expect.equal (Quality.ofMesh fine).Inverted 0 "inverted cells"
              near "the volume" volume (abs (Mesh.volume coarse - volume)) (Mesh.volume fine)
          }

      for dimension in [ 2; 3 ] do
          test $"cells halved towards a wall until far thinner than its bulge stay sound, in {dimension}D" {
              let towardsWalls (mesh: Mesh) _ =
                  let topology = mesh.Topology
                  let isOnWall (node: int) = abs (abs (radius topology.Points[node] - 0.75) - 0.25) < 1e-11

                  let edges =
                      [| for a in Array.filter isOnWall [| 0 .. Mesh.nodeCount mesh - 1 |] do
                             for b in Array.filter (isOnWall >> not) (Table.row a topology.Neighbours) do
                                 { Edge.A = min a b; B = max a b } |]

                  let length (edge: Edge) = Point.length (topology.Points[edge.A] - topology.Points[edge.B])
                  (Bisection.halve Workers.one (Array.sortByDescending length edges) mesh).Fine

              let thin =
                  List.fold towardsWalls (grid dimension 3 |> bent pipe |> Walls.curved) [ 1 .. 13 - 3 * dimension ]

              for mesh in [ thin; Refinement.refine thin ] do
                  atMost "the distance from the walls" 1e-11 (offWalls radius mesh)
                  Expect.equal (Quality.ofMesh mesh).Inverted 0 "inverted cells"

                  atMost
                      "the nodes' distance from the middle"
                      (0.25 + 1e-11)
                      (Mesh.nodes mesh |> Array.map (fun p -> abs (radius p - 0.75)) |> Array.max)
          } ]

let private keeping =
    [ test "an interface is recovered, and welding, scaling and groups keep the curves" {
          let apart = Parts.tubes 0.5 (Grid.square 6) (Grid.square 6) |> Walls.curved
          let mesh = apart |> Mesh.weld |> Mesh.scale 2.0 |> Groups.withBoundary "outer" (fun p -> radius p > 2.95)
          Expect.equal (Mesh.partCount mesh) 1 "parts"
          near "the area" (4.0 * Mesh.volume apart) 1e-12 (Mesh.volume mesh)

          for node in nodesOn "outer" (Refinement.refine mesh) do
              near "the radius" 3.0 1e-12 (radius node)

          let joined = Parts.tubes 0.5 (Grid.square 6) (Grid.square 6) |> Mesh.weld |> Walls.curved

          let inner =
              (Groups.findRegion "inner" joined).Members
              |> Array.sumBy (fun cell -> Topology.volume cell joined.Topology)

          near "the inner area" quarter (quarter * (Math.PI / 12.0) ** 4.0 / 400.0) inner
      }

      Seeded.forAll
          "refinement keeps the shape that curved edges give"
          15
          (Generators.meshesOf [ MeshKind.Regular ])
          (fun recipe ->
              let mesh = MeshRecipe.build recipe |> crumpled recipe.Seed
              let fine = Refinement.refine { mesh with Guides = lazy (Guides()) }

              for region in Groups.regions mesh do
                  let volume (mesh: Mesh) =
                      (Groups.findRegion region mesh).Members
                      |> Array.sumBy (fun cell -> Topology.volume cell mesh.Topology)

                  near "the volume" (volume mesh) 1e-8 (volume fine)) ]

[<Tests>]
let tests = testList "walls" (recovery @ local @ keeping)
