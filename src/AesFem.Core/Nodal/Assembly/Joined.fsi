namespace AesFem.Core

/// Adds rows that were summed apart, as those of joints are, to an operator.
module internal Joined =
    /// `rows` are those of the operator's range, over all the nodes. `constraints` are those it was laid out for.
    val operator: workers: Workers -> constraints: Constraints -> rows: SparseMatrix -> operator: Operator -> Operator
