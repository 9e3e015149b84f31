namespace AesFem.Core

/// Fits that each pass the guard can still add up to a nearly singular system, as in an uneven wall with one layer of
/// nodes too few. Some row's diagonal is then small.
module internal Dominance =
    /// The model's space, marked as strained if it has a high degree and its system such a row. Rows in which
    /// convection or reaction outweighs diffusion have small diagonals on any mesh, and do not count.
    val judge: team: ITeam -> workers: Workers -> system: Constrained -> model: Model -> Space
