namespace AesFem.Core

open System

/// How far a method trusts one piece's share.
type internal Trust =
    | Sound = 0uy
    /// Usable, but a reason to check the solution as a whole.
    | Strained = 1uy
    | Doubtful = 2uy

/// What one piece adds to the system. It lives in its kernel's scratch, until the kernel's next call.
[<Struct; NoEquality; NoComparison>]
type internal Share =
    {
        /// The pieces of the stencil, the piece itself first; `Count` of them are the columns.
        Columns: int[]
        Count: int
        /// The rows belong to the first `Rows` columns. If the model has sinks, one more row holds ∫ψ(c·∇u + r u)
        /// alone, for the balance.
        Rows: int
        /// Row j, column k is at k·Spacing + j.
        Entries: Doubles
        Spacing: int
        /// What the source adds to the piece's own load, and to the balance.
        Load: float
        Source: float
        /// The degree of the fit that was used.
        Degree: int
        Trust: Trust
    }

module internal Share =
    /// The share of a method with one row a piece, whose entries alternate with those of its sinks.
    let inline ofRow
        (columns: int[])
        (count: int)
        (entries: Doubles)
        (source: float)
        (degree: int)
        (trust: Trust)
        : Share =
        { Columns = columns
          Count = count
          Rows = 1
          Entries = entries
          Spacing = 2
          Load = source
          Source = source
          Degree = degree
          Trust = trust }

/// Computes shares, on one thread.
type internal IKernel =
    inherit IDisposable
    abstract Compute: piece: int -> Share

/// A method, set up for one model.
[<NoEquality; NoComparison>]
type internal Scheme =
    {
        Kernel: unit -> IKernel
        /// The fit behind the solution between the nodes; without one, it is linear.
        Fit: FitSettings option
        /// Whether a piece adds to the rows of its whole 1-ring, or to its own alone.
        Spreads: bool
        IsSymmetric: bool
        /// The scheme to use instead if over 1% of the pieces are doubtful.
        Fallback: Scheme option
        /// The warning, if any, given how many pieces are doubtful and where the first is.
        Warn: int -> Point -> Warning option
    }
