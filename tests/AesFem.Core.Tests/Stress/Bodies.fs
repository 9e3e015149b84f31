/// Elastic bodies, and short ways to state and judge them.
module AesFem.Core.Tests.Bodies

open System
open AesFem.Core

let vector x y z = Point.create x y z

/// A body of unit stiffness, in plane strain if it is flat.
let body (poisson: float) (mesh: Mesh) : StressProblem =
    let problem = StressProblem.create mesh |> StressProblem.withMaterial (1.0, poisson)
    if Mesh.dimension mesh = 2 then StressProblem.withPlane Plane.Strain problem else problem

let revolved (poisson: float) (mesh: Mesh) : StressProblem =
    StressProblem.create mesh
    |> StressProblem.withMaterial (1.0, poisson)
    |> StressProblem.withAxisymmetry true

let having (property: Property) (value: float) = StressProblem.withProperty property (Constant value)
let clamp (boundary: string) = StressProblem.withSupport boundary Support.Fixed

let slide (boundaries: string list) problem =
    List.fold (fun all name -> StressProblem.withSupport name Support.Slide all) problem boundaries

let push (boundary: string) (force: Point) = StressProblem.withLoad boundary (Load.Force force)
let press (boundary: string) (pressure: float) = StressProblem.withLoad boundary (Load.Pressure(Constant pressure))

/// Moves a boundary as a displacement does.
let follow (boundary: string) (exact: Point -> Point) (problem: StressProblem) : StressProblem =
    let along (axis: int) =
        if axis < Mesh.dimension (StressProblem.mesh problem) then
            Some(Varying(exact >> Point.along axis))
        else
            None

    StressProblem.withSupport boundary (Support.Displacement(along 0, along 1, along 2)) problem

let solveAt (order: int) = StressSolver.solveWith (Options.ofOrder order)
let doubts (solution: StressSolution) = StressSolution.warnings solution |> List.map _.Code
let peak (solution: StressSolution) = (StressSolution.maxOf Stress.vonMises None solution).Value

/// The largest error of the displacement at the nodes.
let miss (exact: Point -> Point) (solution: StressSolution) : float =
    Array.map2
        (fun node moved -> Point.length (moved - exact node))
        (Mesh.nodes (StressSolution.mesh solution))
        (StressSolution.displacements solution)
    |> Array.max

/// A material for each region, some of which vary.
let mixed (seed: int) (problem: StressProblem) : StressProblem =
    let random = Random seed

    Groups.regions (StressProblem.mesh problem)
    |> List.fold
        (fun all region ->
            let level = 10.0 ** (2.0 * random.NextDouble())

            let young =
                if random.Next 2 = 0 then
                    Constant level
                else
                    Varying(fun p -> level * (1.0 + 0.3 * p.X * p.Y))

            all
            |> StressProblem.withPropertyIn region Property.Young young
            |> StressProblem.withPropertyIn region Property.Poisson (Constant(0.9 * random.NextDouble() - 0.45)))
        problem
