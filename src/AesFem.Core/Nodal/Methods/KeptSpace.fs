namespace AesFem.Core

open System

module internal KeptSpace =
    let create (options: Options) (problem: Problem) : Space =
        if options.Method <> Method.Aes then
            raise (ProblemException "only the method aes has a space to keep. Choose aes, or solve the problem itself.")

        let model = Model.create options problem
        let constraints, scheme = Constraints.ofKnown model.Mesh model.Fixed, Conservative.choosing model
        (Assembled.create Team.alone options constraints scheme model.Space).Space

    let private refuse (cause: string) (splitNode: int) (model: Model) : unit =
        $"the space does not suit this problem: {cause} at {Model.placeOf splitNode model}."
        + " Make a space from this problem."
        |> ProblemException
        |> raise

    /// Bodies that touch at a node alone have no facet between them, so no cut shows that their materials differ.
    let private checkMaterials (model: Model) : unit =
        let topology = Model.topology model

        for corner in 0 .. topology.Cells.Length - 1 do
            let own = Materials.ofCell (Topology.cellOf topology.Dimension corner) model.Materials

            if not (obj.ReferenceEquals(own, Model.materialAt topology.Cells[corner] model)) then
                refuse "its data jump where the space is smooth," topology.Cells[corner] model

    /// Where convection dominates, a stencil that is too short along the flow would leave wiggles undamped.
    let private checkDamping (fits: Fits) (model: Model) : unit =
        use fitter = new NodeFitter(Model.topology model, fits.Settings, model.Space.Metrics)

        for splitNode in 0 .. fits.Counts.Length - 1 do
            let struct (peclet, _) = Model.dominance splitNode model

            if peclet > 1.0 then
                let velocity = Datum.at (Model.inside splitNode model) (Model.materialAt splitNode model).Velocity
                Fits.recall splitNode fitter fits

                if fitter.Follows velocity then
                    fitter.Fit splitNode
                    fitter.GrowAlong velocity

                    if fitter.Fitter.Count > fits.Counts[splitNode] then
                        refuse "its convection needs a larger stencil" splitNode model

    let model (workers: Workers) (space: Space) (problem: Problem) : Model =
        let model, fits = Model.onSpace workers space problem, space.Fits.Value
        if model.Materials.All.Length > 1 then checkMaterials model

        if model.Materials.All |> Array.exists _.HasVelocity then
            checkDamping fits model

        // The guard did not count the nodes that were fixed when the space was made, and they may now be free.
        let isStrained (splitNode: int) =
            not (Model.isFixed splitNode model)
            && (int fits.Degrees[splitNode] < space.Degree || not fits.Kept[splitNode].IsComplete)

        let strained = fits.IsStrained || Seq.exists isStrained (seq { 0 .. fits.Counts.Length - 1 })

        { model with
            Space = { model.Space with Fits = Some { fits with IsStrained = strained } } }

    let derivative (x: int, y: int, z: int) (fitter: NodeFitter) (splitNode: int) (space: Space) : int[] * float[] =
        let fits, order = space.Fits.Value, x + y + z

        let kept =
            if fits.Kept[splitNode].IsComplete && int fits.Degrees[splitNode] >= order then
                fits.Kept[splitNode]
            else
                fitter.Refit(splitNode, fits.Counts[splitNode])

                if fitter.Fitter.CompleteDegree < order then
                    let place = space.Mesh.Positions[SplitNodes.owner splitNode space.SplitNodes]

                    $"the nodes around {place} are too few layers for a derivative of order {order}. Make a mesh with"
                    + " more nodes inside the part."
                    |> ProblemException
                    |> raise

                fitter.Keep(Math.Max(order, int fits.Degrees[splitNode]))

        let monomials = fitter.Fitter.Monomials
        let moments = Fit.moments (x, y, z) Point.zero space.Mesh.Frame kept.Map monomials
        kept.Nodes, kept.Weights |> Array.chunkBySize monomials.Count |> Array.map (fun own -> Simd.dotOf own moments)
