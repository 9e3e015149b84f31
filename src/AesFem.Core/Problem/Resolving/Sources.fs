namespace AesFem.Core

open System

/// The source, sampled at the split nodes.
[<NoEquality; NoComparison>]
type internal Sources =
    {
        Values: float[]
        /// A sample this far from what the nodes predict is a jump or a narrow peak, and no curvature.
        Tolerance: float
        /// The split nodes of the cells that hide such a peak between their vertices.
        Hiding: bool[]
        /// If the mesh does not resolve the source: by how much its total is in doubt, and the warning.
        Doubt: (float * Warning) option
    }

module internal Sources =
    /// The tolerance, as a share of the source's largest magnitude at the nodes.
    let private rough = 0.05

    /// Where the samples at the centroids and at the vertices differ by this share of the total, neither gives it.
    let private sourceGap = 0.5

    /// The same for a flux, between its quadrature and a much finer one.
    let private fluxGap = 0.1

    /// The sum of some terms' gaps and of their sizes, and where the largest gap is.
    [<Struct>]
    type private Gaps = { Gap: float; Size: float; Largest: float; Place: int }

    let inline private join (a: Gaps) (b: Gaps) : Gaps =
        { (if b.Largest > a.Largest then b else a) with
            Gap = a.Gap + b.Gap
            Size = a.Size + b.Size }

    let inline private term (place: int) (gap: float) (size: float) : Gaps =
        { Gap = gap; Size = size; Largest = gap; Place = place }

    let private warn (what: string) (place: Point) : Warning =
        Diagnostic.warning (Diagnostic.UnresolvedSource(what, place))

    /// The gaps of all the ranks, their sizes, and the place of the largest.
    let private joined (mesh: Mesh) (placeOf: int -> Point) (own: Gaps) : float * float * Point =
        let sums, place =
            Across.sums mesh.Subdomain [| own.Gap; own.Size |], Frame.toSpace mesh.Frame (placeOf own.Place)

        sums[0], sums[1], snd (Across.highest mesh.Subdomain (own.Largest, place))

    /// Samples the source at each split node and, where it varies, at each cell's centroid too.
    let sample (workers: Workers) (materials: Materials) (mesh: Mesh) (topology: Topology) : Sources =
        let dimension = topology.Dimension

        let values =
            Workers.init workers (Topology.nodeCount topology) (fun splitNode ->
                Datum.at topology.Points[splitNode] (Materials.ofSplitNode splitNode topology materials).Source)

        let tolerance, own = rough * Across.largest mesh.Subdomain (Sparse.Vectors.largest values), mesh.OwnCells
        let hiding = Array.zeroCreate<bool> values.Length

        let cells =
            if materials.All |> Array.exists _.Source.IsVarying then
                Topology.cellCount topology
            else
                0

        let block = 4096
        let gaps = Array.zeroCreate<Gaps> (cells / block + 1)

        Workers.ranges workers block cells (fun _ first last ->
            Jit.optimise ()
            let mutable total = term first 0.0 0.0

            for cell in first..last do
                let start = cell * (dimension + 1)
                let s = Topology.simplexAt start topology
                let centre = Datum.at (Simplex.centroid dimension s) (Materials.ofCell cell materials).Source
                let volume = abs (Simplex.volume dimension s)
                let mutable low = infinity
                let mutable high = -infinity
                let mutable mean = 0.0

                for corner in start .. start + dimension do
                    let value = values[topology.Cells[corner]]
                    low <- Double.MinNative(low, value)
                    high <- Double.MaxNative(high, value)
                    mean <- mean + value / float (dimension + 1)

                if own.Has cell then
                    total <-
                        join
                            total
                            (term cell (volume * abs (centre - mean)) (volume * Double.MaxNative(abs centre, abs mean)))

                if centre > high + tolerance || centre < low - tolerance then
                    for corner in start .. start + dimension do
                        hiding[topology.Cells[corner]] <- true

            gaps[first / block] <- total)

        let gap, size, place =
            Array.reduce (fun a b -> join a b) gaps |> joined mesh (fun cell -> Topology.centroid cell topology)

        let doubt = if gap > sourceGap * size then Some(gap, warn "the source" place) else None
        { Values = values; Tolerance = tolerance; Hiding = hiding; Doubt = doubt }

    /// Warns of each varying flux whose quadrature misses its total.
    let fluxWarnings (mesh: Mesh) (measure: Measure) (boundaries: Boundary[]) : Warning list =
        let fine = lazy { measure with FacetRule = Quadrature.create (measure.Topology.Dimension - 1) 13 }

        let gapAt (flux: Point -> float) (facet: int) =
            let sums = Array.zeroCreate<float> 2
            Measure.overFacet facet measure (fun _ position weight -> sums[0] <- sums[0] + weight * flux position)

            Measure.overFacet facet fine.Value (fun _ position weight ->
                let inflow = weight * flux position
                sums[0] <- sums[0] - inflow
                sums[1] <- sums[1] + abs inflow)

            term facet (abs sums[0]) sums[1]

        [ for boundary in boundaries do
              match boundary.Condition with
              | Flux(Varying flux) ->
                  let gap, size, place =
                      Mesh.ownFacets boundary.Facets mesh
                      |> Array.fold (fun total facet -> join total (gapAt flux facet)) (term 0 0.0 0.0)
                      |> joined mesh (fun facet -> Topology.facetCentroid facet measure.Topology)

                  if gap > fluxGap * size then
                      warn $"the flux on boundary \"{boundary.Name}\"" place
              | _ -> () ]
