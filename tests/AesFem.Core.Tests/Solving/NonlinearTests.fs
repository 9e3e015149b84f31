/// Steady problems that radiate, or whose data depend on u.
module AesFem.Core.Tests.Solving.NonlinearTests

open System
open Expecto
open FsCheck.FSharp
open AesFem.Core
open AesFem.Core.Tests
open AesFem.Core.Tests.Solving.Cases

let sigma = 5.670374419e-8

/// The root of a rising function between two bounds.
let rec root (low: float) (high: float) (f: float -> float) : float =
    let middle = 0.5 * (low + high)

    if middle = low || middle = high then middle
    elif f middle < 0.0 then root middle high f
    else root low middle f

let bar cells = Grid.rectangle (1.0, 4.0 / float cells) cells 4

let private ends problem = problem |> Problem.withValue "xmin" 0.0 |> Problem.withValue "xmax" 1.0

let private radiation =
    [ test "NAFEMS T2 has its exact temperature and flow, in either unit" {
          let exact = root 300.0 1000.0 (fun t -> 0.98 * sigma * (pown t 4 - pown 300.0 4) - 556.0 * (1000.0 - t))

          for unit, zero in [ TemperatureUnit.Kelvin, 0.0; TemperatureUnit.Celsius, -273.15 ] do
              let solution =
                  Problem.create (Grid.rectangle (0.1, 0.01) 10 2)
                  |> Heat.withRadiation "xmax" (Constant 0.98, Constant(300.0 + zero))
                  |> Heat.withUnit unit
                  |> Problem.withDiffusion 55.6
                  |> Problem.withValue "xmin" (1000.0 + zero)
                  |> Solver.solve

              near "the radiating end" (exact + zero) 1e-6 (Solution.min solution)
              near "its flow" (-5.56 * (1000.0 - exact)) 1e-5 (Solution.flow "xmax" solution)
              atMost "the imbalance" 1e-8 (Solution.imbalance solution)
              atMost "the iterations" 8.0 (float (Solution.nonlinearIterations solution))
      }

      test "radiation adds to a flux and a transfer, and alone sets the level even against absolute zero" {
          let heated =
              Problem.create (Grid.square 4)
              |> Heat.withUnit TemperatureUnit.Kelvin
              |> Problem.withDiffusion 200.0

          let radiating =
              heated |> Problem.withFlux "xmax" 1361.0 |> Heat.withRadiation "xmax" (Constant 0.9, Constant 0.0)

          near "alone" ((1361.0 / 0.9 / sigma) ** 0.25) 1e-6 (Solution.max (Solver.solve radiating))
          let cooled = root 0.0 1000.0 (fun t -> 0.9 * sigma * pown t 4 + 5.0 * (t - 300.0) - 1361.0)

          near
              "with a transfer"
              cooled
              1e-6
              (radiating |> Problem.withTransfer "xmax" (5.0, 300.0) |> Solver.solve |> Solution.max)
      }

      test "a cylinder radiates what it makes, about its axis" {
          let solution =
              Problem.create (Grid.rectangle (0.1, 0.05) 8 4)
              |> Problem.withAxisymmetry true
              |> Heat.withUnit TemperatureUnit.Kelvin
              |> Problem.withSource 1e5
              |> Problem.withDiffusion 2.0
              |> Heat.withRadiation "xmax" (Constant 0.5, Constant 300.0)
              |> Solver.solve

          let skin = (1e5 * 0.05 / 0.5 / sigma + pown 300.0 4) ** 0.25
          maxError (fun p -> skin + 1e5 * (0.01 - p.X * p.X) / 8.0) solution |> atMost "the error" 1e-5
      }

      test "free convection has no slope at its ambient, and converges all the same" {
          let transfer = Transfer(Dependent.onValue (fun u -> 1.3 * Math.Cbrt(abs (u - 20.0))), Constant 20.0)

          let problem =
              Problem.create (Grid.square 4)
              |> Problem.withFlux "xmin" 100.0
              |> Problem.withCondition "xmax" transfer

          near "the skin" (20.0 + (100.0 / 1.3) ** 0.75) 1e-6 (Solution.min (Solver.solve problem))
      } ]

let private conductivity =
    [ for order in 2..4 do
          test $"one that depends on u converges at the rate of order {order}, and passes the flow ∫ k du" {
              let solve cells =
                  Problem.create (bar cells)
                  |> Problem.withTerm (Diffusion(Dependent.onValue exp))
                  |> ends
                  |> atOrder order

              let error, fine = maxError (fun p -> log (1.0 + (Math.E - 1.0) * p.X)), solve 16
              atMost "the share of the error left" (2.0 ** (0.6 - float (order + 1))) (error fine / error (solve 8))
              // Only quadrature keeps it from being exact, and that is of order h⁴ = 1.5e-5 at least.
              near "the flow" (0.25 * (Math.E - 1.0)) 1e-5 (Solution.flow "xmax" fine)
          }

      test "two materials, and a contact between them, pass the flow that ∫ k du gives" {
          let mesh =
              bar 16
              |> Groups.withRegion "left" (fun p -> p.X < 0.5)
              |> Groups.withRegion "right" (fun p -> p.X > 0.5)

          let problem =
              Problem.create mesh
              |> Problem.withTermIn "left" (Diffusion(Dependent.valueTable [ 0.0, 1.0; 1.0, 2.0 ]))
              |> Problem.withTermIn "right" (Diffusion(Constant 3.0))
              |> ends

          // On the left, the flux is (u + u²/2) / 0.5 for the u at its end.
          let flux resistance = root 0.0 6.0 (fun q -> sqrt (1.0 + q) - 1.0 + q * resistance + q / 6.0 - 1.0)
          near "joined" (flux 0.0) 1e-7 (4.0 * Solution.flow "xmax" (Solver.solve problem))
          let contact = Contact.between "left" "right" |> Contact.withResistance (Constant 0.2)

          near
              "in contact"
              (flux 0.2)
              1e-3
              (4.0 * Solution.flow "xmax" (problem |> Problem.withContact "paste" contact |> Solver.solve))
      }

      Seeded.forAll
          "the antiderivative of a table is that of its straight pieces"
          40
          (Arb.fromGen (Gen.choose (0, 999_999)))
          (fun seed ->
              let random = Random seed

              let points =
                  Array.init 6 (fun k ->
                      float k + 0.9 * random.NextDouble(), 0.1 + 100.0 * pown (random.NextDouble()) 8)

              let table = Dependent.valueTable points
              let value u = Datum.atState Point.zero 0.0 u table

              let plain (from: float) (upTo: float) =
                  let inner = points |> Array.map fst |> Array.filter (fun u -> u > min from upTo && u < max from upTo)
                  let ends = Array.append [| from; upTo |] inner |> Array.sort

                  float (sign (upTo - from))
                  * (Array.pairwise ends |> Array.sumBy (fun (a, b) -> 0.5 * (b - a) * (value a + value b)))

              for reads in [ Dependence.Value; Dependence.Value ||| Dependence.Position ] do
                  let law =
                      { At = Func<_, _, _, _>(fun _ _ u -> value u)
                        Outline = { Dependent.outline table with Reads = reads } }

                  let levels = Array.init 8 (fun _ -> 8.0 * random.NextDouble() - 1.0)

                  let integrals (asked: float[]) =
                      let integral = Antiderivative(law, 2.5, 1.0)
                      asked |> Array.map (fun u -> integral.At(Point.zero, u))

                  Array.iter2 (fun u total -> near "the integral" (plain 2.5 u) 1e-9 total) levels (integrals levels)
                  Expect.equal (Array.rev (integrals (Array.rev levels))) (integrals levels) "in any order")

      Seeded.forAll
          "that of a smooth peak is right to nine digits"
          10
          (Arb.fromGen (Gen.choose (0, 999_999)))
          (fun seed ->
              let random = Random seed
              let centre, width = random.NextDouble(), 10.0 ** (-2.0 * random.NextDouble())
              let peak (u: float) = 1.0 + width / (width * width + pown (u - centre) 2)
              let exact (u: float) = u + atan ((u - centre) / width)

              let law =
                  { At = Func<_, _, _, _>(fun _ _ u -> peak u)
                    Outline = Dependent.outline (Dependent.onValue peak) }

              let integral = Antiderivative(law, 0.0, 1.0)

              for u in Array.init 20 (fun _ -> 3.0 * random.NextDouble() - 1.0) do
                  near "the integral" (exact u - exact 0.0) 1e-9 (integral.At(Point.zero, u))) ]

let private sources =
    let bratu strength =
        Problem.create (bar 16)
        |> Problem.withTerm (Source(Dependent.onValue (fun u -> strength * exp u)))
        |> Problem.withValue "xmin" 0.0
        |> Problem.withValue "xmax" 0.0

    [ test "Bratu's problem has its lower solution just below the limit of 3.5138, and none above it" {
          let theta = root 0.0 4.79 (fun theta -> theta - sqrt 6.8 * cosh (theta / 4.0))
          near "the peak" (2.0 * log (cosh (theta / 4.0))) 1e-4 (Solution.max (bratu 3.4 |> atOrder 3))
          Expect.throwsT<SolverException> (fun () -> bratu 3.6 |> Solver.solve |> ignore) "past the limit"
      }

      test "a reaction and a velocity that depend on u give a known front" {
          let between exact problem =
              problem
              |> Problem.withCondition "xmin" (Value(Varying exact))
              |> Problem.withCondition "xmax" (Value(Varying exact))

          let decaying (p: Point) = 6.0 / pown (p.X + 2.0) 2
          let second = Problem.create (bar 8) |> Problem.withTerm (Reaction(Dependent.onValue id)) |> between decaying
          maxError decaying (Solver.solve second) |> atMost "u″ = u²" 1e-3
          let front (p: Point) = -2.0 * tanh (p.X - 0.5)

          let burgers =
              Problem.create (bar 8)
              |> Problem.withTerm (Velocity(Dependent.onValue (fun u -> at u 0.0)))
              |> between front

          maxError front (Solver.solve burgers) |> atMost "u″ = u u′" 1e-3
      }

      test "an accuracy holds, with bars that do" {
          let theta = root 0.0 4.79 (fun theta -> theta - 2.0 * cosh (theta / 4.0))

          let solution =
              bratu 2.0
              |> Problem.onMesh (Grid.square 4)
              |> Solver.solveTo (Accuracy.create 1e-4) Options.standard

          let bar = Solution.uncertainties solution |> List.find (fst >> (=) [ "max" ]) |> snd
          near "the peak" (2.0 * log (cosh (theta / 4.0))) bar (Solution.max solution)
          atMost "its bar" (1e-4 * Solution.max solution * 1.01) bar
      } ]

let private refusals =
    test "what cannot be solved is refused by name" {
        let varying k = Problem.create (bar 8) |> Problem.withTerm (Diffusion(Dependent.onValue k))
        let radiating = Problem.create (bar 8) |> Heat.withRadiation "xmax" (Constant 0.5, Constant -10.0)
        refuses "temperature_unit" (fun () -> Solver.solve radiating)
        refuses "absolute zero" (fun () -> radiating |> Heat.withUnit TemperatureUnit.Kelvin |> Solver.solve)

        refuses "below absolute zero" (fun () ->
            Problem.create (bar 8)
            |> ends
            |> Problem.withSource -100.0
            |> Heat.withUnit TemperatureUnit.Kelvin
            |> Solver.solve)

        refuses "it must be positive" (fun () ->
            varying (fun u -> 2.0 - u) |> ends |> Problem.withSource 100.0 |> Solver.solve)

        refuses "nothing sets the level" (fun () -> varying exp |> Solver.solve)
        refuses "only the method aes" (fun () -> varying exp |> ends |> by Method.Fem)
        refuses "only position can count" (fun () -> varying exp |> ends |> Assembly.assemble Options.standard)
        refuses "only position can count" (fun () -> Assembly.assemble Options.standard radiating)

        refuses "depend on t" (fun () ->
            varying exp |> ends |> Problem.withTerm (Source(Dependent.onTime id)) |> Solver.solve)

        refuses "cannot depend on u" (fun () ->
            varying exp |> Problem.withCondition "xmin" (Value(Dependent.onValue id)) |> Solver.solve)

        refuses "out of order" (fun () -> Dependent.valueTable [ 1.0, 1.0; 0.0, 2.0 ])
    }

[<Tests>]
let tests = testList "nonlinear" (radiation @ conductivity @ sources @ [ refusals ])
