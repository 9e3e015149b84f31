namespace AesFem.Verification

open System
open System.Runtime.InteropServices
open System.Threading
open AesFem

/// <summary>How nearly a law holds at the node where it does worst.</summary>
[<Sealed>]
type Defect internal (defect: Core.Verification.Defect) =
    /// <summary>The law's name.</summary>
    member _.Law: string = defect.Law

    /// <summary>The node's index in the mesh.</summary>
    member _.Node: int = defect.Node

    /// <summary>Where the node is.</summary>
    member _.Position: Point = Mesh.FromCore defect.Position

    /// <summary>What the law's sum misses by, over the size of its terms: 0 is exact, and 1 is wholly wrong.</summary>
    member _.Size: float = defect.Size

    /// <summary>The largest size that rounding explains.</summary>
    member _.Tolerance: float = defect.Tolerance

    /// <summary>Whether the size is within the tolerance.</summary>
    member _.Holds: bool = defect.Holds

    /// <summary>The verdict, the size and the place.</summary>
    override _.ToString() : string = defect.ToString()

/// <summary>The laws that the methods rest on. Each checks every node of a mesh, and gives the worst.</summary>
[<AbstractClass; Sealed>]
type Laws =
    static member private OverFits(law, mesh: Mesh, options: BasisOptions) : Defect =
        ArgumentNullException.ThrowIfNull(mesh, nameof mesh)
        Defect(law ((if isNull options then BasisOptions() else options).ToCore()) mesh.Inner)

    static member private WithOptions(options: SolveOptions, law: Core.Options -> Core.Verification.Defect) : Defect =
        let settings =
            Settings.ToCore((if isNull options then SolveOptions() else options), null, CancellationToken.None)

        Defect(Faults.Translate(fun () -> law settings))

    /// <summary>Each node's basis functions sum to one, and their gradients to zero. It holds on any mesh.</summary>
    /// <param name="mesh">The mesh.</param>
    /// <param name="options">The fit; that of the default method unless given.</param>
    static member PartitionOfUnity
        (mesh: Mesh, [<Optional; DefaultParameterValue(null: BasisOptions)>] options: BasisOptions)
        : Defect =
        Laws.OverFits(Core.Verification.Laws.partitionOfUnity, mesh, options)

    /// <summary>
    /// Each node's fit gives back every polynomial up to its degree, and its gradient. It fails where the mesh has too
    /// few layers of nodes for the degree. Stencils are those of a mesh of one material.
    /// </summary>
    /// <param name="mesh">The mesh.</param>
    /// <param name="options">The fit; that of the default method unless given.</param>
    static member Reproduction
        (mesh: Mesh, [<Optional; DefaultParameterValue(null: BasisOptions)>] options: BasisOptions)
        : Defect =
        Laws.OverFits(Core.Verification.Laws.reproduction, mesh, options)

    /// <summary>
    /// What diffusion takes from one node it gives to others: with the problem's diffusion alone and every boundary
    /// insulated, each column of the matrix sums to zero. It holds for Aes and Fem, and fails for Aes1 and Aes2.
    /// </summary>
    /// <param name="problem">Gives the mesh and the diffusion.</param>
    /// <param name="options">The method and the degree; the defaults unless given.</param>
    /// <exception cref="T:System.ArgumentException">The method is Gfd, whose rows are not balances.</exception>
    /// <exception cref="T:AesFem.InvalidProblemException">The method cannot take the mesh or the diffusion.</exception>
    static member Conservation
        (problem: Problem, [<Optional; DefaultParameterValue(null: SolveOptions)>] options: SolveOptions)
        : Defect =
        ArgumentNullException.ThrowIfNull(problem, nameof problem)
        Laws.WithOptions(options, fun settings -> Core.Verification.Laws.conservation settings problem.Inner)

    static member private OverStiffness(law, problem: StressProblem, options: SolveOptions) : Defect =
        ArgumentNullException.ThrowIfNull(problem, nameof problem)
        Laws.WithOptions(options, fun settings -> law settings problem.Inner)

    /// <summary>Shifting or turning an elastic body gives no force at any node.</summary>
    /// <param name="problem">Gives the mesh, the materials and the contacts, of a 3D or a flat body.</param>
    /// <param name="options">The method and the degree; the defaults unless given.</param>
    /// <exception cref="T:AesFem.InvalidProblemException">A material is missing or impossible.</exception>
    static member RigidMotion
        (problem: StressProblem, [<Optional; DefaultParameterValue(null: SolveOptions)>] options: SolveOptions)
        : Defect =
        Laws.OverStiffness(Core.Verification.StressLaws.rigidMotion, problem, options)

    /// <summary>
    /// The forces that moving any one node of an elastic body gives have no sum and no moment, on flat and curved cells
    /// too.
    /// </summary>
    /// <param name="problem">Gives the mesh, the materials and the contacts, of a 3D or a flat body.</param>
    /// <param name="options">The method and the degree; the defaults unless given.</param>
    /// <exception cref="T:AesFem.InvalidProblemException">A material is missing or impossible.</exception>
    static member Balance
        (problem: StressProblem, [<Optional; DefaultParameterValue(null: SolveOptions)>] options: SolveOptions)
        : Defect =
        Laws.OverStiffness(Core.Verification.StressLaws.balance, problem, options)
