namespace AesFem.Core

/// One process's rows of an operator, with what all the processes know about them.
[<NoEquality; NoComparison>]
type internal Assembled =
    {
        /// The space, with its fits chosen.
        Space: Space
        Operator: Operator
        /// What the source adds to the load and to the balance of each split node of the operator's range.
        Loads: float[]
        Sources: float[]
        /// The matrix to build multigrid on, if the scheme noted one.
        Guide: Lazy<SparseMatrix> option
    }

module internal Assembled =
    /// Assembles this process's rows. On a space that has no fits yet, the same pass chooses them.
    val create:
        team: ITeam -> options: Options -> constraints: Constraints -> scheme: Scheme -> space: Space -> Assembled
