namespace AesFem.Core.Cells

open System
open AesFem.Core
open AesFem.Core.Cells

/// What a quantity's adjoint problem is driven by: its derivative by each free unknown, and the adjoint's values at the
/// fixed ones. Only the shape counts, and not the size.
[<NoEquality; NoComparison>]
type internal Adjoint = { Gradient: (int * float)[]; Lift: (int * float)[] }

/// Where a part of an error comes from, and so what would lessen it.
[<RequireQualifiedAccess; NoEquality; NoComparison>]
type internal Cause =
    /// From the cells, by these shares.
    | Cells of float[]
    /// From the cells, as the adjoint weighs them; or as the shares say, if there are too many adjoints to solve.
    | Weighed of (unit -> Adjoint) * float[]
    /// From the few cells in which the number may lie, each with its own error, given the error that is allowed.
    | Local of (float -> (int * float)[])
    /// From the tolerance of a run's steps, or the accuracy of a solve that this one rests on.
    | Tolerance
    /// From something that refinement does not change.
    | Fixed

/// A reported number with its error bar.
[<NoEquality; NoComparison>]
type internal Quantity =
    {
        /// Where it stands in the JSON. It is a name, and nothing is decided by it but what the user aims at.
        Path: string list
        Value: float
        /// What an accuracy is a share of.
        Scale: float
        /// Whether the history of a run has it at each output.
        IsCurve: bool
        /// The parts of its bar. A pass works out only those that it aims at.
        Parts: Lazy<(float * Cause) list>
        /// Why it grows without end as the mesh is refined, if it does.
        Singular: string option
        /// If it lies where it may do so: the size of the cells there, the value that would grow, and why.
        Corner: (float * float * string) option
    }

    member this.Errors: (float * Cause) list = this.Parts.Value
    member this.Bar: float = if this.Singular.IsSome then infinity else List.sumBy fst this.Errors

/// Two answers whose difference, times a factor, is one part of the error of any number.
[<NoEquality; NoComparison>]
type internal Pair<'Answer> = { Factor: float; First: Lazy<'Answer>; Second: Lazy<'Answer>; Cause: Cause option }

/// The error bars of an answer.
[<NoEquality; NoComparison>]
type internal Bars<'Answer> = { Quantities: Quantity list; Pairs: Pair<'Answer> list }

module internal Quantity =
    /// No bar is below this share of its scale, unless it is exactly zero: rounding leaves that much.
    let rounding: float = 1e-12

    let create (path: string list) (value: float) (scale: float) (errors: Lazy<(float * Cause) list>) : Quantity =
        { Path = path
          Value = value
          Scale = scale
          IsCurve = false
          Parts = lazy ((rounding * max scale (0.1 * abs value), Cause.Fixed) :: errors.Value)
          Singular = None
          Corner = None }

    let asCurve (quantity: Quantity) : Quantity = { quantity with IsCurve = true }

    /// With one more part that refinement does not change.
    let widened (amount: float) (quantity: Quantity) : Quantity =
        { quantity with Parts = lazy ((amount, Cause.Fixed) :: quantity.Errors) }

    /// With its parts worked out, for a number whose solution is not kept.
    let detached (quantity: Quantity) : Quantity =
        let plain (amount: float, cause: Cause) =
            match cause with
            | Cause.Weighed(_, shares) -> amount, Cause.Cells shares
            | _ -> amount, cause

        { quantity with Parts = Lazy<_>.CreateFromValue(List.map plain quantity.Errors) }

    /// A path as users write it, such as stress.frequencies.0.
    let dotted (path: string list) : string = path |> List.map _.Trim('[', ']') |> String.concat "."

    /// The paths of the items of a list.
    let item (path: string list) (index: int) : string list = path @ [ $"[{index}]" ]

module internal Bars =
    /// The bars of the answer as it is shown, all worked out.
    let map (show: 'A -> 'B) (bars: Bars<'A>) : Bars<'B> =
        { Quantities = List.map Quantity.detached bars.Quantities
          Pairs =
            [ for pair in bars.Pairs ->
                  { Factor = pair.Factor
                    First = lazy (show pair.First.Value)
                    Second = lazy (show pair.Second.Value)
                    Cause = pair.Cause } ] }

    /// The bar of any number that is read from an answer.
    let ofReading (read: 'Answer -> float) (bars: Bars<'Answer>) : float =
        bars.Pairs
        |> List.sumBy (fun pair -> pair.Factor * abs (read pair.First.Value - read pair.Second.Value))

    let listed (bars: Bars<'Answer>) : (string list * float * float) list =
        [ for own in bars.Quantities -> own.Path, own.Value, own.Bar ]
