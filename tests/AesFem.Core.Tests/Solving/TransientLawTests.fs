/// What holds for any run, whatever its mesh or its steps.
module AesFem.Core.Tests.Solving.TransientLawTests

open System
open Expecto
open FsCheck.FSharp
open AesFem.Core
open AesFem.Core.Verification
open AesFem.Core.Tests
open AesFem.Core.Tests.Solving.Cases
open AesFem.Core.Tests.Solving.NonlinearTests
open AesFem.Core.Tests.Solving.TransientTests

let private seeds = Arb.fromGen (Gen.choose (0, 999_999))

[<Tests>]
let tests =
    testList
        "transient laws"
        [ test "the scheme meets the conditions of third order, and its estimate vanishes to second" {
              let weights = Array.append Esdirk.rows[3] [| Esdirk.gamma |]

              let moment (weights: float[]) power =
                  Array.fold2
                      (fun sum weight node -> sum + weight * pown node power)
                      0.0
                      weights
                      Esdirk.nodes.[.. weights.Length - 1]

              for power in 0..2 do
                  near $"moment {power}" (1.0 / float (power + 1)) 1e-14 (moment weights power)

              for stage in 1..3 do
                  for power in 0..1 do
                      let row = Array.append Esdirk.rows[stage] [| Esdirk.gamma |]

                      near
                          $"stage {stage}"
                          (pown Esdirk.nodes[stage] (power + 1) / float (power + 1))
                          1e-14
                          (moment row power)

              near "the estimate" 0.0 1e-14 (abs (moment Esdirk.errors 0) + abs (moment Esdirk.errors 1))
          }

          Seeded.forAll
              "on any mesh, an insulated body comes to rest at its mean"
              40
              (Arb.zip (Generators.meshes, Arb.fromGen (Gen.elements [ 2; 2; 4 ])))
          <| fun (recipe, degree) ->
              // Inverted cells can have a mode that grows at any degree, and the run then says so and ends.
              let outcome =
                  try
                      Some(HeatLaws.relaxation (Options.ofDegree degree) (MeshRecipe.build recipe))
                  with :? SolverException as fault when
                      recipe.Kind = MeshKind.Inverted && fault.Message.Contains "unstable" ->
                      None

              Seeded.assume outcome.IsSome
              Expect.isTrue outcome.Value.Holds (string outcome.Value)

          Seeded.forAll "no step, however long, passes over a latent heat or a peak in capacity" 9 seeds
          <| fun seed ->
              let random = Random seed

              let solidus, width, latent =
                  1.0 + 5.0 * random.NextDouble(), 10.0 ** (-3.0 * random.NextDouble()), 50.0 * random.NextDouble()

              let plain = warming 2.0 (Constant 0.0) (Grid.square 4)

              let peak =
                  Dependent.valueTable
                      [ solidus, 2.0; solidus + width / 2.0, 2.0 + 2.0 * latent / width; solidus + width, 2.0 ]

              let placed = Dependent.map2 (*) (Varying(fun _ -> 1.0)) peak
              let flow = Flow(Dependent.timeTable [ 0.0, 0.0; 1.0, latent + 20.0; 2.0, 0.0 ])

              [| Heat.withLatentHeat None (Constant latent) (solidus, solidus + width) plain
                 Heat.withCapacity None peak plain
                 Heat.withCapacity None placed plain |].[seed % 3]
              |> Problem.withCondition "xmin" flow
              |> atEnd 2 (Schedule.until 1000.0 |> Schedule.withStep 125.0)
              |> maxError (fun _ -> 10.0)
              |> atMost "the error of the level that the heat gives" 1e-3

          test "a mode that grows is caught, and the run goes on more safely or ends" {
              // A long step damps even a mode that grows, so the run must pass through all scales of time.
              let times = [ for power in 0..27 -> 1e-9 * pown 2.0 power ]

              let run kind seed =
                  MeshRecipe.build { Kind = kind; Dimension = 2; Cells = 12; Regions = 1; Seed = seed }
                  |> warming 1.0 (Varying(fun p -> cos (1.5 * (p.X + p.Y))))
                  |> Transient.run (Schedule.until 0.2 |> Schedule.at times |> Schedule.withTolerance 1e-3)
                  |> Array.ofSeq

              Expect.isFalse
                  (List.contains "unstable-run" (codes (Array.last (run MeshKind.Stretched 2))))
                  "thin layers"

              let frames = run MeshKind.Delaunay 35
              Expect.contains (codes (Array.last frames)) "unstable-run" "the warnings"
              atMost "the greatest value at the end" 1.0 (Solution.max (Array.last frames))

              // By the maximum principle, and twice the least size of a false peak.
              for frame in frames |> Array.filter (fun frame -> max (Solution.max frame) -(Solution.min frame) > 1.04) do
                  Expect.contains (codes frame) "overshoot" $"the warnings at {Solution.time frame}"

              Expect.throwsT<SolverException> (fun () -> run MeshKind.Inverted 1 |> ignore) "inverted cells"
          }

          test "a false cold spot beside a sudden heating is pointed out until the layer is resolved" {
              let frames =
                  warming 1.0 (Constant 20.0) (Grid.square 10)
                  |> Problem.withFlux "xmin" 1000.0
                  |> Transient.run (Schedule.until 0.05 |> Schedule.at [ 1e-3 ])
                  |> Array.ofSeq

              atMost "the least value" 19.0 (Solution.min frames[1])
              Expect.equal (Array.map codes frames) [| []; [ "overshoot" ]; [] |] "the warnings"
          }

          test "a contrast is either solved or pointed out" {
              for contrast in [ 1e6; 1e7; 1e12 ] do
                  let solution =
                      Grid.rectangle (1.0, 1.0) 30 10
                      |> Groups.withRegion "metal" (fun p -> p.X < 0.5)
                      |> warming 1.0 (Constant 0.0)
                      |> Problem.withDiffusion 1.0
                      |> Problem.withTermIn "metal" (Diffusion(Constant contrast))
                      |> Problem.withValue "xmin" 100.0
                      |> Problem.withValue "xmax" 0.0
                      |> atEnd 2 (Schedule.until 100.0)

                  if contrast < 1e8 then
                      near "the flow" 200.0 0.02 (Solution.flow "xmin" solution)
                      Expect.isEmpty (codes solution) "warnings"
                  else
                      Expect.contains (codes solution) "nearly-singular" "the warnings"
          }

          test "the threads change no bit" {
              let values threads =
                  warming 1.0 (Constant 300.0) (Grid.square 70)
                  |> Heat.withUnit TemperatureUnit.Kelvin
                  |> Problem.withTerm (Diffusion(Dependent.onValue sqrt))
                  |> Heat.withRadiation "all" (Constant 0.5, Constant 600.0)
                  |> Transient.runWith
                      { Options.standard with Workers = { Workers.all with Threads = threads } }
                      (Schedule.until 1e-3 |> Schedule.withStep 1e-3)
                  |> Seq.last
                  |> Solution.values

              Expect.isTrue (values 1 = values 3) "the values"
          } ]
