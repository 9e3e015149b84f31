namespace AesFem.Core

/// Named regions (sets of cells) and boundaries (sets of facets).
[<RequireQualifiedAccess>]
module Groups =
    /// Adds a region from cell numbers as given.
    val internal addRegion: name: string -> aliases: string[] -> cells: int[] -> mesh: Mesh -> Mesh

    /// Adds a boundary from the topology's half-facets.
    val internal addBoundary: name: string -> aliases: string[] -> halfFacets: int[] -> mesh: Mesh -> Mesh

    /// The topology's facet with these nodes as given, or -1. In the plane, `c` is ignored.
    val internal findFacet: a: int -> b: int -> c: int -> mesh: Mesh -> int

    /// Names the cells whose centroid passes a test, in place of any region of that name.
    val withRegion: name: string -> contains: (Point -> bool) -> mesh: Mesh -> Mesh

    /// Names the outer facets whose centroid passes a test, in place of any boundary of that name.
    val withBoundary: name: string -> contains: (Point -> bool) -> mesh: Mesh -> Mesh

    /// The names of the regions.
    val regions: mesh: Mesh -> string list

    /// The names of the boundaries, without the built-in `xmin`, `xmax`, … and `all`.
    val boundaries: mesh: Mesh -> string list

    val internal tryRegion: name: string -> mesh: Mesh -> Group option

    /// Whether a name means a boundary of the mesh, or a built-in one.
    val internal isBoundary: name: string -> mesh: Mesh -> bool

    /// The region that a user means by a name.
    val internal findRegion: name: string -> mesh: Mesh -> Group

    /// The points or lines that a user means by a name, unless it also means a boundary.
    val internal tryMark: name: string -> mesh: Mesh -> Mark option

    val internal findMark: name: string -> mesh: Mesh -> Mark

    /// The boundary that a user means by a name; None for the built-in `all`, which depends on the problem.
    val internal findBoundary: name: string -> mesh: Mesh -> Group option
