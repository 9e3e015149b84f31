module AesFem.Core.Tests.LawTests

open System
open Expecto
open FsCheck.FSharp
open AesFem.Core
open AesFem.Core.Verification

let private conservative = Options.ofMethod Method.Fem :: List.map Options.ofDegree [ 2; 4; 6 ]
let private weakForms = conservative @ List.map Options.ofMethod [ Method.Aes1; Method.Aes2 ]
let private gfd = Options.ofMethod Method.Gfd
let private nameOf (options: Options) : string = $"{options.Method} {options.Degree}"

/// A property of each of some methods, on the meshes that it takes.
let private forMethods name count (methods: Options list) (check: Options -> MeshRecipe -> unit) =
    let meshes (options: Options) =
        Generators.meshesOf
            [ for kind in Enum.GetValues() do
                  if kind <> MeshKind.Flat || options.Method <> Method.Fem then
                      kind ]

    testList name [ for options in methods -> Seeded.forAll (nameOf options) count (meshes options) (check options) ]

let private rows (system: LinearSystem) : (int * float)[][] =
    LinearSystem.nodes system |> Array.map (fun node -> LinearSystem.row node system)

/// A row over all the nodes.
let private denseRow (nodes: int) (node: int) (system: LinearSystem) : float[] =
    let row = Array.zeroCreate<float> nodes
    LinearSystem.row node system |> Array.iter (fun (column, entry) -> row[column] <- entry)
    row

let private conservation =
    [ forMethods "diffusion conserves" 8 conservative (fun options recipe ->
          let defect = Laws.conservation options (Cases.problem (Cases.create recipe))
          Expect.isTrue defect.Holds (string defect))

      Seeded.forAll
          "the paper's rows do not conserve, and the law shows it"
          10
          (Generators.meshesOf [ MeshKind.Shaken ])
          (fun recipe ->
              let defect = Laws.conservation (Options.ofMethod Method.Aes2) (Problem.create (MeshRecipe.build recipe))
              Expect.isGreaterThan defect.Size 1e-3 (string defect)) ]

/// Two materials that meet at x = ½, with u = U + (x − ½) W / κ and U free of x. Both u and κ ∂u/∂x are continuous
/// there, and u is a polynomial of the degree on each side. With one region, it is any polynomial of the degree.
let private patch (degree: int) (options: Options) (recipe: MeshRecipe) : unit =
    let random, dimension = Random recipe.Seed, recipe.Dimension
    let mesh, centre = MeshRecipe.build { recipe with Regions = min 2 recipe.Regions }, Point.create 0.5 0.0 0.0
    let terms = [ for powers in Polynomial.powers dimension degree -> Plain.signed random, powers ]
    let velocity, reaction = Plain.inUnitBox random dimension, random.NextDouble()
    let diffusions = [| 1.0; (if recipe.Regions = 1 then 1.0 else 1000.0) |]

    let tabulated (side: int) (order: int * int * int) =
        { Terms = [ for size, (x, y, z) in terms -> (if x > 0 then size / diffusions[side] else size), (x, y, z) ] }
        |> Polynomial.derivative order

    let sourceOn (side: int) =
        [ reaction, (0, 0, 0)
          velocity.X, (1, 0, 0)
          velocity.Y, (0, 1, 0)
          velocity.Z, (0, 0, 1)
          yield! [ for order in [ 2, 0, 0; 0, 2, 0; 0, 0, 2 ] -> -diffusions[side], order ] ]
        |> List.collect (fun (factor, order) ->
            [ for size, powers in (tabulated side order).Terms -> powers, factor * size ])
        |> List.groupBy fst
        |> List.map (fun (powers, sizes) -> List.sumBy snd sizes, powers)

    let sources = Array.init 2 (fun side -> Cases.evaluator degree (sourceOn side))
    let sides = Array.init 2 (fun side -> Cases.evaluator degree (tabulated side (0, 0, 0)).Terms)
    let source (side: int) (point: Point) = sources[side](point - centre)
    let value (point: Point) = sides[if point.X < 0.5 then 0 else 1](point - centre)

    let fill (problem: Problem) (side: int, region: string) =
        problem
        |> Problem.withTermIn region (Diffusion(Constant diffusions[side]))
        |> Problem.withTermIn region (Source(Varying(source side)))

    let problem =
        List.fold fill (Problem.create mesh) (List.indexed (Groups.regions mesh))
        |> Problem.withVelocity velocity
        |> Problem.withReaction reaction
        |> Problem.withCondition "all" (Value(Varying value))

    let system, values = Assembly.assemble options problem, Array.map value (Mesh.nodes mesh)

    let isExact =
        if options.Method = Method.Aes && degree > 1 then
            Array.get (Cases.wholeRows (Space.ofProblem options problem))
        else
            fun _ -> true

    for node, row, load in Array.zip3 (LinearSystem.nodes system) (rows system) (LinearSystem.load system) do
        if Seeded.admits (isExact node) then
            let sum = row |> Array.sumBy (fun (node, entry) -> entry * values[node])
            Plain.within (1e-9 * Plain.largest values * Array.sumBy (snd >> abs) row) sum load "row × exact values"

let private patchTests =
    [ forMethods "the linear patch test passes on any mesh" 6 (gfd :: weakForms) (fun options recipe ->
          // An inverted cell may reach across an interface, and gfd takes one material.
          let isWhole = recipe.Kind = MeshKind.Inverted || options.Method = Method.Gfd
          patch 1 options (if isWhole then { recipe with Regions = 1 } else recipe))

      test "the linear patch test passes on a mesh of several waves of rows" {
          for method in [ Method.Fem; Method.Aes2 ] do
              let recipe = { Kind = MeshKind.Shaken; Dimension = 2; Cells = 100; Regions = 2; Seed = 3 }
              patch 1 { Options.ofMethod method with Workers = Workers.one } recipe
      }

      for options in gfd :: Options.ofMethod Method.Aes2 :: List.map Options.ofDegree [ 2; 4; 6 ] do
          let meshes = Generators.meshesOf [ MeshKind.Regular; MeshKind.Shaken; MeshKind.Slivers; MeshKind.Flat ]

          Seeded.forAll
              $"{nameOf options} passes the patch test of its degree"
              (12 / options.Degree)
              meshes
              (fun recipe ->
                  let isSingle = options.Method = Method.Gfd || (recipe.Dimension = 3 && options.Degree > 2)
                  let regions = if isSingle then 1 else min 2 recipe.Regions
                  let cells = max recipe.Cells (regions * (options.Degree + 1))
                  patch options.Degree options { recipe with Regions = regions; Cells = cells })

      test "two materials in space pass the patch test of degree 6" {
          patch 6 (Options.ofDegree 6) { Kind = MeshKind.Regular; Dimension = 3; Cells = 13; Regions = 2; Seed = 1 }
      } ]

/// Diffusion alone, with a different κ in each region.
let private layered (mesh: Mesh) : Problem =
    List.indexed (Groups.regions mesh)
    |> List.fold
        (fun problem (index, region) -> Problem.withTermIn region (Diffusion(Constant(pown 7.0 index))) problem)
        (Problem.create mesh)

/// Compares the matrix on a mesh with that on its moved and renumbered copy.
let private compareMoved (options: Options) (factor: float) (mesh: Mesh) (moved: Mesh, nodeOf: int[]) : unit =
    let before, after = Assembly.assemble options (layered mesh), Assembly.assemble options (layered moved)
    let nodes = Mesh.nodeCount mesh

    for node in 0 .. nodes - 1 do
        let actual = Array.map (Array.get (denseRow nodes nodeOf[node] after)) nodeOf
        Plain.alike 1e-6 actual (denseRow nodes node before |> Array.map ((*) factor)) $"row of node {node}"

/// The size of each node's stencil in each region, if every fit has its full rank.
let private fullStencils (options: Options) (mesh: Mesh) : int list option =
    let sizes =
        if options.Method = Method.Aes then
            [ for fit in (Space.ofProblem options (layered mesh)).Fits.Value.Kept ->
                  if fit.IsComplete then fit.Nodes.Length else 0 ]
        else
            [ for region in Groups.regions mesh do
                  let own, _ = Cases.submesh region mesh
                  use fitter = new NodeFitter(own.Topology, FitSettings.paper)

                  for node in 0 .. Mesh.nodeCount own - 1 do
                      fitter.Fit node
                      if fitter.IsComplete then fitter.Fitter.Count else 0 ]

    if List.contains 0 sizes then None else Some(List.sort sizes)

let private invariance =
    [ forMethods
          "the matrix does not change under renumbering, translation and scaling"
          4
          weakForms
          (fun options recipe ->
              let random, mesh = Random recipe.Seed, MeshRecipe.build recipe
              let scale, shift = 10.0 ** (9.0 * Plain.signed random), 10.0 * Plain.inUnitBox random recipe.Dimension
              let moved = Plain.shuffled random (fun point -> scale * (point + shift)) mesh
              compareMoved options (pown scale (recipe.Dimension - 2)) mesh moved)

      // Which terms a fit drops, and whether its stencil grows to avoid that, depend on the axes.
      forMethods "at full rank the matrix does not change under rotation" 2 weakForms (fun options recipe ->
          // Each region needs one layer of nodes more than the degree, which in space is dear.
          let regions = if recipe.Dimension = 3 && options.Degree > 2 then 1 else recipe.Regions
          let cells = max recipe.Cells (regions * options.Degree)
          let random, mesh = Random recipe.Seed, MeshRecipe.build { recipe with Regions = regions; Cells = cells }
          let moved = Plain.shuffled random (Plain.rotation random 3) mesh
          let stencils = fullStencils options mesh
          Seeded.assume (options.Method = Method.Fem || stencils.IsSome && stencils = fullStencils options (fst moved))
          compareMoved options 1.0 mesh moved)

      test "a grid of just 3 to 1, where cells start to count as stretched, has the same matrix anywhere" {
          let mesh = MeshRecipe.build { Kind = MeshKind.Thin; Dimension = 2; Cells = 3; Regions = 3; Seed = 1 }

          for shift in [ 0.1; 0.7; 3.3; 8.9 ] do
              Plain.shuffled (Random 1) (fun point -> point + Point.create shift shift 0.0) mesh
              |> compareMoved Options.standard 1.0 mesh
      }

      // Few generated meshes have full rank at the higher degrees.
      test "at degrees 4 and 6 a shaken grid has full rank, and its matrix does not change under rotation" {
          let mesh = MeshRecipe.build { Kind = MeshKind.Shaken; Dimension = 2; Cells = 12; Regions = 1; Seed = 4 }

          for options in List.map Options.ofDegree [ 4; 6 ] do
              Expect.isSome (fullStencils options mesh) "full rank"
              compareMoved options 1.0 mesh (Plain.shuffled (Random 1) (Plain.rotation (Random 2) 3) mesh)
      } ]

/// The system is the same on 1, 2 and 3 threads, each of which takes at least this many waves.
let private sameBits (leastWaves: int) (options: Options) (problem: Problem) : unit =
    let bits (threads: int) =
        let system, waves = Cases.inWaves threads options problem
        Expect.isGreaterThanOrEqual waves leastWaves $"waves on {threads} threads"

        system.Matrix.ColumnIndex,
        Array.append system.Matrix.Values system.Load |> Array.map BitConverter.DoubleToInt64Bits

    let alone = bits 1
    Expect.all [ 2; 3 ] (fun threads -> bits threads = alone) "same bits"

let private threads =
    let plain (mesh: Mesh) = Problem.create mesh |> Problem.withSource 1.0 |> Problem.withValue "all" 2.0

    [ for options in gfd :: weakForms do
          test $"{nameOf options} gives the same bits on 1, 2 and 3 threads" {
              let case = Cases.create { Kind = MeshKind.Shaken; Dimension = 2; Cells = 48; Regions = 3; Seed = 5 }
              sameBits 1 options (if options.Method = Method.Gfd then plain case.Mesh else Cases.problem case)
          }

      test "the bits are the same when every number of threads takes three waves" {
          let case = Cases.create { Kind = MeshKind.Shaken; Dimension = 3; Cells = 23; Regions = 1; Seed = 5 }

          sameBits
              3
              Options.standard
              (plain (Groups.withRegion "right" (fun p -> p.X > 0.5) case.Mesh)
               |> Problem.withTermIn "right" (Reaction(Constant 3.0)))

          sameBits 3 (Options.ofMethod Method.Aes2) (plain (Grid.square 315))
      } ]

let private smooth (point: Point) : float = sin (2.0 * point.X + 0.3) * sin (2.0 * point.Y + 0.3) * cos point.Z

/// A node close to the boundary can have all its neighbours on one side. No stencil then gives the paper's methods a
/// dominant diagonal, and its value may be anything. Gives the largest error once such nodes have their exact values.
let private errorOnSoundRows (options: Options) (problem: Problem) : float =
    let mesh, system = Problem.mesh problem, Assembly.assemble options problem
    let exact, nodes = Array.map smooth (Mesh.nodes mesh), LinearSystem.nodes system
    let whole = Assembly.assemble (Options.ofMethod Method.Aes2) (Problem.create mesh)

    let isSound (node: int) =
        let row = denseRow exact.Length node whole
        Seeded.admits (Array.sumBy abs row <= 4.0 * row[node])

    let held = Array.except (Array.filter isSound nodes) [| 0 .. exact.Length - 1 |]
    let load = { system with Fixed = Array.zeroCreate exact.Length } |> LinearSystem.nodalValues system.Load

    nodes
    |> Seq.collect (fun node -> LinearSystem.row node system |> Seq.map (fun (column, entry) -> node, column, entry))
    |> SparseMatrix.ofEntries exact.Length exact.Length
    |> OperatorSolver.prepare (Constraints.ofValues [ for node in held -> node, exact[node] ] mesh)
    |> OperatorSolver.solve load
    |> Array.map2 (-) exact
    |> Plain.largest

let private onRandomPoints (recipe: MeshRecipe) : unit =
    let mesh = MeshRecipe.build { recipe with Cells = (if recipe.Dimension = 2 then 30 else 9); Regions = 1 }

    let problem =
        Problem.create mesh
        |> Problem.withTerm (Source(Varying(fun point -> float (6 + recipe.Dimension) * smooth point)))
        |> Problem.withCondition "all" (Value(Varying smooth))

    // The error of linear elements has no bound among slivers, which random points make.
    for options in gfd :: weakForms |> List.filter (fun options -> options.Method <> Method.Fem) do
        let solution = Solver.solveWith options problem

        if Solution.warnings solution |> List.exists (fun warning -> warning.Code = "unsound-stencils") then
            Expect.isLessThan (errorOnSoundRows options problem) 0.05 $"{nameOf options}, on its sound rows"
        else
            Expect.isLessThan (Solution.error smooth solution).Max 0.05 (nameOf options)

let private paper =
    [ Seeded.forAll "aes1 and aes2 share a matrix" 10 Generators.meshes (fun recipe ->
          let rowsOf (method: Method) =
              rows (Assembly.assemble (Options.ofMethod method) (Cases.problem (Cases.create recipe)))

          Expect.equal (rowsOf Method.Aes1) (rowsOf Method.Aes2) "rows")

      Seeded.forAll "for Poisson, an interior AES-FEM row is the GFD row times ∫ψ" 30 Generators.meshes (fun recipe ->
          let mesh, diffusion = MeshRecipe.build recipe, Cases.tensor (Random recipe.Seed)

          let problem =
              Problem.create mesh
              |> Problem.withTerm (DiffusionTensor(Constant diffusion))
              |> Problem.withValue "all" 0.0

          let weak, strong = Assembly.assemble (Options.ofMethod Method.Aes2) problem, Assembly.assemble gfd problem
          let cells, nodes = Plain.cells mesh, Mesh.nodeCount mesh

          for node in LinearSystem.nodes weak do
              let star =
                  cells |> Array.filter (Array.contains node) |> Array.sumBy (Plain.corners mesh >> Plain.volume)

              let expected = denseRow nodes node strong |> Array.map ((*) (star / float (recipe.Dimension + 1)))
              Plain.alike 1e-9 (denseRow nodes node weak) expected $"row of node {node}")

      Seeded.forAll
          "on random points every method with fits is within 5% of the solution, where its rows are sound"
          1
          (Generators.meshesOf [ MeshKind.Delaunay ])
          onRandomPoints ]

[<Tests>]
let tests = testList "assembly" (conservation @ patchTests @ invariance @ threads @ paper)
