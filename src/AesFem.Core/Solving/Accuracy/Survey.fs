namespace AesFem.Core

/// Looks over one pass of a heat problem: its numbers, and where refining would mend them most.
module internal Survey =
    /// The flux on a facet is seen from one side only, so its miss overstates the error by about this much.
    let private facetWeight = 0.3

    /// The share of the field that is added to an adjoint, which may have cancelled by chance.
    let private standInShare = 0.1

    /// The scores of the edges. `influence` is the adjoint solution of `Influence`, if there is one.
    let edges
        (workers: Workers)
        (probes: (string list * Point) list)
        (scales: Scales)
        (influence: float[] option)
        (solution: Solution)
        : EdgeScores =
        let model, field = solution.Model, solution.Nodal.Flows.Field
        let topology, space = solution.Mesh.Topology, model.Space
        let cells = Topology.cellCount topology
        let facets = Indicators.ofFacets workers model field

        let errors, own, felt =
            Array.zeroCreate<float> cells, Array.zeroCreate<float> cells, Array.zeroCreate<float> cells

        Workers.ranges workers 1024 cells (fun _ first last ->
            for cell in first..last do
                let diffusion = Indicators.stiffnessIn cell model
                errors[cell] <- Indicators.ofFits cell diffusion field + Indicators.ofSource cell diffusion model
                own[cell] <- Indicators.linearEnergy cell diffusion solution.Values space

                if influence.IsSome then
                    felt[cell] <- Indicators.linearEnergy cell diffusion influence.Value space)

        for struct (halfFacet, miss) in facets do
            let cell = Topology.cellOf topology.Dimension halfFacet
            errors[cell] <- errors[cell] + facetWeight * miss

        // Next to a point source the energy is infinite, and would draw all the refinement.
        let damping = Workers.init workers cells (fun cell -> Poles.weight cell topology scales.Poles)

        for cell in 0 .. cells - 1 do
            own[cell] <- damping[cell] * own[cell]
            errors[cell] <- damping[cell] * errors[cell]

        // The field over its span is the adjoint of a flow between two values. It stands in for an adjoint that is missing,
        // and a little of it for one that has cancelled by chance, unless the flow is infinite.
        let whole = max (Array.sum own) (scales.Span * scales.Flow)

        let standIn =
            (if influence.IsNone then 1.0
             elif scales.Jumps.IsEmpty then standInShare
             else 0.0)
            / (whole * whole)

        let scores =
            Workers.init workers cells (fun cell ->
                if whole > 0.0 then
                    Scoring.weigh errors[cell] own[cell] (felt[cell] + standIn * (own[cell] + errors[cell]))
                else
                    0.0)

        if scales.Span > 0.0 then
            Pointwise.addPlaces (Influence.places probes scales.Poles solution) scales.Span errors solution scores
            Pointwise.addRivals workers scales.Span errors solution scores

        // Half of what a facet misses goes to the edges across it, which a layer one cell thick needs cut.
        let across =
            facets
            |> Array.map (fun struct (halfFacet, miss) ->
                let cell = Topology.cellOf topology.Dimension halfFacet

                struct (halfFacet,
                        (if errors[cell] > 0.0 then
                             0.5 * scores[cell] * damping[cell] * facetWeight * miss / errors[cell]
                         else
                             0.0)))

        Scoring.ofCells workers [| field |] scores across

    /// A pass's solution on a mesh, as the loop needs it. `respond` is `Influence.solve`, where that applies.
    let trial
        (workers: Workers)
        (probes: (string list * Point) list)
        (respond: (float[] -> float[]) option)
        (mesh: Mesh)
        (solved: Solution)
        : Trial<Solution> =
        solved.Nodal.Flows.Field.FitAll workers
        let scales = Quantities.scales solved
        let solution = Quantities.withPeaks scales solved
        let influence = respond |> Option.map (fun respond -> respond (Influence.data probes scales solution))

        { Answer = solution
          Quantities = Quantities.ofSolution probes scales solution
          Edges = edges workers probes scales influence solution |> Scoring.onto mesh solution.Mesh }

    /// An earlier pass's values at the nodes of the next mesh, to second order. There are none where a
    /// contact gave its mesh more nodes.
    let carry (earlier: Solution, bisected: Bisected option) : float[] option =
        match bisected with
        | None -> Some earlier.Values
        | Some bisected when Mesh.nodeCount bisected.Fine - bisected.Halved.Length <> earlier.Values.Length -> None
        | Some bisected ->
            let coarse, splitNodes = earlier.Mesh, earlier.Model.SplitNodes
            let count = Mesh.nodeCount coarse

            bisected.Fine.GivenNodes
            |> Array.map (fun given ->
                if given < count then
                    earlier.Values[coarse.NodeOf[given]]
                else
                    let edge = bisected.Halved[given - count]
                    let a, b = SplitNodes.first edge.A splitNodes, SplitNodes.first edge.B splitNodes
                    let isWhole (node: int) (first: int) = SplitNodes.first (node + 1) splitNodes = first + 1

                    // Hermite's cubic, where both ends have one gradient.
                    let bend =
                        if isWhole edge.A a && isWhole edge.B b then
                            Point.dot
                                (earlier.Nodal.Flows.Field.GradientAt a - earlier.Nodal.Flows.Field.GradientAt b)
                                (coarse.Topology.Points[edge.B] - coarse.Topology.Points[edge.A])
                        else
                            0.0

                    0.5 * (earlier.Values[edge.A] + earlier.Values[edge.B]) + 0.125 * bend)
            |> Some
