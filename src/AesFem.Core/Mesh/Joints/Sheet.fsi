namespace AesFem.Core

/// Outer half-facets that form one side of a joint, with what their neighbours tell of the surface they stand for.
/// The arrays follow `Facets`, which ascend and leave out those with no area.
[<NoEquality; NoComparison>]
type internal Sheet =
    {
        Topology: Topology
        Facets: int[]
        /// Outward, of unit length.
        Normals: Point[]
        /// At dimension × facet + vertex, the normal of the ridge opposite that vertex: the sum of its two facets'
        /// where the surface is smooth.
        RidgeNormals: Point[]
        /// The distance that rounded coordinates explain.
        Slack: float[]
        /// How far the facets may lie from the curved surface that they stand for; zero on a flat one. Halving the
        /// facets does not change it.
        Sag: float[]
    }

module internal Sheet =
    val create: topology: Topology -> halfFacets: int[] -> Sheet

    /// The facets in a tree, each box widened by its facet's slack and sag.
    val boxes: sheet: Sheet -> BoxTree

    /// How far a point lies from the sheet, or `limit` if that is less. Apply it to the sheet once, and then to many.
    val distance: sheet: Sheet -> (float -> Point -> float)
