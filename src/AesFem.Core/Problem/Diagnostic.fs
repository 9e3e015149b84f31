namespace AesFem.Core

open System

/// Why a solution's flows fail to balance.
[<RequireQualifiedAccess>]
type internal Leak =
    | FloatingPart
    | LooseSolve
    | Method

/// Why a solver gave up.
[<RequireQualifiedAccess>]
type internal Impasse =
    | Singular
    | NoSteadyState of iterations: int * change: float
    | Runaway of place: Point
    | StepShrank of step: float * time: float * isUnsolved: bool * range: struct (float * float)
    | ModesUnsettled

/// What a stress analysis has to say.
[<RequireQualifiedAccess>]
type internal StressDoubt =
    | RoughStiffness of place: Point
    | LooseBody of part: Point option * motions: string list * others: int
    | DrivenBody of part: Point option * motion: string
    | SupportOnPoint of name: string * share: float
    | LargeStrain of strain: float * place: Point
    | LargeTurn of angle: float * place: Point
    | Locking of place: Point
    | TooManyModes of modes: int * freedoms: int
    | Massless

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
    | NoLevel of place: Point
    | NoCapacity of place: Point option
    | NoStart of place: Point option
    | Stress of StressDoubt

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

    let private body (part: Point option) : string =
        part |> Option.fold (fun _ place -> $"the part that holds {place}") "the body"

    let private beyondLinear (what: string) (place: Point) : string * string =
        "large-deformation",
        $"{what} at {place}, which is too much for linear theory."
        + " Check the loads and their units; if they are right, the part needs a nonlinear analysis."

    let private remedy (cause: Leak) : string =
        match cause with
        | Leak.FloatingPart -> "Check the sources and fluxes of the part that has no fixed level."
        | Leak.LooseSolve ->
            "The linear system was not solved closely enough: lower the tolerance, and check the data's scales."
        | Leak.Method -> "This method does not conserve; the method aes does."

    let private ofImpasse (impasse: Impasse) : string =
        match impasse with
        | Impasse.Singular ->
            "the linear solver did not converge: the system is singular to working precision. Check that every part has"
            + " a support, a fixed value, a transfer or a reaction that is not negligible."
        | Impasse.NoSteadyState(iterations, change) ->
            $"no steady state was found: the nonlinear iteration did not converge, and after {iterations} iterations "
            + (if Double.IsFinite change then
                   text $"u still wants to change by {change:g3}."
               else
                   "its equations are singular.")
            + " There may be no stable one, as in a runaway, where a source grows with u faster than its heat can"
            + " leave. Give an initial value nearer the answer, or run the case over time to see where it goes."
        | Impasse.Runaway place ->
            $"there is no stable steady state to converge to: near {place} a source grows with u faster than its heat"
            + " can leave, which is a runaway. Lower the source or cool it better, or run the case over time to see how"
            + " fast u rises."
        | Impasse.StepShrank(step, time, isUnsolved, struct (least, greatest)) ->
            text $"the time step shrank to nothing, {step:g2}, at t = {time:g6}, and "
            + (if isUnsolved then
                   "the nonlinear iteration does not converge even then."
               else
                   "its error stays above the tolerance.")
            + text $" u reaches from {least:g4} to {greatest:g4}."
            + " It may be running away, or a datum may jump back and forth as u changes; if so, smooth the jump."
        | Impasse.ModesUnsettled ->
            "the natural frequencies did not converge. Ask for fewer modes, or check the density and the mesh."

    let private ofStress (doubt: StressDoubt) : string * string =
        match doubt with
        | StressDoubt.RoughStiffness place ->
            "rough-stiffness",
            $"the stiffness changes abruptly inside cells, for one near {place}, so the result is only first-order"
            + " accurate. Make the mesh follow the change, or refine it there."
        | StressDoubt.LooseBody(part, motions, others) ->
            "floating-part",
            $"""{body part} is free to {String.Join(", ", motions)}. Its loads balance, so it has a stress, but its"""
            + " position is arbitrary: this is the displacement with no rigid motion."
            + (if others > 0 then $" The same holds for {others} more parts." else "")
        | StressDoubt.DrivenBody(part, motion) ->
            "driven-body",
            $"{body part} is free to {motion} as a rigid body, and its loads drive it that way, so it cannot be at"
            + " rest. Add a support that stops this motion, or make the loads balance."
        | StressDoubt.SupportOnPoint(name, share) ->
            "support-on-point",
            $"the support \"{name}\" has no area to bear its force, so the result depends on the mesh: each halving of"
            + text $" the cells there adds some {100.0 * share:g2}%% to the displacements, which no error bar covers."
            + " Hold a face of its true size."
        | StressDoubt.LargeStrain(strain, place) -> beyondLinear (text $"the strain reaches {strain:g3}") place
        | StressDoubt.LargeTurn(angle, place) -> beyondLinear (text $"the body turns by {angle:g3} radians") place
        | StressDoubt.Locking place ->
            "nearly-incompressible",
            $"Poisson's ratio is over 0.49, as at {place}. Linear elements lock there; use the method aes."
        | StressDoubt.TooManyModes(modes, freedoms) ->
            "too-many-modes",
            $"{modes} modes are too many for a mesh with {freedoms} free displacements. Ask for fewer, or refine it."
        | StressDoubt.Massless ->
            "massless",
            "a part that can move has a density of zero throughout, and so no natural frequency. Give it a density."

    let private codeAndMessage (diagnostic: Diagnostic) : string * string =
        match diagnostic with
        | Diagnostic.Stress doubt -> ofStress doubt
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
            + $" around them, at {shown}"
            + (if places.Length > 5 then $" and {places.Length - 5} more places" else "")
            + ". Smooth the mesh there, or make it again."
        | Diagnostic.OutOfMemory(order, unknowns, needed, available, fitting) ->
            "out-of-memory",
            text $"order {order} gives {unknowns:n0} unknowns, which need about {needed / 1e9:g3} GB, and there are"
            + text $" {available / 1e9:g3} GB. "
            + (fitting |> Option.fold (fun _ lower -> $"Order {lower} would fit.") "Use a coarser mesh.")
        | Diagnostic.Overflow -> "overflow", "the solution overflows. Choose units that bring the data nearer to 1."
        | Diagnostic.NoLevel place ->
            "no-level",
            $"the part that holds {place} has no fixed value, transfer, radiation or reaction, so nothing sets the"
            + " level of its steady state. Give it one of them, or run it over time from an initial value."
        | Diagnostic.NoCapacity place ->
            "no-capacity",
            "a run over time needs a capacity, and there is none"
            + (place |> Option.fold (fun _ at -> $" at {at}") "")
            + ". Give the capacity for each unit of volume, or the density and the specific_heat."
        | Diagnostic.NoStart place ->
            "no-start",
            "a run over time needs a start, and there is none"
            + (place |> Option.fold (fun _ at -> $" at {at}") "")
            + ". Give an initial value, or \"steady\"."

    let warning (diagnostic: Diagnostic) : Warning =
        let code, message = codeAndMessage diagnostic
        { Code = code; Message = message }

    /// Ends a solve.
    let refuse (diagnostic: Diagnostic) : 'T = raise (ProblemException(snd (codeAndMessage diagnostic)))

    /// Ends a solve that got nowhere, after some iterations and at a relative residual.
    let giveUp (iterations: int, residual: float) (impasse: Impasse) : 'T =
        raise (SolverException(ofImpasse impasse, iterations, residual))
