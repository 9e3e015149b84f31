namespace AesFem.Core

/// How one point of a joint couples its sides A and B. What leaves A for B there is
///
///     Conductance × (ũ_A − ũ_B + jump − LagA·∇p_T|A + LagB·∇p_T|B).
[<Struct>]
type internal Passage =
    {
        Conductance: float
        /// δ κn on each side, with the side's own outward normal.
        FirstLag: Point
        SecondLag: Point
        /// What a velocity carries into each side, for a unit of u.
        FirstInflow: float
        SecondInflow: float
    }

/// Contacts, ties and periodic pairs. Each side lends the joint a resistance δ = h / (4 n·κn), and takes its drop off
/// again through its own gradient, so the exact solution satisfies the form for any resistance R:
///
///     q = (ũ_A − ũ_B − δ_A n·κ∇p_T|A − δ_B n·κ∇p_T|B) / (R + δ_A + δ_B).
///
/// Where a velocity crosses a perfect joint, the side downstream is also drawn to the value upstream.
module internal JointForm =
    /// With δ at a quarter of the cell's own resistance, the gradient terms cannot outweigh the cell's diffusion.
    let private lent = 0.25

    /// The cell behind each side of a joint: its depth and its centre, by half-facet.
    let private cells (model: Model) : System.Collections.Generic.Dictionary<int, struct (float * Point)> =
        let topology, found = Model.topology model, System.Collections.Generic.Dictionary()

        for joint in model.Joints.All do
            for overlap in joint.Overlaps do
                for facet in [| overlap.First.Facet; overlap.Second.Facet |] do
                    if not (found.ContainsKey facet) then
                        let centre = Topology.centroid (Topology.cellOf topology.Dimension facet) topology
                        found[facet] <- struct (JointRows.depth model.Space facet, centre)

        found

    /// The passage at any point of a model's joints. Apply it to the model once, and then to many points.
    let passage (model: Model) : System.Func<Joint, JointSide, JointSide, Passage> =
        let dimension, behind = Mesh.dimension model.Mesh, cells model

        let inline within (side: JointSide) =
            let material = Materials.ofCell (Topology.cellOf dimension side.Facet) model.Materials
            let struct (depth, centre) = behind[side.Facet]
            let position = Point.nudged centre side.Position
            let conormal = Tensor.apply (Datum.at position material.Diffusion) side.Normal
            let delta = lent * depth / Point.dot side.Normal conormal

            let inflow =
                if material.HasVelocity then
                    -Point.dot (Datum.at position material.Velocity) side.Normal
                else
                    0.0

            struct (delta / side.Weight, delta * conormal, side.Weight * max 0.0 inflow)

        System.Func<_, _, _, _>(fun joint first second ->
            Jit.optimise ()

            if first.Weight > 0.0 && second.Weight > 0.0 then
                let resistance = Datum.at first.Position joint.Resistance
                let struct (firstDelta, firstLag, firstInflow) = within first
                let struct (secondDelta, secondLag, secondInflow) = within second

                // Across a gap or a curve the sides' areas differ a little, and each δ acts on its own side's.
                { Conductance = 1.0 / (2.0 * resistance / (first.Weight + second.Weight) + firstDelta + secondDelta)
                  FirstLag = firstLag
                  SecondLag = secondLag
                  FirstInflow = if resistance = 0.0 then firstInflow else 0.0
                  SecondInflow = if resistance = 0.0 then secondInflow else 0.0 }
            else
                Unchecked.defaultof<Passage>)

    /// The rows of a range of nodes, for a model whose fits are chosen.
    let rows (workers: Workers) (range: NodeRange) (model: Model) : SparseMatrix =
        let passageAt = passage model

        let law =
            JointLaw(fun joint first second isSecond terms ->
                Jit.optimise ()
                let at = passageAt.Invoke(joint, first, second)
                let sign, lag = (if isSecond then -1.0 else 1.0), (if isSecond then at.SecondLag else at.FirstLag)
                terms[0] <- { Value = sign * (at.Conductance + at.FirstInflow); Slope = -sign * at.Conductance * lag }

                terms[1] <-
                    { Value = -sign * (at.Conductance + at.SecondInflow)
                      Slope = sign * at.Conductance * lag })

        JointRows.assemble workers law model.Joints.All range model.Space

    /// The loads of a range of nodes, with what the jumps add.
    let withLoads (range: NodeRange) (model: Model) (given: float[]) : float[] =
        let loads = if Joints.haveJump model.Joints then Array.copy given else given
        let measure = JointPoints.measure model.Space.Degree model.Measure
        let passageAt, topology = lazy (passage model), model.Mesh.Topology

        let add (side: JointSide) (amount: float) =
            for vertex in 0 .. topology.Dimension - 1 do
                let node = topology.Cells[Topology.turn topology.Dimension side.Facet (vertex + 1)]

                if node >= range.First && node < range.Limit then
                    loads[node] <- loads[node] + amount * Point.along vertex side.Hats

        for joint in model.Joints.All do
            for overlap in (if joint.Jump = 0.0 then [||] else joint.Overlaps) do
                let points = JointPoints.sides measure joint overlap

                for q in 0 .. measure.FacetRule.Weights.Length - 1 do
                    let struct (first, second) = points.Invoke q
                    let at = passageAt.Value.Invoke(joint, first, second)
                    add first (-joint.Jump * (at.Conductance + at.FirstInflow))
                    add second (joint.Jump * (at.Conductance + at.SecondInflow))

        loads
