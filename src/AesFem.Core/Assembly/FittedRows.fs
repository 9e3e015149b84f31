namespace AesFem.Core

open System
open AesFem.Core.Simd

/// What the methods built on a fit have in common: moments go in, and a share's entries come out.
/// The diffusion rows come first; convection with reaction, and transfer, follow in rows of their own.
[<Sealed>]
type internal FittedRows(model: Model, settings: FitSettings) =
    let nodeFitter = new NodeFitter(Model.topology model, settings)
    let fitter = nodeFitter.Fitter
    let integrals = Integrals(model, fitter.Monomials)
    let momentMemory = Scratch()
    let entryMemory = Scratch()
    let mutable rows = 0
    let mutable spacing = 0

    member _.NodeFitter: NodeFitter = nodeFitter
    member _.Integrals: Integrals = integrals
    member _.Spacing: int = spacing
    member _.Moments: Doubles = momentMemory.Start
    member _.Entries: Doubles = entryMemory.Start
    member private _.TransferRow: int = if model.HasSinks then rows + 1 else rows

    /// Starts a piece whose fit is in hand, with this many diffusion rows. All moments are zero.
    member this.Start(piece: int, diffusionRows: int) : unit =
        Jit.optimise ()
        integrals.Load(piece, fitter.Chart)
        rows <- diffusionRows
        spacing <- padded (this.TransferRow + (if integrals.HasExchange then 1 else 0))
        let size = Monomials.tableSize spacing fitter.Monomials
        clear (momentMemory.Reserve size) size
        entryMemory.Reserve(fitter.Stride * spacing) |> ignore

    /// Adds the moments of convection, reaction and transfer.
    member this.AddLowerOrder() : unit =
        if integrals.Material.HasVelocity || integrals.Material.HasReaction then
            integrals.AddSinks(at this.Moments rows, spacing)

        if integrals.HasExchange then
            integrals.AddTransfer(at this.Moments this.TransferRow, spacing)

    /// Turns the moments into entries, through the fit of a degree. The fit's constant is replaced by the piece's own
    /// value, as in the solution between the nodes; this also keeps constants exact whatever the fit's condition.
    member this.Weigh(degree: int) : unit =
        Jit.optimise ()
        let moments, entries, spacing = this.Moments, this.Entries, spacing
        let constants = at moments (fitter.Monomials.Count * spacing)

        vectors 0 spacing (fun lane ->
            store constants lane (load moments lane)
            store moments lane Lanes.Zero)

        fitter.Weights(degree, moments, spacing, entries)

        vectors 0 spacing (fun lane ->
            let mutable own = load constants lane
            store moments lane own

            for k in 1 .. fitter.Count - 1 do
                own <- own - load entries (k * spacing + lane)

            store entries lane own)

    /// ∫ψ times the fit to the source, and whether that fit follows the source to within `tolerance`.
    member _.FittedSource(piece: int, tolerance: float) : struct (float * bool) =
        Jit.optimise ()
        let coefficients = nodeFitter.Coefficients(settings.Degree, model.Sources.Values)
        let hat = integrals.HatMoments()
        let total = model.Sources.Values[piece] * get hat 0 + dot coefficients hat fitter.Monomials.Count
        struct (total, tolerance = infinity || nodeFitter.Misfit fitter.Count < tolerance)

    /// Adds the lower-order rows to the piece's own, and hands the entries over.
    member this.Finish(source: float, degree: int, trust: Trust) : Share =
        Jit.optimise ()
        let entries = this.Entries

        for row in rows .. this.TransferRow - (if integrals.HasExchange then 0 else 1) do
            for k in 0 .. fitter.Count - 1 do
                add entries (k * spacing) (get entries (k * spacing + row))

        { Columns = nodeFitter.Stencil.Nodes
          Count = fitter.Count
          Rows = rows
          Entries = entries
          Spacing = spacing
          Load = source
          Source = source
          Degree = degree
          Trust = trust }

    interface IDisposable with
        member _.Dispose() = (nodeFitter :> IDisposable).Dispose()
