/// Sources and values at points and on lines.
module AesFem.Core.Tests.Solving.MarkTests

open System
open Expecto
open AesFem.Core
open AesFem.Core.Tests.Solving.Cases

/// Green's function of the unit square, for a point above the source.
let private green (source: Point) (p: Point) =
    List.init 60 (fun n -> Math.PI * float (n + 1))
    |> List.sumBy (fun k ->
        2.0 * sin (k * source.X) * sin (k * p.X) * sinh (k * source.Y) * sinh (k * (1.0 - p.Y))
        / (k * sinh k))

let private heated mesh = Problem.create mesh |> Problem.withFlow "wire" 1.0

let private pointSource () =
    for source, method in List.allPairs [ at 0.43 0.37; at 0.5 0.25 ] [ Method.Aes; Method.Fem ] do
        let solution =
            Grid.square 32
            |> Marks.withPoint "wire" source
            |> heated
            |> Problem.withValue "all" 0.0
            |> by method
        // Second order: h² is a thousandth, and the field's second derivatives there are below one.
        near "the far value" (green source (at 0.5 0.8)) 2e-4 (Solution.valueAt (at 0.5 0.8) solution)
        near "the flow out" -1.0 1e-8 (Solution.flow "all" solution)
        near "the flow in" 1.0 1e-14 (Map(Solution.flows solution)).["wire"]
        near "its value" (Solution.valueAt source solution) 1e-12 (Solution.boundary "wire" solution).Mean
        atMost "the imbalance" 1e-8 (Solution.imbalance solution)
        Expect.isEmpty (codes solution) "warnings"

let private lineSource () =
    let mesh = Grid.cube 8 |> Marks.withLine "wire" (fun p -> p.X = 0.5 && p.Y = 0.25)

    let error mesh =
        let sides = [ "xmin"; "xmax"; "ymin"; "ymax" ]

        let solution = List.fold (fun problem side -> Problem.withValue side 0.0 problem) (heated mesh) sides |> solve

        near "the flow out" -1.0 1e-8 (Solution.flow "all" solution)
        abs (Solution.valueAt (Point.create 0.5 0.75 0.5) solution - green (at 0.5 0.25) (at 0.5 0.75))

    atMost "the error" (0.2 / 64.0) (error mesh)
    atMost "the error on the finer mesh" (0.2 / 256.0) (error (Refinement.refine mesh))

let private linesAreHalved () =
    let mesh =
        Grid.cube 2
        |> Marks.withLine "wire" (fun p -> p.X = 0.5 && p.Y = 0.5)
        |> Marks.withPoint "tip" (Point.create 0.1 0.2 0.3)

    for fine in [ Refinement.refine mesh; Refinement.refineTo (fun p -> 0.15 + p.Z) mesh ] do
        let onLine = Mesh.nodes fine |> Array.filter (fun p -> p.X = 0.5 && p.Y = 0.5)
        Expect.equal (Marks.names fine) [ "wire"; "tip" ] "the names"
        Expect.equal (fine.Marks[0].Label.Members.Length / 2) (onLine.Length - 1) "the edges"

/// Fluxes alone leave the level open, and one point closes it without taking any heat.
let private level () =
    for place in [ at 0.43 0.37; at 0.5 0.5 ] do
        let problem =
            Problem.create (Grid.square 8 |> Marks.withPoint "gauge" place)
            |> Problem.withFlux "xmax" 1.0
            |> Problem.withFlux "xmin" -1.0

        let solution = problem |> Problem.withValue "gauge" 20.0 |> solve
        atMost "the error" 1e-8 (maxError (fun p -> 20.0 + p.X - place.X) solution)
        Expect.isEmpty (codes solution) "warnings"

let private electrodes () =
    let mesh = Grid.square 8 |> Marks.withPoint "plus" (at 0.21 0.4) |> Marks.withPoint "minus" (at 0.8 0.57)

    let solution = Problem.create mesh |> Problem.withValue "plus" 1.0 |> Problem.withValue "minus" -1.0 |> solve

    near "one value" 1.0 1e-8 (Solution.valueAt (at 0.21 0.4) solution)
    near "the other" -1.0 1e-8 (Solution.valueAt (at 0.8 0.57) solution)
    near "the flows" 0.0 1e-8 (Solution.flows solution |> List.sumBy snd)
    Expect.equal (codes solution) [ "value-on-point"; "value-on-point" ] "warnings"

let private inRegions () =
    let mesh =
        Grid.square 8
        |> Groups.withRegion "left" (fun p -> p.X < 0.5)
        |> Marks.withPoint "wire" (at 0.47 0.3)

    let solution = heated mesh |> Problem.withValue "xmax" 0.0 |> solve
    near "what leaves the region that holds the point" -1.0 1e-8 (Solution.region "left" solution).Inflow

let private onContact () =
    for x, expected in [ 0.5, [ "point-on-contact" ]; 0.499, [] ] do
        let mesh =
            Grid.square 8
            |> Groups.withRegion "a" (fun p -> p.X < 0.5)
            |> Groups.withRegion "b" (fun p -> p.X > 0.5)

        let glue = Contact.between "a" "b" |> Contact.withResistance (Constant 1.0)
        let problem = Marks.withPoint "wire" (at x 0.3) mesh |> heated |> Problem.withContact "glue" glue
        Expect.equal (problem |> Problem.withValue "xmax" 0.0 |> solve |> codes) expected "warnings"

let private toAccuracy () =
    let source = at 0.43 0.37
    let mesh = Grid.square 8 |> Groups.withRegion "top" (fun p -> p.Y > 0.75) |> Marks.withPoint "wire" source

    let problem =
        heated mesh
        |> Problem.withValue "all" 0.0
        |> Problem.withProbe "far" (at 0.5 0.8)
        |> Problem.withProbe "at" source

    let solution = Solver.solveTo (Accuracy.create 1e-3) Options.standard problem
    let bars = Map(Solution.uncertainties solution)
    let singular = bars |> Map.filter (fun _ bar -> bar = infinity) |> Map.keys |> Seq.map (String.concat ".")

    Expect.equal
        (String.Join(" ", singular))
        "boundaries.wire.max boundaries.wire.mean boundaries.wire.min max probes.at"
        "singular"

    Expect.equal (codes solution) [ "singular" ] "warnings"
    near "the far value" (green source (at 0.5 0.8)) bars[[ "probes"; "far" ]] (Solution.valueAt (at 0.5 0.8) solution)
    let highest = List.init 401 (fun k -> green source (at (0.4 + float k / 4000.0) 0.75)) |> List.max
    near "the greatest value on top" highest bars[[ "regions"; "top"; "max" ]] (Solution.region "top" solution).Max
    // The source must not draw the refinement down to nothing.
    let nearest =
        Mesh.nodes (Solution.mesh solution)
        |> Array.map (fun node -> Point.length (node - source))
        |> Array.sort

    Expect.isGreaterThan nearest[10] 1e-4 "the distance of the tenth node"

    refuses "no accuracy can be reached" (fun () ->
        problem |> Problem.withValue "wire" 1.0 |> Solver.solveTo (Accuracy.create 1e-3) Options.standard)

let private refusals () =
    let mesh = Grid.square 4 |> Marks.withPoint "wire" (at 0.0 0.4)
    let message = Expect.throwsC (fun () -> Marks.withPoint "far" (at 1.5 0.5) mesh |> ignore) _.Message
    Expect.stringContains message "at (1.5, 0.5, 0) is outside the mesh, 0.5 from" "the message"
    refuses "no area" (fun () -> Problem.create mesh |> Problem.withTransfer "wire" (1.0, 0.0))
    refuses "Did you mean \"wire\"" (fun () -> Problem.create mesh |> Problem.withFlow "wyre" 1.0)

    refuses "nothing to hold" (fun () ->
        Problem.create mesh |> Problem.withValue "all" 0.0 |> Problem.withValue "wire" 1.0 |> solve)

[<Tests>]
let tests =
    testList
        "marks"
        [ testCase "a point source gives Green's function, on a node or not" pointSource
          testCase "a line source gives that of the plane" lineSource
          testCase "refinement halves a line's edges" linesAreHalved
          testCase "a value at a point sets the level, on a node or not" level
          testCase "values between nodes are met together, and their flow is doubted" electrodes
          testCase "a point beside a border heats the region that holds it" inRegions
          testCase "a point on a contact is pointed out" onContact
          testCase "with an accuracy, a source's own value is singular and the rest converges" toAccuracy
          testCase "what a point cannot take is refused" refusals ]
    |> onBothForms
