/// Problems whose solution is known, and meshes that make them hard.
module AesFem.Core.Tests.Solving.Cases

open System
open Expecto
open AesFem.Core

let at x y = Point.create x y 0.0
let grid dimension cells = if dimension = 2 then Grid.square cells else Grid.cube cells

/// Π sin(4x + 0.3), differentiated once along each axis listed.
let waveDerivative dimension (axes: int list) (p: Point) =
    let factor axis =
        let order = axes |> List.filter ((=) axis) |> List.length
        pown 4.0 order * sin (4.0 * Point.along axis p + 0.3 + float order * Math.PI / 2.0)

    factor 0 * factor 1 * (if dimension = 2 then 1.0 else factor 2)

let wave dimension (p: Point) =
    sin (4.0 * p.X + 0.3)
    * sin (4.0 * p.Y + 0.3)
    * (if dimension = 2 then 1.0 else sin (4.0 * p.Z + 0.3))

let waveGradient dimension p =
    let along axis = if axis < dimension then waveDerivative dimension [ axis ] p else 0.0
    Point.create (along 0) (along 1) (along 2)

/// A problem with this source, fixed on the whole boundary.
let fixedTo exact source mesh =
    Problem.create mesh
    |> Problem.withTerm (Source(Varying source))
    |> Problem.withCondition "all" (Value(Varying exact))

let poisson mesh =
    let dimension = Mesh.dimension mesh
    fixedTo (wave dimension) (fun p -> 16.0 * float dimension * wave dimension p) mesh

let atDegree degree problem = Solver.solveWith (Options.ofDegree degree) problem
let by method problem = Solver.solveWith (Options.ofMethod method) problem
let atOrder order problem = Solver.solveWith (Options.ofOrder order) problem

let private isNodal = Threading.AsyncLocal<bool>()

/// Solves with the default options, or within `onBothForms` once more in the nodal form.
let solve problem = if isNodal.Value then atDegree 2 problem else Solver.solve problem

/// Runs each test twice: with `solve` on cells, and with `solve` in the nodal form.
let onBothForms (tests: Test) : Test =
    let twice (name: string) (code: TestCode) =
        let nodal (run: unit -> unit) () =
            isNodal.Value <- true

            try
                run ()
            finally
                isNodal.Value <- false

        match code with
        | Sync run ->
            TestList([ TestLabel(name, TestCase(code, Normal), Normal); testCase $"{name}, nodal" (nodal run) ], Normal)
        | _ -> TestLabel(name, TestCase(code, Normal), Normal)

    let rec walk (test: Test) =
        match test with
        | TestLabel(name, TestCase(code, _), _) -> twice name code
        | TestLabel(name, inner, state) -> TestLabel(name, walk inner, state)
        | TestList(items, state) -> TestList(List.map walk items, state)
        | other -> other

    walk tests

let codes solution = Solution.warnings solution |> List.map _.Code
let maxError exact solution = (Solution.error exact solution).Max

let atMost what limit (actual: float) = Expect.isLessThanOrEqual actual limit what

let near what expected within (actual: float) =
    atMost $"{what} is {actual}, against {expected}" within (abs (actual - expected))

let refuses (words: string) (action: unit -> 'T) =
    let message =
        try
            action () |> ignore
            "no error"
        with :? ProblemException as error ->
            error.Message

    Expect.stringContains message words "the message"

let moved (move: Point -> Point) mesh =
    Mesh.create (Mesh.dimension mesh) (Mesh.nodes mesh |> Array.map move) (Mesh.cells mesh)

/// One row of triangles is pressed to this share of its height, each with an angle that tends to 180°.
let flatBand height =
    Grid.square 64
    |> moved (fun p ->
        if p.Y = 0.5 then
            at (if p.X > 0.0 && p.X < 1.0 then p.X - 0.5 / 64.0 else p.X) (0.5 - (1.0 - height) / 64.0)
        else
            p)

/// A square of brick-laid triangles, cut across by four layers that are this share of a cell thick.
let flatLayers (thickness: float) : Mesh =
    let cells, half = 16, [ 0.0 .. 1.0 / 16.0 .. 0.5 ]
    let heights = half @ [ for j in 1..4 -> 0.5 + thickness / 16.0 * float j ] @ List.map ((+) 0.5) half.Tail

    let points =
        [| for j, y in List.indexed heights do
               for i in 0..cells -> at ((float i + (if j % 2 = 1 && i > 0 && i < cells then 0.5 else 0.0)) / 16.0) y |]

    [| for j in 0 .. heights.Length - 2 do
           for i in 0 .. cells - 1 do
               let a, b = j * (cells + 1) + i, (j + 1) * (cells + 1) + i
               yield! if j % 2 = 1 then [ a; b + 1; b; a; a + 1; b + 1 ] else [ a; a + 1; b; a + 1; b + 1; b ] |]
    |> Mesh.create 2 points

/// Inner nodes move at random by up to this share of a cell. Past about 0.3, some cells turn inside out.
let shaken dimension cells amount =
    let random = Random 1
    let shift () = amount * (2.0 * random.NextDouble() - 1.0) / float cells
    let isInner p = List.init dimension (fun axis -> Point.along axis p) |> List.forall (fun x -> x > 0.0 && x < 1.0)

    grid dimension cells
    |> moved (fun p ->
        if isInner p then
            p + Point.create (shift ()) (shift ()) (float (dimension - 2) * shift ())
        else
            p)

/// The recipe with at most so many cells a side, in the plane and in space.
let coarse (plane: int, space: int) (recipe: Verification.MeshRecipe) =
    { recipe with
        Cells = max recipe.Regions (min recipe.Cells (if recipe.Dimension = 2 then plane else space)) }
