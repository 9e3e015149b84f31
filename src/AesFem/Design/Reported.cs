using System.Globalization;

namespace AesFem;

/// <summary>One number of an answer: where it stands in the JSON, and how it is read.</summary>
internal sealed record Reported(IReadOnlyList<NumberStep> Steps, NumberKind Kind, Func<ResultNumbers, double> Read)
{
    /// <summary>The steps joined by full stops, such as <c>stress.frequencies.0</c>.</summary>
    public string Path { get; } = string.Join('.', Steps);

    /// <summary>The steps as an <see cref="ErrorBar"/> has them, with the items of a list as [0], [1], ….</summary>
    public string[] BarPath => [.. Steps.Select(step => step.Index is null ? step.Name : $"[{step.Name}]")];

    /// <summary>The path by which the refinement knows it. All the points of a history's curve share one.</summary>
    public string BarName { get => field ?? Path; init; }

    /// <summary>Reads its error bar, or null if it has none.</summary>
    public required Func<ResultNumbers, double?> ReadBar { get; init; }

    /// <summary>Whether it is among the few that sum an answer up.</summary>
    public bool IsMain { get; init; }

    /// <summary>Whether it is a point of a line or a history, which a table has no column for.</summary>
    public bool IsOfCurve { get; init; }

    /// <summary>Whether it is a point of a line.</summary>
    public bool IsOfLine { get; init; }

    /// <summary>Whether its path, or that of its bar, is an aim or begins with it.</summary>
    public bool IsUnder(string aim) => Holds(aim, Path) || Holds(aim, BarName);

    public static bool Holds(string aim, string path) =>
        $"{path}.".StartsWith($"{aim}.", StringComparison.OrdinalIgnoreCase);

    public Reported Main(bool isMain = true) => this with { IsMain = isMain };
}

/// <summary>One step of a number's path: the name of a member, or the place of an item in a list.</summary>
public sealed record NumberStep
{
    internal NumberStep(string name) => Name = name;

    internal NumberStep(int index) => (Name, Index) = (index.ToString(CultureInfo.InvariantCulture), index);

    /// <summary>The name, which may hold full stops; or the index, as text.</summary>
    public string Name { get; }

    /// <summary>The place in a list, from 0; null for a member.</summary>
    public int? Index { get; }

    /// <summary>The name.</summary>
    public override string ToString() => Name;

    internal static NumberStep[] Of(params IEnumerable<string> names) =>
        [.. names.Select(name => new NumberStep(name))];
}
