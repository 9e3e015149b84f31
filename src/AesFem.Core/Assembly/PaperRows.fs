namespace AesFem.Core

open System
open AesFem.Core.Simd

/// The moments of an equation applied at a point, in a chart: for each monomial, that of diffusion, then that of sinks.
type internal StrongForm = Chart -> Point -> Material -> float[]

/// The rows of Conley et al., each from its own node's quadratic fit: in the weak form, or in a given strong form.
[<Sealed>]
type internal PaperRows(model: Model, strongForm: StrongForm option) =
    /// The sign guard: on random meshes a row's diagonal can be small or negative, and the system then amplifies
    /// errors without bound. The stencil grows until the other entries' magnitudes sum to at most this times it.
    [<Literal>]
    static let Dominance = 3.0

    [<Literal>]
    static let Growths = 3

    let topology = Model.topology model
    let rows = new FittedRows(model, FitSettings.paper)
    let nodeFitter, fitter, integrals = rows.NodeFitter, rows.NodeFitter.Fitter, rows.Integrals

    let batch =
        if QuadraticBatch.Suits model then
            let anywhere (form: StrongForm) = form (Chart.identity topology.Dimension) Point.zero
            Some(new QuadraticBatch(model, Dominance, Option.map anywhere strongForm))
        else
            None

    let mutable zeros = Array.zeroCreate<int> 256
    let mutable piece = 0
    let mutable batched = false

    /// Builds the row on the present fit, and returns Σ|other entries| / diagonal of its diffusion part.
    member private _.Try(strong: bool) : float =
        Jit.optimise ()
        rows.Start(piece, 1)

        if strong then
            let moments = strongForm.Value fitter.Chart topology.Points[piece] integrals.Material

            for index in 0 .. moments.Length - 1 do
                put rows.Moments (index / 2 * rows.Spacing + index % 2) moments[index]
        else
            if 4 * integrals.Star.Count > zeros.Length then
                zeros <- Array.zeroCreate (8 * integrals.Star.Count)

            rows.AddLowerOrder()
            integrals.AddDiffusion(zeros, 1, 1.0, rows.Moments, rows.Spacing)

        rows.Weigh 2
        let mutable others = 0.0

        for k in 1 .. fitter.Count - 1 do
            others <- others + abs (get rows.Entries (k * rows.Spacing))

        if get rows.Entries 0 > 0.0 then others / get rows.Entries 0 else infinity

    member private this.Search(strong: bool) : bool =
        nodeFitter.Fit piece
        let mutable best = this.Try strong
        let mutable bestCount = fitter.Count
        let mutable tries = if Model.isFixed piece model then 0 else Growths

        while best > Dominance && tries > 0 && nodeFitter.Grow() do
            let ratio = this.Try strong
            tries <- tries - 1

            if ratio < best then
                best <- ratio
                bestCount <- fitter.Count

        if bestCount < fitter.Count then
            nodeFitter.FitFirst bestCount
            this.Try strong |> ignore

        Model.isFixed piece model || (best < infinity && (not strong || nodeFitter.IsComplete))

    /// Builds a piece's row on the best stencil within reach. False if that is still unsound.
    member this.Build(next: int, strong: bool) : bool =
        piece <- next
        batched <- batch.IsSome && batch.Value.Has next
        batched || this.Search strong

    /// The volume of the piece's cell t.
    member _.Volume(t: int) : float = if batched then batch.Value.Volume(piece, t) else get integrals.Star.Volumes t

    /// ∫ψ
    member _.HatVolume() : float = if batched then batch.Value.HatVolume piece else integrals.HatVolume()

    /// ∫ψ times the fit to the source at the nodes.
    member _.FittedSource() : float =
        if batched then
            batch.Value.FittedSource piece
        else
            let struct (total, _) = rows.FittedSource(piece, infinity)
            total

    member _.Finish(source: float, sound: bool) : Share =
        if batched then
            batch.Value.Share(piece, source)
        else
            rows.Finish(source, 2, (if sound then Trust.Sound else Trust.Doubtful))

    member private _.Release() : unit =
        (rows :> IDisposable).Dispose()
        batch |> Option.iter (fun lanes -> (lanes :> IDisposable).Dispose())

    /// The scheme of a method whose `compute` uses these rows.
    static member Scheme(model: Model, strongForm: StrongForm option, compute: PaperRows -> Func<int, Share>) : Scheme =
        let kernel () =
            let paper = PaperRows(model, strongForm)
            let computeShare = compute paper

            { new IKernel with
                member _.Compute(piece: int) = computeShare.Invoke piece
                member _.Dispose() = paper.Release() }

        let warn (count: int) (place: Point) =
            let message =
                $"at {count} nodes, the first at {place}, no stencil gives this method a sound row, so the result may"
                + " be far off. Use the method aes."

            if count = 0 then None else Some { Code = "unsound-stencils"; Message = message }

        { Kernel = kernel
          Fit = Some FitSettings.paper
          Spreads = false
          IsSymmetric = false
          Fallback = None
          Warn = warn }
