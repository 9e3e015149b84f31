// A 20 W chip under an aluminium heat sink in air at 20 °C. Writes heat-sink.vtu into the current folder.
//
//     dotnet fsi examples/heat-sink/heat-sink.fsx

#load "../AesFem.fsx"

open AesFem.Core

let solution =
    Mesh.load (__SOURCE_DIRECTORY__ + "/heat-sink.msh")
    |> Mesh.scale 0.001
    |> Problem.create
    |> Problem.withDiffusion 200.0
    |> Problem.withFlow "chip" 20.0
    |> Problem.withTransfer "air" (25.0, 20.0)
    |> Solver.solve

printfn "chip: %.2f °C" (solution |> Solution.valueAt (Point.create 0.02 0.02 0.0))
printfn "tip: %.2f °C" (solution |> Solution.valueAt (Point.create 0.002 0.0 0.024))
printfn "air: %.4f W" (solution |> Solution.flow "air")
solution |> Solution.save "heat-sink.vtu"
