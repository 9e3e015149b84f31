namespace AesFem.Core

/// A mesh with some edges halved. The old nodes keep their numbers as given, and one follows for each edge.
[<NoEquality; NoComparison>]
type internal Bisected =
    {
        Fine: Mesh
        /// In the coarse topology.
        Halved: Edge[]
    }

/// Local refinement. Each simplex is cut at its marked edges, longest first. All take them in one order, so cells
/// agree on how the facets between them are cut, and none needs to know its neighbours.
module internal Bisection =
    /// Halves some edges in the order given, keeping regions, boundaries and curved walls.
    val halve: workers: Workers -> halved: Edge[] -> mesh: Mesh -> Bisected
