namespace AesFem.Core

open System
open AesFem.Core.Simd

/// The rows of Conley et al., each from its own node's quadratic fit.
[<Sealed>]
type internal PaperRows(model: Model) =
    /// The sign guard: on random meshes a row's diagonal can be small or negative, and the system then amplifies
    /// errors without bound. The stencil grows until the other entries' magnitudes sum to at most this times it.
    [<Literal>]
    static let Dominance = 3.0

    [<Literal>]
    static let Growths = 3

    let rows = new FittedRows(model, FitSettings.paper)
    let nodeFitter, fitter = rows.NodeFitter, rows.NodeFitter.Fitter
    let mutable zeros = Array.zeroCreate<int> 256

    member _.Rows: FittedRows = rows

    /// The moments of the weak form, ∫∇ψ·κ∇P and the lower-order terms.
    member _.AddWeakForm() : unit =
        if 4 * rows.Integrals.Star.Count > zeros.Length then
            zeros <- Array.zeroCreate (8 * rows.Integrals.Star.Count)

        rows.AddLowerOrder()
        rows.Integrals.AddDiffusion(zeros, 1, 1.0, rows.Moments, rows.Spacing)

    /// Builds the row on the present fit, and returns Σ|other entries| / diagonal of its diffusion part.
    member private _.Try(piece: int, addMoments: Action<int>) : float =
        Jit.optimise ()
        rows.Start(piece, 1)
        addMoments.Invoke piece
        rows.Weigh 2
        let mutable others = 0.0

        for k in 1 .. fitter.Count - 1 do
            others <- others + abs (get rows.Entries (k * rows.Spacing))

        if get rows.Entries 0 > 0.0 then others / get rows.Entries 0 else infinity

    /// Builds a piece's row on the best stencil within reach. False if its diagonal is still not positive.
    member this.Build(piece: int, addMoments: Action<int>) : bool =
        nodeFitter.Fit piece
        let mutable best = this.Try(piece, addMoments)
        let mutable bestCount = fitter.Count
        let mutable tries = if Model.isFixed piece model then 0 else Growths

        while best > Dominance && tries > 0 && nodeFitter.Grow() do
            let ratio = this.Try(piece, addMoments)
            tries <- tries - 1

            if ratio < best then
                best <- ratio
                bestCount <- fitter.Count

        if bestCount < fitter.Count then
            nodeFitter.FitFirst bestCount
            this.Try(piece, addMoments) |> ignore

        best < infinity || Model.isFixed piece model

    /// The scheme of a method whose `compute` uses these rows.
    static member Scheme(model: Model, compute: PaperRows -> Func<int, Share>) : Scheme =
        let kernel () =
            let paper = PaperRows model
            let computeShare = compute paper

            { new IKernel with
                member _.Compute(piece: int) = computeShare.Invoke piece
                member _.Dispose() = (paper.Rows :> IDisposable).Dispose()
            }

        let warn (count: int) (place: Point) =
            let message =
                $"at {count} nodes, the first at {place}, no stencil gives this method a sound row, so the result may"
                + " be far off. Use the method aes."

            if count = 0 then None else Some { Code = "unsound-stencils"; Message = message }

        { Kernel = kernel; Fit = Some FitSettings.paper; Spreads = false; IsSymmetric = false; Fallback = None; Warn = warn }
