/// The assembled systems against their plain references.
module AesFem.Core.Tests.ReferenceTests

open System
open Expecto
open AesFem.Core
open AesFem.Core.Verification
open AesFem.Core.Tests.Cases
open AesFem.Core.Tests.PlainMethods

/// Compares row by row, each against its own size, since regions differ a millionfold.
let private compare (share: float) (case: Case) (system: LinearSystem) (expected: Dense) : unit =
    let points, loads, held = Mesh.nodes case.Mesh, LinearSystem.load system, heldNodes case
    let known = points |> Array.mapi (fun node point -> if held.Contains node then case.Value point else 0.0)
    Expect.equal (LinearSystem.nodes system) (Array.except held [| 0 .. points.Length - 1 |]) "unknowns"

    for unknown, node in Array.indexed (LinearSystem.nodes system) do
        if Seeded.admits (not (Double.IsNaN expected.Load[node])) then
            let row, actual = expected.Matrix[node], Array.zeroCreate<float> points.Length
            LinearSystem.row node system |> Array.iter (fun (column, entry) -> actual[column] <- entry)

            let gaps =
                row
                |> Array.mapi (fun column entry -> actual[column] - (if held.Contains column then 0.0 else entry))

            let bound = share * Array.sumBy abs row
            Plain.within bound (Plain.largest gaps) 0.0 $"row of node {node}"

            Plain.within
                (bound + share * abs expected.Load[node])
                loads[unknown]
                (expected.Load[node] - Plain.dot row known)
                $"load of node {node}"

/// Returns whether the mesh was hostile.
let private checkAes (degree: int) (recipe: MeshRecipe) : bool =
    let case = Cases.create recipe
    let system, (expected, hostile) = Assembly.assemble (Options.ofDegree degree) (problem case), aes degree case
    Expect.equal (system.Warnings |> List.exists (fun warning -> warning.Code = "degree-lowered")) hostile "warning"
    compare 1e-8 case system expected
    hostile

let private systems =
    [ for degree, count in [ 2, 6; 4, 3; 6, 1 ] do
          Seeded.forAll
              $"aes of degree {degree} equals the plain conservative form"
              count
              Generators.meshes
              (fun recipe -> checkAes degree (cheap degree recipe) |> ignore)

      test "aes equals the plain form in 3D at full rank, and on either side of the guard" {
          let recipe = { Kind = MeshKind.Shaken; Dimension = 3; Cells = 4; Regions = 1; Seed = 1 }
          Expect.isFalse (checkAes 4 recipe) "a shaken grid is not hostile"
          Expect.isTrue (checkAes 2 { recipe with Kind = MeshKind.Delaunay; Cells = 4 }) "random points are hostile"
      }

      test "aes equals the plain form where a flat cell puts an inner node on a fixed side, or two nodes on a corner" {
          for dimension, cells, seed in [ 2, 6, 77005; 3, 3, 113171 ] do
              let recipe = { Kind = MeshKind.Flat; Dimension = dimension; Cells = cells; Regions = 1; Seed = seed }
              Expect.isTrue (checkAes 2 recipe) "hostile"
      }

      for method in [ Method.Aes1; Method.Aes2 ] do
          Seeded.forAll $"{method} equals the plain rows of the paper" 4 Generators.meshes (fun recipe ->
              let case = Cases.create recipe
              compare 1e-9 case (Assembly.assemble (Options.ofMethod method) (problem case)) (paper method case))

      test "the fast kernels decline a fit whose pivots each pass, but whose condition does not" {
          let case = Cases.create { Kind = MeshKind.Flat; Dimension = 3; Cells = 5; Regions = 1; Seed = 546867 }
          compare 1e-9 case (Assembly.assemble (Options.ofMethod Method.Aes2) (problem case)) (paper Method.Aes2 case)
      }

      Seeded.forAll "fem equals plain linear elements, and refuses a flat cell" 8 Generators.meshes (fun recipe ->
          let case = Cases.create recipe
          let assemble () = Assembly.assemble (Options.ofMethod Method.Fem) (problem case)

          if recipe.Kind = MeshKind.Flat then
              Expect.throwsT<ProblemException> (assemble >> ignore) "flat cell"
          else
              compare 1e-8 case (assemble ()) (fem case)) ]

/// Rows are summed through masks of 64 columns, in waves of hundreds of nodes, which small meshes never fill.
let private manyWaves =
    test "rows summed over several waves equal the plain form" {
        let case = Cases.create { Kind = MeshKind.Slivers; Dimension = 3; Cells = 10; Regions = 3; Seed = 2 }
        let system, waves = inWaves 1 Options.standard (problem case)
        Expect.isGreaterThanOrEqual waves 3 "waves"
        compare 1e-8 case system (fst (aes 2 case))
    }

[<Tests>]
let tests = testList "reference" (manyWaves :: systems)
