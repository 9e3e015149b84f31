namespace AesFem.Core

/// Takes vectors and operators from the order in which a mesh's nodes were given to that of its topology.
module internal GivenOrder =
    /// `name` is that of the caller's argument.
    val vector: name: string -> mesh: Mesh -> values: float[] -> float[]

    /// Lays a matrix out by which nodes are fixed.
    val operator: workers: Workers -> constraints: Constraints -> matrix: SparseMatrix -> Operator
