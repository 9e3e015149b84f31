namespace AesFem.Verification

open System
open System.Runtime.InteropServices
open AesFem

/// <summary>
/// The laws that cells of order 2 to 4 rest on, with their fits where they are flat. Each checks every coefficient, and
/// gives the worst by the node that it belongs to.
/// </summary>
[<AbstractClass; Sealed>]
type CellLaws =
    /// <summary>The functions sum to one and their gradients to zero, in flat cells too.</summary>
    /// <param name="mesh">The mesh.</param>
    /// <param name="order">2, 3 or 4.</param>
    static member PartitionOfUnity(mesh: Mesh, [<Optional; DefaultParameterValue 3>] order: int) : Defect =
        ArgumentNullException.ThrowIfNull(mesh, nameof mesh)
        Defect(Faults.Translate(fun () -> Core.Verification.CellLaws.partitionOfUnity order mesh.Inner))

    /// <summary>
    /// Every polynomial of the order solves its own Poisson equation exactly, however flat or inverted the cells are.
    /// On a mesh with curved cells that holds for linear ones.
    /// </summary>
    /// <param name="mesh">The mesh.</param>
    /// <param name="order">2, 3 or 4.</param>
    static member Exactness(mesh: Mesh, [<Optional; DefaultParameterValue 3>] order: int) : Defect =
        ArgumentNullException.ThrowIfNull(mesh, nameof mesh)
        Defect(Faults.Translate(fun () -> Core.Verification.CellLaws.exactness order mesh.Inner))

    /// <summary>Each column of the matrix of diffusion and joints sums to zero.</summary>
    /// <param name="problem">Gives the mesh, the diffusion and the joints.</param>
    /// <param name="order">2, 3 or 4.</param>
    static member Conservation(problem: Problem, [<Optional; DefaultParameterValue 3>] order: int) : Defect =
        ArgumentNullException.ThrowIfNull(problem, nameof problem)
        Defect(Faults.Translate(fun () -> Core.Verification.CellLaws.conservation order problem.Inner))

    /// <summary>The matrix of diffusion and joints is symmetric.</summary>
    /// <param name="problem">Gives the mesh, the diffusion and the joints.</param>
    /// <param name="order">2, 3 or 4.</param>
    static member Symmetry(problem: Problem, [<Optional; DefaultParameterValue 3>] order: int) : Defect =
        ArgumentNullException.ThrowIfNull(problem, nameof problem)
        Defect(Faults.Translate(fun () -> Core.Verification.CellLaws.symmetry order problem.Inner))

    /// <summary>
    /// With one value fixed in each part, that matrix is positive definite. Only a cell that is inside out can break
    /// it.
    /// </summary>
    /// <param name="problem">Gives the mesh, the diffusion and the joints.</param>
    /// <param name="order">2, 3 or 4.</param>
    static member Positivity(problem: Problem, [<Optional; DefaultParameterValue 3>] order: int) : Defect =
        ArgumentNullException.ThrowIfNull(problem, nameof problem)
        Defect(Faults.Translate(fun () -> Core.Verification.CellLaws.positivity order problem.Inner))
