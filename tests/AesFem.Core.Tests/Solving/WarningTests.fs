/// Input that would give a plausible wrong number gets the right one, a warning or a refusal.
module AesFem.Core.Tests.Solving.WarningTests

open System
open Expecto
open AesFem.Core
open AesFem.Core.Tests.Solving.Cases

let private warns code solution = Expect.contains (codes solution) code "warnings"
let private held mesh = Problem.create mesh |> Problem.withValue "all" 0.0

let private axis () =
    let cylinder = held (Grid.square 16) |> Problem.withAxisymmetry true |> Problem.withSource 4.0
    let solution = solve cylinder

    Solution.valueAt (at 0.0 0.5) solution
    |> near "the value on the axis" (Array.max (Solution.values solution)) 1e-12

    Expect.isEmpty (codes solution) "warnings"
    cylinder |> Problem.withValue "xmin" 0.0 |> solve |> warns "value-on-axis"

let private hiddenSource () =
    let problem =
        Grid.square 10
        |> fixedTo (fun _ -> 0.0) (fun p -> if p.X > 0.401 && p.X < 0.499 then 1001.0 else 1.0)

    Solution.flow "all" (solve problem) |> near "the flow" -99.0 3.0

    for method in [ Method.Aes; Method.Fem; Method.Aes2 ] do
        by method problem |> warns "unresolved-source"

let private narrowData () =
    let peak (p: Point) = exp (-1e4 * (pown (p.X - 0.5) 2 + pown (p.Y - 0.5) 2))
    let noise (p: Point) = (p.X + 0.1) * 3.0 - p.X * 3.0 - 0.3
    Expect.isEmpty (Grid.square 13 |> fixedTo _.X noise |> solve |> codes) "warnings for rounding noise"
    Grid.square 16 |> fixedTo (fun _ -> 0.0) peak |> solve |> warns "unresolved-source"

    held (Grid.square 10)
    |> Problem.withCondition "xmin" (Flux(Varying(fun p -> if abs (p.Y - 0.55) < 0.01 then 50.0 else 0.0)))
    |> solve
    |> warns "unresolved-source"

let private tensorJump () =
    let diffusion (p: Point) =
        if p.X < 0.5 then
            { Tensor.isotropic 1.0 with XX = 100.0 }
        else
            { Tensor.isotropic 1.0 with YY = 100.0 }

    Problem.create (Grid.square 16)
    |> Problem.withTerm (DiffusionTensor(Varying diffusion))
    |> Problem.withValue "xmin" 0.0
    |> Problem.withValue "xmax" 1.0
    |> solve
    |> Solution.flow "xmax"
    |> near "the flow" (1.0 / 0.505) 1e-7

let private fan () =
    let spokes = 2500
    let angle spoke = 2.0 * Math.PI * float spoke / float spokes

    let points =
        Array.init (spokes + 1) (fun i -> if i = spokes then Point.zero else at (cos (angle i)) (sin (angle i)))

    let mesh =
        Mesh.create
            2
            points
            [| for i in 0 .. spokes - 1 do
                   yield! [ spokes; i; (i + 1) % spokes ] |]

    refuses "has 2500 neighbours" (fun () -> atDegree 2 (held mesh))

let private leakOfFloatingPart () =
    let problem = Problem.create (shaken 2 6 0.3) |> Problem.withFlow "xmin" 1.0 |> Problem.withFlow "ymax" -1.0
    let curved = problem |> Problem.withTerm (Diffusion(Varying(fun p -> exp (3.0 * p.X * p.Y))))
    Solution.imbalance (by Method.Aes curved) |> atMost "the imbalance of aes" 1e-8
    Expect.isGreaterThan (Solution.imbalance (by Method.Aes2 curved)) 1e-4 "the imbalance of aes2"

let private bowTie () =
    let mesh =
        Mesh.create 2 [| Point.zero; at 1.0 0.0; at 1.0 1.0; at -1.0 0.0; at -1.0 -1.0 |] [| 0; 1; 2; 0; 3; 4 |]

    Problem.create mesh |> Problem.withValue "xmax" 0.0 |> solve |> warns "point-contact"

let private reactingWall () =
    held (Grid.rectangle (1.0, 1.0) 20 1)
    |> Problem.withValue "all" 1.0
    |> Problem.withReaction 100.0
    |> atDegree 2
    |> warns "thin-wall"

let private gfdRegions () =
    let problem = Grid.square 8 |> Groups.withRegion "hot" (fun p -> p.X < 0.5) |> held

    refuses "regions with different data" (fun () ->
        problem |> Problem.withTermIn "hot" (Source(Constant 1.0)) |> by Method.Gfd)

[<Tests>]
let tests =
    testList
        "warnings"
        [ testCase "the axis is no part of all, and a value on it is pointed out" axis
          testCase "a source between the nodes is counted and pointed out" hiddenSource
          testCase "a narrow peak on a node, and a narrow flux, are pointed out" narrowData
          testCase "a tensor that jumps with its trace unchanged makes a kink" tensorJump
          testCase "a node with thousands of neighbours is refused" fan
          testCase "a part with no level still shows what a method loses" leakOfFloatingPart
          testCase "bodies that touch at a node are pointed out" bowTie
          testCase "a reaction in a wall one cell thick is pointed out" reactingWall
          testCase "gfd refuses regions with different sources" gfdRegions ]
    |> onBothForms
