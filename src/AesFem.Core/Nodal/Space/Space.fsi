namespace AesFem.Core

/// How far a method trusts one split node's fit.
type internal FitQuality =
    | Sound = 0uy
    /// Usable, but a reason to check the solution as a whole.
    | Strained = 1uy
    | Doubtful = 2uy

/// The fit of each split node, as a method chose it.
[<NoEquality; NoComparison>]
type internal Fits =
    {
        Settings: FitSettings
        /// The size of each stencil, and the degree that the guard left. From these a fit can be made again.
        Counts: int[]
        Degrees: byte[]
        /// Empty unless the fits were kept.
        Kept: KeptFit[]
        /// Whether any fit is less than sound, or any row that they made is weak.
        IsStrained: bool
        /// Whether a fit serves the rows of its whole 1-ring, as in the conservative method, or its own node's alone.
        Spreads: bool
    }

/// The functions that a solution is sought among: a mesh's nodes, split where the gradient may jump, each with a
/// polynomial fit to its neighbours. Every form is assembled on one. It is safe to share between threads.
[<ReferenceEquality; StructuredFormatDisplay("{Display}")>]
type Space =
    internal
        {
            Mesh: Mesh
            Degree: int
            SplitNodes: SplitNodes
            /// Over the split nodes' topology.
            Measure: Measure
            /// How each split node measures distance, where its diffusion has a direction. Empty if none has.
            Metrics: LocalMap voption[]
            /// One over each cell's floored volume.
            InverseVolumes: Lazy<float[]>
            /// A first assembly chooses them as it goes. Linear elements have none.
            Fits: Fits option
            /// The method's doubts about its fits.
            Warnings: Warning list
        }

    /// The split nodes that count in this process's totals.
    member internal OwnSplitNodes: NodeRange

    /// The degree and the size.
    override ToString: unit -> string

module internal Fits =
    /// Whether a split node's fit can be taken up without fitting again.
    val isKept: splitNode: int -> fits: Fits -> bool

    /// Puts a split node's fit in a fitter's hands.
    val recall: splitNode: int -> fitter: NodeFitter -> fits: Fits -> unit

/// Lays out a space whose fits are still to be chosen.
module internal Unfitted =
    /// The space on some split nodes, with the standard floor on its volumes.
    val space: workers: Workers -> degree: int -> measure: Measure -> splitNodes: SplitNodes -> mesh: Mesh -> Space

module internal SplitValues =
    /// Joins arrays of whole numbers, by split node, that each rank has filled for its own range.
    val inline joined:
        space: Space -> team: ITeam -> toFloat: ('T -> float) -> ofFloat: (float -> 'T) -> values: 'T[] -> 'T[]
