namespace AesFem.Core

/// What one side of a joint adds to a test function at a point: Value·ũ + Slope·∇p_T, weight included.
[<Struct>]
type internal JointTerm = { Value: float; Slope: Point }

/// Fills in the terms of one side of a point, given the joint, the point's first and second side, and whether the terms
/// are those of the second. Term 0 is for the first side's rows, and term 1 for the second's. It is called from several
/// threads.
type internal JointLaw = delegate of Joint * JointSide * JointSide * bool * JointTerm[] -> unit

/// Integrates any law over the common pieces of joints. It knows no physics.
module internal JointRows =
    /// How deep the cell behind a half-facet is: its floored volume over the facet's area, times the dimension.
    val depth: space: Space -> halfFacet: int -> float

    /// The rows of a range of nodes, over all the nodes, on a space whose fits are chosen. Both sides' rows use the
    /// same points, so a law that gives one what it takes from the other conserves. Threads and ranges change no bit.
    val assemble:
        workers: Workers -> law: JointLaw -> joints: Joint[] -> range: NodeRange -> space: Space -> SparseMatrix
