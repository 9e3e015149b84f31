namespace AesFem.Core

open System

/// A finite difference, with its step as a share of the constant.
[<RequireQualifiedAccess>]
type Differencing =
    /// One evaluation. Its error is about the step, so it suits numbers that hold to the square of that.
    | Forward of step: float
    /// Two evaluations. Its error is about the square of the step, which can thus stay clear of a solver's noise.
    | Central of step: float

/// The derivatives of some numbers by a constant, by finite differences.
[<RequireQualifiedAccess>]
module Sensitivity =
    /// A step from zero is taken again if the numbers move this many times more, or less, than was meant.
    let private misjudged = 100.0

    /// The size that a constant of zero is taken to have lies within this factor of 1.
    let private widest = 1e9

    let private largest (numbers: float[]) : float =
        numbers
        |> Array.fold (fun most number -> if Double.IsFinite number then max most (abs number) else most) 0.0

    /// The derivative of each number at a value of the constant. `numbersAt` gives None for a value that the constant
    /// cannot take, and the difference is then taken on the other side; if neither side serves, the result is None.
    /// `here` has the numbers at the value itself, and is forced only if it is needed.
    let derivatives
        (differencing: Differencing)
        (numbersAt: float -> float[] option)
        (here: Lazy<float[]>)
        (value: float)
        : float[] option =
        let share, isCentral =
            match differencing with
            | Differencing.Forward step -> step, false
            | Differencing.Central step -> step, true

        let sample (at: float) = numbersAt at |> Option.map (fun numbers -> at, numbers)

        let between (a: float, first: float[]) (b: float, second: float[]) =
            Array.map2 (fun x y -> (y - x) / (b - a)) first second

        let ofSize (size: float) =
            let above = sample (value + share * size)
            let below = if isCentral || above.IsNone then sample (value - share * size) else None

            match below, above with
            | Some low, Some high -> Some(between low high)
            | Some side, None
            | None, Some side -> Some(between (value, here.Value) side)
            | None, None -> None

        // Zero has no size of its own. It gets that over which the numbers would change by as much as they are.
        let resized (first: float[]) =
            let size = Math.Clamp(largest here.Value / largest first, 1.0 / widest, widest)

            if largest here.Value > 0.0 && (size > misjudged || size < 1.0 / misjudged) then
                defaultArg (ofSize size) first
            else
                first

        if abs value > 0.0 then ofSize (abs value) else ofSize 1.0 |> Option.map resized
