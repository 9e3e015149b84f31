namespace AesFem.Core

open System

module internal VolumeFloor =
    let standard: float = 0.3

    /// Where all the cells at a node are flat, they count as this thick against their longest edge.
    let private leastThickness = 1e-8

    /// Cells count as smaller than their neighbours by design where one vertex's are this much below the mean.
    let private grading = 3.0

    /// Among cells that are small by design, one counts as squashed below this share of `upright`.
    let private leaning = 0.3

    /// No cell gets stiffer than this many times its neighbours' floor would make it, which rounding can bear.
    let private steepest = 1e4

    let atNode (dimension: int) (meanVolume: float) (longestEdge: float) : float =
        Double.MaxNative(meanVolume, leastThickness * pown longestEdge dimension)

    /// The least volume that the edges at one vertex would span at right angles. Short edges make it small, and wide
    /// angles do not.
    let private upright (dimension: int) (s: Simplex) : float =
        let ab, ac, bc = Point.length (s.A - s.B), Point.length (s.A - s.C), Point.length (s.B - s.C)

        if dimension = 2 then
            min (ab * ac) (min (ab * bc) (ac * bc)) / 2.0
        else
            let ad, bd, cd = Point.length (s.A - s.D), Point.length (s.B - s.D), Point.length (s.C - s.D)
            min (min (ab * ac * ad) (ab * bc * bd)) (min (ac * bc * cd) (ad * bd * cd)) / 6.0

    let around (mean: float) (least: float) (cell: int) (topology: Topology) : float =
        if mean <= grading * least then
            mean
        else
            let own = leaning * upright topology.Dimension (Topology.simplex cell topology)
            Math.Clamp(max (grading * least) own, mean / steepest, mean)

    let inverseVolumes (workers: Workers) (topology: Topology) : float[] =
        let dimension = topology.Dimension

        let volumes =
            Workers.init workers (Topology.cellCount topology) (fun cell -> abs (Topology.straightVolume cell topology))

        let means =
            Workers.init workers (Topology.nodeCount topology) (fun node ->
                let mutable total = 0.0
                let mutable squared = 0.0

                for index in topology.Corners.Start[node] .. topology.Corners.Start[node + 1] - 1 do
                    total <- total + volumes[Topology.cellOf dimension topology.Corners.Items[index]]

                for index in topology.Neighbours.Start[node] .. topology.Neighbours.Start[node + 1] - 1 do
                    let edge = topology.Points[topology.Neighbours.Items[index]] - topology.Points[node]
                    squared <- Double.MaxNative(squared, Point.dot edge edge)

                atNode dimension (total / float (Table.count node topology.Corners)) (sqrt squared))

        Workers.ranges workers 4096 volumes.Length (fun _ first last ->
            for cell in first..last do
                let mutable total = 0.0
                let mutable least = infinity

                for corner in cell * (dimension + 1) .. cell * (dimension + 1) + dimension do
                    total <- total + means[topology.Cells[corner]]
                    least <- Double.MinNative(least, means[topology.Cells[corner]])

                let usual = around (total / float (dimension + 1)) least cell topology
                let floored = Double.MaxNative(volumes[cell], standard * usual)
                volumes[cell] <- if floored > 0.0 then 1.0 / floored else 0.0)

        volumes
