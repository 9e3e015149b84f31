namespace AesFem.Core

/// Named points, and named lines in space. A problem puts conditions on them as on boundaries.
[<RequireQualifiedAccess>]
module Marks =
    /// Adds a mark, in place of any of that name. `nodes` are as given: the points, or the two ends of each edge.
    val internal add:
        name: string -> aliases: string[] -> isLine: bool -> nodes: int[] -> between: Point[] -> mesh: Mesh -> Mesh

    /// The marks of a mesh that was refined. `middle` gives the new node on an edge of its topology, or -1 if there
    /// is none.
    val internal refined: middle: (int -> int -> int) -> mesh: Mesh -> Mark[]

    /// Gives a mesh the marks of one whose nodes it has merged. `numbers` are the new numbers of the old nodes.
    val internal merged: numbers: int[] -> marks: Mark[] -> mesh: Mesh -> Mesh

    /// Says where a position outside the mesh is, and how far from it.
    val internal outside: name: string -> position: Point -> mesh: Mesh -> string

    /// Names a point, on a node or not, in place of any boundary of that name.
    val withPoint: name: string -> position: Point -> mesh: Mesh -> Mesh

    /// Names the edges of a 3D mesh whose ends and middle pass a test, in place of any boundary of that name.
    val withLine: name: string -> contains: (Point -> bool) -> mesh: Mesh -> Mesh

    /// The names of the groups of points and of lines.
    val names: mesh: Mesh -> string list
