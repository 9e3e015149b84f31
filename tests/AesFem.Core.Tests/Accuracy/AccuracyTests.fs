module AesFem.Core.Tests.AccuracyTests

open System
open Expecto
open FsCheck.FSharp
open AesFem.Core
open AesFem.Core.Tests.Solving.Cases

let private solveTo share problem = Solver.solveTo (Accuracy.create share) Options.standard problem
let private barOf path solution = (Map(Solution.uncertainties solution))[path]

/// Bars are estimates, and about one in two hundred misses. So here the parts come from a few seeds, and `--coverage`
/// measures the share on any seeds and on all the families.
let private quickFamilies =
    Coverage.families |> List.filter (fun own -> own.Name.EndsWith "2D" || own.Name = "Smooth 3D")

let private isCovered (family: Coverage.Family) (seed: int) =
    let verdicts = Coverage.attempt family seed
    Expect.isNonEmpty verdicts "numbers that are judged"
    Expect.isEmpty (verdicts |> List.filter (_.IsCovered >> not)) "numbers whose bars miss"

let private corner = (ExactParts.create 1 2 ExactParts.Notch).Problem

[<Tests>]
let tests =
    testList
        "accuracy"
        [ for family in quickFamilies do
              Seeded.forAll
                  $"each bar covers the true error: {family.Name}"
                  1
                  (Arb.fromGen (Gen.choose (1, 3)))
                  (isCovered family)

          test "a given flow has no error, and nor has the one that balances it" {
              let solution =
                  Problem.create (Grid.square 3)
                  |> Problem.withFlow "xmin" 20.0
                  |> Problem.withTransfer "ymin" (50.0, 0.0)
                  |> Solver.solve

              atMost "the bars" 1e-7 (barOf [ "flows"; "xmin" ] solution + barOf [ "flows"; "ymin" ] solution)
          }

          test "the bars of a quench hold where the heat has barely entered the cells" {
              // The values are those of a half-space, by the error function.
              let wall =
                  Problem.create (Grid.rectangle (0.1, 0.02) 5 1)
                  |> Problem.withDiffusion 45.0
                  |> Heat.withCapacity None (Constant 3.6e6)
                  |> Heat.withInitial None (Constant 850.0)
                  |> Problem.withValue "xmin" 20.0
                  |> Problem.withProbe "p" (at 0.002 0.01)

              for accuracy in [ None; Some(Accuracy.create 1e-2) ] do
                  let options = { Options.standard with Accuracy = accuracy }
                  let last = Transient.runWith options (Schedule.until 0.1 |> Schedule.at []) wall |> Seq.last
                  near "the probe" 679.1 (barOf [ "probes"; "p" ] last + 0.05) (Solution.valueAt (at 0.002 0.01) last)
                  near "the flow" -376_957.0 (barOf [ "flows"; "xmin" ] last + 0.5) (Solution.flow "xmin" last)
          }

          test "one thread and three give the same bits" {
              let on threads =
                  let options = { Options.standard with Workers = { Workers.all with Threads = threads } }
                  let solution = Solver.solveTo (Accuracy.create 1e-4) options corner
                  Mesh.cells (Solution.mesh solution), Solution.values solution, Solution.uncertainties solution

              Expect.isTrue (on 1 = on 3) "the mesh, the values and the bars"
          }

          test "a peak between the nodes is found, and any other number gets a bar" {
              let exact (p: Point) = 1.0 - pown (p.X - 0.43) 2 - pown (p.Y - 0.37) 2 + pown (p.X - 0.43) 4
              let solution = Grid.square 4 |> fixedTo exact (fun p -> 4.0 - 12.0 * pown (p.X - 0.43) 2) |> solveTo 1e-4
              near "max" 1.0 (barOf [ "max" ] solution) (Solution.max solution)
              Expect.isGreaterThan (Solution.max solution) (Array.max (Solution.values solution)) "over the nodes"
              let slope solution = (Solution.gradientAt (at 0.8 0.6) solution).X
              let bar = (Solution.uncertaintyOf slope solution).Value
              near "a slope" (-2.0 * 0.37 + 4.0 * pown 0.37 3) bar (slope solution)
              atMost "its bar" 0.02 bar
          }

          test "the greatest value on a bore is sought on the curved wall, not on its chords" {
              // u = −ln r. The chords' middles lie 1.9% of the radius inside the bore, where u is 0.019 higher.
              let solution =
                  Grid.square 4
                  |> Curved.Shapes.bent Curved.Shapes.pipe
                  |> Walls.curved
                  |> Problem.create
                  |> Problem.withFlux "bore" 2.0
                  |> Problem.withValue "outer" 0.0
                  |> Solver.solveTo (Accuracy.create 1e-2 |> Accuracy.withMaxNodes 25) (Options.ofDegree 4)

              near "max" (Array.max (Solution.values solution)) 0.005 (Solution.max solution)
          }

          test "a source far smaller than a cell is found" {
              let source (p: Point) = exp (-(pown (p.X - 0.43) 2 + pown (p.Y - 0.37) 2) / 4e-4) / (Math.PI * 4e-4)
              let solution = Grid.square 4 |> fixedTo (fun _ -> 0.0) source |> solveTo 1e-3
              near "the flow" -1.0 (barOf [ "flows"; "all" ] solution) (Solution.flow "all" solution)
          }

          test "a flow that is infinite is named, and the rest converges" {
              let solution =
                  Problem.create (Grid.square 8)
                  |> Problem.withValue "xmin" 0.0
                  |> Problem.withValue "ymin" 1.0
                  |> Problem.withProbe "p" (at 0.5 0.5)
                  |> solveTo 1e-2

              Expect.equal (codes solution |> List.filter ((=) "singular")) [ "singular" ] "warnings"
              Expect.equal (barOf [ "flows"; "xmin" ] solution) infinity "the flow's bar"

              near
                  "the probe"
                  0.5
                  (min 1e-2 (barOf [ "probes"; "p" ] solution))
                  (Solution.valueAt (at 0.5 0.5) solution)
          }

          test "too few nodes give the last answer, honest bars and a warning" {
              let part = ExactParts.create 1 2 ExactParts.Notch

              let solution =
                  Solver.solveTo (Accuracy.create 1e-7 |> Accuracy.withMaxNodes 600) Options.standard part.Problem

              Expect.contains (codes solution) "accuracy-not-reached" "warnings"
              atMost "nodes" 600.0 (float (Mesh.nodeCount (Solution.mesh solution)))

              for path, truth in part.Truth do
                  near $"{path}" truth (barOf path solution) ((List.last (Solution.passes solution)).ValueOf path).Value
          }

          test "the order is raised on a smooth problem, unless it is fixed" {
              let order accuracy = Solution.order (Solver.solveTo accuracy Options.standard (poisson (Grid.square 8)))
              let tight = Accuracy.create 1e-6 |> Accuracy.withMaxNodes 2000
              Expect.equal (order tight, order (Accuracy.withFixedDegree tight)) (4, 3) "chosen, and fixed"
          }

          test "on an even mesh, a tensor of 100 to 1 costs degree 4 little" {
              let source p = 101.0 * 16.0 * wave 2 p + 99.0 * waveDerivative 2 [ 0; 1 ] p
              let tensor = { Tensor.isotropic 50.5 with XY = -49.5 }

              let problem =
                  Grid.square 48 |> fixedTo (wave 2) source |> Problem.withTerm (DiffusionTensor(Constant tensor))

              atMost "the error" 7e-7 (Solution.error (wave 2) (atDegree 4 problem)).L2
          }

          test "what cannot be done is refused" {
              for share in [ 0.0; 1.0; nan ] do
                  Expect.throwsT<ArgumentException> (fun () -> Accuracy.create share |> ignore) $"{share}"

              let loose = Accuracy.create 0.1

              refuses "max_nodes is 5" (fun () ->
                  Solver.solveTo (Accuracy.withMaxNodes 5 loose) Options.standard corner)

              refuses "only the method aes" (fun () -> Solver.solveTo loose (Options.ofMethod Method.Fem) corner)
          } ]
