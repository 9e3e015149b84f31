/// The matrix on which multigrid is built, and the meshes that need it.
module AesFem.Core.Tests.Solving.GuideTests

open Expecto
open AesFem.Core
open AesFem.Core.Tests.Solving.Cases

let private system (method: Method) (problem: Problem) =
    let options = Options.ofMethod method
    let model = Model.create options problem
    Assembly.constrain Team.alone options (Constraints.ofKnown model.Mesh model.Fixed) model

let private guideOf (problem: Problem) : SparseMatrix * Constrained =
    let _, assembled, constrained = system Method.Aes problem
    assembled.Guide.Value.Value, constrained

let private times (matrix: SparseMatrix) (entry: int -> float) =
    SparseMatrix.multiply Workers.one matrix (Array.init matrix.Columns entry)

let private gap (a: float[]) (b: float[]) = Array.map2 (fun x y -> abs (x - y)) a b |> Array.max

let private heated (mesh: Mesh) =
    Problem.create (mesh |> Groups.withBoundary "side" (fun p -> p.X = 0.0))
    |> Problem.withSource 1.0
    |> Problem.withValue "side" 0.0

let private squash (p: Point) = { p with Z = 1e-3 * p.Z }
let private turn (p: Point) = Point.create p.X (0.6 * p.Y - 0.8 * p.Z) (0.8 * p.Y + 0.6 * p.Z)
let private grade (p: Point) = { p with Z = (1e3 ** p.Z - 1.0) / 7e3 }

[<Tests>]
let tests =
    testList
        "guide"
        [ test "on a fair mesh of two materials it is the matrix of linear elements" {
              // 70² nodes are more than one block.
              for mesh in [ shaken 2 69 0.1; shaken 3 6 0.1 ] do
                  let problem =
                      heated (mesh |> Groups.withRegion "half" (fun p -> p.Y < 0.5))
                      |> Problem.withTermIn "half" (Diffusion(Constant 7.0))

                  let (guide, _), (_, _, linear) = guideOf problem, system Method.Fem problem
                  let wave (row: int) = sin (float (row * row))
                  gap (times guide wave) (times linear.Operator.Free wave) |> atMost "the gap in a product" 1e-11
          }

          test "it takes from a constant what the system does" {
              let guide, constrained =
                  Problem.create (shaken 3 5 0.2)
                  |> Problem.withTerm (Reaction(Constant 3.0))
                  |> Problem.withCondition "all" (Transfer(Constant 2.0, Constant 0.0))
                  |> guideOf

              gap (times guide (fun _ -> 1.0)) (times constrained.Operator.Free (fun _ -> 1.0))
              |> atMost "the gap in the rows' sums" 1e-13
          }

          for name, move in [ "a board", squash; "a turned board", squash >> turn; "a boundary layer", grade ] do
              test $"{name} takes at most three times the iterations of an even grid" {
                  for degree in [ 2; 4 ] do
                      let on (mesh: Mesh) = heated mesh |> atDegree degree
                      let even, solution = on (Grid.cube 11), on (Grid.cube 11 |> moved move)
                      let statistics = Solution.statistics solution
                      Expect.equal statistics.Solver "gmres+amg" "the solver"

                      atMost
                          "the iterations"
                          (3.0 * float (Solution.statistics even).Iterations)
                          (float statistics.Iterations)
                      // u = x − x²/2, which every degree reproduces.
                      maxError (fun p -> p.X - 0.5 * p.X * p.X) solution |> atMost "the error" 1e-6
              } ]
