namespace AesFem.Core.Sparse

/// An approximation of A⁻¹ b, linear in b. The result may run on past the last row, and holds until the next call.
type internal Inverse = float[] -> float[]

/// The two relaxations of a multigrid level; on a symmetric matrix each is the other's adjoint.
/// The iterate x holds its n values twice, end to end, so that one block can read what another is overwriting.
type internal ISmoother =
    /// Relaxes from zero, setting both halves of x, and gives the residual.
    abstract Before: load: float[] * x: float[] * residual: float[] -> unit

    /// Relaxes from x, and updates its first half. It may overwrite `scratch`.
    abstract After: load: float[] * x: float[] * scratch: float[] -> unit
