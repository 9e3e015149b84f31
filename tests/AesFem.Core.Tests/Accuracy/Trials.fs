/// Generated parts of every analysis, each with a way to solve it and the true values of its numbers.
module AesFem.Core.Tests.Trials

open System
open AesFem.Core
open AesFem.Core.Tests.ExactParts

/// Each number's path, with its value and its bar. A curve of a history comes once for each output.
type Numbers = (string list * float * float) list

/// The truth has what may be left of its own error in the place of a bar.
[<NoEquality; NoComparison>]
type Trial = { Solve: Options -> Numbers; Truth: Lazy<Numbers> }

let private ofHeat problem options = Solution.errorBars (Solver.solveWith options problem)
let private ofStress problem options = StressSolution.errorBars (StressSolver.solveWith options problem)
let private known truth = lazy [ for path, value in truth -> path, value, 1e-10 * (1.0 + abs value) ]

/// A part with no exact solution is judged by cells of order 4 that are refined far beyond it.
let private converged (share, nodes) solve =
    let accuracy = Accuracy.create share |> Accuracy.withMaxNodes nodes

    { Solve = solve
      Truth = lazy (solve { Options.ofOrder 4 with Accuracy = Some accuracy }) }

let exact kind dimension seed =
    let part = create seed dimension kind
    { Solve = ofHeat part.Problem; Truth = known part.Truth }

let private gridOf dimension side = if dimension = 2 then Grid.square side else Grid.cube side

/// Steps of blocks of uneven sizes on a base, with one block of another material, and a probe in each of the three.
let private stepped (random: Random) dimension =
    let side = if dimension = 2 then random.Next(3, 7) else 3
    let grid, blockOf = gridOf dimension side, fun (x: float) -> min (side - 1) (int (x * float side))
    let edges = Array.init 3 (fun _ -> Array.init side (fun _ -> logUniform random 0.3 1.0) |> Array.scan (+) 0.0)

    let along, across =
        Array.init side (fun _ -> random.Next(2, side + 1)),
        Array.init side (fun row -> if row = 0 then 0 else random.Next 2)

    let isSolid (p: Point) = blockOf p.Y < along[blockOf p.X] - (if dimension = 3 then across[blockOf p.Z] else 0)

    let stretch axis (x: float) =
        Double.Lerp(edges.[axis].[blockOf x], edges.[axis].[blockOf x + 1], x * float side - float (blockOf x))

    let place (p: Point) = Point.create (stretch 0 p.X) (stretch 1 p.Y) (stretch 2 p.Z)
    let nodes, column = Mesh.nodes grid, random.Next(1, side)
    let centre (cell: int[]) = (1.0 / float cell.Length) * Array.reduce (+) (cell |> Array.map (Array.get nodes))
    let cells = Mesh.cells grid |> Array.chunkBySize (dimension + 1) |> Array.filter (centre >> isSolid)
    let used = Array.distinct (Array.concat cells)

    let mesh =
        Mesh.create
            dimension
            (used |> Array.map (Array.get nodes >> place))
            (Array.concat cells |> Array.map (fun node -> Array.IndexOf(used, node)))
        |> Groups.withRegion "base" (fun p -> p.Y < edges.[1].[1])
        |> Groups.withRegion "block" (fun p ->
            p.Y > edges.[1].[1]
            && p.Y < edges.[1].[2]
            && p.X > edges.[0].[column]
            && p.X < edges.[0].[column + 1])

    mesh,
    [ for name in [ "a"; "b"; "c" ] ->
          name, place (centre cells[random.Next cells.Length] + within random dimension (0.1 / float side)) ]

/// A heated block on a base, which conduct up to 300 times better or worse than the rest.
let assembly dimension seed =
    let random = Random seed
    let mesh, probes = stepped random dimension
    let conductor () = Diffusion(Constant(logUniform random (1.0 / 300.0) 300.0))

    (Problem.create mesh, probes)
    ||> List.fold (fun problem (name, p) -> Problem.withProbe name p problem)
    |> Problem.withTermIn "base" (conductor ())
    |> Problem.withTermIn "block" (conductor ())
    |> Problem.withPowerIn "block" (Constant 1.0)
    |> Problem.withValue "xmin" 0.0
    |> Problem.withTransfer "ymin" (logUniform random 0.1 30.0, -0.2)
    |> ofHeat
    |> converged (if dimension = 2 then 5e-6, 1500 else 1e-3, 600)

/// The same shapes as clamped beams of two materials, with a load at the end and four modes.
let beam dimension seed =
    let random = Random seed
    let mesh, probes = stepped random dimension

    (StressProblem.create mesh, probes)
    ||> List.fold (fun problem (name, p) -> StressProblem.withProbe name p problem)
    |> StressProblem.withMaterial (1.0, 0.45 * random.NextDouble())
    |> StressProblem.withPropertyIn "base" Property.Young (Constant(logUniform random 0.2 5.0))
    |> StressProblem.withProperty Property.Density (Constant 1.0)
    |> (if dimension = 2 then StressProblem.withPlane Plane.Strain else id)
    |> StressProblem.withSupport "xmin" Support.Fixed
    |> StressProblem.withLoad "xmax" (Load.Force(within random dimension 1.0))
    |> StressProblem.withModes 4
    |> ofStress
    |> converged (if dimension = 2 then 5e-4, 600 else 1e-2, 250)

/// A quarter of a plate in tension around a hole, which is known only by its nodes (Kirsch, 1898).
let hole seed =
    let random = Random seed
    let outer, grid = logUniform random 2.0 6.0, Grid.square (random.Next(5, 9))

    let stress (p: Point) =
        let a, angle = 1.0 / Point.dot p p, atan2 p.Y p.X
        let c2, c4, s2, s4 = cos (2.0 * angle), cos (4.0 * angle), sin (2.0 * angle), sin (4.0 * angle)

        { Tensor.isotropic 0.0 with
            XX = 1.0 - a * (1.5 * c2 + c4) + 1.5 * a * a * c4
            YY = -a * (0.5 * c2 - c4) - 1.5 * a * a * c4
            XY = -a * (0.5 * s2 + s4) + 1.5 * a * a * s4 }

    let polar (p: Point) =
        outer ** p.X * Point.create (sin (0.5 * Math.PI * (1.0 - p.Y))) (sin (0.5 * Math.PI * p.Y)) 0.0

    let probes = [ for name in [ "a"; "b"; "c" ] -> name, polar (Point.create 0.45 0.5 0.0 + within random 2 0.4) ]
    let rim = (Array.map polar (Mesh.nodes grid), Mesh.cells grid) ||> Mesh.create 2
    let isRim (p: Point) = Point.length p > 0.97 * outer && min p.X p.Y > 1e-9

    let problem =
        (rim |> Groups.withBoundary "rim" isRim |> Walls.curved |> StressProblem.create, probes)
        ||> List.fold (fun problem (name, p) -> StressProblem.withProbe name p problem)
        |> StressProblem.withMaterial (1.0, 0.45 * random.NextDouble())
        |> StressProblem.withPlane Plane.Stress
        |> StressProblem.withSupport "xmin" Support.Slide
        |> StressProblem.withSupport "ymin" Support.Slide
        |> StressProblem.withLoad
            "rim"
            (Load.Traction(Varying(fun p -> Tensor.apply (stress p) ((1.0 / Point.length p) * p))))

    { Solve = ofStress problem
      Truth =
        known
            [ [ "stress"; "max_von_mises" ], 3.0
              [ "stress"; "max_principal" ], 3.0
              [ "stress"; "min_principal" ], -1.0
              for name, p in probes do
                  for key, value in [ "xx", (stress p).XX; "yy", (stress p).YY; "xy", (stress p).XY ] do
                      [ "stress"; "probes"; name; "stress"; key ], value ] }

/// A slab of unit thickness that starts at 1, and is cooled at x = 1: its value, its mean, and what enters it.
let private slab (biot: float) =
    let roots =
        [ for n in 0..200 -> root (fun l -> l * sin l - biot * cos l) (float n * Math.PI) ((float n + 0.5) * Math.PI) ]

    let series (shape: float -> float) (time: float) =
        roots
        |> List.sumBy (fun l -> 4.0 * sin l / (2.0 * l + sin (2.0 * l)) * exp (-l * l * time) * shape l)

    (fun x -> series (fun l -> cos (l * x))), series (fun l -> sin l / l), series (fun l -> -l * sin l)

/// A block that is quenched on two faces, with Biot numbers up to 1,000, from when the heat has barely entered its
/// cells.
let quench dimension seed =
    let random = Random seed
    let first, second, finish = logUniform random 0.3 1e3, logUniform random 0.3 1e3, logUniform random 0.01 1.0
    let (alongX, meanX, flowX), (alongY, meanY, flowY) = slab first, slab second

    let probes =
        [ for name in [ "a"; "b" ] ->
              name, Point.create 0.5 0.5 (0.5 * float (dimension - 2)) + within random dimension 0.5 ]

    let problem =
        (Problem.create (gridOf dimension (if dimension = 2 then random.Next(3, 9) else random.Next(2, 4))), probes)
        ||> List.fold (fun problem (name, p) -> Problem.withProbe name p problem)
        |> Heat.withCapacity None (Constant 1.0)
        |> Heat.withInitial None (Constant 1.0)
        |> Problem.withTransfer "xmax" (first, 0.0)
        |> Problem.withTransfer "ymax" (second, 0.0)

    let curves: (string list * (Solution -> float) * (float -> float)) list =
        [ for name, p in probes do
              [ "probes"; name ], Solution.valueAt p, fun t -> alongX p.X t * alongY p.Y t
          [ "max" ], Solution.max, fun t -> alongX 0.0 t * alongY 0.0 t
          [ "min" ], Solution.min, fun t -> alongX 1.0 t * alongY 1.0 t
          [ "integral" ], Solution.integral, fun t -> meanX t * meanY t
          [ "flows"; "xmax" ], Solution.flow "xmax", fun t -> flowX t * meanY t
          [ "flows"; "ymax" ], Solution.flow "ymax", fun t -> meanX t * flowY t ]

    let times = [ for part in 1..6 -> finish * float part / 6.0 ]

    let solve (options: Options) =
        let frames =
            Transient.runWith options (Schedule.until finish |> Schedule.at (List.take 5 times)) problem
            |> List.ofSeq
            |> List.tail

        let bars = Map(Solution.uncertainties (List.last frames))

        [ for path, read, _ in curves do
              path, read (List.last frames), bars[path]

              for frame in frames do
                  "history" :: path, read frame, bars["history" :: path] ]

    { Solve = solve
      Truth =
        known
            [ for path, _, exact in curves do
                  path, exact finish

                  for time in times do
                      "history" :: path, exact time ] }
