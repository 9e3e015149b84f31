/// Runs over time whose solution is known.
module AesFem.Core.Tests.Solving.TransientTests

open System
open Expecto
open MathNet.Numerics
open AesFem.Core
open AesFem.Core.Tests.Solving.Cases
open AesFem.Core.Tests.Solving.NonlinearTests

let warming capacity initial mesh =
    Problem.create mesh |> Heat.withCapacity None (Constant capacity) |> Heat.withInitial None initial

let atEnd order schedule problem =
    Transient.runWith (Options.ofOrder order) (Schedule.at [] schedule) problem |> Seq.last

let closely finish = Schedule.until finish |> Schedule.withTolerance 1e-8

let ofPlaceAndTime (f: Point -> float -> 'T) =
    Dependent.create (Dependence.Position ||| Dependence.Time) (Func<_, _, _, _>(fun p t _ -> f p t))

/// NAFEMS T3, whose series gives 36.6031 at x = 0.08 after 32 s.
let private t3 cells =
    Grid.rectangle (0.1, 0.4 / float cells) cells 4
    |> warming (7200.0 * 440.5) (Constant 0.0)
    |> Problem.withDiffusion 35.0
    |> Problem.withValue "xmin" 0.0
    |> Problem.withCondition "xmax" (Value(Dependent.onTime (fun t -> 100.0 * sin (Math.PI * t / 40.0))))

/// u′ = −u² from 1, which stays level in space.
let private quenching =
    warming 1.0 (Constant 1.0) (Grid.square 2)
    |> Problem.withTerm (Source(Dependent.onValue (fun u -> -u * u)))

/// A cold bar whose end is suddenly held at 1.
let private shocked cells =
    warming 1.0 (Constant 0.0) (Grid.rectangle (1.0, 2.0 / float cells) cells 2)
    |> Problem.withValue "xmin" 1.0

let private accuracy =
    [ test "NAFEMS T3" {
          near
              "with the defaults"
              36.6031
              0.05
              (t3 20 |> atEnd 2 (Schedule.until 32.0) |> Solution.valueAt (at 0.08 0.005))

          let close = t3 20 |> atEnd 3 (Schedule.until 32.0 |> Schedule.withTolerance 1e-7)
          near "closely" 36.6031 0.002 (Solution.valueAt (at 0.08 0.005) close)
      }

      test "fixed steps converge at third order, and chosen ones keep to their tolerance" {
          let error schedule = abs (Solution.max (atEnd 2 schedule quenching) - 1.0 / 3.0)
          let stepping step = error (Schedule.until 2.0 |> Schedule.withStep step)
          near "the order" 3.0 0.3 (Math.Log2(stepping 0.1 / stepping 0.05))

          for tolerance in [ 1e-3; 1e-5; 1e-7 ] do
              atMost
                  $"the error at {tolerance}"
                  (3.0 * tolerance)
                  (error (Schedule.until 2.0 |> Schedule.withTolerance tolerance))
      }

      test "one huge step reaches the steady state" {
          let problem = warming 1.0 (Varying(fun p -> sin (40.0 * p.X))) (bar 16) |> Problem.withValue "all" 0.0

          atEnd 2 (Schedule.until 1e6 |> Schedule.withStep 1e6) problem
          |> maxError (fun _ -> 0.0)
          |> atMost "what is left" 1e-6
      }

      for dimension, order, cells in [ 2, 2, 6; 2, 3, 6; 3, 2, 3 ] do
          test $"the order in space is kept in {dimension}D at order {order}, with convection and a source" {
              let exact (p: Point) t = (1.0 + t) * wave dimension p

              let source p t =
                  wave dimension p
                  + (1.0 + t) * (16.0 * float dimension * wave dimension p + waveDerivative dimension [ 0 ] p)

              let error cells =
                  warming 1.0 (Varying(wave dimension)) (grid dimension cells)
                  |> Problem.withVelocity (at 1.0 0.0)
                  |> Problem.withTerm (Source(ofPlaceAndTime source))
                  |> Problem.withCondition "all" (Value(ofPlaceAndTime exact))
                  |> atEnd order (Schedule.until 0.02 |> Schedule.withStep 0.01)
                  |> Solution.error (fun p -> exact p 0.02)

              atMost
                  "the share of the error left"
                  (2.0 ** (0.5 - float (order + 1)))
                  ((error (2 * cells)).L2 / (error cells).L2)
          }

      test "a wall that jumps to its value keeps the order, with its flow" {
          let error cells =
              shocked cells |> atEnd 3 (closely 0.01) |> maxError (fun p -> SpecialFunctions.Erfc(p.X / 0.2))

          atMost "the share of the error left" (2.0 ** -3.0) (error 32 / error 16)
          let last = Transient.run (Schedule.until 0.01) (shocked 32) |> Seq.last
          near "the flux" (1.0 / sqrt (0.01 * Math.PI)) 0.03 (Solution.flow "xmin" last * 16.0)
      }

      test "such a wall hardly undershoots" {
          atMost
              "the undershoot"
              0.05
              -(Transient.run (Schedule.until 0.01) (shocked 32) |> Seq.map Solution.min |> Seq.min)
      }

      test "a cylinder cools as its first mode, about its axis" {
          let zero = 2.404825557695773
          let mode (p: Point) = SpecialFunctions.BesselJ(0.0, zero * p.X)

          let problem =
              warming 1.0 (Varying mode) (bar 8) |> Problem.withAxisymmetry true |> Problem.withValue "xmax" 0.0

          atEnd 3 (closely 0.1) problem
          |> maxError (fun p -> exp (-0.1 * zero * zero) * mode p)
          |> atMost "the error" 2e-5
      }

      test "a diffusion and a velocity may depend on time" {
          let exact (p: Point) t = exp (-4.0 * (t + t * t)) * sin (2.0 * (p.X - t * t))

          warming 1.0 (Varying(fun p -> exact p 0.0)) (Grid.square 5)
          |> Problem.withTerm (Diffusion(Dependent.onTime (fun t -> 1.0 + 2.0 * t)))
          |> Problem.withTerm (Velocity(Dependent.onTime (fun t -> at (2.0 * t) 0.0)))
          |> Problem.withCondition "all" (Value(ofPlaceAndTime exact))
          |> atEnd 3 (Schedule.until 0.3 |> Schedule.withTolerance 1e-5)
          |> maxError (fun p -> exact p 0.3)
          |> atMost "the error" 1e-4
      }

      test "Neumann's freezing, by a latent heat and by a peak in the capacity" {
          let stefan x =
              x * sqrt Math.PI * 20.0
              - exp (-x * x) * (10.0 / SpecialFunctions.Erf x - 5.0 / SpecialFunctions.Erfc x)

          let front = root 0.01 2.0 stefan
          let liquid = warming 1.0 (Constant 5.0) (Grid.rectangle (0.6, 0.01) 60 1) |> Problem.withValue "xmin" -10.0
          let peak = Dependent.onValue (fun u -> 1.0 + 20.0 / (0.04 * sqrt Math.PI) * exp (-pown (u / 0.04) 2))

          for problem in
              [ Heat.withLatentHeat None (Constant 20.0) (-0.05, 0.05) liquid
                Heat.withCapacity None peak liquid ] do
              let solution = atEnd 2 (Schedule.until 0.01 |> Schedule.withTolerance 1e-3) problem

              near
                  "the ice"
                  (10.0 * (SpecialFunctions.Erf 0.15 / SpecialFunctions.Erf front - 1.0))
                  0.1
                  (Solution.valueAt (at 0.03 0.0) solution)

              near
                  "the water"
                  (5.0 - 5.0 * SpecialFunctions.Erfc 0.75 / SpecialFunctions.Erfc front)
                  0.1
                  (Solution.valueAt (at 0.15 0.0) solution)

              atMost "the imbalance" 1e-5 (Solution.imbalance solution)
      }

      test "two good conductors even out through a contact at its own rate" {
          let mesh =
              bar 8
              |> Groups.withRegion "hot" (fun p -> p.X < 0.5)
              |> Groups.withRegion "cold" (fun p -> p.X > 0.5)

          let solution =
              warming 2.0 (Constant 0.0) mesh
              |> Heat.withInitial (Some "hot") (Constant 1.0)
              |> Heat.withCapacity (Some "cold") (Constant 6.0)
              |> Problem.withDiffusion 1e6
              |> Problem.withContact "gap" (Contact.between "hot" "cold" |> Contact.withResistance (Constant 1.0))
              |> atEnd 2 (Schedule.until 1.0 |> Schedule.withTolerance 1e-6)

          near "the hot side" (0.25 + 0.75 * exp (-4.0 / 3.0)) 1e-5 (Solution.max solution)
      }

      test "an accuracy holds in space and time, at the end and at each output" {
          let schedule = Schedule.until 32.0 |> Schedule.every 16.0

          let frames =
              t3 8
              |> Problem.withProbe "p" (at 0.08 0.005)
              |> Transient.runTo (Accuracy.create 1e-3) Options.standard schedule
              |> Array.ofSeq

          let bars = Solution.uncertainties frames[2] |> Map.ofList

          let series t =
              let rate, omega = 35.0 / (7200.0 * 440.5) * pown (Math.PI / 0.1) 2, Math.PI / 40.0

              let term (n: float) =
                  let decay = rate * n * n

                  let lag =
                      (decay * cos (omega * t) + omega * sin (omega * t) - decay * exp (-decay * t))
                      / (decay * decay + omega * omega)

                  200.0 * omega * cos (n * Math.PI) / (n * Math.PI) * lag * sin (0.8 * n * Math.PI)

              80.0 * sin (omega * t) + Seq.sumBy (float >> term) (seq { 1..2000 })

          near "the end" (series 32.0) bars[[ "probes"; "p" ]] (Solution.valueAt (at 0.08 0.005) frames[2])
          near "halfway" (series 16.0) bars[[ "history"; "probes"; "p" ]] (Solution.valueAt (at 0.08 0.005) frames[1])
          atMost "the bar" 0.1 bars[[ "history"; "probes"; "p" ]]
          Expect.isEmpty (codes frames[2]) "warnings"
      } ]

let private control =
    let insulated = warming 2.0 (Constant 20.0) (Grid.square 4)
    let times schedule problem = Transient.run schedule problem |> Seq.choose Solution.time |> List.ofSeq

    [ test "it lands on its outputs, as they are written" {
          Expect.equal
              (times (Schedule.until 0.35 |> Schedule.every 0.1) quenching)
              [ 0.0; 0.1; 0.2; 0.3; 0.35 ]
              "every"

          Expect.equal
              (times (Schedule.until 3.0 |> Schedule.at [ 2.0; 0.0; 0.7; 3.0; 2.0 ]) quenching)
              [ 0.0; 0.7; 2.0; 3.0 ]
              "a list"

          Expect.equal
              (times (Schedule.until 1.0 |> Schedule.withStep 0.3) quenching)
              [ 0.0; 0.3; 0.6; 0.9; 1.0 ]
              "fixed steps"
      }

      for name, pulse in
          [ "a table", Dependent.timeTable [ 500.0, 0.0; 500.05, 200.0; 500.1, 0.0 ]
            "a table with jumps", Dependent.timeTable [ 500.0, 0.0; 500.0, 100.0; 500.1, 100.0; 500.1, 0.0 ]
            "a formula with jumps", Dependent.onTime (fun t -> if t >= 500.0 && t < 500.1 then 100.0 else 0.0)
            "a smooth formula", Dependent.onTime (fun t -> 100.0 / sqrt Math.PI / exp (pown ((t - 437.3) / 0.1) 2)) ] do
          test $"a short pulse in a long run leaves all its heat, from {name}" {
              let solution = insulated |> Problem.withCondition "xmin" (Flow pulse) |> atEnd 2 (Schedule.until 1000.0)
              near "the mean" 25.0 (if name.Contains "smooth" then 2e-3 else 1e-5) (Solution.integral solution)
          }

      test "a steady start stays until the load changes, and a run goes on from a solution" {
          let problem = insulated |> Heat.withSteadyStart |> Problem.withTransfer "xmax" (2.0, 20.0)
          let loaded = problem |> Problem.withCondition "xmin" (Flux(Dependent.timeTable [ 1.0, 4.0; 1.0, 8.0 ]))

          let frames =
              Transient.run (Schedule.until 2.0 |> Schedule.every 1.0 |> Schedule.withTolerance 1e-7) loaded
              |> Array.ofSeq

          near "before the change" 26.0 1e-7 (Solution.max frames[1])

          let later =
              Transient.resume Options.standard (closely 2.0) frames[1] (Problem.withFlux "xmin" 8.0 problem)
              |> Array.ofSeq

          Expect.equal (Solution.time later[0]) (Some 1.0) "the start"
          near "after it" (Solution.max frames[2]) 1e-5 (Solution.max (Array.last later))
      }

      test "a run is lazy, and heeds a load that the program changes between solutions" {
          let power = ref 4.0

          let run =
              insulated
              |> Problem.withTerm (Source(Dependent.onTime (fun _ -> power.Value)))
              |> Transient.run (Schedule.until 1e6 |> Schedule.every 1.0)

          let last =
              run
              |> Seq.map (fun solution ->
                  power.Value <- (if Solution.max solution < 23.0 then 4.0 else -1.0)
                  solution)
              |> Seq.item 4

          near "two steps up and two down" 23.0 1e-6 (Solution.max last)
      }

      test "a run keeps none of its solutions" {
          use frames = (Transient.run (Schedule.until 1.0 |> Schedule.withStep 0.1) quenching).GetEnumerator()

          let next =
              Func<WeakReference>(fun () ->
                  frames.MoveNext() |> ignore
                  WeakReference frames.Current.Values)

          let early = List.init 8 (fun _ -> next.Invoke()) |> List.take 5
          GC.Collect()
          Expect.all early (fun values -> not values.IsAlive) "the first fields are gone"
      }

      test "what cannot be run is refused, with the time and the place" {
          let run problem () = atEnd 2 (Schedule.until 10.0) problem
          refuses "needs a capacity" (run (Problem.create (bar 4) |> Heat.withInitial None (Constant 0.0)))
          refuses "needs a start" (run (Problem.create (bar 4) |> Heat.withCapacity None (Constant 1.0)))
          refuses "cannot depend on t" (fun () -> Heat.withCapacity None (Dependent.onTime id) insulated)
          let heated = insulated |> Problem.withSource 20.0
          refuses ") when t = 3" (run (heated |> Problem.withTerm (Diffusion(Dependent.onValue (fun u -> 50.5 - u)))))

          refuses
              "below absolute zero"
              (run (heated |> Problem.withSource -20.0 |> Heat.withUnit TemperatureUnit.Kelvin))
      }

      test "a runaway, and a source that chatters, end with a step that shrank to nothing" {
          for source in [ (fun u -> u * u); (fun u -> if u < 2.0 then 1e3 else -1e3) ] do
              let problem =
                  warming 1.0 (Constant 1.0) (Grid.square 1) |> Problem.withTerm (Source(Dependent.onValue source))

              let fault = Expect.throwsC (fun () -> atEnd 2 (Schedule.until 100.0) problem |> ignore) id
              Expect.stringContains fault.Message "shrank to nothing" "the message"
      } ]

[<Tests>]
let tests = testList "transient" (accuracy @ control)
