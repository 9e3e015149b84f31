using System.Collections.Immutable;
using Microsoft.FSharp.Collections;
using Microsoft.FSharp.Core;
using static System.FormattableString;

namespace AesFem;

/// <summary>What a <see cref="Seek"/> found.</summary>
public sealed class SeekResult
{
    internal SeekResult(IReadOnlyDictionary<string, double> set, ResultNumbers numbers, bool isMet, int solves) =>
        (Set, Numbers, IsMet, Solves) = (set, numbers, isMet, solves);

    /// <summary>The value of each constant that was varied.</summary>
    public IReadOnlyDictionary<string, double> Set { get; }

    /// <summary>The answer at those values.</summary>
    public ResultNumbers Numbers { get; }

    /// <summary>Whether every condition holds. If not, the values are a least-squares fit.</summary>
    public bool IsMet { get; }

    /// <summary>How many sets of values were tried.</summary>
    public int Solves { get; }

    /// <summary>The values.</summary>
    public override string ToString() =>
        string.Join(", ", Set.Select(value => Invariant($"{value.Key} = {value.Value:g7}")));
}

/// <summary>
/// Goal seeking: a search for the values of some constants at which some numbers reach their targets. With more
/// conditions than constants it fits them by least squares, each miss as a share of its target. Immutable.
/// </summary>
public sealed class Seek
{
    /// <summary>A run chooses its steps anew for each value, which moves its numbers by up to this share.</summary>
    private const double NoiseOfRun = 1e-4;

    private readonly ImmutableList<(string Name, Core.Varied Range)> varied = [];
    private readonly ImmutableList<(string Path, double Target)> goals = [];

    /// <summary>A search with no constant and no condition yet.</summary>
    public Seek()
    {
    }

    private Seek(ImmutableList<(string, Core.Varied)> varied, ImmutableList<(string, double)> goals) =>
        (this.varied, this.goals) = (varied, goals);

    /// <summary>Adds a constant to vary.</summary>
    /// <param name="name">Its name, which no other has.</param>
    /// <param name="start">Where the search starts, or else at the bound nearest to it.</param>
    /// <param name="lower">The least value to try.</param>
    /// <param name="upper">The greatest, which lies above the least.</param>
    public Seek Vary(
        string name, double start, double lower = double.NegativeInfinity, double upper = double.PositiveInfinity)
    {
        ArgumentException.ThrowIfNullOrWhiteSpace(name);
        Require.That(upper, upper > lower, "The upper bound must lie above the lower");
        return varied.Exists(other => other.Name == name)
            ? throw new ArgumentException($"{name} is given twice.", nameof(name))
            : new(varied.Add((name, new Core.Varied(Require.Finite(start), lower, upper))), goals);
    }

    /// <summary>Adds a condition.</summary>
    /// <param name="path">A path of <see cref="ResultNumbers"/>, such as <c>outputs.rth</c>.</param>
    /// <param name="target">The value that it is to have.</param>
    public Seek Until(string path, double target)
    {
        ArgumentException.ThrowIfNullOrWhiteSpace(path);
        return new(varied, goals.Add((path, Require.Finite(target))));
    }

    /// <summary>
    /// Searches. Values that are refused, or do not converge, turn it back; only at the start do they end it.
    /// </summary>
    /// <param name="model">The analysis for any values of the constants.</param>
    /// <param name="solver">Has solved problems like these; a new one unless given.</param>
    /// <param name="progress">Hears each stage of each solve.</param>
    /// <param name="cancellationToken">Stops the search with an <see cref="OperationCanceledException"/>.</param>
    /// <exception cref="InvalidProblemException">
    /// There are fewer conditions than constants, a path is unknown, or the analysis is ill-posed at the start.
    /// </exception>
    /// <exception cref="ConvergenceException">No values were found. The message gives the closest.</exception>
    public SeekResult Run(
        Func<IReadOnlyDictionary<string, double>, Analysis> model,
        SweepSolver? solver = null,
        IProgress<SolveProgress>? progress = null,
        CancellationToken cancellationToken = default)
    {
        ArgumentNullException.ThrowIfNull(model);
        if (varied.IsEmpty || goals.Count < varied.Count)
        {
            throw new InvalidProblemException(
                "a search needs a constant to vary, and a condition for each such constant.");
        }

        solver ??= new SweepSolver();
        double[]? scales = null;
        ResultNumbers Solve(double[] values)
        {
            Analysis analysis = model(SetOf(values));
            goals.ForEach(goal => analysis.CheckPath(goal.Path));

            // Only the last answer's bars can be asked for, and half a refinement is no trial.
            SolveOptions given = analysis.Options;
            analysis = analysis with
            {
                Options = given with { Bars = given.Bars is true ? null : given.Bars, KeepLastPass = false },
            };
            return analysis.Solve(solver, progress, cancellationToken);
        }

        // Only the latest answer is kept, since each holds its fields. It is usually the best.
        (double[] Values, ResultNumbers Numbers)? latest = null;
        FSharpOption<Core.Misfit>? MisfitAt(double[] values)
        {
            try
            {
                ResultNumbers numbers = Solve(values);
                scales ??= [.. goals.Select(goal => ScaleOf(goal.Target, numbers[goal.Path]))];
                latest = (values, numbers);
                return new Core.Misfit(
                    [.. goals.Select((goal, index) => (numbers[goal.Path] - goal.Target) / scales[index])],
                    [.. goals.Select((goal, index) => NoiseOf(numbers, goal.Path, scales[index]))]);
            }
            catch (Exception fault) when (scales is not null && IsRefusal(fault))
            {
                return null;
            }
        }

        Core.Sought sought = Core.Seek.solve(
            ListModule.OfSeq(varied.Select(constant => constant.Range)),
            FuncConvert.FromFunc<double[], FSharpOption<Core.Misfit>?>(MisfitAt));
        if (sought.Ending.IsMissed)
        {
            throw NotFound(sought, scales!);
        }

        ResultNumbers best =
            latest!.Value.Values.SequenceEqual(sought.Closest) ? latest.Value.Numbers : Solve(sought.Closest);
        return new SeekResult(SetOf(sought.Closest), best, sought.Ending.IsMet, sought.Evaluations);
    }

    /// <summary>The constants and the conditions.</summary>
    public override string ToString() => $"Seek {string.Join(", ", varied.Select(constant => constant.Name))} until "
        + string.Join(", ", goals.Select(goal => Invariant($"{goal.Path} = {goal.Target:g7}")));

    private static bool IsRefusal(Exception fault) => fault is AesFemException or ArgumentOutOfRangeException;

    /// <summary>A target of zero has no size, and takes that of the number at the start.</summary>
    private static double ScaleOf(double target, double first) =>
        Math.Abs(target) > 0 ? Math.Abs(target) : Math.Abs(first) > 0 ? Math.Abs(first) : 1;

    /// <summary>An accuracy refines anew for each value, which moves a number by up to its bar.</summary>
    private static double NoiseOf(ResultNumbers numbers, string path, double scale) =>
        (numbers.Heat?.Passes.Count > 0 || numbers.Stress?.Passes.Count > 0)
        && numbers.Uncertainty(path) is double bar && double.IsFinite(bar)
            ? bar / scale
            : numbers.History is null ? 0 : NoiseOfRun;

    private OrderedDictionary<string, double> SetOf(double[] values) =>
        new(varied.Zip(values, (constant, value) => KeyValuePair.Create(constant.Name, value)));

    private ConvergenceException NotFound(Core.Sought sought, double[] scales)
    {
        static string Value((string Name, Core.Varied Range) constant, double value) =>
            Invariant($"{constant.Name} = {value:g7}")
            + (value <= constant.Range.Lower ? " (its lower bound)" : "")
            + (value >= constant.Range.Upper ? " (its upper bound)" : "");
        string values = string.Join(", ", varied.Zip(sought.Closest, Value));
        string paths = string.Join(" or ", goals.Select(goal => goal.Path));
        string misses = string.Join(", ", sought.Remaining.Select((miss, index) => Invariant(
            $"{goals[index].Path} = {goals[index].Target + (miss * scales[index]):g7} for {goals[index].Target:g7}")));
        string message = sought.Remaining.Length == 0
            ? $"the search cannot start: with {values}, {paths} is not finite. Start from other values."
            : $"the search found no values that meet its conditions. The closest of {sought.Evaluations} trials was "
                + $"{values}, which gives {misses}. Widen the bounds, start elsewhere, or change the target.";
        double largest = sought.Remaining.Select(Math.Abs).DefaultIfEmpty(double.NaN).Max();
        return new ConvergenceException(message, sought.Evaluations, largest);
    }
}
