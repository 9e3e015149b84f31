module AesFem.Core.Tests.FitTests

open System
open Expecto
open FsCheck.FSharp
open MathNet.Numerics.LinearAlgebra
open AesFem.Core
open AesFem.Core.Verification

let private allSettings = FitSettings.paper :: List.map FitSettings.ofDegree [ 1..6 ]
let private methodSettings = FitSettings.paper :: List.map FitSettings.ofDegree [ 2; 4; 6 ]

/// A fit to a generated stencil. Its points are also given about the centre in units of the radius, as is the probe.
[<NoEquality; NoComparison>]
type private Case =
    { Settings: FitSettings
      Set: PointSet
      Fit: Fit
      Radius: float
      Locals: Point[]
      Probe: Point
      Random: Random }

let private fitTo (settings: FitSettings) (dimension: int) (points: Point list) : Fit =
    Fit.ofPoints settings dimension points.Head (Array.ofList points)

let private propertyOf cases name count (check: Case -> unit) =
    Seeded.forAll name count cases (fun (set: PointSet, settings: FitSettings) ->
        let random = Random set.Points.Length
        let offsets = [| for point in set.Points -> point - set.Points.Head |]

        let radius = offsets |> Array.map Point.length |> Array.max |> (fun most -> if most > 0.0 then most else 1.0)

        check
            { Settings = settings
              Set = set
              Fit = fitTo settings set.Dimension set.Points
              Radius = radius
              Locals = offsets |> Array.map (fun offset -> (1.0 / radius) * offset)
              Probe = 0.5 * (Plain.inUnitBox random set.Dimension - Plain.inUnitBox random set.Dimension)
              Random = random })

let private property name count check = propertyOf (FitCases.any allSettings) name count check

/// Holds two sets of weights to a share, and counts the case only if that share is small enough to tell them apart.
let private agree (share: float) (actual: float[]) (expected: float[]) (what: string) : unit =
    Plain.alike share actual expected what
    Seeded.assume (share <= Plain.tellingShare)

/// The weights of a derivative in local coordinates, at the probe.
let private weights (x: int, y: int, z: int) (case: Case) : float[] =
    Fit.derivativeAt (x, y, z) (case.Radius * case.Probe) case.Fit
    |> Array.map ((*) (pown case.Radius (x + y + z)))

let private rounding (case: Case) : float = 1e-12 * Fit.condition case.Fit
let private isFull (fit: Fit) : bool = Fit.rank fit = Fit.terms fit

/// The weighted Vandermonde matrix with columns of unit length, and the diagonal matrices W and S that make it so.
let private vandermonde (case: Case) : Matrix<float> * Matrix<float> * Matrix<float> =
    let powers = Array.ofList (Polynomial.powers case.Set.Dimension (FitSettings.degree case.Settings))
    let weight (point: Point) = pown (Point.length point + case.Settings.WeightOffset) -case.Settings.WeightPower
    let w = Matrix<float>.Build.DiagonalOfDiagonalArray(Array.map weight case.Locals)
    let entry (k: int) (alpha: int) = Polynomial.valueAt case.Locals[k] { Terms = [ 1.0, powers[alpha] ] }
    let weighted = w * Matrix<float>.Build.Dense(case.Locals.Length, powers.Length, entry)
    let s = Matrix<float>.Build.DiagonalOfDiagonalVector(weighted.ColumnNorms(2.0).Map(fun norm -> 1.0 / norm))
    weighted * s, w, s

let private agreesWithSvd (case: Case) : unit =
    Seeded.assume (isFull case.Fit)
    let matrix, w, s = vandermonde case
    let coefficients = s * matrix.Svd().Solve(Matrix<float>.Build.DenseOfMatrix w)

    for order in Polynomial.powers case.Set.Dimension (min 2 (FitSettings.degree case.Settings)) do
        let moments =
            [| for powers in Polynomial.powers case.Set.Dimension (FitSettings.degree case.Settings) ->
                   { Terms = [ 1.0, powers ] } |> Polynomial.derivative order |> Polynomial.valueAt case.Probe |]

        let expected = (Vector<float>.Build.Dense moments * coefficients).ToArray()
        Plain.alike (Plain.weightRounding case.Fit) (weights order case) expected $"order {order}"

    Seeded.assume (Plain.weightRounding case.Fit <= Plain.tellingShare)

let private onStencils =
    [ property "the basis sums to one, and every derivative's weights to zero" 100 (fun case ->
          for order in Polynomial.powers case.Set.Dimension 2 do
              let weights, expected = weights order case, if order = (0, 0, 0) then 1.0 else 0.0

              Plain.within
                  (rounding case * max 1.0 (Array.sumBy abs weights))
                  (Array.sum weights)
                  expected
                  $"order {order}")

      property "polynomials up to the complete degree are reproduced, with all their derivatives" 100 (fun case ->
          let degree = Fit.completeDegree case.Fit
          let generator = (Generators.polynomials case.Set.Dimension degree).Generator
          let polynomial = Gen.sampleWithSeed (FsCheck.Rnd(uint64 (case.Random.Next()))) 1 1 generator |> Array.head
          let values = case.Locals |> Array.map (fun point -> Polynomial.valueAt point polynomial)

          for order in Polynomial.powers case.Set.Dimension degree do
              let weights = weights order case
              let exact = polynomial |> Polynomial.derivative order |> Polynomial.valueAt case.Probe
              Plain.within (rounding case * Array.sumBy abs weights) (Plain.dot weights values) exact $"order {order}")

      property "at full rank the weights agree with Math.NET's SVD" 25 agreesWithSvd
      propertyOf FitCases.ample "the weights of degree 6 agree with Math.NET's SVD" 5 agreesWithSvd

      property "no degree is dropped that the points plainly support, and the condition keeps its limit" 30 (fun case ->
          let matrix, _, _ = vandermonde case
          let next = Fit.completeDegree case.Fit + 1
          let terms = (Polynomial.powers case.Set.Dimension next).Length
          Expect.isLessThanOrEqual (Fit.condition case.Fit) case.Settings.ConditionLimit "condition"

          Seeded.assume (
              not (isFull case.Fit)
              && terms <= matrix.RowCount
              && matrix.ForAll(fun entry -> Double.IsFinite entry)
          )
          // The 1-norm condition of R is at most its size times the 2-norm condition.
          let condition = matrix.SubMatrix(0, matrix.RowCount, 0, terms).Svd(false).ConditionNumber

          Expect.isGreaterThan (float terms * condition) case.Settings.ConditionLimit $"condition at degree {next}")

      // Where the fit lacks rank, which terms it drops depends on the axes.
      property "at full rank the basis does not change under rotation" 40 (fun case ->
          let turn = Plain.rotation case.Random case.Set.Dimension
          let turned = fitTo case.Settings case.Set.Dimension [ for point in case.Locals -> turn point ]
          Seeded.assume (isFull case.Fit && isFull turned)
          let bound = Plain.weightRounding case.Fit + Plain.weightRounding turned
          agree bound (Fit.valuesAt (turn case.Probe) turned) (weights (0, 0, 0) case) "basis")

      property "at any rank the basis does not change under translation, scaling or reordering" 100 (fun case ->
          let order = Array.randomShuffleWith case.Random [| 0 .. case.Locals.Length - 1 |]

          let moved =
              Fit.ofPoints case.Settings case.Set.Dimension Point.zero (Array.map (Array.get case.Locals) order)

          let expected = Array.map (Array.get (weights (0, 0, 0) case)) order
          Expect.equal (Fit.rank moved) (Fit.rank case.Fit) "rank"
          agree (Plain.weightRounding case.Fit) (Fit.valuesAt case.Probe moved) expected "basis")

      test "degenerate sets have the rank that algebra gives them" {
          let random = Random 1

          let draw (place: Point -> Point) =
              List.init 200 (fun _ -> place (Plain.inUnitBox random 3 - Point.create 0.5 0.5 0.5))

          for shape, place, rank, complete in
              [ "line", (fun (p: Point) -> p.X * Point.create 1.0 2.0 3.0), 5, 0
                "plane", (fun p -> { p with Z = p.X - p.Y }), 15, 0
                "two layers", (fun p -> { p with Z = float (sign p.Z) }), 15 + 10, 1
                "sphere", (fun p -> (1.0 / Point.length p) * p), 35 - 10, 1 ] do
              let fit = fitTo (FitSettings.ofDegree 4) 3 (draw place)
              Expect.equal (Fit.rank fit, Fit.completeDegree fit) (rank, complete) shape
      } ]

let private holds (defect: Defect) : unit = Expect.isTrue defect.Holds (string defect)
let private withSettings meshes = Arb.zip (meshes, Arb.fromGen (Gen.elements methodSettings))

let private onMeshes =
    [ Seeded.forAll
          "partition of unity holds at every node of any mesh"
          12
          (withSettings Generators.meshes)
          (fun (recipe, settings) -> holds (Laws.partitionOfUnity settings (MeshRecipe.build recipe)))

      let thick =
          Generators.meshesOf
              [ MeshKind.Regular
                MeshKind.Shaken
                MeshKind.Slivers
                MeshKind.Flat
                MeshKind.Inverted
                MeshKind.Delaunay ]

      Seeded.forAll
          "reproduction holds at every node of a mesh with layers enough"
          4
          (withSettings thick)
          (fun (recipe, settings) ->
              let cells = max recipe.Cells (FitSettings.degree settings)
              holds (Laws.reproduction settings (MeshRecipe.build { recipe with Cells = cells })))

      Seeded.forAll
          "in a wall one cell thick, linear terms are kept and the law reports the rest"
          10
          (Generators.meshesOf [ MeshKind.Thin ])
          (fun recipe ->
              let mesh = MeshRecipe.build recipe
              Expect.isGreaterThan (Laws.reproduction FitSettings.quadratic mesh).Size 1e-3 "defect"

              for node in 0 .. Mesh.nodeCount mesh - 1 do
                  let fit = Fit.fit FitSettings.quadratic mesh (Fit.stencil FitSettings.quadratic node mesh)
                  Expect.equal (Fit.completeDegree fit) 1 $"degree at node {node}")

      test "the laws hold on a flat mesh in a tilted plane, and on cells squashed 1000 to 1" {
          let tilted, _ = Plain.shuffled (Random 1) (Plain.rotation (Random 2) 3) (Grid.square 8)

          for mesh in [ tilted; Grid.rectangle (1.0, 1e-3) 8 8; Grid.box (1.0, 1e-3, 1.0) 4 4 4 ] do
              holds (Laws.partitionOfUnity (FitSettings.ofDegree 4) mesh)
              holds (Laws.reproduction (FitSettings.ofDegree 4) mesh)
      } ]

[<Tests>]
let tests = testList "fit" (onStencils @ onMeshes)
