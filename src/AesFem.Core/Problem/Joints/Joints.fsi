namespace AesFem.Core

open System.Collections.Generic

/// All the joints of a problem, and what they do to its mesh.
[<NoEquality; NoComparison>]
type internal Joints =
    {
        /// Those of the problem in the order given, and then the mesh's ties.
        All: Joint[]
        /// The problem's mesh, before any contact cut it.
        Whole: Mesh
        /// For each half-facet that a joint covers, the share of it that is left for boundary conditions.
        Exposed: IReadOnlyDictionary<int, float>
        /// The part of each node, where parts that a joint couples are one.
        PartOf: int[]
        /// The mesh's warnings, less those that the joints answer, and the joints' own.
        Warnings: Warning list
    }

module internal Joints =
    /// Finds a problem's joints, and states it on its mesh cut along those that lie inside. Cells and half-facets keep
    /// their numbers. A problem with no joint is given back as it is, at no cost.
    val resolve: problem: Problem -> Problem * Joints

    /// Whether some periodic pair has a jump, which drives a flow as a source does.
    val haveJump: joints: Joints -> bool
