/// The short cuts of sweeps and of point evaluation give what the long ways do.
module AesFem.Core.Tests.Solving.SweepTests

open System
open Expecto
open FsCheck.FSharp
open AesFem.Core
open AesFem.Core.Verification
open AesFem.Core.Tests
open AesFem.Core.Tests.Solving.Cases

let private seeds = Arb.fromGen (Gen.choose (0, 999_999))

/// Each datum takes one of a few values, so that from one problem to the next some change and some stay.
let private anyProblem (random: Random) (mesh: Mesh) : Problem =
    let pick (values: float list) = values[random.Next values.Length]
    let sometimes (change: Problem -> Problem) = if random.Next 4 = 0 then change else id
    let slope = pick [ 1.0; 2.0 ]

    Problem.create mesh
    |> Problem.withDiffusion (pick [ 1.0; 1.0; 30.0 ])
    |> Problem.withSource (pick [ 0.0; 5.0 ])
    |> Problem.withTransfer "xmax" (pick [ 0.5; 8.0; 900.0 ], pick [ -1.0; 3.0 ])
    |> Problem.withFlow "ymin" (pick [ 1.0; 2.0 ])
    |> sometimes (Problem.withTransfer "ymax" (pick [ 0.5; 2.0 ], slope))
    |> sometimes (Problem.withCondition "ymin" (Transfer(Varying(fun p -> slope + p.X), Constant 1.0)))
    |> sometimes (Problem.withValue "xmin" slope)
    |> sometimes (Problem.withVelocity (at slope 0.0))
    |> sometimes (Problem.withReaction slope)
    |> sometimes (Problem.withTerm (Diffusion(Varying(fun p -> 1.0 + slope * p.X))))
    |> sometimes (Problem.withTerm (Source(Varying(fun p -> slope * p.Y))))

[<Tests>]
let tests =
    testList
        "sweeps"
        [ Seeded.forAll "each run is the single solve of its problem, whatever came before" 12 seeds
          <| fun seed ->
              let random = Random seed
              let mesh = if random.Next 3 = 0 then shaken 3 4 0.15 else shaken 2 12 0.2
              let options = Options.ofDegree (if Mesh.dimension mesh = 2 && random.Next 2 = 0 then 4 else 2)
              let problems = List.init 6 (fun _ -> anyProblem random mesh)

              for problem, run in Seq.zip problems (Sweep.solve options problems) do
                  let alone, swept = Solver.solveWith options problem, Result.defaultWith raise run
                  let expected = Solution.values alone

                  // The default tolerance is at most 1e-8, and these systems have a condition of about 1e3.
                  let within = 1e-5 * Array.max (Array.map abs expected)
                  Array.iter2 (fun one other -> near "a value" one within other) expected (Solution.values swept)
                  atMost "the imbalance" 1e-5 (Solution.imbalance swept)

          test "a run that is refused leaves the others alone" {
              let wall (h: float) =
                  Problem.create (Grid.square 6)
                  |> Problem.withValue "xmin" 1.0
                  |> Problem.withTransfer "xmax" (h, 0.0)

              match Sweep.solve (Options.ofDegree 2) (List.map wall [ 1.0; -1.0; 3.0 ]) |> List.ofSeq with
              | [ Ok first; Error(:? ProblemException); Ok last ] ->
                  near "the first flow" 0.5 1e-7 (Solution.flow "xmin" first)
                  near "the last flow" 0.75 1e-7 (Solution.flow "xmin" last)
              | other -> failtest $"the runs gave %A{other}"
          }

          Seeded.forAll
              "on any mesh, the walk to a point gives the value that the search does"
              30
              (Arb.zip (Generators.meshes, seeds))
          <| fun (recipe, seed) ->
              let mesh, random = MeshRecipe.build recipe, Random seed

              // A flat mesh in another plane is always searched.
              Seeded.assume mesh.Frame.IsIdentity
              let space, topology = Space.create (2 + 2 * (seed % 2)) mesh, mesh.Topology
              let values = Array.init (Mesh.nodeCount mesh) (fun _ -> random.NextDouble())
              let field = Field(space, values, [||])

              for _ in 1..40 do
                  let cell = random.Next(Mesh.cellCount mesh)
                  let centre = Topology.centroid cell topology
                  let position = centre + random.NextDouble() * ((Topology.simplex cell topology).A - centre)

                  // Where cells overlap, either one's value is right.
                  if Seeded.admits (List.length (Locator.holders position mesh.Locator.Value) = 1) then
                      let struct (expected, _) = field.InCell(Mesh.locate position mesh, position)
                      near "the value" expected (1e-6 * max 1.0 (abs expected)) (field.ValueAt position) ]
