/// Powers, points, joints and the heat between regions, over time and with data that depend on u.
module AesFem.Core.Tests.Solving.EvolvingPartTests

open System
open Expecto
open AesFem.Core
open AesFem.Core.Tests.Solving.Cases
open AesFem.Core.Tests.Solving.NonlinearTests
open AesFem.Core.Tests.Solving.TransientTests

let private halved mesh =
    mesh
    |> Groups.withRegion "left" (fun p -> p.X < 0.5)
    |> Groups.withRegion "right" (fun p -> p.X > 0.5)

let private passed = Solution.exchange "right" "left"
let private ramp = Dependent.timeTable [ 0.0, 0.0; 1.0, 10.0; 2.0, 0.0 ]
let private wired = Grid.square 4 |> halved |> Marks.withPoint "wire" (at 0.43 0.37)

let private steady =
    [ let rising = Dependent.onValue (fun u -> 1.0 + u * u)
      let placed = Dependent.map2 (*) (Varying(fun p -> 1.0 + p.Y)) rising
      let joined = Problem.withContact "pad" (Contact.between "left" "right" |> Contact.withResistance (Constant 0.1))

      for name, conductivity, join in
          [ "u", rising, id; "u and position", placed, id; "u, beside a contact", rising, joined ] do
          test $"all of a power crosses to the cooled region, with a conductivity of {name}" {
              let solution =
                  Problem.create (halved (Grid.square 6))
                  |> Problem.withTermIn "left" (Diffusion conductivity)
                  |> Problem.withTermIn "right" (Diffusion(Dependent.map2 (*) (Constant 0.2) conductivity))
                  |> Problem.withPowerIn "left" (Varying(fun p -> 10.0 * p.Y))
                  |> Problem.withValue "xmax" 0.0
                  |> join
                  |> Solver.solve

              near "the power" 5.0 1e-9 (Solution.power solution)
              near "the exchange" 5.0 1e-6 (passed solution)
          }

      test "a reaction that depends on u is no part of the power, and is in the balance" {
          let solution =
              Problem.create (halved (Grid.square 6))
              |> Problem.withTerm (Reaction(Dependent.onValue id))
              |> Heat.withInitial None (Constant 1.0)
              |> Problem.withPowerIn "left" (Dependent.onValue (fun u -> 2.0 + 0.0 * u))
              |> Solver.solve

          near "the power" 2.0 1e-9 (Solution.power solution)
          near "that of the other region" 0.0 1e-12 (Solution.region "right" solution).Power
          atMost "the imbalance" 1e-7 (Solution.imbalance solution)
      }

      test "a periodic pair with a jump passes the flow ∫ k du" {
          // With k = 1 + u from 0 to 1, the flow is ∫k du = 3/2.
          let solution =
              Problem.create (Grid.square 6 |> Marks.withPoint "level" (at 0.0 0.5))
              |> Problem.withTerm (Diffusion(Dependent.onValue ((+) 1.0)))
              |> Problem.withPeriodic "cell" ("xmin", "xmax") 1.0
              |> Problem.withValue "level" 0.0
              |> atOrder 3

          near "the flow" 1.5 1e-3 (abs (snd (Solution.crossings solution).Head).Flow)
      } ]

let private overTime =
    [ for name, heat in
          [ "a power", Problem.withPowerIn "left" ramp
            "a point", Problem.withCondition "wire" (Flow ramp)
            "a point with a short pulse",
            Flow(Dependent.onTime (fun t -> if t > 9.0 && t < 9.01 then 1e3 else 0.0))
            |> Problem.withCondition "wire" ] do
          test $"an insulated body keeps all the heat of {name}" {
              let solution = warming 2.0 (Constant 0.0) wired |> heat |> atEnd 2 (Schedule.until 100.0)
              near "the mean" 5.0 1e-5 (Solution.region "right" solution).Mean
              Expect.isEmpty (codes solution) "warnings"
          }

      test "a point reports its flow of the moment, and may hold a value that changes" {
          let body = warming 1e-6 (Constant 0.0) (Marks.withPoint "node" (at 0.5 0.5) wired)
          let fed = body |> Problem.withValue "xmax" 0.0 |> Problem.withCondition "wire" (Flow ramp)
          let solution = atEnd 2 (Schedule.until 0.5) fed
          near "the flow" 5.0 1e-12 (Solution.flow "wire" solution)
          near "the exchange" 5.0 1e-4 (passed solution)

          body
          |> Problem.withCondition "node" (Value ramp)
          |> atEnd 2 (Schedule.until 0.5)
          |> maxError (fun _ -> 5.0)
          |> atMost "the lag" 1e-4

          refuses "at a point or a line" (fun () ->
              Solver.solve (Problem.withCondition "wire" (Flow(Dependent.onValue id)) fed))
      }

      test "a region passes on its power less what it stores" {
          // Once the body warms evenly, each half stores in proportion to its capacity.
          let solution =
              warming 1.0 (Constant 0.0) wired
              |> Heat.withCapacity (Some "right") (Constant 3.0)
              |> Problem.withPowerIn "left" (Constant 8.0)
              |> atEnd 2 (Schedule.until 10.0 |> Schedule.withTolerance 1e-7)

          near "the exchange" 6.0 1e-5 (passed solution)
      }

      test "a melting region takes up all that reaches it" {
          let solution =
              warming 1.0 (Constant 0.0) wired
              |> Problem.withDiffusion 100.0
              |> Heat.withLatentHeat (Some "right") (Constant 998.0) (0.0, 1.0)
              |> Problem.withPowerIn "left" (Constant 10.0)
              |> atEnd 2 (Schedule.until 25.0 |> Schedule.withTolerance 1e-6)

          near "the exchange" 9.99 1e-4 (passed solution)
      }

      test "the heat between regions keeps the order while the body cools" {
          let mode (p: Point) = cos (Math.PI * p.X / 2.0)
          let decay = exp (-0.1 * Math.PI * Math.PI / 4.0)

          let error cells =
              warming 1.0 (Varying mode) (halved (Grid.square cells))
              |> Problem.withValue "xmax" 0.0
              |> atEnd 2 (closely 0.1)
              |> passed
              |> fun flow -> abs (flow - decay * Math.PI / 2.0 * sin (Math.PI / 4.0))

          atMost "the share of the error left" (2.0 ** -3.5) (error 8 / error 4)
      }

      test "a wave goes round a periodic pair" {
          let exact t (p: Point) = exp (-0.4 * Math.PI * Math.PI * t) * sin (2.0 * Math.PI * (p.X - t))

          warming 1.0 (Varying(exact 0.0)) (bar 12)
          |> Problem.withDiffusion 0.1
          |> Problem.withVelocity (at 1.0 0.0)
          |> Problem.withPeriodic "ring" ("xmin", "xmax") 0.0
          |> atEnd 3 (Schedule.until 0.25 |> Schedule.withTolerance 1e-6)
          |> maxError (exact 0.25)
          |> atMost "the error" 1e-3
      }

      test "an accuracy holds for the heat between regions where none crosses the boundary" {
          let solution =
              warming 1.0 (Varying(fun p -> cos (Math.PI * p.X))) (halved (Grid.square 6))
              |> Transient.runTo (Accuracy.create 1e-2) Options.standard (Schedule.until 0.05 |> Schedule.at [])
              |> Seq.last

          let bar = (Map(Solution.uncertainties solution))[[ "exchanges"; "right"; "left" ]]
          near "the exchange" (Math.PI * exp (-0.05 * Math.PI * Math.PI)) bar (passed solution)
          Expect.isEmpty (codes solution) "warnings"
      }

      test "a narrow source is warned of if it adds nothing in the whole run" {
          let warned (width: float) =
              let spot (p: Point) t = if Point.length (p - at 0.43 0.37) < width && t < 0.5 then 1.0 else 0.0

              warming 1.0 (Constant 0.0) wired
              |> Problem.withTerm (Source(ofPlaceAndTime spot))
              |> atEnd 2 (Schedule.until 1.0 |> Schedule.withStep 0.5)
              |> codes
              |> List.contains "empty-source"

          Expect.equal (warned 1e-6, warned 0.3) (true, false) "a narrow one, and a wide one that has stopped"
      } ]

[<Tests>]
let tests = testList "evolving parts" (steady @ overTime)
