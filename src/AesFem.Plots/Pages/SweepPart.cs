using AesFem.Plots.Figures;

namespace AesFem.Plots.Pages;

/// <summary>The section about a sweep: each main result against the parameter that has the most values.</summary>
internal static class SweepPart
{
    /// <summary>There are no more colours for curves, and no more room for graphs.</summary>
    private const int Most = 12;

    private const int MostRows = 500;

    public static void Add(Page page, Sweep sweep)
    {
        SweepRun[] solved = [.. sweep.Runs.Where(run => run.Failure is null)];
        string[] parameters = [.. sweep.Runs.SelectMany(run => run.Set.Keys).Distinct()];
        (string Key, string Title)[] columns = [.. sweep.MainColumns.Take(Most).Select(key =>
        {
            SweepRun first = solved.First(run => run.Numbers.ContainsKey(key));
            return (key, page.Units.Title(first.PathOf(key), first.KindOf(key)));
        })];

        page.Heading("Sweep");
        if (parameters.MaxBy(name => sweep.Runs.Select(run => Find(run.Set, name)).Distinct().Count()) is string along)
        {
            AddGraphs(page, sweep, along, columns);
        }

        foreach ((int index, string name) in solved.SelectMany(run => run.Lines.Keys).Distinct().Index())
        {
            SweepRun[] runs = Spread([.. solved.Where(run => run.Lines.ContainsKey(name))]);
            page.Note($"On the line {name}" + (runs.Length < solved.Length ? $", in {runs.Length} of the runs:" : ":"));
            LinePart.Plot(page, $"sweep-line-{index}", runs.Select(run => (run.ToString(), run.Lines[name])));
        }

        string Cell(SweepRun run, string key) => run.Numbers.TryGetValue(key, out double value)
            ? Words.Number(value, run.Uncertainties.TryGetValue(key, out double bar) ? bar : null)
            : run.Failure is null ? "" : "failed";
        page.Table(
            [.. parameters, .. columns.Select(column => column.Title)],
            sweep.Runs.Take(MostRows).Select(run => (Entry[])
            [
                .. parameters.Select(name => run.Set.TryGetValue(name, out double value) ? Words.Number(value, 15) : ""),
                .. columns.Select(column => Cell(run, column.Key)),
            ]));
        page.Note($"These are {columns.Length} of the {Words.Count(sweep.Columns.Count)} results"
            + (sweep.Runs.Count > MostRows ? $", for the first {MostRows} runs" : "") + ". The CSV table has them all.");
    }

    /// <summary>The failures, and each kind of warning once, with the runs that have it.</summary>
    public static IEnumerable<Warning> Warnings(Sweep sweep)
    {
        string With(SweepRun[] runs) => runs.Length == sweep.Runs.Count ? "in every run; "
            : runs.Length > 1 ? $"in {runs.Length} runs ({string.Join("; ", runs.Take(Most))}{(runs.Length > Most ? "; …" : "")}); "
            : "";
        IEnumerable<(Warning Warning, SweepRun Run)> all = sweep.Runs.SelectMany(
            run => run.Failure is null ? run.Warnings.DistinctBy(warning => warning.Code) : [new Warning("failed", run.Failure)],
            (run, warning) => (warning, run));
        return all.GroupBy(found => found.Warning.Code).Select(same => new Warning(
            same.Key,
            $"{With([.. same.Select(found => found.Run)])}with {same.First().Run}: {same.First().Warning.Message}"));
    }

    private static void AddGraphs(Page page, Sweep sweep, string along, (string Key, string Title)[] columns)
    {
        IGrouping<string, SweepRun>[] families = [.. sweep.Runs.OrderBy(run => Find(run.Set, along)).GroupBy(run => string.Join(
            ", ", run.Set.Where(value => value.Key != along).Select(value => $"{value.Key} = {Words.Number(value.Value, 15)}")))];
        if (families.Length > Most)
        {
            page.Note($"The graphs have {Most} of the {Words.Count(families.Length)} combinations of the other values.");
        }

        Curve CurveOf(IGrouping<string, SweepRun> runs, string key) =>
            new(runs.Key, [.. runs.Select(run => Find(run.Set, along))], [.. runs.Select(run => Find(run.Numbers, key))])
            {
                Bars = runs.Any(run => run.Uncertainties.ContainsKey(key)) ? [.. runs.Select(run => Find(run.Uncertainties, key))] : null,
            };
        page.Graphs(columns.Select((column, index) =>
            ($"sweep-{index}", Curves.Of(along, column.Title, [.. Spread(families).Select(runs => CurveOf(runs, column.Key))]))));
    }

    private static double Find(IReadOnlyDictionary<string, double> numbers, string name) => numbers.GetValueOrDefault(name, double.NaN);

    /// <summary>As many as can be told apart, from the first to the last.</summary>
    private static T[] Spread<T>(T[] items) =>
        items.Length <= Most ? items : [.. Enumerable.Range(0, Most).Select(index => items[index * (items.Length - 1) / (Most - 1)])];
}
