namespace AesFem.Core

/// The nodes whose values are fixed, and those values, apart from any matrix.
[<ReferenceEquality; StructuredFormatDisplay("{Display}")>]
type Constraints =
    internal
        {
            Mesh: Mesh
            /// The value of each of the topology's nodes, or NaN where it is free.
            Known: float[]
            /// The number of each node's unknown, or -1 where its value is known.
            UnknownOf: int[]
            Unknowns: int
        }

    /// The counts.
    override ToString: unit -> string

/// Fixes values at nodes.
[<RequireQualifiedAccess>]
module Constraints =
    val internal ofKnown: mesh: Mesh -> known: float[] -> Constraints

    /// Leaves every node free.
    val none: mesh: Mesh -> Constraints

    /// Fixes some nodes, numbered as the mesh was given, each at its value.
    val ofValues: values: (int * float) seq -> mesh: Mesh -> Constraints

    /// The values that a problem fixes on its boundaries. Its other data play no part.
    val ofProblem: stated: Problem -> Constraints

    /// The unknowns over all the ranks.
    val internal unknowns: constraints: Constraints -> int

    /// The nodes of a range that have an unknown, or that have none.
    val internal nodesIn: range: NodeRange -> free: bool -> constraints: Constraints -> int[]
