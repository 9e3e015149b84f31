/// Adds files, and the way to and from the C# API, to the core's modules. The core itself reads and writes nothing.
[<AutoOpen>]
module AesFem.Core.Files

open System

/// Reads and writes meshes.
[<RequireQualifiedAccess>]
module Mesh =
    /// The core's view of a mesh of the C# API, with the doubts of its reader.
    let ofCSharp (mesh: AesFem.Mesh) : Mesh =
        ArgumentNullException.ThrowIfNull(mesh, nameof mesh)
        let own = Mesh.warnings { mesh.Inner with ReaderWarnings = [] }
        let found = [ for warning in mesh.Warnings -> { Code = warning.Code; Message = warning.Message } ]

        match List.except own found with
        | [] -> mesh.Inner
        | doubts -> { mesh.Inner with ReaderWarnings = doubts }

    /// The same mesh for the C# API and the packages built on it. Its node tags are the nodes' indices.
    let toCSharp (mesh: Mesh) : AesFem.Mesh = AesFem.Mesh(mesh, null)

    /// Reads a Gmsh, VTK, Abaqus, MED, I-DEAS, Ansys, Exodus II, Nastran, COMSOL, XDMF, Medit, TetGen or Triangle
    /// file. Any doubt about it is in `Mesh.warnings`.
    /// Raises `AesFem.MeshFileException` for a file that cannot be read.
    let load (path: string) : Mesh = AesFem.Mesh.Load path |> ofCSharp

    /// A mesh of cells of 3 or 6 nodes in 2D, or of 4 or 10 in 3D, with `dimension` coordinates for each node. A cell's
    /// corners come first, then any mid-side nodes on the edges 0-1, 1-2, 2-0, 0-3, 1-3 and 2-3. A region lists cells
    /// by index, and a boundary the corners of its facets, end to end. Nodes keep their indices; a second-order cell is
    /// listed as 4 or 8 pieces, and solved whole. Raises `ArgumentException` for arrays that form no such mesh.
    let ofArrays
        (dimension: int)
        (nodesPerCell: int)
        (regions: (string * int[]) list)
        (boundaries: (string * int[]) list)
        (coordinates: float[])
        (cells: int[])
        : Mesh =
        // Groups of one name become one, as in a file.
        let byName (groups: (string * int[]) list) =
            readOnlyDict [ for name, own in List.groupBy fst groups -> name, Array.concat (List.map snd own) ]

        AesFem.Mesh.FromArrays(dimension, coordinates, cells, nodesPerCell, byName regions, byName boundaries)
        |> ofCSharp

    /// `load`, joining the parts that touch by merging their coincident nodes.
    let loadWelded (path: string) : Mesh = AesFem.Mesh.Load(path).Weld() |> ofCSharp

    /// Meshes a STEP, IGES or BREP file with the Gmsh on the PATH, at a size in the file's unit or else one chosen from
    /// the shape. Each solid is a region and each face a boundary. Raises `AesFem.MeshFileException` if Gmsh cannot.
    let ofGeometry (meshSize: float option) (path: string) : Mesh =
        AesFem.Mesh.FromGeometry(path, Option.toNullable meshSize) |> ofCSharp

    /// `ofGeometry`, which the token stops with an `OperationCanceledException`.
    let ofGeometryWith (cancellation: Threading.CancellationToken) (meshSize: float option) (path: string) : Mesh =
        AesFem.Mesh.FromGeometry(path, Option.toNullable meshSize, cancellation) |> ofCSharp

    /// Writes the mesh and its groups as .vtu, .vtk, .msh or .csv. An earlier file is replaced only by a whole new one.
    let save (path: string) (mesh: Mesh) : unit = (toCSharp mesh).Save path

/// What the C# solutions hold beside the core's.
module internal Solved =
    let methodOf (options: Options) : AesFem.Method =
        match options.Method with
        | Method.Aes -> AesFem.Method.Aes
        | Method.Aes1 -> AesFem.Method.Aes1
        | Method.Aes2 -> AesFem.Method.Aes2
        | Method.Gfd -> AesFem.Method.Gfd
        | Method.Fem -> AesFem.Method.Fem

    let time (spent: Statistics) : TimeSpan =
        spent.InitialisationSeconds
        + spent.AssemblySeconds
        + spent.PreconditionerSeconds
        + spent.SolverSeconds
        |> TimeSpan.FromSeconds

/// Writes solutions.
[<RequireQualifiedAccess>]
module Solution =
    /// The same solution for the C# API and the packages built on it, given the options that it was solved with.
    let toCSharp (options: Options) (solution: Solution) : AesFem.Solution =
        let estimated = (Solution.estimateField solution).IsSome

        let asked =
            AesFem.SolveOptions(
                Method = Solved.methodOf options,
                Degree = Options.degree options,
                EstimateError = estimated
            )

        AesFem.Solution(
            Mesh.toCSharp (Solution.mesh solution),
            asked,
            solution,
            Solved.time (Solution.statistics solution)
        )

    /// Writes the mesh with u, the flux and any estimate, as .vtu, .vtk, .msh or .csv. An earlier file is replaced only
    /// by a whole new one.
    let save (path: string) (solution: Solution) : unit = (toCSharp Options.standard solution).Save path

    /// `save`, with each cell cut along the lattice of the solution's order, to show the field inside it. The mesh's
    /// own nodes come first. Raises `AesFem.InvalidProblemException` for a solution of the nodal form.
    let saveFine (path: string) (solution: Solution) : unit = (toCSharp Options.standard solution).SaveFine path

/// Writes stress solutions.
[<RequireQualifiedAccess>]
module StressSolution =
    /// The same solution for the C# API and the packages built on it, given the options that it was solved with.
    let toCSharp (options: Options) (solution: StressSolution) : AesFem.StressSolution =
        let mesh, asked =
            Mesh.toCSharp (StressSolution.mesh solution), AesFem.SolveOptions(Method = Solved.methodOf options)

        AesFem.StressSolution(mesh, asked, solution, null, Solved.time (StressSolution.statistics solution))

    /// Writes the mesh with the displacement, the stress and the modes, as .vtu, .vtk, .msh or .csv. An earlier file is
    /// replaced only by a whole new one.
    let save (path: string) (solution: StressSolution) : unit = (toCSharp Options.standard solution).Save path
