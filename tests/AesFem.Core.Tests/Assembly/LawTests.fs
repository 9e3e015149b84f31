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
    [ forMethods "diffusion conserves" 15 conservative (fun options recipe ->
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

    let exact (side: int) (order: int * int * int) (point: Point) =
        { Terms = [ for size, (x, y, z) in terms -> (if x > 0 then size / diffusions[side] else size), (x, y, z) ] }
        |> Polynomial.derivative order
        |> Polynomial.valueAt (point - centre)

    let source (side: int) (point: Point) =
        let u order = exact side order point
        let gradient = Point.create (u (1, 0, 0)) (u (0, 1, 0)) (u (0, 0, 1))

        Point.dot velocity gradient + reaction * u (0, 0, 0)
        - diffusions[side] * (u (2, 0, 0) + u (0, 2, 0) + u (0, 0, 2))

    let value (point: Point) = exact (if point.X < 0.5 then 0 else 1) (0, 0, 0) point

    let fill (problem: Problem) (side: int, region: string) =
        problem
        |> Problem.withTermIn region (Diffusion(Constant diffusions[side]))
        |> Problem.withTermIn region (Source(Varying(source side)))

    let system =
        List.fold fill (Problem.create mesh) (List.indexed (Groups.regions mesh))
        |> Problem.withVelocity velocity
        |> Problem.withReaction reaction
        |> Problem.withCondition "all" (Value(Varying value))
        |> Assembly.assemble options

    let values = Array.map value (Mesh.nodes mesh)

    for row, load in Array.zip (rows system) (LinearSystem.load system) do
        let sum = row |> Array.sumBy (fun (node, entry) -> entry * values[node])
        Plain.within (1e-9 * Plain.largest values * Array.sumBy (snd >> abs) row) sum load "row × exact values"

let private patchTests =
    [ forMethods "the linear patch test passes on any mesh" 15 (gfd :: weakForms) (fun options recipe ->
          // An inverted cell may reach across an interface, and gfd takes one material.
          let isWhole = recipe.Kind = MeshKind.Inverted || options.Method = Method.Gfd
          patch 1 options (if isWhole then { recipe with Regions = 1 } else recipe))

      test "the linear patch test passes on a mesh of several waves of rows" {
          for method in [ Method.Fem; Method.Aes2 ] do
              let recipe = { Kind = MeshKind.Shaken; Dimension = 2; Cells = 100; Regions = 2; Seed = 3 }
              patch 1 { Options.ofMethod method with Workers = Workers.one } recipe
      }

      for options in gfd :: Options.ofMethod Method.Aes2 :: List.map Options.ofDegree [ 2; 4; 6 ] do
          // On worse meshes the guard may lower some fits, whose rows are then exact for the lower degree only.
          let meshes = Generators.meshesOf [ MeshKind.Regular; MeshKind.Shaken ]

          Seeded.forAll
              $"{nameOf options} passes the patch test of its degree"
              (24 / options.Degree)
              meshes
              (fun recipe ->
                  let regions = if options.Method = Method.Gfd then 1 else min 2 recipe.Regions
                  let cells = max recipe.Cells (regions * options.Degree + 1)
                  patch options.Degree options { recipe with Regions = regions; Cells = cells }) ]

/// Assembles diffusion alone, with a different κ in each region, on a mesh and on its moved and renumbered copy.
let private compareMoved (options: Options) (factor: float) (mesh: Mesh) (moved: Mesh, nodeOf: int[]) : unit =
    let assemble (mesh: Mesh) =
        List.indexed (Groups.regions mesh)
        |> List.fold
            (fun problem (index, region) -> Problem.withTermIn region (Diffusion(Constant(pown 7.0 index))) problem)
            (Problem.create mesh)
        |> Assembly.assemble options

    let before, after, nodes = assemble mesh, assemble moved, Mesh.nodeCount mesh

    for node in 0 .. nodes - 1 do
        let actual = Array.map (Array.get (denseRow nodes nodeOf[node] after)) nodeOf
        Plain.alike 1e-6 actual (denseRow nodes node before |> Array.map ((*) factor)) $"row of node {node}"

/// The size of each node's stencil in each region, if every fit has its full rank.
let private fullStencils (options: Options) (mesh: Mesh) : int list option =
    let settings =
        if options.Method = Method.Aes then
            FitSettings.ofDegree options.Degree
        else
            FitSettings.paper

    let sizes =
        [ for region in Groups.regions mesh do
              let own, _ = Cases.submesh region mesh

              for node in 0 .. Mesh.nodeCount own - 1 do
                  let stencil = Fit.stencil settings node own
                  let fit = Fit.fit settings own stencil
                  if Fit.rank fit = Fit.terms fit then (Stencil.nodes stencil).Length else 0 ]

    if List.contains 0 sizes then None else Some(List.sort sizes)

let private invariance =
    [ forMethods
          "the matrix does not change under renumbering, translation and scaling"
          12
          weakForms
          (fun options recipe ->
              let random, mesh = Random recipe.Seed, MeshRecipe.build recipe
              let scale, shift = 10.0 ** (9.0 * Plain.signed random), 10.0 * Plain.inUnitBox random recipe.Dimension
              let moved = Plain.shuffled random (fun point -> scale * (point + shift)) mesh
              compareMoved options (pown scale (recipe.Dimension - 2)) mesh moved)

      // Which terms a fit drops, and whether its stencil grows to avoid that, depend on the axes.
      forMethods "at full rank the matrix does not change under rotation" 12 weakForms (fun options recipe ->
          let random, mesh = Random recipe.Seed, MeshRecipe.build recipe
          let moved = Plain.shuffled random (Plain.rotation random 3) mesh
          let stencils = fullStencils options mesh

          if options.Method = Method.Fem || stencils.IsSome && stencils = fullStencils options (fst moved) then
              compareMoved options 1.0 mesh moved)

      // Few generated meshes have full rank at the higher degrees.
      test "at degrees 4 and 6 a shaken grid has full rank, and its matrix does not change under rotation" {
          let mesh = MeshRecipe.build { Kind = MeshKind.Shaken; Dimension = 2; Cells = 12; Regions = 1; Seed = 4 }

          for options in List.map Options.ofDegree [ 4; 6 ] do
              Expect.isSome (fullStencils options mesh) "full rank"
              compareMoved options 1.0 mesh (Plain.shuffled (Random 1) (Plain.rotation (Random 2) 3) mesh)
      } ]

let private threads =
    [ for options in gfd :: weakForms do
          test $"{nameOf options} gives the same bits on 1, 2 and 3 threads" {
              // Enough nodes for three waves or more on three threads.
              let cells = if options.Method = Method.Aes then 48 else 115
              let case = Cases.create { Kind = MeshKind.Shaken; Dimension = 2; Cells = cells; Regions = 3; Seed = 5 }
              let plain = Problem.create case.Mesh |> Problem.withSource 1.0 |> Problem.withValue "all" 2.0

              let bits (threads: int) =
                  let options = { options with Workers = { Workers.all with Threads = threads } }

                  let system =
                      Assembly.assemble options (if options.Method = Method.Gfd then plain else Cases.problem case)

                  let columns, entries = Array.unzip (Array.concat (rows system))
                  columns, Array.append entries (LinearSystem.load system) |> Array.map BitConverter.DoubleToInt64Bits

              let alone = bits 1
              Expect.all [ 2; 3 ] (fun threads -> bits threads = alone) "same bits"
          } ]

let private paper =
    [ Seeded.forAll "aes1 and aes2 share a matrix" 30 Generators.meshes (fun recipe ->
          let rowsOf (method: Method) =
              rows (Assembly.assemble (Options.ofMethod method) (Cases.problem (Cases.create recipe)))

          Expect.equal (rowsOf Method.Aes1) (rowsOf Method.Aes2) "rows")

      Seeded.forAll "for Poisson, an interior AES-FEM row is the GFD row times ∫ψ" 40 Generators.meshes (fun recipe ->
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
          "on random points every method is within 5% of the solution"
          6
          (Generators.meshesOf [ MeshKind.Delaunay ])
          (fun recipe ->
              let mesh = MeshRecipe.build { recipe with Cells = (if recipe.Dimension = 2 then 30 else 9); Regions = 1 }
              let exact (point: Point) = sin (2.0 * point.X + 0.3) * sin (2.0 * point.Y + 0.3) * cos point.Z

              let problem =
                  Problem.create mesh
                  |> Problem.withTerm (Source(Varying(fun point -> float (6 + recipe.Dimension) * exact point)))
                  |> Problem.withCondition "all" (Value(Varying exact))

              for options in gfd :: weakForms do
                  let error = Solver.solveWith options problem |> Solution.error exact
                  Expect.isLessThan error.Max 0.05 (nameOf options)) ]

[<Tests>]
let tests = testList "assembly" (conservation @ patchTests @ invariance @ threads @ paper)
