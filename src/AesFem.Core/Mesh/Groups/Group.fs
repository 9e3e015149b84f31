namespace AesFem.Core

/// Two boundaries that a mesh's file bonds to each other, and how far apart they may lie.
type internal Tie = { Name: string; First: string; Second: string; Gap: float }

/// A named set of cells or facets, in the topology's numbers, ascending. It also answers to its aliases.
[<NoEquality; NoComparison>]
type internal Group = { Name: string; Aliases: string[]; Members: int[] }

/// Named points or lines. The label's members are nodes as given: the points, or the two ends of each edge.
[<NoEquality; NoComparison>]
type internal Mark =
    {
        Label: Group
        IsLine: bool
        /// The points that lie on no node, in space.
        Between: Point[]
    }
