namespace AesFem.Core

open System

/// The source, sampled at the pieces.
[<NoEquality; NoComparison>]
type internal Sources =
    {
        Values: float[]
        /// A sample this far from what the nodes predict is a jump or a narrow peak, and no curvature.
        Tolerance: float
        /// The pieces of the cells that hide such a peak between their vertices.
        Hiding: bool[]
    }

module internal Sources =
    /// The tolerance, as a share of the source's largest magnitude at the nodes.
    let private rough = 0.05

    /// A hidden peak of this many tolerances is worth a warning.
    let private alarming = 10.0

    /// Samples the source at each piece and, where it varies, at each cell's centroid too.
    let sample (workers: Workers) (materials: Materials) (mesh: Mesh) (topology: Topology) : Sources * Warning list =
        let dimension = topology.Dimension

        let values =
            Workers.init workers (Topology.nodeCount topology) (fun piece ->
                Datum.at topology.Points[piece] (Materials.ofPiece piece topology materials).Source)

        let tolerance = rough * Array.fold (fun largest value -> Double.MaxNative(largest, abs value)) 0.0 values
        let hiding = Array.zeroCreate<bool> values.Length

        let cells =
            if materials.All |> Array.exists _.Source.IsVarying then
                Topology.cellCount topology
            else
                0

        let block = 4096
        let alarms = Array.create ((cells + block - 1) / block) -1

        Workers.ranges workers block cells (fun _ first last ->
            Jit.optimise ()

            for cell in first..last do
                let centre = Datum.at (Topology.centroid cell topology) (Materials.ofCell cell materials).Source
                let start = cell * (dimension + 1)
                let mutable above = infinity
                let mutable below = infinity

                for corner in start .. start + dimension do
                    above <- Double.MinNative(above, centre - values[topology.Cells[corner]])
                    below <- Double.MinNative(below, values[topology.Cells[corner]] - centre)

                if Double.MaxNative(above, below) > tolerance then
                    if max above below > alarming * tolerance then
                        alarms[first / block] <- cell

                    for corner in start .. start + dimension do
                        hiding[topology.Cells[corner]] <- true)

        let warn (cell: int) =
            let place = Frame.toSpace mesh.Frame (Topology.centroid cell topology)

            let message =
                $"the source has a feature narrower than the cells, for one near {place}, so its total may be far off."
                + " Refine the mesh there, or give the feature a region of its own."

            { Code = "unresolved-source"; Message = message }

        { Values = values; Tolerance = tolerance; Hiding = hiding },
        alarms |> Array.tryFind (fun cell -> cell >= 0) |> Option.map warn |> Option.toList
