/// What regions and boundaries hold, and what passes between them.
module AesFem.Core.Tests.Solving.PartTests

open System
open Expecto
open FsCheck.FSharp
open AesFem.Core
open AesFem.Core.Tests
open AesFem.Core.Tests.Solving.Cases

let private halves mesh =
    mesh
    |> Groups.withRegion "left" (fun p -> p.X < 0.5)
    |> Groups.withRegion "right" (fun p -> p.X > 0.5)

let private conducts region value = Problem.withTermIn region (Diffusion(Constant value))
let private ends problem = problem |> Problem.withValue "xmin" 1.0 |> Problem.withValue "xmax" 0.0

/// Names the interior facets whose centre passes a test.
let private withSection name (contains: Point -> bool) (mesh: Mesh) =
    let topology = mesh.Topology

    let facets =
        Array.init topology.Siblings.Length id
        |> Array.filter (fun facet ->
            topology.Siblings[facet] > facet && contains (Topology.facetCentroid facet topology))

    Groups.addBoundary name [||] facets mesh

let private on level (coordinate: float) = abs (coordinate - level) < 1e-12

let private laminate () =
    for dimension, method in List.allPairs [ 2; 3 ] [ Method.Aes; Method.Fem; Method.Aes1; Method.Aes2 ] do
        let mesh = grid dimension 4 |> halves |> withSection "middle" (fun p -> on 0.5 p.X)
        let solution = Problem.create mesh |> conducts "left" 1.0 |> conducts "right" 2.0 |> ends |> by method
        let left, right = Solution.region "left" solution, Solution.region "RIGHT" solution
        near "the volume" 0.5 1e-12 left.Volume
        near "the mean on the left" (2.0 / 3.0) 1e-8 left.Mean
        near "the greatest on the right" (1.0 / 3.0) 1e-8 right.Max
        near "its place" 0.5 0.0 right.MaxAt.X
        near "the mean on the top" (5.0 / 12.0) 1e-8 (Solution.boundary "ymax" solution).Mean
        near "the exchange" (4.0 / 3.0) 1e-8 (Solution.exchange "right" "left" solution)
        let crossing = Solution.crossings solution |> List.exactlyOne |> snd
        near "the crossing" (4.0 / 3.0) 1e-8 crossing.Flow
        near "its direction" 1.0 1e-12 crossing.Direction.X
        near "the flow at a section" 0.0 0.0 (Solution.flow "middle" solution)

/// Four quadrants of one material meet at a node, and each pair's flow has its own exact value.
let private quadrants () =
    let exact (p: Point) = exp p.X * sin (p.Y + 0.3)

    let errors options cells =
        let quadrant name east north = Groups.withRegion name (fun p -> (p.X > 0.5) = east && (p.Y > 0.5) = north)

        let mesh =
            Grid.square cells
            |> quadrant "sw" false false
            |> quadrant "se" true false
            |> quadrant "nw" false true
            |> quadrant "ne" true true

        let solution =
            Problem.create mesh
            |> Problem.withCondition "all" (Value(Varying exact))
            |> Solver.solveWith options

        Expect.equal (Solution.exchange "sw" "ne" solution) 0.0 "the exchange through a corner"

        [ Solution.exchange "sw" "se" solution - exp 0.5 * (cos 0.3 - cos 0.8)
          Solution.exchange "se" "ne" solution - (exp 1.0 - exp 0.5) * cos 0.8
          (Solution.region "sw" solution).Mean - 4.0 * (exp 0.5 - 1.0) * (cos 0.3 - cos 0.8) ]
        |> List.map abs
        |> List.max

    for options in [ Options.ofDegree 2; Options.ofDegree 4; Options.ofMethod Method.Gfd ] do
        let rate = Math.Log2(errors options 16 / errors options 32)

        Expect.isGreaterThan
            rate
            (float options.Degree - 0.5)
            $"the rate of {options.Method} at degree {options.Degree}"

/// Three regions with their own data and their own part of the boundary, on a mesh with bad cells.
let private balances (dimension: int, options: Options, axisymmetric: bool, seed: int) =
    let random = Random seed
    let a, b = 0.3 + 0.4 * random.NextDouble(), 0.3 + 0.4 * random.NextDouble()
    let bare = shaken dimension (if dimension = 2 then 9 else 5) (if options.Method = Method.Fem then 0.15 else 0.3)
    let names = [ "a"; "b"; "c" ]

    let regionAt (p: Point) =
        if p.X < a then "a"
        elif p.Y < b then "b"
        else "c"

    let add (mesh: Mesh) name =
        let owns facet = regionAt (Topology.centroid (facet / (dimension + 1)) mesh.Topology) = name

        Groups.withRegion name (regionAt >> (=) name) mesh
        |> Groups.addBoundary name [||] (Topology.outerFacets mesh.Topology |> Array.filter owns)

    let solution =
        Problem.create (List.fold add bare names)
        |> Problem.withAxisymmetry (axisymmetric && dimension = 2)
        |> Problem.withTerm (Diffusion(Varying(fun p -> 1.0 + p.X * p.Y)))
        |> Problem.withTerm (Source(Varying(fun p -> exp p.Y)))
        |> (if random.Next 2 = 0 then
                id
            else
                conducts "b" (10.0 ** (4.0 * random.NextDouble() - 2.0)) >> Problem.withPowerIn "b" (Constant 2.0))
        |> Problem.withTransfer "a" (3.0, 1.0)
        |> Problem.withValue "b" 0.0
        |> (if random.Next 2 = 0 then
                Problem.withFlux "c" 1.0
            else
                Problem.withCondition "c" (Value(Varying _.X)))
        |> Solver.solveWith options

    let scale = Solution.flows solution |> List.sumBy (snd >> abs)

    near
        "the regions' power"
        (Solution.power solution)
        (1e-12 * scale)
        (Solution.regions solution |> List.sumBy (fun (_, r) -> r.Power))

    near
        "their integrals"
        (Solution.integral solution)
        1e-9
        (Solution.regions solution |> List.sumBy (fun (_, r) -> r.Mean * r.Volume))

    for name in names do
        let region, exchanged =
            Solution.region name solution, names |> List.sumBy (fun other -> Solution.exchange name other solution)

        near $"the inflow of {name}" region.Inflow (1e-12 * scale) exchanged
        near $"the balance of {name}" 0.0 (1e-7 * scale) (region.Power + exchanged + Solution.flow name solution)

/// u = 1 + x carries c·∇u + r u away, and the diffusive flow stays that of the gradient.
let private convection () =
    for method in [ Method.Aes; Method.Fem ] do
        Problem.create (shaken 2 8 0.0 |> halves)
        |> Problem.withVelocity (at 30.0 0.0)
        |> Problem.withReaction 2.0
        |> Problem.withTerm (Source(Varying(fun p -> 32.0 + 2.0 * p.X)))
        |> Problem.withValue "xmin" 1.0
        |> Problem.withValue "xmax" 2.0
        |> by method
        |> Solution.exchange "left" "right"
        |> near "the exchange" 1.0 1e-7

let private overlaps () =
    let mesh =
        Grid.square 10
        |> Groups.withRegion "whole" (fun _ -> true)
        |> Groups.withRegion "wide" (fun p -> p.X < 0.7)
        |> Groups.withRegion "end" (fun p -> p.X > 0.6)

    let solution = Problem.create mesh |> Problem.withSource 1.0 |> Problem.withValue "xmin" 0.0 |> solve
    near "out of a region within another" -0.4 1e-8 (Solution.exchange "end" "whole" solution)
    near "across the smaller one's border" 0.4 1e-8 (Solution.exchange "wide" "end" solution)
    near "into the larger" 0.3 1e-8 (Solution.region "wide" solution).Inflow
    near "into the whole" 0.0 0.0 (Solution.region "whole" solution).Inflow

let private sections () =
    let isBox (p: Point) = on 0.25 (max (abs (p.X - 0.5)) (abs (p.Y - 0.5)))

    let mesh =
        Grid.square 8
        |> withSection "box" isBox
        |> withSection "slit" (fun p -> on 0.5 p.Y && abs (p.X - 0.5) < 0.25)

    let solution = mesh |> fixedTo (fun p -> -p.Y * p.Y) (fun _ -> 2.0) |> solve
    let crossings = Map(Solution.crossings solution)
    near "out of a closed section" 0.5 1e-8 crossings["box"].Flow
    Expect.equal crossings["box"].Direction Point.zero "its direction"
    near "through one that ends inside" 0.5 1e-8 crossings["slit"].Flow

let private joints () =
    let mesh = Grid.square 8 |> halves |> Groups.withRegion "low" (fun p -> p.X < 0.5 && p.Y < 0.25)

    let solution =
        Problem.create mesh
        |> ends
        |> Problem.withContact "glue" (Contact.between "left" "right" |> Contact.withResistance (Constant 1.0))
        |> solve

    near "the exchange" 0.5 1e-8 (Solution.exchange "right" "left" solution)
    near "a part of it" 0.125 1e-8 (Solution.exchange "right" "low" solution)
    near "along the contact" 0.0 1e-8 (Solution.exchange "low" "left" solution)
    near "the crossing" 0.5 1e-8 (Map(Solution.crossings solution)).["glue"].Flow
    Solution.fluxes solution |> Array.iter (fun flux -> near "the flux" 0.5 1e-7 flux.X)

let private power () =
    let mesh = Grid.square 10 |> Groups.withRegion "die" (fun p -> p.X < 0.3)

    let heated =
        Problem.create mesh
        |> Problem.withPowerIn "die" (Constant 1.0)
        |> Problem.withPowerIn "DIE" (Constant 5.0)
        |> Problem.withValue "xmax" 0.0

    near "the peak" (5.0 * 0.7 + 5.0 * 0.3 / 2.0) 1e-8 (Solution.max (solve heated))

    for problem in [ heated; Problem.withAxisymmetry true heated; Problem.onMesh (Refinement.refine mesh) heated ] do
        let solution = problem |> Problem.withPower (Constant 2.0) |> solve
        near "the power" 7.0 1e-12 (Solution.power solution)
        near "the flow" -7.0 1e-7 (Solution.flow "xmax" solution)

let private sides () =
    let mesh = Grid.square 8 |> halves

    let solution =
        Problem.create mesh
        |> conducts "left" 1.0
        |> conducts "right" 5.0
        |> Problem.withCondition "all" (Value(Varying _.Y))
        |> solve

    near "the flux on the left" -1.0 1e-8 (Solution.fluxIn "left" (at 0.5 0.3) solution).Y
    near "the flux on the right" -5.0 1e-8 (Solution.fluxIn "right" (at 0.5 0.3) solution).Y
    near "the flux on the boundary" -5.0 1e-7 (Solution.fluxAt (at 0.8 1.0) solution).Y
    refuses "not in the region \"left\"" (fun () -> Solution.fluxIn "left" (at 0.8 0.3) solution)

/// The peak lies between nodes, and the flow between the halves is that of the exact gradient.
let private toAccuracy () =
    let exact (p: Point) = sin (2.3 * p.X) * sin (2.9 * p.Y)
    let mesh = Grid.square 4 |> halves |> withSection "middle" (fun p -> on 0.5 p.X)

    let solution =
        mesh
        |> fixedTo exact (fun p -> (2.3 * 2.3 + 2.9 * 2.9) * exact p)
        |> Solver.solveTo (Accuracy.create 1e-4) Options.standard

    let bars, along = Map(Solution.uncertainties solution), (1.0 - cos 2.9) / 2.9
    let left, right, flow = Solution.region "left" solution, Solution.region "right" solution, 2.3 * cos 1.15 * along
    near "the exchange" flow bars[[ "exchanges"; "left"; "right" ]] (Solution.exchange "left" "right" solution)
    near "the crossing" -flow bars[[ "crossings"; "middle"; "flow" ]] (snd (Solution.crossings solution).Head).Flow
    near "the mean" (2.0 * (1.0 - cos 1.15) / 2.3 * along) bars[[ "regions"; "left"; "mean" ]] left.Mean
    near "the greatest on the left" (sin 1.15) bars[[ "regions"; "left"; "max" ]] left.Max
    near "the greatest on the right" 1.0 bars[[ "regions"; "right"; "max" ]] right.Max

    near
        "the greatest on the boundary"
        (sin 2.3)
        bars[[ "boundaries"; "all"; "max" ]]
        (Solution.boundary "all" solution).Max

    near "the peak's place" (Math.PI / 4.6) 1e-2 (Solution.maxAt solution).X

let private cases =
    gen {
        let! dimension = Gen.elements [ 2; 2; 3 ]

        let! options =
            Gen.elements [ Options.standard; Options.ofDegree 2; Options.ofMethod Method.Fem; Options.ofDegree 4 ]

        let! axisymmetric = Gen.elements [ false; true ]
        let! seed = Gen.choose (0, 1_000_000)
        return dimension, options, axisymmetric, seed
    }

[<Tests>]
let tests =
    testList
        "parts"
        [ testCase "a laminate's means and flows are exact for every method" laminate
          testCase "exchanges keep the order where four regions of one material meet" quadrants
          Seeded.forAll "each region's balance closes" 24 (Arb.fromGen cases) balances
          testCase "convection and reaction are no part of an exchange" convection
          testCase "regions may overlap" overlaps
          testCase "a section may be closed, or end inside" sections
          testCase "exchanges and fluxes pass through contacts" joints
          testCase "a power is a total, about an axis and on a finer mesh too" power
          testCase "with an accuracy, each number lies within its bar" toAccuracy
          testCase "the flux has a side" sides ]
    |> onBothForms
