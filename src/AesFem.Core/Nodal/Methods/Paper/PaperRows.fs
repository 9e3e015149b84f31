namespace AesFem.Core

open System


/// The moments of an equation applied at a point, in a local map: for each monomial, that of diffusion, then that of
/// lower-order terms.
type internal StrongForm = LocalMap -> Point -> Material -> float[]

/// The rows of Conley et al., each from its own node's quadratic fit: in the weak form, or in a given strong form.
[<Sealed>]
type internal PaperRows(model: Model, strongForm: StrongForm option) =
    /// The sign guard: on random meshes a row's diagonal can be small or negative, and the system then amplifies
    /// errors without bound. The stencil grows until the other entries' magnitudes sum to at most this times it.
    /// Two coincident nodes give exactly 3, which rounding must not decide.
    [<Literal>]
    static let Dominance = 3.000001

    /// A row amplifies its own error by about that ratio. Past this, the best that growing found is still unsound.
    [<Literal>]
    static let Unsound = 20.0

    [<Literal>]
    static let Growths = 3

    let topology = Model.topology model
    let forms = Equation.forms model
    let patch = new Patch(model.Measure, FitSettings.paper, [||], false)
    let nodeFitter, fitter = patch.NodeFitter, patch.NodeFitter.Fitter

    let batch =
        match model.Materials.All with
        | [| { Diffusion = Constant diffusion
               Velocity = Constant velocity
               Reaction = Constant reaction } as material |] when not model.Measure.Axisymmetric ->
            let anywhere (form: StrongForm) = form (LocalMap.identity topology.Dimension) Point.zero material

            let equation: UniformEquation =
                { Diffusion = diffusion
                  Velocity = velocity
                  Reaction = reaction
                  Sources = model.Sources.Values
                  Others = model.Exchanges.AtNode
                  PointMoments = strongForm |> Option.map anywhere |> Option.defaultValue [||] }

            Some(new QuadraticBatch(topology, equation, Dominance))
        | _ -> None

    let mutable splitNode = 0
    let mutable batched = false

    /// Builds the row on the present fit, and returns Σ|other entries| / diagonal of its diffusion part.
    member private _.Try(strong: bool) : float =
        Jit.optimise ()
        BoundForm.start forms splitNode patch

        if strong then
            let moments = strongForm.Value fitter.Map topology.Points[splitNode] (Model.materialAt splitNode model)

            for index in 0 .. moments.Length - 1 do
                patch.SetMoment(index / 2, index % 2, moments[index])
        else
            BoundForm.addAll forms patch

        patch.Weigh 2
        if patch.Diagonal > 0.0 then patch.Magnitude() / patch.Diagonal - 1.0 else infinity

    member private this.Search(strong: bool) : bool =
        nodeFitter.Fit splitNode
        let mutable best = this.Try strong
        let mutable bestCount = fitter.Count
        let mutable tries = if Model.isFixed splitNode model then 0 else Growths

        while best > Dominance && tries > 0 && nodeFitter.Grow() do
            let ratio = this.Try strong
            tries <- tries - 1

            if Qrcp.Margin * ratio < best then
                best <- ratio
                bestCount <- fitter.Count

        if bestCount < fitter.Count then
            nodeFitter.FitFirst bestCount
            this.Try strong |> ignore

        Model.isFixed splitNode model || (best < Unsound && (not strong || nodeFitter.IsComplete))

    /// Builds a split node's row on the best stencil within reach. False if that is still unsound.
    member this.Build(next: int, strong: bool) : bool =
        splitNode <- next
        batched <- batch.IsSome && batch.Value.Has(next, Model.isFixed next model)
        batched || this.Search strong

    /// The volume of the split node's cell t.
    member _.Volume(t: int) : float = if batched then batch.Value.Volume(splitNode, t) else patch.Volume t

    /// ∫ψ
    member _.HatVolume() : float = if batched then batch.Value.HatVolume splitNode else patch.HatVolume()

    /// ∫ψ times the fit to the source at the nodes.
    member _.FittedSource() : float =
        if batched then
            batch.Value.FittedSource splitNode
        else
            let struct (total, _) = patch.FittedIntegral(model.Sources.Values, infinity)
            total

    member _.Finish(source: float, sound: bool) : LocalMatrix =
        { Rows = if batched then batch.Value.Row splitNode else patch.Finish()
          Load = source
          Source = source
          Degree = 2
          Quality = if sound then FitQuality.Sound else FitQuality.Doubtful }

    member private _.Release() : unit =
        (patch :> IDisposable).Dispose()
        batch |> Option.iter (fun lanes -> (lanes :> IDisposable).Dispose())

    /// The scheme of a method whose `compute` uses these rows.
    static member Scheme
        (model: Model, strongForm: StrongForm option, compute: PaperRows -> Func<int, LocalMatrix>)
        : Scheme =
        let kernel () =
            let paper = PaperRows(model, strongForm)
            let local = compute paper

            { new IKernel with
                member _.Compute(splitNode: int) = local.Invoke splitNode
                member _.Dispose() = paper.Release() }

        let warn (count: int) (place: Point) =
            let message =
                $"at {count} nodes, the first at {place}, no stencil gives this method a sound row, so the result may"
                + " be far off. Use the method aes."

            if count = 0 then None else Some { Code = "unsound-stencils"; Message = message }

        { Kernel = kernel
          Fit = Some FitSettings.paper
          Kept = [||]
          Stiffness = [||]
          Spreads = false
          KeepsAside = model.HasLowerOrder
          IsSymmetric = false
          Fallback = None
          Warn = warn }
