namespace AesFem.Core

/// A motion that was tried on two boundaries, and how well it fits.
[<NoEquality; NoComparison>]
type internal Pairing =
    {
        Motion: Motion
        Overlay: Overlay
        /// The share of a side that finds no partner, for the side where that is larger.
        Unmatched: float
    }

/// Finds the shift or the rotation that carries one boundary onto another.
module internal Periodicity =
    /// The share of a side that may find no partner, because two meshes cut a curved outline differently.
    val tolerance: float

    /// The shift, if it fits within the tolerance; otherwise the motion that fits best, which may not fit at all.
    /// Both sheets must have a facet.
    val find: locator: Lazy<Locator> -> gap: float -> first: Sheet -> second: Sheet -> Pairing
