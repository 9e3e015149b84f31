namespace AesFem.Core

open System

module internal Conservative =
    /// On a fair mesh the entries that come through the fit sum to 0.1 to 2 times those of the stable matrix.
    let private strain = 3.0

    /// The guard's limit on a mesh where the usual one lowers over 1% of the fits.
    let private hostileLimit = 1.5

    /// How often a stencil of a high degree may grow to satisfy the guard. In space that would cost too much.
    let private growths = 3

    /// A local matrix's size is the square of this, and its scratch takes some hundreds of megabytes.
    let private mostNeighbours = 2000

    let private checkRing (splitNode: int) (model: Model) : unit =
        let neighbours = Table.count splitNode (Model.topology model).Neighbours

        if neighbours >= mostNeighbours then
            $"the node at {Model.placeOf splitNode model} has {neighbours} neighbours, and the method aes takes"
            + $" fewer than {mostNeighbours}. Make the mesh again, or use the method fem."
            |> ProblemException
            |> raise

    /// K̃ damps only what the fit misses, so where convection dominates the fit must miss wiggles along the flow.
    let private makeRoomForDamping (splitNode: int) (fitter: NodeFitter) (model: Model) : unit =
        let struct (peclet, _) = Model.dominance splitNode model

        if peclet > 1.0 then
            fitter.GrowAlong(Datum.at (Model.inside splitNode model) (Model.materialAt splitNode model).Velocity)

    /// Adds the forms to a patch that holds a split node's fit. Gives Σ|stable matrix|.
    let private integrate (forms: BoundForm[]) (needsHat: bool) (splitNode: int) (patch: Patch) : float =
        BoundForm.start forms splitNode patch
        if needsHat then patch.PrepareHat()
        BoundForm.addAll forms patch
        patch.CloseStable()

    let private finish (source: float) (degree: int) (quality: FitQuality) (patch: Patch) : LocalMatrix =
        { Rows = patch.Finish()
          Load = source
          Source = source
          Degree = degree
          Quality = quality }

    /// Among random points a few stencils are lopsided, and each that lost a degree would spoil the whole solution.
    /// Tries larger ones, and says whether one keeps within the limit; if none does, the patch is left as it was.
    let private tameByGrowing (forms: BoundForm[]) (limit: float) (degree: int) (patch: Patch) : bool =
        let fitter, count = patch.NodeFitter, patch.NodeFitter.Fitter.Count

        let isTame () =
            let stable = integrate forms false patch.Node patch
            patch.Weigh degree
            patch.Magnitude() <= limit * stable

        let rec grow (tries: int) = tries > 0 && fitter.Grow() && (isTame () || grow (tries - 1))

        grow growths
        || (fitter.FitFirst count
            isTame ())

    /// Chooses a split node's fit, and gives its local matrix.
    let private choose
        (forms: BoundForm[])
        (limit: float)
        (kept: KeptFit[])
        (model: Model)
        (patch: Patch)
        (splitNode: int)
        : LocalMatrix =
        let fitter, degree = patch.NodeFitter, model.Space.Degree
        checkRing splitNode model
        fitter.Fit splitNode

        if model.HasLowerOrder then
            makeRoomForDamping splitNode fitter model

        let stable = integrate forms (Model.materialAt splitNode model).Source.IsVarying splitNode patch
        // The guard: a fit that amplifies its data far beyond K̃ makes the system unstable, so it loses a degree.
        patch.Weigh degree
        let fitted = patch.Magnitude()
        let mutable used = degree
        let mayGrow = degree > 2 && limit > hostileLimit && Mesh.dimension model.Mesh = 2
        let mutable excessive = fitted > limit * stable && not (mayGrow && tameByGrowing forms limit degree patch)

        while excessive do
            used <- used - 1
            patch.Weigh used
            excessive <- used > 1 && patch.Magnitude() > limit * stable

        // Fits at fixed nodes are one-sided and often lowered; they say little of the mesh as a whole.
        let quality =
            if Model.isFixed splitNode model then FitQuality.Sound
            elif used < degree then FitQuality.Doubtful
            elif fitted > strain * stable || not fitter.IsComplete then FitQuality.Strained
            else FitQuality.Sound

        if kept.Length > 0 then kept[splitNode] <- fitter.Keep used
        finish (LoadForm.source model (used = degree && fitter.IsComplete) patch) used quality patch

    let private scheme
        (stiffness: float[])
        (forms: BoundForm[])
        (space: Space)
        (compute: Patch -> Func<int, LocalMatrix>)
        : Scheme =
        let settings = FitSettings.ofDegree space.Degree
        // Here, since a worker must not start parallel work of its own.
        space.InverseVolumes.Force() |> ignore

        let kernel () =
            let patch = new Patch(space.Measure, settings, space.Metrics, true)
            let local = compute patch

            { new IKernel with
                member _.Compute(splitNode: int) =
                    let result = local.Invoke splitNode

                    if stiffness.Length > 0 then
                        patch.CopyStiffness(stiffness, Guide.placeOf splitNode space.SplitNodes)

                    result

                member _.Dispose() = (patch :> IDisposable).Dispose() }

        { Kernel = kernel
          Fit = Some settings
          Kept = [||]
          Stiffness = stiffness
          Spreads = true
          KeepsAside = BoundForm.keepsAside forms
          IsSymmetric = false
          Fallback = None
          Warn = fun _ _ -> None }

    let private recalling
        (stiffness: float[])
        (forms: BoundForm[])
        (load: bool -> Patch -> float)
        (space: Space)
        : Scheme =
        let fits = space.Fits.Value

        let compute (patch: Patch) =
            Func<int, LocalMatrix>(fun splitNode ->
                let degree = int fits.Degrees[splitNode]
                Fits.recall splitNode patch.NodeFitter fits
                integrate forms false splitNode patch |> ignore
                patch.Weigh degree

                finish
                    (load (degree = space.Degree && patch.NodeFitter.IsComplete) patch)
                    degree
                    FitQuality.Sound
                    patch)

        scheme stiffness forms space compute

    let onFits (forms: BoundForm[]) (space: Space) : Scheme = recalling [||] forms (fun _ _ -> 0.0) space

    let private guarding (stiffness: float[]) (keep: bool) (model: Model) : Scheme =
        let forms, degree = Equation.forms model, model.Space.Degree
        let kept = Array.zeroCreate<KeptFit> (if keep then SplitNodes.count model.SplitNodes else 0)

        let guarded (limit: float) =
            let compute (patch: Patch) =
                Func<int, LocalMatrix>(fun splitNode -> choose forms limit kept model patch splitNode)

            { scheme stiffness forms model.Space compute with Kept = kept }

        let warn (lowered: int) (place: Point) =
            let message =
                $"the mesh is too thin or irregular for degree {degree}, which was lowered at {lowered} of"
                + $" {fst (Mesh.wholeCounts model.Mesh)} nodes, the first at {place}. Expect less accuracy there;"
                + " a mesh with more nodes inside the part restores it."

            Some { Code = "degree-lowered"; Message = message }

        { guarded (2.0 * float degree) with
            Fallback = Some { guarded hostileLimit with Warn = warn } }

    let choosing (model: Model) : Scheme = guarding [||] true model

    let ofModel (model: Model) : Scheme =
        let flows = model.Materials.All |> Array.exists _.HasVelocity
        let isGuided = not (flows || model.Joints.All.Length > 0 || model.Mesh.Subdomain.IsSome)
        let stiffness = if isGuided then Guide.room model.SplitNodes else [||]

        if model.Space.Fits.IsSome then
            recalling stiffness (Equation.forms model) (LoadForm.source model) model.Space
        else
            guarding stiffness false model
