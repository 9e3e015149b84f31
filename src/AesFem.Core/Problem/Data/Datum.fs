namespace AesFem.Core

open System

/// What a datum depends on. Leaving out what it does not read makes a solve faster.
[<Flags>]
type Dependence =
    /// Where it is.
    | Position = 1
    /// The time t.
    | Time = 2
    /// The solution u.
    | Value = 4

/// What is known of a datum without calling it.
[<NoEquality; NoComparison>]
type internal Outline =
    {
        Reads: Dependence
        /// Its breakpoints in time and in u, ascending. A time that stands twice is a jump.
        Times: float[]
        Values: float[]
        /// Whether it depends on time in a way that no table describes.
        HasTimeFormula: bool
    }

/// A function of a point's state: its position, the time and the value of u. `Dependent` makes them.
[<NoEquality; NoComparison>]
type Law<'T> = internal { At: Func<Point, float, float, 'T>; Outline: Outline }

/// A value that is the same everywhere, or a function. Functions are called from several threads.
[<NoEquality; NoComparison>]
type Datum<'T> =
    | Constant of 'T
    /// A function of position.
    | Varying of (Point -> 'T)
    /// A function that reads the time or u.
    | OfState of Law<'T>

/// Reads and transforms data.
[<RequireQualifiedAccess>]
module Datum =
    let internal refuseState () : 'T =
        "a datum depends on t or u where only position can count: in one matrix, on a given space, in a contact or in"
        + " a stress analysis. Give a number or a function of position there."
        |> ProblemException
        |> raise

    /// The value at a position. Raises `ProblemException` if that depends on the time or on u.
    let at (position: Point) (datum: Datum<'T>) : 'T =
        match datum with
        | Constant value -> value
        | Varying value -> value position
        | OfState _ -> refuseState ()

    /// The value at a position, a time and a value of u.
    let atState (position: Point) (time: float) (value: float) (datum: Datum<'T>) : 'T =
        match datum with
        | Constant own -> own
        | Varying own -> own position
        | OfState law -> law.At.Invoke(position, time, value)

    /// Transforms the value, wherever it is.
    let map (transform: 'T -> 'U) (datum: Datum<'T>) : Datum<'U> =
        match datum with
        | Constant value -> Constant(transform value)
        | Varying value -> Varying(fun position -> transform (value position))
        | OfState law ->
            OfState
                { At = Func<_, _, _, _>(fun position t u -> transform (law.At.Invoke(position, t, u)))
                  Outline = law.Outline }
