namespace AesFem.Core

open System

/// What one split node adds to the system. It holds until its kernel's next call.
[<Struct; NoEquality; NoComparison>]
type internal LocalMatrix =
    {
        Rows: DenseRows
        /// What the source adds to the split node's own load, and to the balance.
        Load: float
        Source: float
        /// The degree of the fit that was used.
        Degree: int
        Quality: FitQuality
    }

/// Computes local matrices, on one thread.
type internal IKernel =
    inherit IDisposable
    abstract Compute: splitNode: int -> LocalMatrix

/// A method, set up for some forms on a space.
[<NoEquality; NoComparison>]
type internal Scheme =
    {
        Kernel: unit -> IKernel
        /// The fit behind the solution between the nodes; without one, it is linear.
        Fit: FitSettings option
        /// Where the kernels put their fits; empty if they keep none.
        Kept: KeptFit[]
        /// Where the kernels put the couplings of linear elements, for `Guide`; or empty.
        Stiffness: float[]
        /// Whether a split node adds to the rows of its whole 1-ring, or to its own alone.
        Spreads: bool
        /// Whether each local matrix has a row that is kept aside.
        KeepsAside: bool
        IsSymmetric: bool
        /// The scheme to use instead if over 1% of the split nodes are doubtful.
        Fallback: Scheme option
        /// The warning, if any, given how many nodes are doubtful and where the first is.
        Warn: int -> Point -> Warning option
    }

/// The matrix of some forms, for the rows of a range of nodes. It is laid out by which nodes are fixed, but does not
/// depend on their values.
[<NoEquality; NoComparison>]
type internal Operator =
    {
        Range: NodeRange
        /// The free nodes' rows, over the unknowns.
        Free: SparseMatrix
        /// The rest of those rows, over all the nodes; only the fixed ones have entries.
        Coupling: SparseMatrix
        /// The fixed nodes' rows, over all the nodes.
        Held: SparseMatrix
        /// What was kept aside of every row, over all the nodes; no rows if nothing was.
        Aside: SparseMatrix
        IsSymmetric: bool
    }
