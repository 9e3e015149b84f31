/// What holds for any run, whatever its mesh or its steps.
module AesFem.Core.Tests.Solving.TransientLawTests

open System
open Expecto
open FsCheck.FSharp
open AesFem.Core
open AesFem.Core.Cells
open AesFem.Core.Verification
open AesFem.Core.Tests
open AesFem.Core.Tests.Solving.Cases
open AesFem.Core.Tests.Solving.NonlinearTests
open AesFem.Core.Tests.Solving.TransientTests

let private seeds = Arb.fromGen (Gen.choose (0, 999_999))

/// A long step damps even a mode that grows, so the run must pass through all scales of time.
let private staysBounded (order: int) (mesh: Mesh) =
    let schedule = Schedule.until 0.2 |> Schedule.at [ for power in 0..27 -> 1e-9 * pown 2.0 power ]

    warming 1.0 (Varying(fun p -> cos (1.5 * (p.X + p.Y)))) mesh
    |> Transient.runWith (Options.ofOrder order) (Schedule.withTolerance 1e-3 schedule)
    // By the maximum principle, and twice the least size of a false peak.
    |> Seq.iter (fun frame ->
        atMost $"order {order} at {Solution.time frame}" 1.04 (max (Solution.max frame) -(Solution.min frame)))

let private stepsPurely (options: Options) (problem: Problem) =
    let how = Discretisation.ofOrder 3
    let model = (Steady.model options how true (Steady.state how (0.0, [||]) problem)).Model

    let setting, goal =
        Setting.create options 30 model, { Share = 1e-8; Change = (fun _ -> 1e-8); IsThorough = false }

    let take (time: float) (from: Standing) = Equations.require (Step.take setting goal (time, time) from)

    let bits (next: Standing, gains: float[] list) =
        [ next.Field.Values
          next.Booked
          next.Rates
          [| next.Turnover; Step.error setting false (next, gains) |] ]
        @ gains
        |> List.map (Array.map BitConverter.DoubleToInt64Bits)

    let standing, _ = take 0.01 (Step.start setting 0.0 (Model.start (fun _ -> 0.0) model, None))

    // The first keeps the factors of the step before, and the second needs its own.
    for time in [ 0.02; 0.04 ] do
        let first = bits (take time standing)
        take 0.1 standing |> fst |> take 0.11 |> ignore
        Expect.isTrue (bits (take time standing) = first) $"the step to {time}"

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
              20
              (Arb.zip (Generators.meshes, Arb.fromGen (Gen.elements [ 2; 2; 3 ])))
          <| fun (recipe, order) ->
              // Inverted cells can have a mode that grows, and the run is then refused.
              let outcome =
                  try
                      Some(HeatLaws.relaxation (Options.ofOrder order) (MeshRecipe.build (coarse (6, 2) recipe)))
                  with :? ProblemException as fault when
                      recipe.Kind = MeshKind.Inverted && fault.Message.Contains "tangled" ->
                      None

              Seeded.assume outcome.IsSome
              Expect.isTrue outcome.Value.Holds (string outcome.Value)

          Seeded.forAll "no step, however long, passes over a latent heat or a peak in capacity" 9 seeds
          <| fun seed ->
              let random = Random seed

              let solidus, width, latent =
                  1.0 + 5.0 * random.NextDouble(), 10.0 ** (-3.0 * random.NextDouble()), 50.0 * random.NextDouble()

              let plain = warming 2.0 (Constant 0.0) (Grid.square 2)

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

          test "no mode grows on thin layers or scattered points" {
              for kind, seed in [ MeshKind.Stretched, 2; MeshKind.Delaunay, 35 ] do
                  staysBounded 2 (MeshRecipe.build { Kind = kind; Dimension = 2; Cells = 12; Regions = 1; Seed = seed })
          }

          for name, mesh in
              [ "a few cells inside out",
                lazy (MeshRecipe.build { Kind = MeshKind.Inverted; Dimension = 2; Cells = 8; Regions = 1; Seed = 1 })
                "a tangle", lazy (shaken 2 12 2.0) ] do
              test $"no mode grows on a mesh with {name}, or the run is refused" {
                  for order in [ 2; 3 ] do
                      try
                          staysBounded order mesh.Value
                      with :? ProblemException as fault ->
                          Expect.stringContains fault.Message "tangled" "the message"
              }

          test "a false cold spot beside a sudden heating is told with its true size, until the layer is resolved" {
              let frames =
                  warming 1.0 (Constant 20.0) (Grid.square 4)
                  |> Problem.withFlux "xmin" 1000.0
                  |> Transient.runWith (Options.ofOrder 2) (Schedule.until 0.05 |> Schedule.at [ 1e-3 ])
                  |> Array.ofSeq

              Expect.equal (Array.map codes frames) [| []; [ "overshoot" ]; [] |] "the warnings"

              let places =
                  [| for x in 0..200 do
                         for y in 0..40 -> at (float x / 200.0) (float y / 40.0) |]

              let dip = 20.0 - Array.min (Solution.valuesAt places frames[1])

              let told =
                  Text.RegularExpressions.Regex.Match((Solution.warnings frames[1]).Head.Message, @"dip of (\S+)")
              // It is told to two digits.
              near "the size" dip (0.06 * dip) (float told.Groups[1].Value)
          }

          test "a step is pure: the same standing gives the same bits, whatever was tried between" {
              for diffusion, preconditioner in
                  List.allPairs [ Constant 2.0; Dependent.onValue exp ] [ Preconditioner.Auto; Preconditioner.Amg ] do
                  warming 1.0 (Constant 0.0) (Grid.square 4)
                  |> Problem.withTerm (Diffusion diffusion)
                  |> Problem.withValue "xmin" 0.0
                  |> Problem.withSource 5.0
                  |> stepsPurely { Options.ofOrder 3 with Preconditioner = preconditioner }
          }

          test "the threads change no bit" {
              let values threads =
                  warming 1.0 (Constant 300.0) (Grid.square 16)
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
