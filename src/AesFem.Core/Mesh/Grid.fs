namespace AesFem.Core

open System

/// Regular meshes from the origin. Nodes run along x first, then y, then z.
[<RequireQualifiedAccess>]
module Grid =
    /// A generous count of what one cell takes while a mesh is built.
    let private bytesPerCell = 120.0

    /// Refuses a mesh that could not be built, before anything is allocated.
    let internal checkSize (what: string) (cells: float) : unit =
        let memory = float (GC.GetGCMemoryInfo().TotalAvailableMemoryBytes)
        let limit = min (float Mesh.MaxCells) (floor (memory / bytesPerCell))

        if cells > limit then
            FormattableString.Invariant $"{what} is too large: it would have {cells:g3} cells,"
            + FormattableString.Invariant $" and the limit on this machine is {limit:g3}. Use fewer cells."
            |> MeshException
            |> raise

    /// Kuhn's triangulation: one simplex for each order in which a path along the axes can cross a cube.
    let private create (counts: int[]) (size: Point) : Mesh =
        let dimension = counts.Length
        let shape = String.Join(" × ", counts)

        if Array.min counts < 1 then
            raise (MeshException $"a grid of {shape} cells is empty; give at least 1 cell a side.")

        if not (Point.isFinite size && size.X > 0.0 && size.Y > 0.0 && (dimension = 2 || size.Z > 0.0)) then
            raise (MeshException $"the grid's size is {size}; each side must be positive and finite.")

        let nx, ny, nz = counts[0], counts[1], (if dimension = 2 then 1 else counts[2])
        let x, y, z = 1, nx + 1, (nx + 1) * (ny + 1)

        let paths =
            if dimension = 2 then
                [| [| 0; x; x + y |]; [| y; 0; x + y |] |]
            else
                let far = x + y + z

                [| for a, b in [ x, y; y, z; z, x ] do
                       [| 0; a; a + b; far |]
                       [| b; 0; a + b; far |] |]

        checkSize $"a grid of {shape}" (float nx * float ny * float nz * float paths.Length)
        let offsets = Array.concat paths

        let points =
            Array.init (if dimension = 2 then z else z * (nz + 1)) (fun node ->
                let share (index: int) (count: int) = float index / float count

                Point.create
                    (size.X * share (node % y) nx)
                    (size.Y * share (node % z / y) ny)
                    (size.Z * share (node / z) nz))

        let cells = Array.zeroCreate<int> (nx * ny * nz * offsets.Length)

        for cube in 0 .. nx * ny * nz - 1 do
            let start = cube % nx + cube / nx % ny * y + cube / (nx * ny) * z

            for corner in 0 .. offsets.Length - 1 do
                cells[cube * offsets.Length + corner] <- start + offsets[corner]

        Mesh.create dimension points cells

    /// A rectangle of nx × ny squares, each cut along one diagonal.
    let rectangle (width: float, height: float) (nx: int) (ny: int) : Mesh =
        create [| nx; ny |] (Point.create width height 0.0)

    /// A box of nx × ny × nz cubes, each cut into six tetrahedra.
    let box (width: float, depth: float, height: float) (nx: int) (ny: int) (nz: int) : Mesh =
        create [| nx; ny; nz |] (Point.create width depth height)

    /// The unit square, with this many cells a side.
    let square (cells: int) : Mesh = rectangle (1.0, 1.0) cells cells

    /// The unit cube, with this many cells a side.
    let cube (cells: int) : Mesh = box (1.0, 1.0, 1.0) cells cells cells
