namespace AesFem;

/// <summary>
/// All that is to be solved for one set of constants: heat, steady or over time, a stress, or both, with the options.
/// <see cref="Sensitivities"/> and <see cref="Seek"/> take a function that makes one.
/// </summary>
public sealed record Analysis
{
    /// <summary>A heat problem.</summary>
    /// <param name="heat">The problem.</param>
    /// <param name="schedule">That of a run; the steady state unless given.</param>
    public Analysis(Problem heat, Schedule? schedule = null) =>
        (Heat, Schedule) = (heat ?? throw new ArgumentNullException(nameof(heat)), schedule);

    /// <summary>A stress problem alone.</summary>
    /// <param name="stress">The problem.</param>
    public Analysis(StressProblem stress) => Stress = stress ?? throw new ArgumentNullException(nameof(stress));

    /// <summary>The heat problem, if there is one.</summary>
    public Problem? Heat { get; internal init; }

    /// <summary>The schedule, if the heat runs over time.</summary>
    public Schedule? Schedule { get; internal init; }

    /// <summary>The stress problem, if there is one.</summary>
    public StressProblem? Stress { get; internal init; }

    /// <summary>How each is solved, and the outputs; the defaults unless set.</summary>
    public SolveOptions Options
    {
        get;
        init => field = value ?? throw new ArgumentNullException(nameof(Options));
    } = new();

    /// <summary>
    /// The <see cref="Options"/> for solving the heat, with only the aims that concern it. With none of those it aims
    /// at all its numbers, since a stress rests on them.
    /// </summary>
    public SolveOptions HeatOptions =>
        Options.Aim.Count == 0 ? Options : Options with { Aim = Aims.Of(Options, ExpectedOfHeat()) };

    /// <summary>
    /// The <see cref="Options"/> for solving the stress, with only the aims that concern it. If there are aims but none
    /// of those, it is solved without an accuracy.
    /// </summary>
    public SolveOptions StressOptions => Imposed ?? (
        Options.Aim.Count == 0 ? Options
        : Aims.Of(Options, ExpectedOfStress()) is [_, ..] own ? Options with { Aim = own }
        : Options with { Accuracy = null, MaxNodes = null, Aim = [] });

    internal Mesh Mesh => Heat?.Mesh ?? Stress!.Mesh;

    /// <summary>The options of the stress, where a discretisation imposes them.</summary>
    internal SolveOptions? Imposed { get; init; }

    /// <summary>The times that the history keeps, if not all that the schedule gives.</summary>
    internal Func<double, bool>? Keeps { get; init; }

    private double? Reference { get; init; }

    /// <summary>The same with a stress, which is solved after the heat.</summary>
    /// <param name="stress">The problem.</param>
    /// <param name="reference">If given, the solved temperature strains the body, except at this value.</param>
    /// <exception cref="ArgumentException">There is a reference, but no heat problem.</exception>
    public Analysis WithStress(StressProblem stress, double? reference = null)
    {
        ArgumentNullException.ThrowIfNull(stress);
        return reference is null || Heat is not null
            ? this with { Stress = stress, Reference = reference }
            : throw new ArgumentException("A reference needs a heat problem for its temperature.", nameof(reference));
    }

    /// <summary>
    /// Refuses, before a long solve, a path that the answer will not have. Only the solve can tell whether two regions
    /// touch, or a boundary is crossed.
    /// </summary>
    /// <param name="path">A path of <see cref="ResultNumbers"/>.</param>
    /// <exception cref="InvalidProblemException">There is no such number. The message gives the nearest.</exception>
    public void CheckPath(string path) =>
        ResultNumbers.Among(ResultNumbers.Derived(Options.Outputs).Concat(Expected()), path);

    /// <summary>Refuses, before a long solve, an aim under which the answer will have no number.</summary>
    /// <param name="aim">One of <see cref="SolveOptions.Aim"/>.</param>
    /// <exception cref="InvalidProblemException">There is no such number. The message gives the nearest.</exception>
    public void CheckAim(string aim) => Aims.Check(aim, [.. ResultNumbers.Derived(Options.Outputs), .. Expected()]);

    /// <summary>Checks the outputs' inputs and the aims, and then solves the heat and the stress.</summary>
    /// <param name="solver">Has solved problems like this one; a new one unless given.</param>
    /// <param name="progress">Hears each stage, and the share of it that is done.</param>
    /// <param name="cancellationToken">Stops the solve with an <see cref="OperationCanceledException"/>.</param>
    /// <inheritdoc cref="Problem.Solve(SolveOptions)" path="/exception"/>
    public ResultNumbers Solve(
        SweepSolver? solver = null,
        IProgress<SolveProgress>? progress = null,
        CancellationToken cancellationToken = default)
    {
        foreach (string path in Options.Outputs.SelectMany(output => output.Inputs))
        {
            ResultNumbers.Among(Expected(), path);
        }

        foreach (string aim in Options.Aim)
        {
            CheckAim(aim);
        }

        History? history = Schedule is null ? null : Run(Schedule, progress, cancellationToken);
        Solution? heat = Heat is null ? null
            : history?.Last ?? (solver ?? new SweepSolver()).Solve(Heat, HeatOptions, progress, cancellationToken);
        StressProblem? loaded = Reference is double level ? Stress!.WithTemperature(heat!, level) : Stress;
        return new ResultNumbers(heat, history, loaded?.Solve(StressOptions, progress, cancellationToken));
    }

    private History Run(Schedule schedule, IProgress<SolveProgress>? progress, CancellationToken cancellation)
    {
        var history = new History(Heat!.Probes);
        foreach (Solution frame in Heat.Run(schedule, HeatOptions, progress, cancellation))
        {
            if (Keeps?.Invoke(frame.Time!.Value) ?? true)
            {
                history.Add(frame);
            }
        }

        return history;
    }

    private IEnumerable<Reported> Expected() => ExpectedOfHeat().Concat(ExpectedOfStress());

    private IEnumerable<Reported> ExpectedOfHeat() => (Heat is null ? [] : HeatNumbers.For(Heat))
        .Concat(Schedule is null ? [] : HeatNumbers.For(Heat!, Schedule));

    private IEnumerable<Reported> ExpectedOfStress() => Stress is null ? [] : StressNumbers.For(Stress);
}
