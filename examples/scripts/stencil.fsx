// Follows one node through each stage: its stencil, its fit, its row of the matrix, and the solution there.
//
//     dotnet fsi examples/scripts/stencil.fsx

#load "../AesFem.fsx"

open AesFem.Core

let mesh = Grid.square 8
let node = 40 // the centre
let stencil = mesh |> Fit.stencil FitSettings.quadratic node
let fit = stencil |> Fit.fit FitSettings.quadratic mesh
printfn "%A\n%A\n%A" mesh stencil fit

// The fit gives finite-difference weights, which are exact for any quadratic.
let weights orders = fit |> Fit.derivativeAt orders Point.zero
let laplacian = Array.map2 (+) (weights (2, 0, 0)) (weights (0, 2, 0))
let points = Stencil.nodes stencil |> Array.map (fun neighbour -> Mesh.node neighbour mesh)

for point, weight in Array.zip points laplacian do
    printfn "  %-24O %9.3f" point weight

let quadratic (p: Point) = 3.0 * p.X * p.X - p.X * p.Y + 2.0 * p.Y * p.Y
printfn "Laplacian of 3x² - xy + 2y²: %.9f" (Array.map2 (fun w p -> w * quadratic p) laplacian points |> Array.sum)

// Torsion of a square bar: -∇²u = 2, with u = 0 on the sides. At the centre, u is 0.14734.
let problem = Problem.create mesh |> Problem.withSource 2.0 |> Problem.withValue "all" 0.0
let system = problem |> Assembly.assemble Options.standard
let solution = Solver.solveWith (Options.ofDegree 2) problem
printfn "%A\n%A\n%A" problem system solution
printfn "entries in the row: %d" (LinearSystem.row node system).Length
printfn "u at the centre: %.5f" (solution |> Solution.valueAt (Mesh.node node mesh))
