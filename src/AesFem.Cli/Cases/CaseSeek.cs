using AesFem.Cli.Output;

namespace AesFem.Cli.Cases;

/// <summary>A condition of [seek].</summary>
internal sealed record Goal(Entry Entry, string Path, double Target);

/// <summary>The [seek] of a case.</summary>
internal sealed record CaseSeek(Entry Table, Seek Search, IReadOnlyList<Goal> Goals)
{
    public static CaseSeek? Read(CaseFile file, Constants constants)
    {
        if (file.Root["seek"] is not Entry table)
        {
            return null;
        }

        Entry vary = table["vary"] ?? throw table.Error(
            "[seek] needs the constants to change, such as vary = [\"h\"].");
        Entry until = table["until"] ?? throw table.Error(
            "[seek] needs its conditions, such as until = { \"probes.die\" = 85 }.");
        OrderedDictionary<string, double> starts = ReadConstants(vary, file, constants);
        double Number(Entry entry) => constants.Watch(() => constants.Number(entry)) is var (value, uses)
            && uses.FirstOrDefault(starts.ContainsKey) is string varied
                ? throw entry.Error($"{entry.Name} depends on {varied}, which the search changes. Give a fixed number.")
                : value;

        Dictionary<string, (double Lower, double Upper)> bounds = [];
        foreach (Entry range in CaseProblem.Distinct(table["within"], []))
        {
            string name = Names.Match(range.Name, starts.Keys) ?? throw range.Error(
                $"within bounds {Names.Quote(range.Name)}, which is not varied. "
                + Names.Suggest(range.Name, starts.Keys, "vary has"));
            double[] ends = Array.ConvertAll(
                range.Items(2, 2, "[1, 100]"),
                end => end.Value is double open && double.IsInfinity(open) ? open : Number(end));
            bounds[name] = ends[0] < ends[1]
                ? (ends[0], ends[1])
                : throw range.Error($"the bounds of {name} must rise, as in [1, 100].");
        }

        Goal[] goals = [.. until.Children.SelectMany(entry => Leaves(entry, entry.Name))
            .Select(leaf => new Goal(leaf.Entry, leaf.Path, Number(leaf.Entry)))];
        if (goals.Length < starts.Count)
        {
            throw until.Error($"until has {Format.Count(goals.Length, "condition", "conditions")} for "
                + $"{Format.Count(starts.Count, "constant", "constants")}. Give at least one for each.");
        }

        Seek search = starts.Aggregate(new Seek(), (all, start) => bounds.TryGetValue(start.Key, out var range)
            ? all.Vary(start.Key, start.Value, range.Lower, range.Upper)
            : all.Vary(start.Key, start.Value));
        search = goals.Aggregate(search, (all, goal) => goal.Entry.Blame(() => all.Until(goal.Path, goal.Target)));
        return new(table, search, goals);
    }

    /// <summary>The constants that a list names, in the file's own spelling, with their values.</summary>
    public static OrderedDictionary<string, double> ReadConstants(Entry list, CaseFile file, Constants constants)
    {
        if (list.Value is not Entry[] { Length: > 0 } items)
        {
            throw list.Error($"{list.Name} must be a list of constants, such as [\"h\"], not {list.Kind}.");
        }

        OrderedDictionary<string, double> values = [];
        foreach (Entry item in items)
        {
            string name = item.Blame(() => file.Constant(item.Text));
            double value = constants.ValueOf(name) ?? throw item.Error(
                $"{list.Name} takes constants that are one number, but {name} depends on x, y, z, t or u.");
            if (!values.TryAdd(name, value))
            {
                throw item.Error($"{list.Name} has {name} twice. Keep one of the two.");
            }
        }

        return values;
    }

    /// <summary>Without quotes round it, TOML reads a path as tables within tables.</summary>
    private static IEnumerable<(Entry Entry, string Path)> Leaves(Entry entry, string path) =>
        entry.Value is List<Entry> inner
            ? inner.SelectMany(child => Leaves(child, $"{path}.{child.Name}"))
            : [(entry, path)];
}
