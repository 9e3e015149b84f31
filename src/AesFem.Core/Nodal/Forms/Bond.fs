namespace AesFem.Core

/// Bonded contacts and ties: the form of a perfect joint, with the traction for the flux. Side A pulls on side B by
///
///     q = (ũ_A − ũ_B − δ_A σ_A n_A + δ_B σ_B n_B) / (δ_A + δ_B),        δ = h / (4 (λ + 2μ)).
///
/// Each side's ũ is carried to the middle of any gap by its own gradient, so a rigid turn pulls on nothing.
module internal BondForm =
    /// A side's moduli at its point, and its δ.
    let private within (model: StressModel) (side: JointSide) : struct (Moduli * float) =
        let cell = Topology.cellOf model.Dimension side.Facet

        let moduli =
            Solids.moduli cell (Point.nudged (Topology.centroid cell model.Measure.Topology) side.Position) model.Solids

        struct (moduli, 0.25 * JointRows.depth model.Space side.Facet / (max 0.0 moduli.Lambda + 2.0 * moduli.Mu))

    /// The weighted 1 / (δ_A + δ_B).
    let inline private stiffness (first: JointSide, firstDelta: float) (second: JointSide, secondDelta: float) : float =
        if first.Weight > 0.0 && second.Weight > 0.0 then
            1.0 / (firstDelta / first.Weight + secondDelta / second.Weight)
        else
            0.0

    let private law (exact: bool) (model: StressModel) : JointLaw =
        let d, scale = model.Dimension, (if exact then 1.0 else 0.0)

        JointLaw(fun _ first second isSecond terms ->
            Jit.optimise ()
            let struct (one, oneDelta), struct (two, twoDelta) = within model first, within model second
            let spring = (if isSecond then -1.0 else 1.0) * stiffness (first, oneDelta) (second, twoDelta)
            let own, moduli, delta = if isSecond then second, two, twoDelta else first, one, oneDelta

            let lag, middle =
                scale * delta * own.Normal, scale * (0.5 * (first.Position + second.Position) - own.Position)

            let hoop =
                if model.Measure.Axisymmetric && own.Position.X > 0.0 then
                    moduli.Lambda / own.Position.X
                else
                    0.0

            for i in 0 .. d - 1 do
                for j in 0 .. d - 1 do
                    let same = if i = j then 1.0 else 0.0

                    let traction =
                        moduli.Lambda * Point.along i lag * Point.axis j
                        + moduli.Mu * (same * lag + Point.along j lag * Point.axis i)

                    let value = spring * (same - (if j = 0 then hoop * Point.along i lag else 0.0))
                    let slope = spring * (same * middle - traction)
                    terms[i * d + j] <- { Value = value; Slope = slope }
                    terms[d * d + i * d + j] <- { Value = -value; Slope = -1.0 * slope })

    /// The scalar rows of a range of nodes, for a model whose fits are chosen.
    let rows (workers: Workers) (range: NodeRange) (model: StressModel) : SparseMatrix =
        JointRows.assemble workers model.Dimension (law true model) model.Plain.Joints.All range model.Space

    /// The springs alone, between linear elements. They are symmetric and positive.
    let springs (workers: Workers) (range: NodeRange) (model: StressModel) : SparseMatrix =
        let linear = { model.Space with Fits = None }
        JointRows.assemble workers model.Dimension (law false model) model.Plain.Joints.All range linear

    /// Adds, in place, the part of the sides' tractions that their thermal strain gives.
    let addThermal (model: StressModel) (loads: float[]) : unit =
        let topology, d = model.Mesh.Topology, model.Dimension
        let measure = JointPoints.measure model.Space.Degree model.Measure

        let corner (side: JointSide) (vertex: int) = Topology.turn d side.Facet (vertex + 1)

        let lag (side: JointSide) (moduli: Moduli) (delta: float) =
            let hats = Topology.inCell d side.Facet side.Hats
            let cell = Topology.cellOf d side.Facet
            let inside = Point.nudged (Topology.centroid cell topology) side.Position
            delta * moduli.Thermal * model.Warming.Value.Invoke(cell, hats, inside) * side.Normal

        for joint in model.Plain.Joints.All do
            for overlap in joint.Overlaps do
                let points = JointPoints.sides measure joint overlap

                for q in 0 .. measure.FacetRule.Weights.Length - 1 do
                    let struct (first, second) = points.Invoke q
                    let struct (one, oneDelta), struct (two, twoDelta) = within model first, within model second

                    let pull =
                        stiffness (first, oneDelta) (second, twoDelta)
                        * (lag first one oneDelta - lag second two twoDelta)

                    for vertex in 0 .. d - 1 do
                        Nodal.add d topology.Cells[corner first vertex] (-Point.along vertex first.Hats * pull) loads
                        Nodal.add d topology.Cells[corner second vertex] (Point.along vertex second.Hats * pull) loads
