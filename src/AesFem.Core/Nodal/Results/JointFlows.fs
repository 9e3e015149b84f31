namespace AesFem.Core

/// What passes through a model's joints, by the same terms as in their rows.
[<NoEquality; NoComparison>]
type internal JointFlows =
    {
        /// From the first side to the second, by joint and overlap.
        Passed: float[][]
        /// What the joints take from each split node. The sum is zero, but for what a velocity carries across.
        Taken: float[]
        /// The same by corner, where any is taken.
        AtCorners: System.Collections.Generic.IReadOnlyDictionary<int, float>
    }

module internal JointFlows =
    /// ũ and ∇p_T on one side of a point.
    let private trace (field: Field) (side: JointSide) : struct (float * Point) =
        let topology = field.Space.Measure.Topology
        let dimension = topology.Dimension
        let mutable value = 0.0
        let mutable gradient = Point.origin ()

        for step in 0..dimension do
            let corner = Topology.turn dimension side.Facet step
            let struct (own, slope) = field.Evaluate(topology.Cells[corner], side.Position)

            if step > 0 then
                value <- value + Point.along (step - 1) side.Hats * own

            gradient <- gradient + (1.0 / float (dimension + 1)) * slope

        struct (value, (if field.IsLinear then field.GradientFrom(side.Facet, side.Position) else gradient))

    /// What passes through an overlap, and what it takes from the vertices of its first and its second facet.
    let private through
        (passage: System.Func<Joint, JointSide, JointSide, Passage>)
        (measure: Measure)
        (field: Field)
        (joint: Joint)
        (overlap: Overlap)
        : struct (float * Point * Point) =
        let points = JointPoints.sides measure joint overlap
        let mutable passed = 0.0
        let mutable fromFirst = Point.origin ()
        let mutable fromSecond = Point.origin ()

        for q in 0 .. measure.FacetRule.Weights.Length - 1 do
            let struct (first, second) = points.Invoke q
            let at = passage.Invoke(joint, first, second)
            let struct (here, hereSlope) = trace field first
            let struct (there, thereSlope) = trace field second
            let drop = here - there + joint.Jump
            let flow = at.Conductance * (drop - Point.dot at.FirstLag hereSlope + Point.dot at.SecondLag thereSlope)
            passed <- passed + flow
            fromFirst <- fromFirst + (flow + at.FirstInflow * drop) * first.Hats
            fromSecond <- fromSecond - (flow + at.SecondInflow * drop) * second.Hats

        struct (passed, fromFirst, fromSecond)

    let create (workers: Workers) (model: Model) (field: Field) : JointFlows =
        let topology, passage = Model.topology model, JointForm.passage model
        let measure = JointPoints.measure model.Space.Degree model.Measure
        let taken = Array.zeroCreate<float> (Topology.nodeCount topology)

        let atCorners = System.Collections.Generic.Dictionary<int, float>()

        let take (part: FacetPart) (amounts: Point) =
            for vertex in 0 .. topology.Dimension - 1 do
                let corner, amount =
                    Topology.turn topology.Dimension part.Facet (vertex + 1), Point.along vertex amounts

                taken[topology.Cells[corner]] <- taken[topology.Cells[corner]] + amount
                atCorners[corner] <- snd (atCorners.TryGetValue corner) + amount

        let ofJoint (joint: Joint) =
            let found = Array.zeroCreate joint.Overlaps.Length

            Workers.ranges workers 64 found.Length (fun _ first last ->
                for index in first..last do
                    found[index] <- through passage measure field joint joint.Overlaps[index])

            found
            |> Array.mapi (fun index (struct (passed, fromFirst, fromSecond)) ->
                take joint.Overlaps[index].First fromFirst
                take joint.Overlaps[index].Second fromSecond
                passed)

        { Passed = Array.map ofJoint model.Joints.All; Taken = taken; AtCorners = atCorners }
