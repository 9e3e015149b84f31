namespace AesFem.Core

/// An operator with its fixed values and its load: Free × unknowns = Load.
[<NoEquality; NoComparison>]
type internal Constrained =
    {
        Operator: Operator
        Constraints: Constraints
        /// The load of each free node of the operator's range, less what the fixed values put in its row.
        Load: float[]
        /// The load of each fixed node of the range.
        HeldLoad: float[]
        /// The loads as they were given, by node.
        NodeLoads: float[]
    }

module internal Constrained =
    /// `constraints` must fix the nodes that the operator was laid out for, at any values. `loads` is by node.
    val create: workers: Workers -> constraints: Constraints -> loads: float[] -> operator: Operator -> Constrained
