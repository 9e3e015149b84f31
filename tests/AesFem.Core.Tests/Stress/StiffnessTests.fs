/// The stiffness against its laws, on generated meshes.
module AesFem.Core.Tests.StiffnessTests

open System
open Expecto
open FsCheck.FSharp
open AesFem.Core
open AesFem.Core.Verification
open AesFem.Core.Tests.Curved
open AesFem.Core.Tests.Solving.Cases
open AesFem.Core.Tests.Bodies
open AesFem.Core.Tests.Cells.PlainCells

/// A property of each order, on the meshes that it takes. In space the higher orders can afford few cells.
let private forOrders name count (check: Options -> MeshRecipe -> unit) =
    testList
        name
        [ for order in 1..4 do
              let options = if order = 1 then Options.ofMethod Method.Fem else Options.ofOrder order

              let kinds =
                  [ for kind in Enum.GetValues() do
                        if kind <> MeshKind.Flat || order > 1 then kind ]

              Seeded.forAll $"order {order}" count (Generators.meshesOf kinds) (fun recipe ->
                  check options (coarse (6, 2) (if order = 4 then { recipe with Dimension = 2 } else recipe))) ]

let private holds (defect: Defect) = Expect.isTrue defect.Holds (string defect)

let private displacement (options: Options) (recipe: MeshRecipe) =
    (Generators.polynomials recipe.Dimension (defaultArg options.Order 1)).Generator
    |> Gen.sampleWithSeed (FsCheck.Rnd(uint64 recipe.Seed)) 1 recipe.Dimension
    |> List.ofArray

/// The laws on a mesh some of whose cells borrow their strain.
let private onFlatCells (recipe: MeshRecipe) =
    let options, problem = Options.ofOrder (2 + recipe.Seed % 2), body 0.45 (MeshRecipe.build (coarse (6, 3) recipe))
    let model = (StressLaws.unheld options problem).Model
    Seeded.assume (Array.exists Option.isSome model.Space.Loans)
    let one, other = randomField 1 model.Space, randomField 2 model.Space
    let times = SparseMatrix.multiply Workers.all (jacobianAt model one)
    let forces = times one.Values
    Plain.alike 1e-10 (residualAt model one) forces "the residual"
    let work = Simd.dotOf other.Values forces
    near "symmetry" work (1e-10 * abs (Simd.dotOf one.Values forces)) (Simd.dotOf one.Values (times other.Values))
    // The model's pins just stop the rigid motions.
    Expect.isTrue (AesFem.Core.Cells.Linear.isDefinite options steady one model) "positive semidefinite"
    holds (StressLaws.rigidMotion options problem)
    holds (StressLaws.reproduction options (displacement options recipe) problem)

[<Tests>]
let tests =
    testList
        "stiffness"
        [ Seeded.forAll
              "flat cells are symmetric, positive, free of rigid motion and exact"
              8
              (Generators.meshesOf [ MeshKind.Flat; MeshKind.Slivers ])
              onFlatCells

          forOrders "a rigid motion gives no force, and forces and moments balance" 6 (fun options recipe ->
              let problem = MeshRecipe.build recipe |> body 0.3 |> mixed recipe.Seed
              holds (StressLaws.rigidMotion options problem)
              holds (StressLaws.balance options problem))

          forOrders "a polynomial displacement gives its loads" 5 (fun options recipe ->
              holds (
                  StressLaws.reproduction options (displacement options recipe) (body 0.4 (MeshRecipe.build recipe))
              ))

          Seeded.forAll
              "the laws hold across a bonded contact"
              5
              (Parts.pairsOf [ MeshKind.Shaken ])
              (fun (left, right) ->
                  let small (recipe: MeshRecipe) = MeshRecipe.build (coarse (3, 2) recipe)
                  let problem = Parts.halves 0.0 (small left) (small right) |> body 0.3 |> mixed left.Seed
                  let bonded = StressProblem.withContact "glue" (Contact.between "left" "right") problem
                  holds (StressLaws.rigidMotion Options.standard bonded)
                  holds (StressLaws.balance Options.standard bonded))

          test "the laws hold on curved cells" {
              let recipe = { Kind = MeshKind.Regular; Dimension = 2; Cells = 4; Regions = 1; Seed = 1 }
              let problem = body 0.3 (Shapes.crumpled 1 (MeshRecipe.build recipe))
              holds (StressLaws.rigidMotion Options.standard problem)
              holds (StressLaws.balance Options.standard problem)
              holds (StressLaws.reproduction Options.standard (displacement Options.standard recipe) problem)
          } ]
