namespace AesFem.Core

/// An outer half-facet that is not really outside, and the cell that it meets.
[<Struct>]
type internal Touch =
    {
        Facet: int
        Cell: int
        /// Whether the cell lies on the facet's inner side, as where a part is there twice.
        IsWithin: bool
    }

/// Finds cells that touch or overlap without sharing nodes, so that nothing flows between them. Parts meshed one by one
/// give these, with matching nodes or not, and so do hanging nodes and slits.
module internal Touching =
    /// A gap below this share of a facet's size is no gap. It covers coordinates saved to six digits.
    val gap: float

    /// The touches, by ascending facet. A mesh of one part costs one pass over its skin, and never builds the locator.
    val find: hasInverted: bool -> partOf: int[] -> locator: Lazy<Locator> -> topology: Topology -> Touch[]

    /// The pairs of regions, each given by its name and its ascending cells, that lie on the two sides of some touches.
    val pairs: regions: (string * int[])[] -> topology: Topology -> touches: Touch[] -> (string * string) list

    /// The warning about one or more touches, with the contact that would join the first pair of regions.
    val warning: pairs: (string * string) list -> frame: Frame -> topology: Topology -> touches: Touch[] -> Warning
