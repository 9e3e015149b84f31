namespace AesFem;

/// <summary>One row of a <see cref="Sweep"/>: the values that were set, and what came of them.</summary>
public sealed class SweepRun
{
    private readonly OrderedDictionary<string, double> numbers = [];
    private readonly Dictionary<string, double> uncertainties = [];
    private readonly Dictionary<string, (string[] Path, NumberKind Kind)> paths = [];
    private readonly HashSet<string> main = [];

    internal SweepRun(IReadOnlyDictionary<string, double> set) => Set = new OrderedDictionary<string, double>(set);

    /// <summary>The value of each parameter.</summary>
    public IReadOnlyDictionary<string, double> Set { get; }

    /// <summary>
    /// The results, each by its path in the JSON, such as <c>max</c>, <c>probes.junction</c>, <c>flows.air</c> or
    /// <c>stress.max_von_mises</c>. A run over time adds the extremes of its history, as <c>highest</c> and <c>lowest</c>.
    /// </summary>
    public IReadOnlyDictionary<string, double> Numbers => numbers;

    /// <summary>The error bars of those <see cref="Numbers"/> that have one.</summary>
    public IReadOnlyDictionary<string, double> Uncertainties => uncertainties;

    /// <summary>The values along the problem's lines.</summary>
    public IReadOnlyDictionary<string, Profile> Lines { get; private set; } = new Dictionary<string, Profile>();

    /// <summary>Reasons to doubt this run.</summary>
    public IReadOnlyList<Warning> Warnings { get; internal set; } = [];

    /// <summary>Why it has no results; null if it was solved.</summary>
    public string? Failure { get; internal init; }

    /// <summary>The values that were set, such as <c>h = 10, power = 5</c>.</summary>
    public override string ToString() =>
        string.Join(", ", Set.Select(value => FormattableString.Invariant($"{value.Key} = {value.Value}")));

    /// <summary>The steps of a number's name, which may have full stops of their own.</summary>
    internal string[] PathOf(string name) => paths[name].Path;

    internal NumberKind KindOf(string name) => paths[name].Kind;

    /// <summary>Whether a number is among the few that sum the run up.</summary>
    internal bool IsMain(string name) => main.Contains(name);

    internal void Read(ResultNumbers answer, Sensitivities? sensitivities)
    {
        Reported[] columns = [.. answer.All.Where(number => !number.IsOfCurve)];
        foreach (Reported number in columns)
        {
            Put(number.Read(answer), number.ReadBar(answer), number.IsMain, number.Kind, number.BarPath);
        }

        foreach ((string constant, IReadOnlyDictionary<string, double> slopes) in sensitivities?.By.ToArray() ?? [])
        {
            Array.ForEach(columns, number => Put(
                slopes[number.Path], null, number.IsMain, NumberKind.Other,
                ["sensitivities", constant, .. number.BarPath]));
        }

        Lines = answer.Heat?.Lines ?? Lines;
        Warnings = [.. (answer.History?.Warnings ?? answer.Heat?.Warnings ?? []).Union(answer.Stress?.Warnings ?? [])];
    }

    private void Put(double value, double? uncertainty, bool isMain, NumberKind kind, string[] path)
    {
        string name = string.Join('.', path);
        (numbers[name], paths[name]) = (value, (path, kind));
        if (uncertainty is double bar)
        {
            uncertainties[name] = bar;
        }

        if (isMain)
        {
            main.Add(name);
        }
    }
}
