namespace AesFem.Core

open System
open System.Collections.Generic
open System.Numerics

[<Struct>]
type internal JointTerm = { Value: float; Slope: Point }

type internal JointLaw = delegate of Joint * JointSide * JointSide * bool * JointTerm[] -> unit

module internal JointRows =
    /// One side of an overlap, as seen from a corner of the cell behind it.
    [<Struct; NoEquality; NoComparison>]
    type private Use = { Joint: Joint; Index: int; IsSecond: bool; Corner: int }

    /// What one split node's fit adds to the rows of both sides: row r, column k is at r·Columns.Length + k.
    [<NoEquality; NoComparison>]
    type private Block = { Rows: int[]; Columns: int[]; Entries: float[] }

    let depth (space: Space) (halfFacet: int) : float =
        let topology = space.Measure.Topology
        let dimension, cell = topology.Dimension, Topology.cellOf topology.Dimension halfFacet
        let longest = Simplex.longestEdge dimension (Topology.simplex cell topology)
        let height = float dimension / (space.InverseVolumes.Value[cell] * Topology.facetArea halfFacet topology)
        if height < longest then height else longest

    /// The nodes whose rows an overlap adds to: those of its first facet, and then of its second.
    let private testNodes (space: Space) (overlap: Overlap) : int[] =
        Array.append
            (Topology.facetNodes overlap.First.Facet space.Mesh.Topology)
            (Topology.facetNodes overlap.Second.Facet space.Mesh.Topology)

    /// The uses of each split node that reach a range's rows. All or none of a split node's are given.
    let private usesByNode (joints: Joint[]) (range: NodeRange) (space: Space) : (int * Use[])[] =
        let topology = space.Measure.Topology

        let reaches (item: Use) =
            testNodes space item.Joint.Overlaps[item.Index]
            |> Array.exists (fun node -> node >= range.First && node < range.Limit)

        [| for joint in joints do
               for index in 0 .. joint.Overlaps.Length - 1 do
                   for isSecond in [| false; true |] do
                       let part = if isSecond then joint.Overlaps[index].Second else joint.Overlaps[index].First

                       for step in 0 .. topology.Dimension do
                           { Joint = joint
                             Index = index
                             IsSecond = isSecond
                             Corner = Topology.turn topology.Dimension part.Facet step } |]
        |> Array.groupBy (fun item -> topology.Cells[item.Corner])
        |> Array.filter (snd >> Array.exists reaches)

    /// Computes blocks, on one thread.
    [<Sealed>]
    type private Kernel(law: JointLaw, space: Space) =
        let measure, topology = JointPoints.measure space.Degree space.Measure, space.Measure.Topology
        let dimension = topology.Dimension
        let fitter = space.Fits |> Option.map (fun fits -> new NodeFitter(topology, fits.Settings, space.Metrics))
        let monomials = Monomials.create dimension (if space.Fits.IsSome then space.Fits.Value.Settings.Degree else 0)
        let count = monomials.Count
        let terms = Array.zeroCreate<JointTerm> 2

        /// Rows of moments are padded to whole vectors.
        let stride = (count + Vector<float>.Count - 1) / Vector<float>.Count * Vector<float>.Count

        let table, trace = Array.zeroCreate<float> (count + 1), Array.zeroCreate<float> stride

        /// Without fits, a node's function is its value alone.
        member private _.FitOf(splitNode: int) : KeptFit =
            match space.Fits, fitter with
            | Some fits, _ when Fits.isKept splitNode fits -> fits.Kept[splitNode]
            | Some fits, Some fitter ->
                Fits.recall splitNode fitter fits
                fitter.Keep(int fits.Degrees[splitNode])
            | _ ->
                { Nodes = [| splitNode |]
                  Map = LocalMap.identity dimension
                  Weights = [| 1.0 |]
                  IsComplete = true }

        /// Fills `trace` with what a term gives for each monomial of the fit, whose values are in `table`.
        member private _.Trace(term: JointTerm, hat: float, hatSlope: Point, map: LocalMap) : unit =
            Jit.optimise ()
            let value, slope = hat * term.Value, LocalMap.apply map ((1.0 / float (dimension + 1)) * term.Slope)
            let lower = monomials.Lower
            trace[0] <- value + Point.dot term.Slope hatSlope

            for alpha in 1 .. count - 1 do
                trace[alpha] <-
                    value * table[alpha]
                    + slope.X * table[lower[3 * alpha]]
                    + slope.Y * table[lower[3 * alpha + 1]]
                    + slope.Z * table[lower[3 * alpha + 2]]

        /// Adds an overlap to the moments, which are by test node and monomial.
        member private this.Integrate(item: Use, slots: int[], map: LocalMap, moments: float[]) : unit =
            Jit.optimise ()
            let overlap, s = item.Joint.Overlaps[item.Index], Topology.simplexAt item.Corner topology
            let points = JointPoints.sides measure item.Joint overlap
            let facet = if item.IsSecond then overlap.Second.Facet else overlap.First.Facet
            let mutable vertex = -1

            for step in 1..dimension do
                if Topology.turn dimension facet step = item.Corner then
                    vertex <- step - 1

            // The gradient of linear elements comes through the hat functions.
            let hatSlope =
                if fitter.IsSome then
                    Point.origin ()
                else
                    (1.0 / Simplex.volume dimension s) * (Simplex.areaVectors dimension s).A

            for q in 0 .. measure.FacetRule.Weights.Length - 1 do
                let struct (first, second) = points.Invoke q
                let own = if item.IsSecond then second else first
                law.Invoke(item.Joint, first, second, item.IsSecond, terms)
                Monomials.fill (LocalMap.apply map (own.Position - s.A)) table monomials

                for side in 0..1 do
                    this.Trace(terms[side], (if vertex < 0 then 0.0 else Point.along vertex own.Hats), hatSlope, map)

                    for test in 0 .. dimension - 1 do
                        let hat = Point.along test (if side = 0 then first.Hats else second.Hats)
                        let row = slots[side * dimension + test] * stride

                        for block in 0 .. stride / Vector<float>.Count - 1 do
                            let alpha = block * Vector<float>.Count
                            let sum = Vector<float>(moments, row + alpha) + Vector<float>(trace, alpha) * hat
                            sum.CopyTo(moments, row + alpha)

        /// The fit's constant is replaced by the node's own value, as in the solution between the nodes.
        member private _.Weigh(fit: KeptFit, rows: int, moments: float[]) : float[] =
            Jit.optimise ()
            let width = fit.Nodes.Length
            let entries = Array.zeroCreate<float> (rows * width)

            for index in 0 .. rows - 1 do
                let start = index * width
                let mutable own = moments[index * stride]

                for k in 1 .. fit.Nodes.Length - 1 do
                    let mutable entry = 0.0

                    for alpha in 1 .. count - 1 do
                        entry <- entry + fit.Weights[k * count + alpha] * moments[index * stride + alpha]

                    entries[start + k] <- entry
                    own <- own - entry

                entries[start] <- own

            entries

        member this.Compute(splitNode: int, uses: Use[]) : Block =
            let fit, slotOf = this.FitOf splitNode, Dictionary<int, int>()
            let slot (node: int) = if slotOf.TryAdd(node, slotOf.Count) then slotOf.Count - 1 else slotOf[node]

            let slots =
                uses |> Array.map (fun item -> testNodes space item.Joint.Overlaps[item.Index] |> Array.map slot)

            let moments = Array.zeroCreate<float> (slotOf.Count * stride)
            Array.iter2 (fun item own -> this.Integrate(item, own, fit.Map, moments)) uses slots

            { Rows = Array.ofSeq slotOf.Keys
              Columns = fit.Nodes |> Array.map (fun node -> SplitNodes.owner node space.SplitNodes)
              Entries = this.Weigh(fit, slotOf.Count, moments) }

    let assemble (workers: Workers) (law: JointLaw) (joints: Joint[]) (range: NodeRange) (space: Space) : SparseMatrix =
        let groups, kernelOf = usesByNode joints range space, Workers.scratch workers (fun () -> Kernel(law, space))

        let blocks = Array.zeroCreate<Block> groups.Length

        Workers.ranges workers 16 groups.Length (fun worker first last ->
            for index in first..last do
                blocks[index] <- (kernelOf worker).Compute groups[index])

        GC.KeepAlive kernelOf
        let size = Mesh.nodeCount space.Mesh

        let sources =
            blocks |> Array.collect (fun block -> Array.init block.Rows.Length (fun row -> struct (block, row)))

        let byRow = Table.invert size (blocks |> Array.collect _.Rows)
        let sum, rows, store = RowSum size, RowBlock(), RowStore(range.Count, size, false)

        for row in range.First .. range.Limit - 1 do
            Table.iter row byRow (fun source ->
                let struct (block, index) = sources[source]
                sum.Add(ReadOnlySpan block.Columns, block.Entries, index * block.Columns.Length, 1))

            sum.Flush(Array.Empty(), rows, rows)

        store.Append(workers, [| rows |], 1)
        store.Matrix
