namespace AesFem.Core

/// Cuts along interior facets, giving each side its own copy of the nodes there. Cells, corners and half-facets keep
/// their numbers. Where a cut ends inside the mesh, the nodes of its rim stay whole.
module internal Cutting =
    /// The cut topology; the old node of each of its nodes; and the first new node of each old one, with one more at
    /// the end. `alsoAt` marks further nodes to part where only they join two bodies.
    val topology: facets: int[] -> alsoAt: bool[] -> topology: Topology -> Topology * int[] * int[]

    /// The cut mesh. The given nodes keep their numbers, and the copies follow them.
    val mesh: facets: int[] -> mesh: Mesh -> Mesh
