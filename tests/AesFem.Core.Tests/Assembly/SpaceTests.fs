/// A kept space against the streamed solve, and the laws of its operators.
module AesFem.Core.Tests.SpaceTests

open System
open Expecto
open FsCheck.FSharp
open AesFem.Core
open AesFem.Core.Verification
open AesFem.Core.Tests.Solving.Cases

let private dense (matrix: SparseMatrix) : float[][] = (SparseMatrix.toMathNet matrix).ToRowArrays()
let private apply (matrix: SparseMatrix) (values: float[]) : float[] = SparseMatrix.multiply Workers.one matrix values

let private sameRows (share: float) (actual: SparseMatrix) (expected: SparseMatrix) : unit =
    Array.iter2 (fun own other -> Plain.alike share own other "row") (dense actual) (dense expected)

/// Kept weights are rounded one by one, which costs the condition limit times rounding at most.
let private rounding (degree: int) : float = 1e-14 * (FitSettings.ofDegree degree).ConditionLimit

let private property name count (kinds: FsCheck.Arbitrary<MeshRecipe>) (check: int -> MeshRecipe -> unit) =
    Seeded.forAll name count (Arb.zip (kinds, Arb.fromGen (Gen.elements [ 2; 2; 4; 6 ]))) (fun (recipe, degree) ->
        check degree recipe)

let private laws =
    [ property "a kept space gives the streamed matrix and load" 6 Generators.meshes (fun degree recipe ->
          let problem, options = Cases.problem (Cases.create (Cases.cheap degree recipe)), Options.ofDegree degree
          let space, streamed = Space.ofProblem options problem, Assembly.assemble options problem
          let operator = Space.assemble (Form.ofProblem problem) space
          let kept = LinearSystem.create (Constraints.ofProblem problem) (Space.load problem space) operator
          Expect.equal (LinearSystem.nodes kept) (LinearSystem.nodes streamed) "unknowns"
          sameRows (rounding degree) (LinearSystem.matrix kept) (LinearSystem.matrix streamed)
          Plain.alike (rounding degree) (LinearSystem.load kept) (LinearSystem.load streamed) "load")

      property "forms add up to the problem's operator" 4 Generators.meshes (fun degree recipe ->
          let random, mesh = Random recipe.Seed, MeshRecipe.build (Cases.cheap degree recipe)
          let diffusion, velocity = Constant(Cases.tensor random), 20.0 * Plain.inUnitBox random recipe.Dimension

          let problem =
              Problem.create mesh
              |> Problem.withTerm (DiffusionTensor diffusion)
              |> Problem.withVelocity velocity
              |> Problem.withTransfer "xmax" (3.0, 0.0)

          // The convection by itself needs stencils that damp it wherever it dominates, which is everywhere.
          let carried = problem |> Problem.withDiffusion 1e-3
          let space, transfer = Space.ofProblem (Options.ofDegree degree) carried, Form.transfer "xmax" (Constant 1.0)
          let form = Form.diffusionTensor diffusion + Form.convection (Constant velocity) + 4.0 * transfer - transfer
          sameRows (rounding degree) (Space.assemble form space) (Space.assemble (Form.ofProblem problem) space))

      property
          "mass sums to the volume, and is exact where the fits are whole"
          8
          Generators.meshes
          (fun degree recipe ->
              let case = Cases.create { Cases.cheap degree recipe with Regions = 1 }

              let space =
                  Space.ofProblem
                      (Options.ofDegree degree)
                      (Problem.create case.Mesh |> Problem.withAxisymmetry case.Axisymmetric)

              let mass, mesh = Space.assemble (Form.mass (Constant 1.0)) space, case.Mesh
              let volume = if case.Axisymmetric then Math.PI else 1.0
              Plain.within (rounding degree) (Array.sum (apply mass (Array.create mass.Rows 1.0))) volume "volume"
              let region, whole = List.head (PlainForms.regions degree case), Cases.wholeRows space

              for local in Array.randomSampleWith (Random recipe.Seed) 4 [| 0 .. mass.Rows - 1 |] do
                  let node = region.Global[local]
                  // Any fit has the linear terms.
                  let power = if whole[node] then degree else 1
                  let exact (point: Point) = pown (case.Value point) power
                  let row = SparseMatrix.row node mass
                  let actual = row |> Array.sumBy (fun (other, entry) -> entry * exact (Mesh.node other mesh))
                  let bound = rounding degree * pown 2.0 power * Array.sumBy (snd >> abs) row
                  Plain.within bound actual (PlainForms.hatIntegral local region.Cells exact) $"∫ψ u at node {node}")

      Seeded.forAll "plain rows equal the kernels' where no guard acts" 6 Generators.meshes (fun recipe ->
          let random, mesh = Random recipe.Seed, MeshRecipe.build recipe
          let k = Tensor.isotropic (1.0 + random.NextDouble())
          let problem = Problem.create mesh |> Problem.withTerm (DiffusionTensor(Constant k))
          let space, paper = Space.ofProblem Options.standard problem, FitSettings.paper

          let conservative, weak =
              Space.assemble (Form.ofProblem problem) space, Assembly.assemble (Options.ofMethod Method.Aes2) problem

          let same (actual: (int * float)[]) (expected: (int * float)[]) =
              Expect.equal (Array.map fst actual) (Array.map fst expected) "columns"
              Plain.alike (100.0 * rounding 2) (Array.map snd actual) (Array.map snd expected) "row"

          for node in Array.randomSampleWith random 3 [| 0 .. Mesh.nodeCount mesh - 1 |] do
              let ring = Stencil.nodes (Stencil.ring 1.0 node mesh) |> Array.map (Array.get mesh.NodeOf)

              if Seeded.admits (ring |> Array.forall (fun other -> space.Fits.Value.Degrees[other] = 2uy)) then
                  same (SparseMatrix.row node conservative) (Row.conservative FitSettings.quadratic k mesh node)

              let stencil, row = Fit.stencil paper node mesh, LinearSystem.row node weak

              if Seeded.admits (row.Length = (Stencil.nodes stencil).Length) then
                  same row (Row.aes paper k mesh stencil)) ]

let private quartic (p: Point) : float = pown (0.3 + p.X - 0.5 * p.Y) 4

let private examples =
    [ test "derivatives are exact for polynomials, in the given order of a tilted mesh's nodes" {
          let turn = Plain.rotation (Random 2) 3
          let mesh, _ = Plain.shuffled (Random 1) turn (Grid.square 8)
          let space, along = Space.create 4 mesh, turn (Point.create 1.0 -0.5 0.0)
          let linear = Mesh.nodes mesh |> Array.map (fun point -> 0.3 + Point.dot along point)
          let values = linear |> Array.map (fun value -> pown value 4)

          for orders, factor, power in [ (1, 0, 0), 4.0 * along.X, 3; (0, 1, 1), 12.0 * along.Y * along.Z, 2 ] do
              let exact = linear |> Array.map (fun value -> factor * pown value power)
              Plain.alike 1e-8 (apply (Space.derivative orders space) values) exact $"{orders}"

          Space.interpolate values space (turn (at 0.31 0.77))
          |> near "a probe" (quartic (at 0.31 0.77)) 1e-10

          refuses "too few layers" (fun () ->
              Space.derivative (0, 2, 0) (Space.create 2 (Grid.rectangle (1.0, 0.1) 10 1)))
      }

      test "the plain row of gfd is the kernel's" {
          let mesh, k = shaken 2 6 0.1, Cases.tensor (Random 1)

          let problem =
              Problem.create mesh |> Problem.withTerm (DiffusionTensor(Constant k)) |> Problem.withValue "all" 0.0

          let row = Assembly.assemble (Options.ofMethod Method.Gfd) problem |> LinearSystem.row 24
          let plain = Row.gfd FitSettings.paper k mesh (Fit.stencil FitSettings.paper 24 mesh)
          Plain.alike 1e-10 (Array.map snd row) (Array.map snd plain) "row"
      }

      test "problems solved on one space equal those solved alone, and use its very fits" {
          let mesh = shaken 2 12 0.2 |> Groups.withRegion "right" (fun p -> p.X > 0.5)

          let problem (diffusion: float) =
              poisson mesh
              |> Problem.withTermIn "right" (Diffusion(Constant diffusion))
              |> Problem.withReaction 2.0

          let space = Space.ofProblem (Options.ofDegree 4) (problem 5.0)

          for diffusion in [ 5.0; 0.2 ] do
              let kept, alone = Solver.solveOn space (problem diffusion), atDegree 4 (problem diffusion)
              Plain.alike 1e-9 (Solution.values kept) (Solution.values alone) "values"
              Solution.integral kept |> near "the integral" (Solution.integral alone) 1e-9
              let model = KeptSpace.model Workers.all space (problem diffusion)
              Expect.isTrue (obj.ReferenceEquals(model.Space.Fits.Value.Kept, space.Fits.Value.Kept)) "fits"
      }

      test "a prepared solver takes other loads and other values" {
          let mesh, _ = Plain.shuffled (Random 1) id (Grid.square 8)
          let space, points = Space.create 4 mesh, Mesh.nodes mesh
          let held (value: Point -> float) = Constraints.ofProblem (fixedTo value value mesh)
          let mass = Space.assemble (Form.mass (Constant 1.0)) space
          let solver = Space.assemble (Form.diffusion (Constant 1.0)) space |> OperatorSolver.prepare (held quartic)
          let source = points |> Array.map (fun p -> -15.0 * sqrt (quartic p))
          Plain.alike 1e-8 (OperatorSolver.solve (apply mass source) solver) (Array.map quartic points) "quartic"
          let other = OperatorSolver.withValues (held (fun p -> p.X * p.Y)) solver
          let expected = points |> Array.map (fun p -> p.X * p.Y)
          Plain.alike 1e-8 (OperatorSolver.solve (Array.zeroCreate points.Length) other) expected "harmonic"

          Expect.throwsT<ArgumentException>
              (fun () -> OperatorSolver.withValues (Constraints.none mesh) solver |> ignore)
              "nodes"
      }

      test "what a space cannot serve is refused" {
          let mesh = Grid.square 8 |> Groups.withRegion "right" (fun p -> p.X > 0.5)
          let space, problem = Space.create 4 mesh, poisson mesh
          let diffusion = Space.assemble (Form.diffusion (Constant 1.0)) space
          refuses "different meshes" (fun () -> Solver.solveOn space (poisson (Grid.square 9)))
          refuses "jump" (fun () -> Solver.solveOn space (Problem.withTermIn "right" (Diffusion(Constant 2.0)) problem))
          refuses "larger stencil" (fun () -> Solver.solveOn space (Problem.withVelocity (at 1e3 0.0) problem))
          refuses "degree 4" (fun () -> Solver.solveOnWith Options.standard space problem)
          refuses "only the method aes" (fun () -> Space.ofProblem (Options.ofMethod Method.Fem) problem)
          refuses "no level" (fun () -> OperatorSolver.prepare (Constraints.none mesh) diffusion)
      } ]

[<Tests>]
let tests = testList "space" (laws @ examples)
