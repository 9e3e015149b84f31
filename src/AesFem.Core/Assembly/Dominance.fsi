namespace AesFem.Core

/// Fits that each pass the guard can still add up to a nearly singular system, as in an uneven wall with one layer of
/// nodes too few. Some row's diagonal is then small.
module internal Dominance =
    /// The space, marked as strained if it has a high degree and its system a weak row.
    val judge: communicator: ICommunicator -> workers: Workers -> system: Constrained -> space: Space -> Space
