using System.Collections.Concurrent;
using System.Collections.ObjectModel;

namespace AesFem;

/// <summary>
/// The numbers of an answer, each by its path in the JSON with full stops between the steps: <c>max</c>,
/// <c>regions.die.max</c>, <c>stress.frequencies.0</c> or <c>outputs.rth</c>. A run adds the extremes of its history as
/// <c>highest</c> and <c>lowest</c>. Counts, places and timings are not among them. Each is read when it is asked for.
/// </summary>
public sealed class ResultNumbers
{
    private const int MostListed = 12;

    private readonly ConcurrentDictionary<string, Reported> found = [];
    private readonly IReadOnlyList<Output> asked;

    /// <summary>The numbers of some solutions of one case. The outputs are those of the last one's options.</summary>
    /// <param name="heat">The heat solution; unless given, that of the history or of the stress.</param>
    /// <param name="history">The run that ended in it, if one did.</param>
    /// <param name="stress">The stress solution, if there is one.</param>
    /// <exception cref="ArgumentException">There is no solution at all.</exception>
    public ResultNumbers(Solution? heat, History? history = null, StressSolution? stress = null)
    {
        (Heat, Stress) = (heat ?? history?.Last ?? stress?.Heat, stress);
        History = history?.Last is null ? null : history;
        asked = stress?.AskedOutputs ?? Heat?.AskedOutputs
            ?? throw new ArgumentException("There is no solution to take numbers from.", nameof(heat));
    }

    /// <summary>The steady heat solution, or the last of a run; null for a stress alone.</summary>
    public Solution? Heat { get; }

    /// <summary>The history, if it is of a run.</summary>
    public History? History { get; }

    /// <summary>The stress solution, if there is one.</summary>
    public StressSolution? Stress { get; }

    /// <summary>The path of every number.</summary>
    public IReadOnlyList<string> Paths => field ??=
        [.. All.DistinctBy(number => number.Path).Select(number => found.GetOrAdd(number.Path, number).Path)];

    /// <summary>Those that sum the answer up: outputs, probes, extremes, flows and frequencies.</summary>
    public IReadOnlyList<string> MainPaths => [.. Paths.Where(path => Find(path).IsMain)];

    /// <inheritdoc cref="Solution.Outputs"/>
    public IReadOnlyDictionary<string, double> Outputs => field ??= new ReadOnlyDictionary<string, double>(
        asked.ToDictionary(output => output.Name, output => output.ValueOf(Input)));

    /// <summary>The error bars of the outputs whose inputs all have one.</summary>
    public IReadOnlyList<ErrorBar> OutputBars => field ??=
    [
        .. from number in Derived(asked)
           let bar = number.ReadBar(this)
           where bar is not null
           let value = number.Read(this)
           select new ErrorBar(number.BarPath, value, bar.Value, Math.Abs(value), () => number),
    ];

    internal IEnumerable<Reported> All => Derived(asked).Concat(Solved);

    private IEnumerable<Reported> Solved => (Heat is null ? [] : HeatNumbers.For(Heat))
        .Concat(History is null ? [] : HeatNumbers.For(History))
        .Concat(Stress is null ? [] : StressNumbers.For(Stress));

    /// <summary>The number at a path.</summary>
    /// <param name="path">One of the <see cref="Paths"/>, in any letter case.</param>
    /// <exception cref="InvalidProblemException">There is no such number. The message gives the nearest.</exception>
    public double this[string path] => Find(path).Read(this);

    /// <summary>
    /// The error bar of a number, or null if it has none. An output's is the sum of its inputs' bars, each times the
    /// size of the output's slope by that input.
    /// </summary>
    /// <inheritdoc cref="this[string]"/>
    public double? Uncertainty(string path) => Find(path).ReadBar(this);

    /// <summary>The steps of a path, which tell the full stops between names from those within them.</summary>
    /// <inheritdoc cref="this[string]"/>
    public IReadOnlyList<NumberStep> StepsOf(string path) => Find(path).Steps;

    /// <summary>The number of outputs, and what they are of.</summary>
    public override string ToString() =>
        $"Numbers, with {Formats.Text.Counted(asked.Count, "output")}, of {(object?)Stress ?? Heat}";

    internal static IEnumerable<Reported> Derived(IEnumerable<Output> outputs) => outputs.Select(output =>
        new Reported(NumberStep.Of("outputs", output.Name), NumberKind.Other, all => output.ValueOf(all.Input))
        {
            ReadBar = all => output.Inputs.All(path => all.InputBar(path) is not null)
                ? output.UncertaintyOf(all.Input, path => all.InputBar(path)!.Value)
                : null,
            IsMain = true,
        });

    /// <summary>The number at a path as written, or else the only one that is alike.</summary>
    internal static Reported Among(IEnumerable<Reported> numbers, string path)
    {
        ArgumentNullException.ThrowIfNull(path);
        if (numbers.FirstOrDefault(number => number.Path == path) is Reported exact)
        {
            return exact;
        }

        Reported[] all = [.. numbers.DistinctBy(number => number.Path)];
        string? alike = Spelling.Match(path, all.Select(number => number.Path));
        return Array.Find(all, number => number.Path == alike) ?? throw Unknown(path, all);
    }

    internal Reported Find(string path) => found.GetOrAdd(path, _ => Among(All, path));

    /// <summary>The nearest paths are those that begin alike for longest.</summary>
    private static InvalidProblemException Unknown(string path, Reported[] all)
    {
        int Shared(string known) => known.Zip(path)
            .TakeWhile(pair => char.ToUpperInvariant(pair.First) == char.ToUpperInvariant(pair.Second)).Count();
        string[] nearest = [.. all.Select(number => number.Path).OrderByDescending(Shared)];
        string meant = Spelling.Guess(path, nearest) ?? nearest[0];
        return new InvalidProblemException($"the answer has no number \"{path}\". The nearest is \"{meant}\". It has: "
            + string.Join(", ", nearest.Take(MostListed)) + (nearest.Length > MostListed ? ", ..." : "."));
    }

    private double Input(string path) => Among(Solved, path).Read(this);

    private double? InputBar(string path) => Among(Solved, path).ReadBar(this);
}
