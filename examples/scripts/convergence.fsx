// Halves the cells of a grid, and watches each method's error fall against a known answer.
//
//     dotnet fsi examples/scripts/convergence.fsx

#load "../AesFem.fsx"

open System
open AesFem.Core

let exact (p: Point) = sin (4.0 * p.X + 0.3) * sin (4.0 * p.Y + 0.3)

let error (options: Options) (cells: int) =
    Grid.square cells
    |> Problem.create
    |> Problem.withTerm (Source(Varying(fun p -> 32.0 * exact p)))
    |> Problem.withCondition "all" (Value(Varying exact))
    |> Solver.solveWith options
    |> Solution.error exact
    |> _.L2

let methods =
    [ "fem", Options.ofMethod Method.Fem
      "aes 2", Options.ofDegree 2
      "aes 4", Options.ofDegree 4
      "aes 6", Options.ofDegree 6 ]

printfn "L2 error with 16, 32 and 64 cells a side"

for name, options in methods do
    let errors = [ 16; 32; 64 ] |> List.map (error options)
    let listed = errors |> List.map (fun norm -> $"%.1e{norm}") |> String.concat "  "
    printfn "%s   %s rate: %.1f" listed name (Math.Log2(errors[1] / errors[2]))
