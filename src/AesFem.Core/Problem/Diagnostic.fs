namespace AesFem.Core

open System

/// Why a solution's flows fail to balance.
[<RequireQualifiedAccess>]
type internal Leak =
    | FloatingPart
    | LooseSolve
    | Method

/// What a solve has to say about a problem or its answer, as data. Words are made only in the module below.
/// A part is known by a place in it, or by none if it is the whole domain.
[<RequireQualifiedAccess>]
type internal Diagnostic =
    | NetInflow of part: Point option * net: float
    | FloatingPart of part: Point option * net: float * others: int
    | Imbalance of share: float * cause: Leak
    | NearlySingular of residual: float
    | UnresolvedSource of source: string * place: Point
    | EmptySource of source: string
    | RoughDiffusion of place: Point
    | ValueOnPoint of name: string * flow: float
    | UnresolvedLayer of place: Point * dominance: float
    | Overshoot of sign: float * size: float * place: Point
    | Tangled of places: Point list
    | OutOfMemory of order: int * unknowns: float * needed: float * available: float * fitting: int option
    | Overflow

module internal Diagnostic =
    /// An imbalance worth a warning.
    let leak: float = 0.01

    /// A solve that rounding stopped this far short has lost digits that matter.
    let stalled: float = 1e-5

    /// A false peak or dip of this share of the field's span is worth a warning.
    let notablePeak: float = 0.01

    /// A change within a cell of this share of the field's span shows a layer that the mesh does not resolve.
    let notableLayer: float = 0.02

    /// The share of the turnover that discretisation can leave over on a part of this many nodes: of second order in
    /// the cell size for faceted walls and smooth data, with room for data that jump inside cells.
    let explainedInflow (nodes: float) (dimension: int) : float = min 0.02 (10.0 * nodes ** (-2.0 / float dimension))

    let private text (words: FormattableString) : string = FormattableString.Invariant words

    let private unanchored (part: Point option) : string =
        (part |> Option.fold (fun _ place -> $"the part that holds {place}") "the domain")
        + " has no fixed value, transfer or reaction"

    let private remedy (cause: Leak) : string =
        match cause with
        | Leak.FloatingPart -> "Check the sources and fluxes of the part that has no fixed level."
        | Leak.LooseSolve ->
            "The linear system was not solved closely enough: lower the tolerance, and check the data's scales."
        | Leak.Method -> "This method does not conserve; the method aes does."

    let private codeAndMessage (diagnostic: Diagnostic) : string * string =
        match diagnostic with
        | Diagnostic.NetInflow(part, net) ->
            "net-inflow",
            text $"{unanchored part}, and its sources and fluxes do not balance: the net flow in is {net:g6}, so there"
            + " is no steady state. Give it a value or a transfer on some boundary, or make the flows sum to zero."
        | Diagnostic.FloatingPart(part, net, others) ->
            "floating-part",
            text $"{unanchored part}, so its level is arbitrary: this is the solution of mean zero, with a net inflow"
            + text $" of {net:g3} taken off evenly."
            + (if others > 0 then $" The same holds for {others} more parts." else "")
        | Diagnostic.Imbalance(share, cause) ->
            "imbalance", text $"what enters and what leaves differ by {100.0 * share:g3}%% of their sum. {remedy cause}"
        | Diagnostic.NearlySingular residual ->
            "nearly-singular",
            text $"the system is nearly singular: rounding stopped the solver at a residual of {residual:g2}."
            + " A very weak transfer or reaction, or an extreme contrast, leaves the level that uncertain."
        | Diagnostic.UnresolvedSource(source, place) ->
            "unresolved-source",
            $"{source} has a feature narrower than the cells, near {place}, so its total may be far off."
            + " Refine the mesh there, or give the feature a group of its own."
        | Diagnostic.EmptySource source ->
            "empty-source",
            $"{source} is zero wherever it was sampled, so a feature narrower than the cells would have been lost."
            + " Give it as a flow at a point or a power in a region; or if zero is meant, give the number."
        | Diagnostic.RoughDiffusion place ->
            "rough-diffusion",
            $"the diffusion changes abruptly inside cells, for one near {place}, so the result is only first-order"
            + " accurate. Make the mesh follow the change, or refine it there."
        | Diagnostic.ValueOnPoint(name, flow) ->
            "value-on-point",
            text $"a flow of {flow:g3} passes at \"{name}\", which has no area to hold its value, so the result"
            + " depends on the mesh. Mesh its true size, or give it a flow."
        | Diagnostic.UnresolvedLayer(place, dominance) ->
            "unresolved-layer",
            $"near {place} the solution changes within a cell, where convection or reaction outweighs diffusion"
            + text
                $" {dominance:g3} to 1. Values around it may overshoot by as much as the jump. Refine the mesh there."
        | Diagnostic.Overshoot(sign, size, place) ->
            "overshoot",
            text $"""at {place} the field has a {if sign > 0.0 then "peak" else "dip"} of {size:g2}"""
            + " that no source or boundary can cause, so values there are off by at least that much."
            + " Refine the mesh there, or set an accuracy."
        | Diagnostic.Tangled places ->
            let shown = places |> List.truncate 5 |> List.map string |> String.concat ", "

            "tangled-mesh",
            "the mesh is too tangled to give a sound matrix: cells are inside out or flat, with too few sound ones"
            + $""" around them, at {shown}{if places.Length > 5 then $" and {places.Length - 5} more places" else ""}."""
            + " Smooth the mesh there, or make it again."
        | Diagnostic.OutOfMemory(order, unknowns, needed, available, fitting) ->
            "out-of-memory",
            text $"order {order} gives {unknowns:n0} unknowns, which need about {needed / 1e9:g3} GB, and there are"
            + text $" {available / 1e9:g3} GB. "
            + (fitting |> Option.fold (fun _ lower -> $"Order {lower} would fit.") "Use a coarser mesh.")
        | Diagnostic.Overflow -> "overflow", "the solution overflows. Choose units that bring the data nearer to 1."

    let warning (diagnostic: Diagnostic) : Warning =
        let code, message = codeAndMessage diagnostic
        { Code = code; Message = message }

    /// Ends a solve.
    let refuse (diagnostic: Diagnostic) : 'T = raise (ProblemException(snd (codeAndMessage diagnostic)))
