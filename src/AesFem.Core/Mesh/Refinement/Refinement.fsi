namespace AesFem.Core

/// Makes meshes finer, everywhere or in places.
[<RequireQualifiedAccess>]
module Refinement =
    /// Halves every edge, keeping regions and boundaries. The old nodes keep their numbers, and the children of cell i
    /// are consecutive from 4i in the plane and 8i in space. New nodes follow the mesh's curved walls.
    val refine: mesh: Mesh -> Mesh

    /// Halves every edge of these cells, and cuts their neighbours to match. Regions and boundaries are kept, and the
    /// old nodes keep their numbers.
    val refineCells: cells: int seq -> mesh: Mesh -> Mesh

    /// Halves edges until none is longer than the size that a function wants at its middle or at either end.
    val refineTo: size: (Point -> float) -> mesh: Mesh -> Mesh
