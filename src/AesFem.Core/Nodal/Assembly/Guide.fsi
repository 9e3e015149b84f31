namespace AesFem.Core

/// The matrix on which multigrid is built for the conservative method: that of linear elements on the same mesh, with
/// the floored volumes. The two differ only by what the fits add, so either's inverse nearly inverts the other. This
/// one has a fifth to a thirtieth of the entries, and across squashed cells it couples only the nodes that belong
/// together.
module internal Guide =
    /// Where a split node's couplings start in the array of them, as `Topology.Neighbours` lists them. Each node's are
    /// followed by a spare place, so that its row fits where they were.
    val placeOf: splitNode: int -> splitNodes: SplitNodes -> int

    /// An array for the couplings.
    val room: splitNodes: SplitNodes -> float[]

    /// Takes over the array of couplings, for the matrix's values. The operator must hold all the rows.
    val create:
        workers: Workers ->
        stiffness: float[] ->
        splitNodes: SplitNodes ->
        constraints: Constraints ->
        operator: Operator ->
            SparseMatrix
