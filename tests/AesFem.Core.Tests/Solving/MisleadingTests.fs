/// Numbers that rounding, a thin layer or an oversight would make wrong.
module AesFem.Core.Tests.Solving.MisleadingTests

open Expecto
open AesFem.Core
open AesFem.Core.Tests.Solving.Cases

let private contrast () =
    for method in [ Method.Aes; Method.Fem ] do
        for length, first, last, flow in [ 1.0, 0.0, 0.5, 200.0; 3.0, 1.0, 2.0, 50.0 ] do
            for ratio in [ 1e6; 1e9; 1e12 ] do
                let mesh =
                    Grid.rectangle (length, 1.0) 30 10 |> Groups.withRegion "metal" (fun p -> p.X > first && p.X < last)

                let half = (first + last) / 2.0

                let solution =
                    Problem.create (mesh |> Groups.withRegion "near" (fun p -> p.X < 0.2 + first))
                    |> Problem.withDiffusion 1.0
                    |> Problem.withTermIn "metal" (Diffusion(Constant ratio))
                    |> Problem.withValue "xmin" 100.0
                    |> Problem.withValue "xmax" 0.0
                    |> by method

                let exact, what = 1.0 / (1.0 / flow + (last - first) / ratio / 100.0), $"by {method} at {ratio}"
                near $"the flow {what}" exact (1e-5 * flow) (Solution.flow "xmin" solution)
                near $"the flow inside the metal {what}" -exact (1e-5 * flow) (Solution.region "near" solution).Inflow
                near $"the flux there {what}" exact (1e-4 * flow) (Solution.fluxAt (at half 0.43) solution).X
                Expect.isEmpty (codes solution) "warnings"

let private nothingFlows () =
    for diffusion in [ 200.0; 2e6 ] do
        let solution =
            Problem.create (shaken 2 40 0.2 |> Mesh.scale 1e-3)
            |> Problem.withDiffusion diffusion
            |> Problem.withTransfer "all" (10.0, 293.15)
            |> solve

        atMost "the error" 1e-9 (maxError (fun _ -> 293.15) solution)
        atMost "the imbalance" 1e-6 (Solution.imbalance solution)
        Expect.isEmpty (codes solution) "warnings"

/// A board one cell thick that conducts along itself, under a hot spot.
let private board () =
    Grid.rectangle (20.0, 1.0) 10 1
    |> Groups.withBoundary "chip" (fun p -> p.Y = 1.0 && abs (p.X - 10.0) < 2.0)
    |> Problem.create
    |> Problem.withTerm (DiffusionTensor(Constant { Tensor.isotropic 20.0 with YY = 0.3 }))
    |> Problem.withFlux "chip" 5.0
    |> Problem.withTransfer "ymin" (0.01, 25.0)
    |> Problem.withValue "xmin" 25.0

let private boundaryFlux () =
    for method in [ Method.Aes; Method.Fem ] do
        let solution = by method (board ())

        for node, value, flux in
            Array.zip3 (Mesh.nodes (Solution.mesh solution)) (Solution.values solution) (Solution.fluxes solution) do
            if node.Y = 0.0 then
                near "the cooled face's flux" (0.01 * (25.0 - value)) 1e-9 flux.Y

            if node = at 10.0 1.0 then
                near "the chip's flux" -5.0 1e-9 flux.Y

            if node.X = 20.0 then
                near "the insulated face's flux" 0.0 1e-9 flux.X

        let place = at 9.3 0.0

        near
            "the flux between nodes"
            (0.01 * (25.0 - Solution.valueAt place solution))
            1e-9
            (Solution.fluxAt place solution).Y

let private fluxSumsToFlow () =
    let solution =
        Problem.create (Grid.square 6)
        |> Problem.withValue "xmin" 0.0
        |> Problem.withFlux "ymax" 1.0
        |> by Method.Aes
    // Gauss's two points are exact for the quadratic that the flux is along a facet.
    let points =
        [ for cell in 0..5 do
              for side in [ -1.0; 1.0 ] -> (float cell + 0.5 + side * 0.5 / sqrt 3.0) / 6.0 ]

    let total = points |> List.sumBy (fun y -> (Solution.fluxAt (at 0.0 y) solution).X / 12.0)
    near "the integral of the flux" (Solution.flow "xmin" solution) 1e-9 total

/// Linear elements on obtuse triangles do not keep the maximum principle.
let private overshoot () =
    let solve skew =
        Problem.create (Grid.square 8)
        |> Problem.withTerm (DiffusionTensor(Constant { Tensor.isotropic 1.0 with XY = skew }))
        |> Problem.withCondition "all" (Value(Varying(fun p -> if p = at 0.0 0.5 then 1.0 else 0.0)))
        |> by Method.Fem

    for solution in [ solve 0.99; solve -0.99; solve 0.0 ] do
        Expect.equal
            (List.contains "overshoot" (codes solution))
            (Solution.min solution < -0.01)
            "a warning just if it dips"

    Expect.isLessThan (min (Solution.min (solve 0.99)) (Solution.min (solve -0.99))) -0.01 "the dip of one of them"

let private forgotten () =
    let mesh =
        Grid.square 4
        |> Groups.withRegion "brick" (fun p -> p.X < 0.5)
        |> Groups.withRegion "foam" (fun p -> p.X > 0.5)

    let problem =
        Problem.create mesh
        |> Problem.withTermIn "brick" (Diffusion(Constant 0.7))
        |> Problem.withValue "all" 1.0

    let warning = solve problem |> Solution.warnings |> List.exactlyOne
    Expect.equal warning.Code "default-material" "the code"
    Expect.stringContains warning.Message "\"foam\"" "the message"

    for whole in [ Problem.withDiffusion 1.0; Problem.withTermIn "foam" (Diffusion(Constant 1.0)) ] do
        Expect.isEmpty (whole problem |> solve |> codes) "warnings"

let private vanished () =
    let narrow (centre: Point) = Varying(fun p -> if Point.length (p - centre) < 1e-4 then 1e8 else 0.0)
    let problem = Problem.create (Grid.square 8) |> Problem.withValue "xmax" 0.0

    for lost in
        [ Problem.withTerm (Source(narrow (at 0.43 0.37)))
          Problem.withCondition "xmin" (Flux(narrow (at 0.0 0.37))) ] do
        Expect.equal (lost problem |> solve |> codes) [ "empty-source" ] "warnings"

let private secondTransfer () =
    let mesh = Grid.square 4 |> Groups.withBoundary "again" (fun p -> p.X = 1.0)
    let cooled = Problem.create mesh |> Problem.withFlux "xmin" 6.0 |> Problem.withTransfer "xmax" (1.0, 0.0)
    near "under one name" 3.0 1e-8 (cooled |> Problem.withTransfer "xmax" (2.0, 0.0) |> solve |> Solution.min)
    near "under two" 2.0 1e-8 (cooled |> Problem.withTransfer "again" (2.0, 0.0) |> solve |> Solution.min)

[<Tests>]
let tests =
    testList
        "misleading"
        [ testCase "flows and fluxes survive a contrast of 1e12" contrast
          testCase "a part at its ambient is in balance" nothingFlows
          testCase "the flux on a boundary is that of its condition" boundaryFlux
          testCase "the flux through a fixed boundary sums to its flow" fluxSumsToFlow
          testCase "a dip that nothing causes is pointed out" overshoot
          testCase "a region without a material is pointed out" forgotten
          testCase "a source or flux that no sample meets is pointed out" vanished
          testCase "a second transfer replaces the first, unless it has another name" secondTransfer ]
    |> onBothForms
