using AesFem.Formats;

namespace AesFem;

/// <summary>
/// The results of a problem for many values of its parameters. It keeps each run's numbers, and of the fields only the
/// last. <c>Run</c> fills one; or add solutions of any kind yourself, from one thread.
/// </summary>
public sealed class Sweep
{
    /// <summary>More would take days on any real mesh, so they are taken for a slip.</summary>
    private const int MostRuns = 100_000;

    private readonly List<SweepRun> runs = [];

    /// <summary>The runs, in the order in which they were added.</summary>
    public IReadOnlyList<SweepRun> Runs => runs.AsReadOnly();

    /// <summary>The names of the <see cref="SweepRun.Numbers"/> of all the runs.</summary>
    public IReadOnlyList<string> Columns => [.. runs.SelectMany(run => run.Numbers.Keys).Distinct()];

    /// <summary>
    /// Those of the <see cref="Columns"/> that sum a run up: outputs, probes, extremes, flows and frequencies, and
    /// their derivatives.
    /// </summary>
    public IReadOnlyList<string> MainColumns => [.. Columns.Where(name => runs.Exists(run => run.IsMain(name)))];

    /// <summary>The last run that was solved, with its solutions.</summary>
    internal (SweepRun Run, Solution? Heat, StressSolution? Stress)? Last { get; private set; }

    /// <summary>Solves a steady problem for each value of one parameter.</summary>
    /// <param name="name">The parameter's name.</param>
    /// <param name="values">Its values.</param>
    /// <param name="problem">The problem for a value.</param>
    /// <param name="options">The method, the order and the solver's settings; the defaults unless given.</param>
    /// <param name="cancellationToken">Stops the sweep with an <see cref="OperationCanceledException"/>.</param>
    public static Sweep Run(
        string name,
        IEnumerable<double> values,
        Func<double, Problem> problem,
        SolveOptions? options = null,
        CancellationToken cancellationToken = default)
    {
        ArgumentNullException.ThrowIfNull(values);
        ArgumentNullException.ThrowIfNull(problem);
        return Run(Combinations((name, [.. values])), set => problem(set[name]), options, cancellationToken);
    }

    /// <summary>
    /// Solves a steady problem for each set of values, with a <see cref="SweepSolver"/>. A run that is refused or does
    /// not converge is recorded with its <see cref="SweepRun.Failure"/>, and the others go on.
    /// </summary>
    /// <param name="sets">The parameters of each run, such as <see cref="Combinations"/> gives.</param>
    /// <param name="problem">The problem for a set.</param>
    /// <param name="options">The method, the order and the solver's settings; the defaults unless given.</param>
    /// <param name="cancellationToken">Stops the sweep with an <see cref="OperationCanceledException"/>.</param>
    public static Sweep Run(
        IEnumerable<IReadOnlyDictionary<string, double>> sets,
        Func<IReadOnlyDictionary<string, double>, Problem> problem,
        SolveOptions? options = null,
        CancellationToken cancellationToken = default)
    {
        ArgumentNullException.ThrowIfNull(sets);
        ArgumentNullException.ThrowIfNull(problem);
        var (sweep, solver) = (new Sweep(), new SweepSolver());
        foreach (IReadOnlyDictionary<string, double> set in sets)
        {
            try
            {
                sweep.Add(set, solver.Solve(problem(set), options, null, cancellationToken));
            }
            catch (Exception fault) when (fault is AesFemException or ArgumentOutOfRangeException)
            {
                sweep.AddFailure(set, fault.Message);
            }
        }

        return sweep;
    }

    /// <summary>Every combination of some parameters' values. The last parameter changes fastest.</summary>
    /// <param name="parameters">Each name, with one or more finite values.</param>
    /// <exception cref="ArgumentException">A name comes twice or has no value, or the runs exceed 100,000.</exception>
    public static IReadOnlyList<IReadOnlyDictionary<string, double>> Combinations(
        params (string Name, double[] Values)[] parameters)
    {
        ArgumentNullException.ThrowIfNull(parameters);
        List<OrderedDictionary<string, double>> sets = [[]];
        foreach ((string name, double[] values) in parameters)
        {
            ArgumentException.ThrowIfNullOrWhiteSpace(name, nameof(parameters));
            string? fault = sets[0].ContainsKey(name) ? $"{name} is given twice."
                : values is not { Length: > 0 } || !Array.TrueForAll(values, double.IsFinite)
                    ? $"{name} needs one or more finite values."
                : (long)sets.Count * values.Length > MostRuns ? $"The combinations exceed {MostRuns} runs. Give fewer values."
                : null;
            sets = fault is null
                ? [.. sets.SelectMany(_ => values, (set, value) => new OrderedDictionary<string, double>(set) { [name] = value })]
                : throw new ArgumentException(fault, nameof(parameters));
        }

        return sets;
    }

    /// <summary>Records a steady solution.</summary>
    /// <param name="set">The parameters that gave it.</param>
    /// <param name="solution">The solution.</param>
    public SweepRun Add(IReadOnlyDictionary<string, double> set, Solution solution) =>
        Record(set, solution ?? throw new ArgumentNullException(nameof(solution)), null, null);

    /// <summary>Records a run over time: its end, and the extremes on the way.</summary>
    /// <param name="set">The parameters that gave it.</param>
    /// <param name="history">The run's history, which must not be empty.</param>
    public SweepRun Add(IReadOnlyDictionary<string, double> set, History history) =>
        Record(set, history?.Last ?? throw new ArgumentException("The history is empty.", nameof(history)), history, null);

    /// <summary>Records a stress analysis, with the temperature behind it.</summary>
    /// <param name="set">The parameters that gave it.</param>
    /// <param name="solution">The solution.</param>
    /// <param name="history">The run over time that ended in that temperature, if one did.</param>
    public SweepRun Add(IReadOnlyDictionary<string, double> set, StressSolution solution, History? history = null)
    {
        ArgumentNullException.ThrowIfNull(solution);
        return Record(set, solution.Heat, history?.Last is null ? null : history, solution);
    }

    /// <summary>Records the numbers of any answer.</summary>
    /// <param name="set">The parameters that gave it.</param>
    /// <param name="numbers">The numbers.</param>
    /// <param name="sensitivities">Their derivatives, for columns such as <c>sensitivities.h.max</c>.</param>
    public SweepRun Add(
        IReadOnlyDictionary<string, double> set, ResultNumbers numbers, Sensitivities? sensitivities = null)
    {
        ArgumentNullException.ThrowIfNull(numbers);
        var run = new SweepRun(set ?? throw new ArgumentNullException(nameof(set)));
        run.Read(numbers, sensitivities);
        runs.Add(run);
        Last = (run, numbers.Heat, numbers.Stress);
        return run;
    }

    /// <summary>Records a run that has no results.</summary>
    /// <param name="set">Its parameters.</param>
    /// <param name="reason">What went wrong.</param>
    public SweepRun AddFailure(IReadOnlyDictionary<string, double> set, string reason)
    {
        ArgumentNullException.ThrowIfNull(set);
        ArgumentNullException.ThrowIfNull(reason);
        runs.Add(new SweepRun(set) { Failure = reason });
        return runs[^1];
    }

    /// <summary>Refuses, before a long sweep, a path that <see cref="Save"/> would refuse after it.</summary>
    /// <param name="path">The file to be written.</param>
    /// <exception cref="MeshFileException">The extension is wrong, or the file cannot be written.</exception>
    public static void CheckSavePath(string path)
    {
        SafeFile.Check(path);
        if (!path.EndsWith(".csv", StringComparison.OrdinalIgnoreCase))
        {
            throw new MeshFileException($"{path}: a sweep is saved as a table. End its name in .csv.");
        }
    }

    /// <summary>
    /// Writes a row for each run: its parameters, its numbers, their error bars, its warnings' codes and any failure.
    /// A spreadsheet takes no name in it for a formula. An earlier file is replaced only by a whole new one.
    /// </summary>
    /// <param name="path">Ends in <c>.csv</c>.</param>
    /// <param name="cancellationToken">Stops the writing, and leaves any earlier file as it was.</param>
    /// <inheritdoc cref="CheckSavePath" path="/exception"/>
    public void Save(string path, CancellationToken cancellationToken = default)
    {
        CheckSavePath(path);
        SafeFile.Write(path, stream => SweepTable.Write(stream, this), cancellationToken);
    }

    /// <summary>The number of runs, and of those that failed.</summary>
    public override string ToString() =>
        $"Sweep of {Text.Counted(runs.Count, "run")}, {runs.Count(run => run.Failure is not null)} failed";

    private SweepRun Record(
        IReadOnlyDictionary<string, double> set, Solution? heat, History? history, StressSolution? stress) =>
        Add(set, new ResultNumbers(heat, history, stress));
}
