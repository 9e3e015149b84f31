/// The laws of cells of order 2 to 4, on every kind of mesh.
module AesFem.Core.Tests.Cells.LawTests

open Expecto
open FsCheck.FSharp
open AesFem.Verification
open AesFem.Core
open AesFem.Core.Verification
open AesFem.Core.Tests
open AesFem.Core.Tests.Solving.Cases

/// In space, the higher orders can afford few cells.
let private trials =
    Arb.zip (Generators.meshes, Arb.fromGen (Gen.choose (2, 4)))
    |> Arb.convert
        (fun (recipe, order) ->
            (if recipe.Dimension = 3 then
                 { recipe with Cells = max recipe.Regions (min recipe.Cells (6 - order)) }
             else
                 recipe),
            order)
        id

let private holds (defect: Defect) = Expect.isTrue defect.Holds (defect.ToString())
let private mixed (recipe: MeshRecipe) = Cases.problem (Cases.create recipe)

let private joined (left: MeshRecipe, right: MeshRecipe) =
    Problem.create (Parts.halves 0.0 (MeshRecipe.build left) (MeshRecipe.build right))
    |> Problem.withTermIn "left" (Diffusion(Constant 30.0))
    |> Problem.withContact
        "joint"
        (Contact.between "left" "right" |> Contact.withResistance (Constant(float (left.Seed % 2))))

/// A polynomial that solves the whole equation, with its conditions.
let private solvesExactly (recipe: MeshRecipe, order: int) =
    let random, dimension = System.Random recipe.Seed, recipe.Dimension
    let u = { Terms = [ for powers in Polynomial.powers dimension order -> random.NextDouble() - 0.5, powers ] }
    let part orders = let own = Polynomial.derivative orders u in fun p -> Polynomial.valueAt p own

    let value, x, y, xx, xy, yy, zz =
        part (0, 0, 0), part (1, 0, 0), part (0, 1, 0), part (2, 0, 0), part (1, 1, 0), part (0, 2, 0), part (0, 0, 2)

    let speed = [| 0.0; 3.0; 300.0 |][random.Next 3]

    let solution =
        fixedTo
            value
            (fun p -> -(2.0 * xx p + xy p + yy p + zz p) + speed * (x p - 0.5 * y p) + 5.0 * value p)
            (MeshRecipe.build { recipe with Regions = 1 })
        |> Problem.withTerm (DiffusionTensor(Constant { Tensor.isotropic 1.0 with XX = 2.0; XY = 0.5 }))
        |> Problem.withVelocity (at speed (-0.5 * speed))
        |> Problem.withReaction 5.0
        |> Problem.withCondition "xmax" (Transfer(Constant 2.0, Varying(fun p -> value p + x p + 0.25 * y p)))
        |> atOrder order

    // The fits' rounding, 1e-9, times the growth from a residual to a value on a hundred cells a side.
    maxError value solution |> atMost "the error" 1e-7

let private balances (recipe: MeshRecipe, order: int) =
    let case = Cases.create recipe

    let still (name, medium: Cases.Medium) =
        name, { medium with Velocity = Constant Point.zero; Reaction = Constant 0.0 }

    let solution = Cases.problem { case with Media = List.map still case.Media } |> atOrder order
    let flows, regions = Solution.flows solution |> List.map snd, Solution.regions solution |> List.map snd
    let scale = List.sumBy abs flows + (regions |> List.sumBy (fun region -> abs region.Power))
    List.sum flows + Solution.power solution |> near "all that enters" 0.0 (1e-9 * scale)

    for group, region in Seq.zip case.Mesh.Regions regions do
        let holds (facet: int) = Array.contains (facet / (recipe.Dimension + 1)) group.Members

        let own =
            solution.Statement.Boundaries
            |> Array.sumBy (fun boundary -> solution.Readings.FlowThrough(holds, boundary.Group))

        own + region.Power + region.Inflow |> near $"all that enters {group.Name}" 0.0 (1e-9 * scale)

let private sameBits (problem: Problem) (options: Options) =
    let readings (threads: int) =
        let solution = Solver.solveWith { options with Workers = { Workers.all with Threads = threads } } problem
        Solution.values solution, Solution.flows solution, Solution.regions solution, Solution.fluxes solution

    Expect.isTrue (readings 1 = readings 3) "the same bits"

[<Tests>]
let tests =
    testList
        "cell laws"
        [ Seeded.forAll "the functions sum to one" 40 trials (fun (recipe, order) ->
              holds (CellLaws.partitionOfUnity order (MeshRecipe.build recipe)))

          Seeded.forAll "polynomials of the order are exact" 30 trials (fun (recipe, order) ->
              holds (CellLaws.exactness order (MeshRecipe.build recipe)))

          Seeded.forAll "linear fields are exact on curved cells" 12 trials (fun (recipe, order) ->
              holds (CellLaws.exactness order (Curved.Shapes.crumpled recipe.Seed (MeshRecipe.build recipe))))

          Seeded.forAll "diffusion conserves, and is symmetric" 30 trials (fun (recipe, order) ->
              holds (CellLaws.conservation order (mixed recipe))
              holds (CellLaws.symmetry order (mixed recipe)))

          Seeded.forAll "no pivot is negative unless a cell is inverted" 60 trials (fun (recipe, order) ->
              Seeded.assume (recipe.Kind <> MeshKind.Inverted)
              holds (CellLaws.positivity order (mixed recipe)))

          Seeded.forAll
              "a joint keeps all three"
              12
              (Parts.pairsOf (List.except [ MeshKind.Inverted ] Parts.allKinds))
              (fun (left, right) ->
                  let cheap (recipe: MeshRecipe) =
                      if recipe.Dimension = 3 then { recipe with Cells = min 3 recipe.Cells } else recipe

                  for law in [ CellLaws.conservation; CellLaws.symmetry; CellLaws.positivity ] do
                      holds (law (2 + left.Seed % 2) (joined (cheap left, cheap right))))

          test "a tangled mesh has a negative pivot" {
              let tangled = shaken 2 12 2.0
              Expect.isFalse (CellLaws.positivity 3 (Problem.create tangled)).Holds "on a tangled mesh"
          }

          Seeded.forAll "a polynomial solves the whole equation exactly, at any speed of flow" 40 trials solvesExactly
          Seeded.forAll "the whole balances, and so does each region" 30 trials balances

          test "results are the same bits on any number of threads" {
              let recipe = { Kind = MeshKind.Slivers; Dimension = 3; Cells = 9; Regions = 2; Seed = 3 }
              let problem = MeshRecipe.build recipe |> poisson |> Problem.withTermIn "region2" (Diffusion(Constant 7.0))
              sameBits problem Options.standard
              sameBits (Problem.withVelocity (at 40.0 3.0) problem) (Options.ofOrder 2)
              sameBits problem { Options.standard with Preconditioner = Preconditioner.Amg }
          } ]
