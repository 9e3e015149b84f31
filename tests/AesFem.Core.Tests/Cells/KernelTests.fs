/// The kernels of cells of any order, against their plain forms.
module AesFem.Core.Tests.Cells.KernelTests

open System
open Expecto
open FsCheck.FSharp
open AesFem.Core
open AesFem.Core.Verification
open AesFem.Core.Tests
open AesFem.Core.Cells
open AesFem.Core.Tests.Cells.PlainCells

let private recipes =
    Arb.zip (Generators.meshes |> Arb.convert (Solving.Cases.coarse (5, 2)) id, Arb.fromGen (Gen.choose (2, 4)))

let private bases = Arb.fromGen (Gen.zip3 (Gen.choose (1, 3)) (Gen.choose (2, 4)) (Gen.choose (0, 999_999)))

let private rules =
    test "the rules of few points are exact to their degree" {
        for degree in [ 2; 5; 6 ] do
            let rule = Quadrature.economical 3 degree

            for x, y, z in Polynomial.powers 3 degree do
                let term (q: int) (weight: float) =
                    let p = placeAt q rule in weight * pown p.X x * pown p.Y y * pown p.Z z

                let exact = 6.0 * factorial x * factorial y * factorial z / factorial (x + y + z + 3)
                Plain.alike 1e-14 [| Array.sum (Array.mapi term rule.Weights) |] [| exact |] $"powers {x}, {y}, {z}"
    }

let private numbering =
    Seeded.forAll "two cells share a coefficient just where their lattices meet" 25 recipes (fun (recipe, order) ->
        let mesh = MeshRecipe.build recipe
        let space = (heatOf order (Problem.create mesh)).Model.Space
        let size, basis = space.Dimension + 1, space.Basis

        let keyOf (slot: int) =
            [ for vertex in 0 .. size - 1 do
                  yield!
                      List.replicate
                          (power (slot % basis.Count) vertex basis)
                          mesh.Topology.Cells[slot / basis.Count * size + vertex] ]
            |> List.sort

        let pairs = space.Numbering.OfCells |> Array.mapi (fun slot number -> keyOf slot, number) |> Array.distinct
        Expect.equal (Array.sort (Array.map snd pairs)) [| 0 .. space.Coefficients - 1 |] "one key for each number"
        Expect.equal (Array.distinctBy fst pairs).Length pairs.Length "one number for each key"
        Expect.equal (round (Numbering.count order mesh.Topology)) (float space.Coefficients) "the count")

let private forms =
    Seeded.forAll
        "residual and Jacobian are the plain form's, on flat and curved cells too"
        30
        recipes
        (fun (recipe, order) ->
            let case = Cases.create recipe

            let still (name: string, medium: Cases.Medium) =
                name, { medium with Velocity = Constant Point.zero; Source = Constant 0.0 }

            let mesh = if recipe.Seed % 3 = 0 then Curved.Shapes.crumpled recipe.Seed case.Mesh else case.Mesh
            let given = Cases.problem { case with Mesh = mesh; Media = List.map still case.Media }
            let heat = heatOf order { given with Conditions = [] }
            let field = randomField recipe.Seed heat.Model.Space
            let expected = rows heat.Statement field
            Plain.alike 1e-10 (residualAt heat.Model field) expected "the residual"
            Plain.alike 1e-10 (jacobianTimes heat.Model field field.Values) expected "the Jacobian")

/// A central difference over this step is exact for a quadratic, and otherwise leaves its square.
let private step = 1e-4

let private isDerivative (seed: int) (model: Model) : unit =
    let field, change = randomField seed model.Space, (randomField (seed + 1) model.Space).Values
    let moved (share: float) = residualAt model (Field.add Workers.one (fun unknown -> share * change[unknown]) field)
    let difference = Array.map2 (fun a b -> (a - b) / (2.0 * step)) (moved step) (moved -step)
    Plain.alike 1e-6 (jacobianTimes model field change) difference "the Jacobian times a change"

let private derivatives =
    [ Seeded.forAll "the Jacobian of every term is its residual's derivative" 20 recipes (fun (recipe, order) ->
          isDerivative recipe.Seed (heatOf order (Cases.problem (Cases.create recipe))).Model)

      Seeded.forAll "so it is where the data depend on u" 12 recipes (fun (recipe, order) ->
          let model = (heatOf order (Problem.create (MeshRecipe.build recipe))).Model
          let cells, law = Array.init (Mesh.cellCount model.Space.Mesh) id, Dependent.onValue (fun u -> 2.0 + sin u)
          let number, tensor = law, Datum.map Tensor.isotropic law

          for term in
              [ Diffusion.term model.Space cells tensor
                Integral.overCells cells (Supply.given number)
                Integral.overFacets
                    model.Space
                    (Topology.outerFacets model.Space.Topology)
                    (Supply.exchanged number number) ] do
              Expect.equal term.Linearity Linearity.Nonlinear "the kind of term"
              isDerivative recipe.Seed { model with Terms = [| term |] })

      Seeded.forAll "and for a term that couples two components" 12 recipes (fun (recipe, order) ->
          let scalar = (heatOf order (Problem.create (MeshRecipe.build recipe))).Model
          let space, second = { scalar.Space with Components = 2 }, Slot.Count

          let crossed =
              { Reads = Reads.Gradients
                Linearity = Linearity.Linear
                ReadsTime = false
                IsSymmetric = false
                Residual =
                  fun at ->
                      at.Add(
                          second + Slot.Gradient,
                          3.0 * at.Field(Slot.Gradient + 1) + at.Field(second + Slot.Gradient)
                      )
                Jacobian =
                  fun at ->
                      at.AddSlope(second + Slot.Gradient, Slot.Gradient + 1, 3.0)
                      at.AddSlope(second + Slot.Gradient, second + Slot.Gradient, 1.0) }

          let term = Integral.overCells (Array.init (Mesh.cellCount space.Mesh) id) crossed
          let model = { scalar with Space = space; Terms = [| term |]; Fixed = Array.create space.Unknowns nan }
          let rows = residualAt model (randomField recipe.Seed space)

          Expect.all
              (Array.indexed rows)
              (fun (unknown, row) -> unknown % 2 = 1 || row = 0.0)
              "the first component's rows"

          isDerivative recipe.Seed model) ]

/// A datum that is given as a function takes quadrature, even if it is the same everywhere.
let private exactKernels =
    let agree (seed: int) (exact: Model) (plain: Model) =
        let field = randomField seed exact.Space
        let expected = residualAt plain field
        Plain.alike 1e-10 (residualAt exact field) expected "the residual"
        Plain.alike 1e-10 (jacobianTimes exact field field.Values) expected "the exact Jacobian"
        Plain.alike 1e-10 (jacobianTimes plain field field.Values) expected "the Jacobian by quadrature"

    [ Seeded.forAll "the exact stiffness is that of quadrature" 12 recipes (fun (recipe, order) ->
          let poisson = 0.9 * Random(recipe.Seed).NextDouble() - 0.45
          let problem = Bodies.body poisson (MeshRecipe.build recipe)
          let exact = bodyOf order (Bodies.having Property.Young 7.0 problem)
          let plain = bodyOf 2 (StressProblem.withProperty Property.Young (Varying(fun _ -> 7.0)) problem)
          let terms = Stiffness.terms Workers.all plain.Statement.Solids exact.Space
          agree recipe.Seed exact.Model (Model.create exact.Space (Array.ofList terms)))

      Seeded.forAll "the exact mass is that of quadrature, for any number of components" 12 recipes
      <| fun (recipe, order) ->
          let scalar = (heatOf order (Problem.create (MeshRecipe.build recipe))).Model.Space

          let space, cells =
              { scalar with Components = 1 + recipe.Seed % 3 }, Array.init (Mesh.cellCount scalar.Mesh) id

          let model (density: Datum<float>) = Model.create space [| Mass.term space cells density |]
          agree recipe.Seed (model (Constant 3.0)) (model (Varying(fun _ -> 3.0)))

      Seeded.forAll "the exact Robin term and flux through a facet are those of quadrature" 12 recipes
      <| fun (recipe, order) ->
          let problem = Problem.create (MeshRecipe.build recipe) |> Problem.withValue "all" 0.0

          let exact, plain =
              heatOf order (Problem.withDiffusion 3.0 problem),
              heatOf order (Problem.withTerm (Diffusion(Varying(fun _ -> 3.0))) problem)

          let space = exact.Model.Space
          let halves = Topology.outerFacets space.Topology
          let model (film: Datum<float>) = Model.create space [| Supply.transfer space halves film (Constant 0.0) |]
          agree recipe.Seed (model (Constant 3.0)) (model (Varying(fun _ -> 3.0)))

          let _, state, _ = Steady.settle Options.standard None exact
          let moved = { state with Field = randomField recipe.Seed space }
          let inflows (heat: HeatModel) = halves |> Array.collect (HeatFlows.estimate heat.Statement moved)
          Plain.alike 1e-10 (inflows exact) (inflows plain) "the inflows" ]

let private elevation =
    [ Seeded.forAll "raising the order keeps a field, and interpolating gives it back" 15 recipes
      <| fun (recipe, order) ->
          let scalar = (heatOf order (Problem.create (MeshRecipe.build recipe))).Model.Space
          let fine = { scalar with Components = 1 + recipe.Seed % 3 }
          let between = Elevation.create Workers.all (1 + recipe.Seed / 3 % (order - 1)) fine
          let lower, other = randomField recipe.Seed between.Lower, (randomField 1 fine).Values
          let raised = Field.create (Elevation.raise Workers.all between lower.Values) fine

          for index, row in Array.indexed between.Down do
              let unit = Array.init between.Down.Length (fun column -> if column = index then 1.0 else 0.0)
              Plain.alike 1e-12 (Array.transpose between.Up |> Array.map (Simd.dotOf row)) unit "a row of I P"

          let sampled (field: Field) =
              [| for cell in 0 .. Mesh.cellCount fine.Mesh - 1 do
                     let place = Point.create 0.2 0.3 (if fine.Dimension = 3 then 0.1 else 0.0)

                     for own in 0 .. fine.Components - 1 ->
                         Space.ofCell cell field.Space
                         |> Array.mapi (fun index number ->
                             field.Values[fine.Components * number + own] * value field.Space.Basis index place)
                         |> Array.sum |]

          Plain.alike 1e-12 (sampled raised) (sampled lower) "the values"
          Expect.all (Elevation.excess Workers.all between raised) (fun own -> abs own < 1e-12) "v − P I v"
          let back = Simd.dotOf (Elevation.restrict between other) lower.Values
          Expect.isLessThan (abs (back - Simd.dotOf other raised.Values)) 1e-10 "restriction is the transpose"

      Seeded.forAll "the projected Jacobian is Pᵀ J P, for heat and for stress" 15 recipes (fun (recipe, order) ->
          let model =
              if recipe.Seed % 2 = 0 then
                  (heatOf order (Cases.problem (Cases.create recipe))).Model
              else
                  (bodyOf order (Bodies.body 0.3 (MeshRecipe.build recipe))).Model

          let between = Elevation.create Workers.all (1 + recipe.Seed / 2 % (order - 1)) model.Space
          let field, change = randomField recipe.Seed model.Space, randomField 1 between.Lower
          let projected = Elevation.project (Sites.create model) steady field between

          let expected =
              Elevation.raise Workers.all between change.Values
              |> jacobianTimes model field
              |> Elevation.restrict between

          Plain.alike 1e-9 (jacobianTimes projected change change.Values) expected "the matrix times a vector") ]

let private extremes =
    Seeded.forAll
        "no place is higher than the summit, which is a value of the field"
        150
        bases
        (fun (dimension, order, seed) ->
            let basis, random = Bernstein.create dimension order, Random seed
            let pieces = Array.init 3 (fun _ -> Array.init basis.Count (fun _ -> random.NextDouble()))

            let top =
                Extremes.highest
                    1.0
                    basis
                    pieces.Length
                    (Coefficients(fun piece target -> pieces[piece].CopyTo(target, 0)))

            let heightAt (piece: float[]) (place: Point) =
                piece |> Array.mapi (fun index c -> c * value basis index place) |> Array.sum

            Plain.alike 1e-13 [| heightAt pieces[top.Piece] top.Place |] [| top.Height |] "the height"
            Expect.all [ 0..3 ] (fun vertex -> hat vertex top.Place >= -1e-14) "the place lies inside"

            for _ in 1..60 do
                // Squares crowd the places towards the faces, where most summits are.
                let hats = Array.init 4 (fun vertex -> if vertex > dimension then 0.0 else random.NextDouble() ** 3.0)
                let place = (1.0 / Array.sum hats) * Point.ofArray hats[1..]
                Expect.all pieces (fun piece -> heightAt piece place <= top.Height + 1e-12) $"the height at {place}")

[<Tests>]
let tests =
    testList "cell kernels" ([ rules; numbering; forms; extremes ] @ exactKernels @ elevation @ derivatives)
