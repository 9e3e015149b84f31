namespace AesFem.Core

/// A segment or a triangle on a half-facet. Its corners are given by the hat functions of the facet's vertices, as
/// X, Y and Z in the order of `Topology.facetNodes`.
[<Struct>]
type internal FacetPart = { Facet: int; Corners: Simplex }

/// A piece that two facets have in common. The corners of its two sides correspond.
[<Struct>]
type internal Overlap = { First: FacetPart; Second: FacetPart }

/// Where two sides meet.
[<NoEquality; NoComparison>]
type internal Overlay =
    {
        Overlaps: Overlap[]
        /// The pieces that are close enough at one corner and a little too far apart at another, with that distance.
        NearMisses: (Overlap * float)[]
    }

module internal FacetPart =
    /// The share of its facet's area that a part takes.
    val share: dimension: int -> part: FacetPart -> float

    val area: topology: Topology -> part: FacetPart -> float

    /// The hat functions of the facet's vertices at the part's centre.
    val centre: dimension: int -> part: FacetPart -> Point

    /// The position on a flat half-facet at which its hat functions have these values.
    val position: topology: Topology -> facet: int -> hats: Point -> Point

/// Cuts the facets of two sides against each other.
module internal Overlay =
    /// The pieces where the first sheet, after a motion, faces the second across no more than `gap`, rounding and the
    /// sag of curved faces. They tile both sides, also where those are curved. It costs n log n.
    val cut: locator: Lazy<Locator> -> gap: float -> motion: Motion -> first: Sheet -> second: Sheet -> Overlay

    /// The whole of an interior half-facet against its other half.
    val across: topology: Topology -> halfFacet: int -> Overlap
