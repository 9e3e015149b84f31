namespace AesFem.Core

open System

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
        /// Empty unless some fits were kept, and then null for the others.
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
    member internal this.OwnSplitNodes: NodeRange =
        { First = SplitNodes.first this.Mesh.OwnNodes.First this.SplitNodes
          Limit = SplitNodes.first this.Mesh.OwnNodes.Limit this.SplitNodes }

    member private this.Display = this.ToString()

    /// The degree and the size.
    override this.ToString() : string = $"Space of degree {this.Degree} on {Mesh.nodeCount this.Mesh} nodes"

module internal Fits =
    let isKept (splitNode: int) (fits: Fits) : bool = fits.Kept.Length > 0 && not (isNull (box fits.Kept[splitNode]))

    /// Puts a split node's fit in a fitter's hands.
    let recall (splitNode: int) (fitter: NodeFitter) (fits: Fits) : unit =
        if isKept splitNode fits then
            fitter.Adopt fits.Kept[splitNode]
        else
            fitter.Refit(splitNode, fits.Counts[splitNode])

    /// The same space, with the fits of some split nodes kept.
    let keepWhere (workers: Workers) (isWanted: int -> bool) (space: Space) : Space =
        let fits, kept = space.Fits.Value, Array.zeroCreate<KeptFit> (SplitNodes.count space.SplitNodes)

        let fitterOf =
            Workers.scratch workers (fun () -> new NodeFitter(space.Measure.Topology, fits.Settings, space.Metrics))

        Workers.ranges workers 256 kept.Length (fun worker first last ->
            for splitNode in first..last do
                if isKept splitNode fits then
                    kept[splitNode] <- fits.Kept[splitNode]
                elif isWanted splitNode then
                    recall splitNode (fitterOf worker) fits
                    kept[splitNode] <- (fitterOf worker).Keep(int fits.Degrees[splitNode]))

        GC.KeepAlive fitterOf
        { space with Fits = Some { fits with Kept = kept } }

/// Lays out a space whose fits are still to be chosen.
module internal Unfitted =
    let space (workers: Workers) (degree: int) (measure: Measure) (splitNodes: SplitNodes) (mesh: Mesh) : Space =
        { Mesh = mesh
          Degree = degree
          SplitNodes = splitNodes
          Measure = { measure with Topology = splitNodes.Topology }
          Metrics = [||]
          InverseVolumes = lazy (VolumeFloor.inverseVolumes VolumeFloor.standard workers splitNodes.Topology)
          Fits = None
          Warnings = [] }
