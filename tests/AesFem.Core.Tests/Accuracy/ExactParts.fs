/// Generated parts whose exact solutions are known: corners, contrasts, tensors, layers and small sources.
module AesFem.Core.Tests.ExactParts

open System
open AesFem.Core

type Kind =
    /// A notch, whose faces are insulated or held at zero.
    | Notch
    /// A quarter of the part conducts up to 1e4 times better or worse.
    | Contrast
    /// A flow or a reaction makes a layer thinner than the cells.
    | Layer
    /// A source far smaller than a cell.
    | Spot
    | Smooth

let kinds = [ Notch; Contrast; Layer; Spot; Smooth ]

/// A solution in the square or cube from -1 to 1, before that is sheared.
[<NoEquality; NoComparison>]
type private Exact =
    {
        Value: Point -> float
        /// The diffusion where x and y are both positive. Elsewhere it is 1.
        Quarter: float
        Terms: Term list
        /// The condition on the faces of a notch that takes the place of that quarter.
        Notch: BoundaryCondition option
    }

let logUniform (random: Random) (low: float) (high: float) = low * (high / low) ** random.NextDouble()

let within (random: Random) (dimension: int) (reach: float) =
    let next () = reach * (2.0 * random.NextDouble() - 1.0)
    Point.create (next ()) (next ()) (if dimension = 3 then next () else 0.0)

/// The angle from the bisector of the quarter, from -π to π.
let private angle (p: Point) = atan2 (p.Y - p.X) (p.Y + p.X)
let private radius (p: Point) = Double.Hypot(p.X, p.Y)

let rec root (f: float -> float) (low: float) (high: float) =
    let middle = 0.5 * (low + high)

    if high - low < 1e-15 * (1.0 + high) then middle
    elif sign (f middle) = sign (f low) then root f middle high
    else root f low middle

let private exact (random: Random) (dimension: int) (kind: Kind) : Exact =
    let plain value = { Value = value; Quarter = 1.0; Terms = []; Notch = None }
    // A factor that is linear along the edge keeps a corner's solution exact in space.
    let slope = 0.5 * random.NextDouble()
    let along (p: Point) = 1.0 + slope * p.Z
    let behind (p: Point) = Math.CopySign(Math.PI, angle p) - angle p

    match kind with
    | Notch when random.Next 2 = 0 ->
        { plain (fun p -> along p * radius p ** (2.0 / 3.0) * cos (2.0 / 3.0 * behind p)) with
            Notch = Some(Value(Constant 0.0)) }
    | Notch ->
        { plain (fun p -> along p * radius p ** (2.0 / 3.0) * sin (2.0 / 3.0 * behind p)) with
            Notch = Some(Flux(Constant 0.0)) }
    | Contrast ->
        let k, quarter = logUniform random 1e-4 1e4, Math.PI / 4.0
        // The mode that is singular: even about the bisector in a good conductor, odd in a poor one.
        let mode, slopeOf = if k > 1.0 then cos, (fun x -> -sin x) else sin, cos

        let mismatch l =
            k * slopeOf (l * quarter) * mode (3.0 * l * quarter)
            + mode (l * quarter) * slopeOf (3.0 * l * quarter)

        let l = root mismatch 0.6 1.0
        let inner = mode (3.0 * l * quarter) / mode (l * quarter)
        let around p = if abs (angle p) <= quarter then inner * mode (l * angle p) else mode (l * behind p)
        { plain (fun p -> along p * radius p ** l * around p) with Quarter = k }
    | Layer ->
        let steep = logUniform random 10.0 (if dimension = 2 then 300.0 else 40.0)

        let term =
            if random.Next 2 = 0 then
                Velocity(Constant(Point.create steep 0.0 0.0))
            else
                Reaction(Constant(steep * steep))

        { plain (fun p -> (1.0 + slope * p.Y) * exp (steep * (p.X - 1.0))) with Terms = [ term ] }
    | Spot ->
        let centre, size = within random dimension 0.6, logUniform random (if dimension = 2 then 0.005 else 0.05) 0.15
        let squared (p: Point) = Point.dot (p - centre) (p - centre) / (size * size)
        let source p = (2.0 * float dimension - 4.0 * squared p) / (size * size) * exp -(squared p)

        { plain (fun p -> exp -(squared p) + slope * p.X) with
            Terms = [ Source(Varying source) ] }
    | Smooth ->
        let wave, phase = within random dimension 3.0, 6.0 * random.NextDouble()
        let value p = sin (Point.dot wave p + phase)
        { plain value with Terms = [ Source(Varying(fun p -> Point.dot wave wave * value p)) ] }

/// A coarse grid from -1 to 1 with its inner nodes shaken, but not off the planes x = 0 and y = 0.
let private meshOf (random: Random) (dimension: int) (isNotched: bool) (shear: Point -> Point) : Mesh =
    let side = 2 * (if dimension = 2 then random.Next(2, 6) else random.Next(1, 3))
    let grid = if dimension = 2 then Grid.square side else Grid.cube side

    let points =
        Mesh.nodes grid
        |> Array.map (fun node ->
            let p, shift =
                2.0 * node - Point.create 1.0 1.0 (float (dimension - 2)), within random dimension (0.3 / float side)

            let moved (x: float) (by: float) = if abs x < 1e-9 || abs x > 1.0 - 1e-9 then round x else x + by
            Point.create (moved p.X shift.X) (moved p.Y shift.Y) (moved p.Z shift.Z))

    let isInQuarter = Array.forall (fun node -> points[node].X >= 0.0 && points[node].Y >= 0.0)

    let cells =
        Mesh.cells grid
        |> Array.chunkBySize (dimension + 1)
        |> Array.filter (fun cell -> not (isNotched && isInQuarter cell))
        |> Array.concat

    let used = Array.distinct cells

    Mesh.create
        dimension
        (used |> Array.map (Array.get points >> shear))
        (cells |> Array.map (fun node -> Array.IndexOf(used, node)))

/// A problem, and the true value of some numbers that it reports.
[<NoEquality; NoComparison>]
type Part = { Problem: Problem; Truth: (string list * float) list }

/// The mean over -1 to 1 by the tanh-sinh rule on each half, which layers and kinks at the ends do not disturb.
let private mean (f: float -> float) =
    [ -120 .. 120 ]
    |> List.sumBy (fun k ->
        let t = float k / 40.0
        let x = 0.5 + 0.5 * tanh (Math.PI / 2.0 * sinh t)
        (f x + f -x) * Math.PI / 320.0 * cosh t / pown (cosh (Math.PI / 2.0 * sinh t)) 2)

/// The side x = -1 has a transfer, y = -1 a flux, and the others values. One part in three is sheared and stretched up
/// to 8 times, which makes its diffusion a tensor of up to 64 to 1.
let create (seed: int) (dimension: int) (kind: Kind) : Part =
    let random = Random seed
    let u = exact random dimension kind

    let stretch, skew =
        if random.Next 3 = 0 then
            logUniform random 0.125 8.0, random.NextDouble() - 0.5
        else
            1.0, 0.0

    let shear (p: Point) = { p with Y = stretch * (p.Y + skew * p.X) }
    let back (p: Point) = { p with Y = p.Y / stretch - skew * p.X }
    let isInQuarter (p: Point) = p.X > 0.0 && p.Y > 0.0

    let tensor (k: float) =
        let xy = stretch * skew

        DiffusionTensor(
            Constant
                { XX = k
                  XY = k * xy
                  YY = k * (xy * xy + stretch * stretch)
                  ZZ = k
                  XZ = 0.0
                  YZ = 0.0 }
        )

    let derivative (direction: Point) (p: Point) =
        let at (step: float) = u.Value(p + step * 1e-4 * direction)
        (8.0 * (at 1.0 - at -1.0) - at 2.0 + at -2.0) / 12e-4

    let left, down = Point.create -1.0 0.0 0.0, Point.create 0.0 -1.0 0.0
    let transfer = logUniform random 1.0 100.0

    let mesh =
        meshOf random dimension u.Notch.IsSome shear
        |> Groups.withBoundary "cooled" (fun p -> p.X < -1.0 + 1e-9)
        |> Groups.withBoundary "heated" (fun p -> (back p).Y < -1.0 + 1e-9)

    let mesh =
        if u.Notch.IsSome then
            mesh
            |> Groups.withBoundary
                "notch"
                (back >> fun p -> abs (min p.X p.Y) < 1e-9 && abs p.Z < 1.0 - 1e-9 && max p.X p.Y < 1.0 - 1e-9)
        else
            mesh |> Groups.withRegion "quarter" (back >> isInQuarter)

    let sheared (term: Term) =
        match term with
        | Source(Varying source) -> Source(Varying(back >> source))
        | Velocity(Constant velocity) -> Velocity(Constant(shear velocity))
        | other -> other

    let probes =
        Seq.initInfinite (fun _ -> within random dimension 0.98)
        |> Seq.filter (fun p -> not (u.Notch.IsSome && isInQuarter p))
        |> Seq.mapi (fun index p ->
            string index,
            if index = 0 && kind <> Layer then 0.1 * p
            elif index = 0 then { p with X = 0.98 }
            else p)
        |> Seq.take 3
        |> List.ofSeq

    let problem =
        List.fold
            (fun problem term -> Problem.withTerm (sheared term) problem)
            (Problem.create mesh)
            (tensor 1.0 :: u.Terms)
        |> (if u.Quarter <> 1.0 then Problem.withTermIn "quarter" (tensor u.Quarter) else id)
        |> (match u.Notch with
            | Some condition -> Problem.withCondition "notch" condition
            | None -> id)
        |> Problem.withCondition
            "cooled"
            (Transfer(Constant transfer, Varying(back >> fun p -> u.Value p + derivative left p / transfer)))
        |> Problem.withCondition
            "heated"
            (Flux(Varying(back >> fun p -> derivative down p * stretch / Double.Hypot(1.0, stretch * skew))))
        |> Problem.withCondition "all" (Value(Varying(back >> u.Value)))

    // The solutions are linear along z, or smooth there.
    let overSide (f: float -> float -> float) =
        stretch
        * (if dimension = 2 then 2.0 * mean (fun s -> f s 0.0) else 4.0 * mean (fun s -> mean (f s)))

    { Problem = probes |> List.fold (fun problem (name, p) -> Problem.withProbe name (shear p) problem) problem
      Truth =
        [ for name, p in probes do
              [ "probes"; name ], u.Value p
          [ "boundaries"; "cooled"; "mean" ],
          overSide (fun y z -> u.Value(Point.create -1.0 y z)) / overSide (fun _ _ -> 1.0)
          [ "flows"; "cooled" ], overSide (fun y z -> derivative left (Point.create -1.0 y z))
          [ "flows"; "heated" ], overSide (fun x z -> derivative down (Point.create x -1.0 z)) ] }
