namespace AesFem.Core.Verification

open System
open AesFem.Core

/// The kinds of generated mesh.
type MeshKind = AesFem.Verification.MeshKind

/// All that a generated mesh is made from, so a failing case can be typed in again.
type MeshRecipe =
    {
        /// What is wrong with the mesh, if anything.
        Kind: MeshKind
        /// 2 for the unit square, 3 for the unit cube.
        Dimension: int
        /// The cells along a side, at least 2. A Delaunay mesh has as many nodes as that grid.
        Cells: int
        /// The number of slabs of equal width along x, named "region1", "region2", …; at most `Cells`.
        Regions: int
        /// The seed of the random choices.
        Seed: int
    }

/// Builds meshes from recipes.
[<RequireQualifiedAccess>]
module MeshRecipe =
    /// A cell's edges are the axes plus errors of up to twice the amplitude, so below 1/(2d) none can go flat.
    let private safeAmplitude (dimension: int) : float = 0.45 / float dimension

    /// How far past flat an inverted cell's node goes.
    let private overshoot = 1.15

    let private check (recipe: MeshRecipe) : unit =
        let require (holds: bool) (rule: string) =
            if not holds then
                invalidArg (nameof recipe) $"%s{rule}, but the recipe is %0A{recipe}."

        require (Enum.IsDefined recipe.Kind) "The kind must be one of those named"
        require (recipe.Dimension = 2 || recipe.Dimension = 3) "The dimension must be 2 or 3"
        require (recipe.Cells >= 2) "There must be at least 2 cells a side"
        require (recipe.Regions >= 1 && recipe.Regions <= recipe.Cells) "The regions must be from 1 to the cells a side"

    let private axes (random: Random) (recipe: MeshRecipe) : Axis[] =
        let cells, regions = recipe.Cells, recipe.Regions
        let plain = [ 0, 0.0; cells, 1.0 ]
        let slabs = [ for wall in 0..regions -> wall * cells / regions, float wall / float regions ]

        let layers =
            match recipe.Kind with
            | MeshKind.Stretched -> [ 0, 0.0; cells / 2, 0.5 * 0.1 ** (1.0 + 2.0 * random.NextDouble()); cells, 1.0 ]
            | MeshKind.Thin -> [ 0, 0.0; 1, 1.0 ]
            // A node on an interface needs another inner node to pass.
            | MeshKind.Inverted -> [ 0, 0.0; max 3 cells, 1.0 ]
            | _ -> plain

        [| slabs; layers; plain |]
        |> Array.take recipe.Dimension
        |> Array.map (fun walls -> { Walls = walls })

    /// The mesh. Its sides and the interfaces between its regions are flat, whatever its kind.
    let build (recipe: MeshRecipe) : Mesh =
        check recipe
        let random = Random recipe.Seed
        let lattice = Lattice.create (axes random recipe)
        let shaken () = Lattice.shaken random (safeAmplitude recipe.Dimension) lattice
        let pushed (share: unit -> float) = Lattice.pushed random share lattice (shaken ())
        let slabs = lattice.Axes[0].Walls |> List.map snd |> List.pairwise |> Array.ofList

        let points =
            match recipe.Kind with
            | MeshKind.Regular -> Lattice.shaken random 0.0 lattice
            | MeshKind.Slivers -> pushed (fun () -> 1.0 - 0.1 ** (2.0 + 4.0 * random.NextDouble()))
            | MeshKind.Flat -> pushed (fun () -> 1.0)
            | MeshKind.Inverted -> pushed (fun () -> overshoot)
            | MeshKind.Delaunay -> Lattice.scattered random lattice
            | _ -> shaken ()

        let regions =
            if recipe.Kind = MeshKind.Delaunay then
                slabs |> Array.map (Delaunay.ofSlab recipe.Dimension points)
            else
                let lastLayer (cell: int[]) = cell |> Array.map (fun node -> lattice.Layers[node][0]) |> Array.max
                lattice.Cells |> Array.groupBy (lastLayer >> Lattice.between lattice.Axes[0]) |> Array.map snd

        let firstCells = regions |> Array.scan (fun first cells -> first + cells.Length) 0

        let name (mesh: Mesh) (region: int) =
            Groups.addRegion $"region{region + 1}" [||] [| firstCells[region] .. firstCells[region + 1] - 1 |] mesh

        let mesh = Mesh.create recipe.Dimension points (regions |> Array.concat |> Array.concat)
        List.fold name mesh [ 0 .. regions.Length - 1 ]
