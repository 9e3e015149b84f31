namespace AesFem.Core

open System

/// When a run gives a solution, beside its start and its end.
[<RequireQualifiedAccess; NoEquality; NoComparison>]
type internal Outputs =
    | EveryStep
    | Every of interval: float
    | At of times: float[]

/// How far a run goes, when it gives solutions, and how it chooses its steps.
[<ReferenceEquality; StructuredFormatDisplay("{Display}")>]
type Schedule =
    internal
        {
            End: float
            Outputs: Outputs
            Tolerance: float
            /// If there is one, the tolerance plays no part.
            Step: float option
        }

    member private this.Display = this.ToString()

    /// The end.
    override this.ToString() : string = FormattableString.Invariant $"Schedule until t = {this.End:g6}"

/// Describes runs over time.
[<RequireQualifiedAccess>]
module Schedule =
    /// Times closer than this share of their size are one.
    let internal closeness = 1e-12

    /// More steps or outputs than this are a slip of the pen, and would take years.
    let private mostSteps = 1e9

    let private positive (what: string) (value: float) : float =
        if value > 0.0 && Double.IsFinite value then
            value
        else
            raise (
                ProblemException(FormattableString.Invariant $"{what} is {value:g6}; it must be positive and finite.")
            )

    let private spacing (what: string) (value: float) (schedule: Schedule) : float =
        if schedule.End / positive what value > mostSteps then
            FormattableString.Invariant
                $"{what} is {value:g6}, which goes over a billion times into the end, {schedule.End:g6}."
            |> ProblemException
            |> raise

        value

    /// Runs to a time, with a solution after every step. Each step keeps its error within 1e-4 of the span of u.
    let until (finish: float) : Schedule =
        { End = positive "the end of the run" finish
          Outputs = Outputs.EveryStep
          Tolerance = 1e-4
          Step = None }

    /// Gives solutions only at the multiples of an interval, the start and the end.
    let every (interval: float) (schedule: Schedule) : Schedule =
        { schedule with
            Outputs = Outputs.Every(spacing "the interval between outputs" interval schedule) }

    /// Gives solutions only at these times, the start and the end.
    let at (times: seq<float>) (schedule: Schedule) : Schedule =
        for time in times do
            if not (time >= 0.0 && time <= schedule.End) then
                FormattableString.Invariant
                    $"the output at t = {time:g6} lies outside the run, from 0 to {schedule.End:g6}."
                |> ProblemException
                |> raise

        { schedule with Outputs = Outputs.At(times |> Array.ofSeq |> Array.sort) }

    /// Chooses each step to keep its error within this share of the span that u has had so far.
    let withTolerance (tolerance: float) (schedule: Schedule) : Schedule =
        if not (tolerance >= 1e-12 && tolerance < 1.0) then
            FormattableString.Invariant
                $"the tolerance of a step is {tolerance:g6}; it must be at least 1e-12, and below 1."
            |> ProblemException
            |> raise

        { schedule with Tolerance = tolerance; Step = None }

    /// Takes steps of this length, whatever their error. One is cut short at an output, a corner of a table or a jump,
    /// and is halved where its equations cannot be solved.
    let withStep (step: float) (schedule: Schedule) : Schedule =
        { schedule with Step = Some(spacing "the step" step schedule) }

    /// The first multiple of an interval after a time, as it would be written: 0.3, and not 0.30000000000000004.
    let internal nextMultiple (interval: float) (time: float) : float =
        let culture = Globalization.CultureInfo.InvariantCulture
        Double.Parse(((floor (time / interval * (1.0 + closeness)) + 1.0) * interval).ToString("G15", culture), culture)

    /// The next time after this one at which a solution is due, if not after the next step.
    let internal nextOutput (time: float) (schedule: Schedule) : float =
        let due =
            match schedule.Outputs with
            | Outputs.EveryStep -> schedule.End
            | Outputs.Every interval -> nextMultiple interval time
            | Outputs.At times ->
                times
                |> Array.tryFind (fun due -> due > time * (1.0 + closeness))
                |> Option.defaultValue schedule.End

        if due < schedule.End * (1.0 - closeness) then due else schedule.End
