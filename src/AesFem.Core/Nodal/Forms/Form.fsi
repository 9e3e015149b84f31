namespace AesFem.Core

/// The rows of a patch that a form adds to.
[<RequireQualifiedAccess>]
type internal Reach =
    /// Those of all the vertices of each cell: the exact integral over the cell's polynomial p_T, plus a stable matrix
    /// times (u − p_T). In the paper's methods, the node's own row and the integral alone.
    | Cells
    /// The node's own, with its own fit.
    | Own
    /// The same, and kept aside as well, for the balance.
    | Aside

/// A term of the weak form, on one space. `Add` is called from several threads, each with a patch of its own.
[<NoEquality; NoComparison>]
type internal BoundForm = { Reach: Reach; ActsAt: int -> bool; Add: Patch -> unit }

module internal BoundForm =
    /// `ActsAt`, for a form that acts at every split node.
    val everywhere: int -> bool

    /// Whether any of the forms has a row that is kept aside.
    val keepsAside: forms: BoundForm[] -> bool

    /// Starts a patch on a split node whose fit it holds.
    val start: forms: BoundForm[] -> splitNode: int -> patch: Patch -> unit

    /// Adds the forms to a patch that was started for them.
    val addAll: forms: BoundForm[] -> patch: Patch -> unit
