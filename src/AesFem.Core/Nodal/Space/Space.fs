namespace AesFem.Core

type internal FitQuality =
    | Sound = 0uy
    | Strained = 1uy
    | Doubtful = 2uy

[<NoEquality; NoComparison>]
type internal Fits =
    { Settings: FitSettings
      Counts: int[]
      Degrees: byte[]
      Kept: KeptFit[]
      IsStrained: bool
      Spreads: bool }

[<ReferenceEquality; StructuredFormatDisplay("{Display}")>]
type Space =
    internal
        { Mesh: Mesh
          Degree: int
          SplitNodes: SplitNodes
          Measure: Measure
          Metrics: LocalMap voption[]
          InverseVolumes: Lazy<float[]>
          Fits: Fits option
          Warnings: Warning list }

    member internal this.OwnSplitNodes: NodeRange =
        { First = SplitNodes.first this.Mesh.OwnNodes.First this.SplitNodes
          Limit = SplitNodes.first this.Mesh.OwnNodes.Limit this.SplitNodes }

    member private this.Display = this.ToString()

    override this.ToString() : string = $"Space of degree {this.Degree} on {Mesh.nodeCount this.Mesh} nodes"

module internal Fits =
    let isKept (splitNode: int) (fits: Fits) : bool = fits.Kept.Length > 0 && not (isNull (box fits.Kept[splitNode]))

    let recall (splitNode: int) (fitter: NodeFitter) (fits: Fits) : unit =
        if isKept splitNode fits then
            fitter.Adopt fits.Kept[splitNode]
        else
            fitter.Refit(splitNode, fits.Counts[splitNode])

module internal Unfitted =
    let space (workers: Workers) (degree: int) (measure: Measure) (splitNodes: SplitNodes) (mesh: Mesh) : Space =
        { Mesh = mesh
          Degree = degree
          SplitNodes = splitNodes
          Measure = { measure with Topology = splitNodes.Topology }
          Metrics = [||]
          InverseVolumes = lazy (VolumeFloor.inverseVolumes workers splitNodes.Topology)
          Fits = None
          Warnings = [] }

module internal SplitValues =
    let inline joined (space: Space) (team: ITeam) (toFloat: 'T -> float) (ofFloat: float -> 'T) (values: 'T[]) : 'T[] =
        if team.Size = 1 then
            values
        else
            Array.map toFloat values
            |> Ranks.terms space.Mesh team
            |> Across.completeRagged space.Mesh.Subdomain (fun node -> SplitNodes.first node space.SplitNodes)
            |> Array.map ofFloat
