namespace AesFem.Core

/// A region or a boundary as one side of a joint.
[<NoEquality; NoComparison>]
type internal Side =
    {
        Name: string
        /// The half-facets that bound the region, or both halves of the boundary's facets.
        Skin: Lazy<int[]>
    }

/// Finds the sides that a joint names. Each function raises `ProblemException` for names that cannot be its sides.
module internal Sides =
    /// The tie that a contact stands in for, if it names one.
    val tieOf: contact: Contact -> mesh: Mesh -> Tie option

    /// Two regions, if the mesh has both. A group of interior facets is both sides.
    val ofContact: name: string -> contact: Contact -> mesh: Mesh -> Side * Side

    /// Two boundaries that lie on the outside.
    val ofPeriodic: name: string -> first: string -> second: string -> mesh: Mesh -> Side * Side

    /// The interior half-facets of the first side whose other halves belong to the second.
    val shared: first: Side -> second: Side -> topology: Topology -> int[]

    /// The side's facets that lie on the outside.
    val outer: side: Side -> topology: Topology -> Sheet
