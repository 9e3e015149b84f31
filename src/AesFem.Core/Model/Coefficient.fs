namespace AesFem.Core.Cells

open System
open AesFem.Core
open AesFem.Core.Cells

/// A function of a point's state: its position, the time and the value of u.
[<NoEquality; NoComparison>]
type internal Law<'T> =
    {
        At: Func<Point, float, float, 'T>
        /// The derivative by u, if it reads u.
        Slope: Func<Point, float, float, 'T> option
        /// The times and the values of u at which it has a corner, ascending. A time that stands twice is a jump.
        Times: float[]
        Values: float[]
    }

/// A datum of a term. Its kind says what may be kept, and where exact integrals serve.
[<NoEquality; NoComparison>]
type internal Coefficient<'T> =
    | Uniform of 'T
    | OfPosition of (Point -> 'T)
    | OfState of Law<'T>

module internal Coefficient =
    /// A central difference over this share of |u| + 1 leaves about ten digits of a datum that bends over a unit or more.
    let private step = 1e-6

    let inline at (position: Point) (time: float) (value: float) (coefficient: Coefficient<'T>) : 'T =
        match coefficient with
        | Uniform own -> own
        | OfPosition own -> own position
        | OfState law -> law.At.Invoke(position, time, value)

    /// The derivative by u. The default value of the type is its zero.
    let inline slope (position: Point) (time: float) (value: float) (coefficient: Coefficient<'T>) : 'T =
        match coefficient with
        | OfState { Slope = Some slope } -> slope.Invoke(position, time, value)
        | _ -> Unchecked.defaultof<'T>

    let readsValue (coefficient: Coefficient<'T>) : bool =
        match coefficient with
        | OfState law -> law.Slope.IsSome
        | _ -> false

    /// `quotient a b h` is (a − b) / h.
    let private ofDatum (quotient: 'T -> 'T -> float -> 'T) (datum: Datum<'T>) : Coefficient<'T> =
        match datum, Dependent.live datum with
        | Constant value, _ -> Uniform value
        | Varying value, ValueNone -> OfPosition value
        | _, ValueSome live ->
            let slope (position: Point) (time: float) (value: float) =
                let h = step * (abs value + 1.0)

                quotient
                    (live.At.Invoke(position, time, value + h))
                    (live.At.Invoke(position, time, value - h))
                    (2.0 * h)

            OfState
                { At = live.At
                  Slope = if live.Outline.Reads.HasFlag Dependence.Value then Some(Func<_, _, _, _> slope) else None
                  Times = live.Outline.Times
                  Values = live.Outline.Values }

    let ofNumber (datum: Datum<float>) : Coefficient<float> = ofDatum (fun a b h -> (a - b) / h) datum

    let ofVector (datum: Datum<Point>) : Coefficient<Point> = ofDatum (fun a b h -> (1.0 / h) * (a - b)) datum

    let ofTensor (datum: Datum<Tensor>) : Coefficient<Tensor> =
        ofDatum (fun a b h -> Tensor.scale (1.0 / h) (Tensor.addScaled a -1.0 b)) datum
