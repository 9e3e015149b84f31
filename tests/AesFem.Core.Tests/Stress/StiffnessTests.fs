/// The stiffness against its formula and its laws, on generated meshes.
module AesFem.Core.Tests.StiffnessTests

open System
open Expecto
open FsCheck.FSharp
open AesFem.Core
open AesFem.Core.Verification
open AesFem.Core.Tests.Curved
open AesFem.Core.Tests.Solving.Cases
open AesFem.Core.Tests.Bodies

/// A property of each method, on the meshes that it takes. Degree 6 keeps to the plane, for time.
let private forMethods name count (check: Options -> MeshRecipe -> unit) =
    testList
        name
        [ for options in Options.ofMethod Method.Fem :: List.map Options.ofDegree [ 2; 4; 6 ] do
              let kinds =
                  [ for kind in Enum.GetValues() do
                        if kind <> MeshKind.Flat || options.Method <> Method.Fem then
                            kind ]

              Seeded.forAll $"{options.Method} {options.Degree}" count (Generators.meshesOf kinds) (fun recipe ->
                  let dimension = if options.Degree = 6 then 2 else recipe.Dimension

                  check
                      options
                      { recipe with
                          Dimension = dimension
                          Cells = min recipe.Cells (if dimension = 2 then 9 else 4) }) ]

let private holds (defect: Defect) = Expect.isTrue defect.Holds (string defect)

/// The forces of a displacement, cell by cell as docs/stress.md gives them. Linear elements have only K̃, with all of λ.
let private plainForces (model: StressModel) (values: float[]) : float[] =
    let d, topology, isLinear = model.Dimension, model.Measure.Topology, model.Space.Fits.IsNone
    let fields, forces = Deformation(model, values, false, Workers.one).Fields, Array.zeroCreate<float> values.Length
    let ofAxes (partAt: int -> float) = vector (partAt 0) (partAt 1) (if d = 3 then partAt 2 else 0.0)

    // σ n, for a gradient with a row for each component.
    let traction (lambda: float) (mu: float) (hoop: float) (rows: Point[]) (n: Point) =
        let trace = hoop + List.sum [ for i in 0 .. d - 1 -> Point.along i rows[i] ]

        lambda * trace * n
        + mu
          * (ofAxes (fun i -> Point.dot rows[i] n)
             + Array.reduce (+) (rows |> Array.mapi (fun i row -> Point.along i n * row)))

    let owners = model.Space.SplitNodes.Owners

    for cell in 0 .. Mesh.cellCount model.Mesh - 1 do
        let nodes = Array.sub topology.Cells (cell * (d + 1)) (d + 1)
        let corners = nodes |> Array.map (Array.get topology.Points)

        let straight =
            Array.init (d + 1) (fun vertex ->
                (-1.0 / float d) * Topology.facetVector (cell * (d + 1) + vertex) topology)

        let rise (valueAt: int -> float) =
            straight |> Array.mapi (fun vertex n -> valueAt vertex * n) |> Array.reduce (+)

        let hat (vertex: int) (hats: Point) =
            if vertex = 0 then 1.0 - hats.X - hats.Y - hats.Z else Point.along (vertex - 1) hats

        let mutable mean = 0.0

        let add (vertex: int) (force: Point) =
            let first = d * (if owners.Length = 0 then nodes[vertex] else owners[nodes[vertex]])

            for axis in 0 .. d - 1 do
                forces[first + axis] <- forces[first + axis] + Point.along axis force

        let fit (field: Field) (hats: Point) (position: Point) =
            if isLinear then
                let valueAt (vertex: int) = field.Values[nodes[vertex]]

                List.sum [ for vertex in 0..d -> hat vertex hats * valueAt vertex ],
                (1.0 / Point.dot straight[1] (corners[1] - corners[0])) * rise valueAt
            else
                let each = nodes |> Array.map (fun node -> field.Evaluate(node, position).ToTuple())
                Array.averageBy fst each, (1.0 / float (d + 1)) * Array.reduce (+) (Array.map snd each)

        for hats, position, weight, n, volume in Measure.cofactorPoints cell model.Measure do
            let moduli, fits =
                Solids.moduli cell position model.Solids, fields |> Array.map (fun field -> fit field hats position)

            let rows, hoop = Array.map snd fits, (if model.Measure.Axisymmetric then fst fits[0] / position.X else 0.0)

            let around =
                if model.Measure.Axisymmetric then
                    moduli.Lambda * (rows[0].X + rows[1].Y + hoop) + 2.0 * moduli.Mu * hoop
                else
                    0.0

            mean <- mean + weight * moduli.Mu

            for vertex in 0..d do
                let radial = if around = 0.0 then 0.0 else volume * hat vertex hats * around / position.X
                add vertex (weight * (traction moduli.Lambda moduli.Mu hoop rows n[vertex] + vector radial 0.0 0.0))

        if not isLinear then
            let missed =
                fields
                |> Array.map (fun field ->
                    rise (fun vertex -> field.Values[nodes[vertex]] - fst (fit field Point.zero corners[vertex])))

            for vertex in 0..d do
                add vertex (traction 0.0 (mean * model.Space.InverseVolumes.Value[cell]) 0.0 missed straight[vertex])

    forces

let private matchesFormula (options: Options) (recipe: MeshRecipe) =
    let isPlain = recipe.Kind = MeshKind.Regular || recipe.Kind = MeshKind.Shaken
    let mesh = MeshRecipe.build { recipe with Cells = min recipe.Cells (if recipe.Dimension = 2 then 6 else 3) }
    let bent = if isPlain && recipe.Seed % 2 = 0 then Shapes.crumpled recipe.Seed mesh else mesh
    let isRevolved = recipe.Dimension = 2 && recipe.Seed % 3 = 0 && recipe.Kind <> MeshKind.Inverted

    let problem =
        if isRevolved then
            revolved
                0.3
                (if recipe.Seed % 2 = 0 && isPlain then
                     Shapes.crumpled recipe.Seed (moved ((+) (at 1.0 0.0)) mesh)
                 else
                     mesh)
        else
            body 0.3 bent

    let alone, random = Ranks.alone options, Random recipe.Seed
    let model = StressModel.create options (mixed recipe.Seed problem) |> StressAssembly.fitted alone options
    let matrix, _, _ = StressAssembly.unheld alone options model
    let values = Array.init (matrix.Size * matrix.Blocks.Rows) (fun _ -> random.NextDouble() - 0.5)
    let expected = plainForces model values
    let gaps = Array.map2 (-) expected (BlockMatrix.multiply Workers.one matrix values)
    let rounding = 1e-13 * (FitSettings.ofDegree options.Degree).ConditionLimit
    atMost "the gap" (rounding * Sparse.Vectors.largest expected) (Sparse.Vectors.largest gaps)

[<Tests>]
let tests =
    testList
        "stiffness"
        [ forMethods "the kernels give the formula" 10 matchesFormula

          forMethods "a rigid motion gives no force, and forces and moments balance" 6 (fun options recipe ->
              let problem = MeshRecipe.build recipe |> body 0.3 |> mixed recipe.Seed
              holds (StressLaws.rigidMotion options problem)
              holds (StressLaws.balance options problem))

          forMethods "a polynomial displacement gives its loads" 5 (fun options recipe ->
              let parts =
                  (Generators.polynomials recipe.Dimension options.Degree).Generator
                  |> Gen.sampleWithSeed (FsCheck.Rnd(uint64 recipe.Seed)) 1 recipe.Dimension

              holds (StressLaws.reproduction options (List.ofArray parts) (body 0.4 (MeshRecipe.build recipe))))

          Seeded.forAll
              "the laws hold across a bonded contact"
              5
              (Parts.pairsOf [ MeshKind.Shaken ])
              (fun (left, right) ->
                  let small (recipe: MeshRecipe) = MeshRecipe.build { recipe with Cells = min recipe.Cells 3 }
                  let problem = Parts.halves 0.0 (small left) (small right) |> body 0.3 |> mixed left.Seed
                  let bonded = StressProblem.withContact "glue" (Contact.between "left" "right") problem
                  holds (StressLaws.rigidMotion Options.standard bonded)
                  holds (StressLaws.balance Options.standard bonded))

          test "the law of balance sees the moments that curved cells miss" {
              let defect = StressLaws.balance Options.standard (body 0.3 (Shapes.crumpled 1 (Grid.square 4)))
              Expect.isFalse defect.Holds (string defect)
          } ]
