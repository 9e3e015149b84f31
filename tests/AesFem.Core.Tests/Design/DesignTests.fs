/// Outputs, finite differences and goal seeking, on functions whose answers are known.
module AesFem.Core.Tests.DesignTests

open System
open Expecto
open FsCheck
open FsCheck.FSharp
open AesFem.Core

/// Some numbers between 0 and 1.
let private shares (count: int) : Arbitrary<float[]> =
    Gen.choose (1, 9999)
    |> Gen.map (fun drawn -> float drawn / 1e4)
    |> Gen.arrayOfLength count
    |> Arb.fromGen

/// From 10^-reach to 10^reach.
let private spread (reach: float) (share: float) : float = 10.0 ** (reach * (2.0 * share - 1.0))

let private near (tolerance: float) (expected: float) (actual: float) : unit =
    Expect.isLessThanOrEqual (abs (actual - expected)) (tolerance * abs expected) $"{actual} for {expected}"

let private ratio: Output = { Name = "r"; Inputs = [ "a"; "b" ]; Formula = fun x -> (x[0] - 20.0) / x[1] }

let private pair (a: float) (b: float) : string -> float = fun path -> (Map [ "a", a; "b", b ])[path]

let private exactly (misses: float list) : Misfit option =
    Some { Misses = Array.ofList misses; Noise = Array.zeroCreate misses.Length }

let private free (start: float) : Varied = { Start = start; Lower = -infinity; Upper = infinity }

let private outputs =
    [ Seeded.forAll "the slopes of a ratio are its derivatives, at any scale" 200 (shares 2) (fun drawn ->
          let a, b = 20.0 + spread 3.0 drawn[0], spread 12.0 drawn[1]
          let slopes = Output.slopes (pair a b) ratio
          near 1e-15 ((a - 20.0) / b) (Output.valueOf (pair a b) ratio)
          near 1e-5 (1.0 / b) slopes[0]
          near 1e-5 ((20.0 - a) / (b * b)) slopes[1])

      Seeded.forAll "a bar is the sum of its inputs' shares, even at an input of zero" 100 (shares 2) (fun bars ->
          for a in [ 0.0; 1e-17 ] do
              Output.uncertainty (pair a 2.0) (pair bars[0] bars[1]) ratio
              |> near 1e-5 (bars[0] / 2.0 + 5.0 * bars[1]))

      test "an infinite bar spreads, even through a slope of zero" {
          let bar = Output.uncertainty (pair 20.0 2.0) (pair 0.1 infinity) ratio
          Expect.isTrue (Double.IsPositiveInfinity bar) $"{bar}"
      } ]

let private sensitivities =
    [ Seeded.forAll "both differences give the derivative of a power" 200 (shares 2) (fun drawn ->
          let value, power = spread 9.0 drawn[0], 0.5 + drawn[1]

          for differencing, count in [ Differencing.Forward 1e-7, 1; Differencing.Central 1e-3, 2 ] do
              let calls = ResizeArray<float>()

              let numbersAt (x: float) =
                  calls.Add x
                  Some [| x ** power |]

              let found = Sensitivity.derivatives differencing numbersAt (lazy [| value ** power |]) value
              near 1e-6 (power * value ** (power - 1.0)) found.Value[0]
              Expect.equal calls.Count count "evaluations")

      Seeded.forAll "a constant of zero finds its own scale" 200 (shares 1) (fun drawn ->
          let rate = spread 6.0 drawn[0]
          let numbersAt (x: float) = Some [| 300.0 * exp (rate * x) |]
          let found = Sensitivity.derivatives (Differencing.Forward 1e-7) numbersAt (lazy [| 300.0 |]) 0.0
          near 1e-4 (300.0 * rate) found.Value[0])

      test "at the end of a range the other side serves, and a lone value has no derivative" {
          let upToOne (x: float) = if x <= 1.0 then Some [| x * x |] else None
          let at numbersAt = Sensitivity.derivatives (Differencing.Forward 1e-7) numbersAt (lazy [| 1.0 |]) 1.0
          near 1e-6 2.0 (at upToOne).Value[0]
          Expect.isNone (at (fun _ -> None)) "neither side"
      } ]

let private searches =
    [ Seeded.forAll "one constant is found from afar, past values that are refused" 300 (shares 2) (fun drawn ->
          let root = spread 2.0 drawn[0]

          let misfitAt (h: float[]) =
              if h[0] > 0.0 then exactly [ (0.5 + 1.0 / h[0]) / (0.5 + 1.0 / root) - 1.0 ] else None

          let found = Seek.solve [ free (spread 2.0 drawn[1]) ] misfitAt
          Expect.equal found.Ending SeekEnd.Met "the ending"
          near 1e-6 root found.Closest[0]
          Expect.isLessThan found.Evaluations 50 "evaluations")

      Seeded.forAll "a root beyond a bound is missed at that bound, which is never passed" 100 (shares 2) (fun drawn ->
          let misfitAt (x: float[]) =
              Expect.isTrue (1.0 <= x[0] && x[0] <= 2.0) "within the bounds"
              exactly [ x[0] ** 3.0 - 8.1 - drawn[0] ]

          let found = Seek.solve [ { Start = 3.0 * drawn[1]; Lower = 1.0; Upper = 2.0 } ] misfitAt
          Expect.equal found.Ending SeekEnd.Missed "the ending"
          near 1e-12 2.0 found.Closest[0])

      Seeded.forAll "two constants meet two conditions" 200 (shares 4) (fun drawn ->
          let numbers (x: float[]) = [ 1.0 / x[0] + 1.0 / x[1]; 1.0 + 1.0 / x[1] ]
          let root = Array.map (spread 1.0) drawn[..1]

          let misfitAt (x: float[]) =
              if Array.min x > 0.0 then
                  exactly (List.map2 (fun a b -> a / b - 1.0) (numbers x) (numbers root))
              else
                  None

          let found = Seek.solve [ for share in drawn[2..] -> free (spread 1.0 share) ] misfitAt
          Expect.equal found.Ending SeekEnd.Met "the ending"
          Array.iter2 (near 1e-5) root found.Closest)

      Seeded.forAll "with more conditions the fit is that of least squares" 200 (shares 4) (fun drawn ->
          let targets = [ drawn[0]; 1.0 + drawn[1]; 2.0 + drawn[2] ]

          let found =
              Seek.solve [ free drawn[3] ] (fun x -> exactly [ for target in targets -> exp x[0] - target - 1.0 ])

          Expect.equal found.Ending SeekEnd.Fitted "the ending"
          near 1e-5 (1.0 + List.average targets) (exp found.Closest[0]))

      test "a scan finds the root beyond a plateau, and a jump is no root" {
          let within = [ { Start = 1.0; Lower = 0.0; Upper = 10.0 } ]
          near 1e-8 7.0 (Seek.solve within (fun x -> exactly [ max x[0] 6.0 - 7.0 ])).Closest[0]
          let jump = Seek.solve within (fun x -> exactly [ (if x[0] < 4.4 then -1.0 else 1.0) ])
          Expect.equal jump.Ending SeekEnd.Missed "the ending"
      }

      test "a condition is met within its noise" {
          let stairs (x: float[]) = Some { Misses = [| floor (1e3 * x[0]) / 1e3 - 2.0005 |]; Noise = [| 1e-3 |] }
          let found = Seek.solve [ free 1.0 ] stairs
          Expect.equal found.Ending SeekEnd.Met "the ending"
          near 1e-3 2.0 found.Closest[0]
      } ]

[<Tests>]
let tests = testList "design" (outputs @ sensitivities @ searches)
