/// A term that the library does not have, Pennes' perfusion, serves every driver as it is written here.
module AesFem.Core.Tests.Cells.PerfusionTests

open System
open Expecto
open AesFem.Core
open AesFem.Core.Cells
open AesFem.Core.Tests.Solving.Cases

/// ∫ v w (u − blood), for blood at 37 that carries off w = 9 for each degree.
let private perfusion (space: Space) : Term list =
    let rate, blood = 9.0, 37.0

    Integral.create
        Reads.Values
        ([ Dependent.outline (Constant rate) ], [])
        (fun at -> at.Add(Slot.Value, rate * at.Above blood))
        (fun at -> at.AddSlope(Slot.Value, Slot.Value, rate))
    |> Integral.overCells (Array.init (Mesh.cellCount space.Mesh) id)
    |> List.singleton

// Cubics miss a e^(kx) by about a (kh)⁴ / 1900, which is 5e-5 at most here.
let private steady (options: Options) (mesh: Mesh) =
    let solution, _ = Problem.create mesh |> Problem.withValue "xmin" 42.0 |> Steady.solve perfusion None options

    maxError (fun p -> 37.0 + 5.0 * cosh (3.0 - 3.0 * p.X) / cosh 3.0) solution
    |> atMost "the error" 1e-4

    near "the flow" (15.0 * tanh 3.0) 1e-4 (Solution.flow "xmin" solution)
    atMost "the imbalance" 1e-9 (Solution.imbalance solution)

let private overTime (options: Options) (mesh: Mesh) =
    let exact (time: float) (p: Point) =
        37.0 + exp (-9.0 * time) * (2.0 + exp (-Math.PI * Math.PI * time) * cos (Math.PI * p.X))

    Problem.create mesh
    |> Heat.withCapacity None (Constant 1.0)
    |> Heat.withInitial None (Varying(exact 0.0))
    |> Transient.runOn perfusion options (Schedule.until 0.1 |> Schedule.at [] |> Schedule.withTolerance 1e-6) None
    |> Seq.last
    |> maxError (exact 0.1)
    |> atMost "the error" 1e-4

[<Tests>]
let tests =
    testList
        "a new term"
        [ for name, check in [ "steady", steady; "over time", overTime ] do
              test $"works {name}" { check Options.standard (Grid.square 8) }
              test $"works {name} on a mesh distributed over three ranks" { ThreadRanks.run 3 (Grid.square 8) check } ]
