using static AesFem.NumberKind;
using static AesFem.NumberStep;

namespace AesFem;

/// <summary>
/// Lists the numbers of a heat solution from the names of its parts. A problem gives those names too, and perhaps a few
/// more, so a path can be checked before the solve.
/// </summary>
internal static class HeatNumbers
{
    public static IEnumerable<Reported> For(Solution solution) => All(
        solution.Probes.Keys,
        [.. solution.Flows.Keys],
        [.. solution.Mesh.Regions.Select(region => region.Name)],
        solution.Inner.Statement.Lines,
        Later(() => solution.Crossings.Keys),
        Later(() => solution.Exchanges.SelectMany(into => into.Value.Keys, (into, from) => (into.Key, from))));

    public static IEnumerable<Reported> For(Problem problem)
    {
        string[] regions = [.. problem.Mesh.Regions.Select(region => region.Name)];
        return All(
            problem.Probes.Keys,
            Boundaries(problem),
            regions,
            problem.Inner.Lines,
            [
                .. problem.Inner.Couplings.Select(joint => joint.Item1),
                .. problem.Mesh.Inner.Ties.Select(tie => tie.Name),
                .. problem.Mesh.Boundaries.Select(boundary => boundary.Name),
            ],
            regions.SelectMany(into => regions.Where(from => from != into), (into, from) => (into, from)));
    }

    /// <summary>With one number for each curve of the history, if it is of a run.</summary>
    public static IEnumerable<Reported> WithCurves(Solution solution) =>
        For(solution).Concat(solution.Time is null ? [] : OfRun(solution.Probes.Keys, solution.Flows.Keys, 1));

    public static IEnumerable<Reported> For(History history) =>
        OfRun(history.Probes.Keys, history.Flows.Keys, history.Times.Count);

    /// <summary>Without stated outputs a run has one for each step, and only its start is known beforehand.</summary>
    public static IEnumerable<Reported> For(Problem problem, Schedule schedule) => OfRun(
        problem.Probes.Keys,
        Boundaries(problem),
        2 + (schedule.Outputs?.Count ?? 0) + (int)Math.Min(schedule.End / schedule.Every ?? 0, short.MaxValue));

    private static string[] Boundaries(Problem problem) =>
    [
        .. problem.Inner.Conditions.Select(condition => condition.Item1)
            .Union(problem.Inner.AtMarks.Select(condition => condition.Item1)),
    ];

    /// <summary>Names that cost some work, which is then done only if a search for a path gets as far.</summary>
    private static IEnumerable<T> Later<T>(Func<IEnumerable<T>> find) => new[] { find }.SelectMany(names => names());

    private static Reported One(NumberKind kind, Func<Solution, double> read, params string[] path) =>
        new(Of(path), kind, all => read(all.Heat!)) { ReadBar = all => all.Heat!.Uncertainty(path) };

    private static Reported[] OfPart(Func<Solution, Summary> part, string kind, string name) =>
    [
        One(Value, heat => part(heat).Mean, kind, name, "mean"),
        One(Value, heat => part(heat).Min, kind, name, "min"),
        One(Value, heat => part(heat).Max, kind, name, "max"),
    ];

    private static IEnumerable<Reported> All(
        IEnumerable<string> probes,
        string[] boundaries,
        string[] regions,
        IEnumerable<Tuple<string, Core.Line>> lines,
        IEnumerable<string> crossings,
        IEnumerable<(string Into, string From)> exchanges) => new IEnumerable<Reported>[]
    {
        probes.Select(name => One(Value, heat => heat.Probes[name], "probes", name).Main()),
        [One(Value, heat => heat.Max, "max").Main(), One(Value, heat => heat.Min, "min").Main()],
        boundaries.Select(name => One(Flow, heat => heat.Flows[name], "flows", name).Main()),
        [One(Flow, heat => heat.Power, "power"), One(Integral, heat => heat.Integral, "integral")],
        regions.SelectMany(name => (Reported[])
        [
            .. OfPart(heat => heat.Regions[name], "regions", name),
            One(Volume, heat => heat.Regions[name].Volume, "regions", name, "volume"),
            One(Flow, heat => heat.Regions[name].Power, "regions", name, "power"),
            One(Flow, heat => heat.Regions[name].Inflow, "regions", name, "inflow"),
        ]),
        boundaries.SelectMany(name => (Reported[])
        [
            .. OfPart(heat => heat.Boundaries[name], "boundaries", name),
            One(Area, heat => heat.Boundaries[name].Area, "boundaries", name, "area"),
        ]),
        crossings.Select(name => One(Flow, heat => heat.Crossings[name].Flow, "crossings", name, "flow")),
        exchanges.Select(pair =>
            One(Flow, heat => heat.Exchanges[pair.Into][pair.From], "exchanges", pair.Into, pair.From)),
        lines.SelectMany(line => OfLine(line.Item1, line.Item2)),
    }.SelectMany(numbers => numbers);

    /// <summary>The values are read apart from <see cref="Solution.Lines"/>, which would work out their bars.</summary>
    private static IEnumerable<Reported> OfLine(string name, Core.Line line)
    {
        Profile? profile = null;
        return Enumerable.Range(0, line.Count).Select(index => new Reported(
            [.. Of("lines", name, "u"), new(index)],
            Value,
            all => (profile ??= new(line, all.Heat!.Inner)).Values[index])
        {
            ReadBar = all => all.Heat!.Uncertainty(Core.LineModule.path(name, index)),
            IsOfCurve = true,
            IsOfLine = true,
        });
    }

    /// <summary>A curve of a history has one bar for all its points.</summary>
    private static IEnumerable<Reported> OfRun(IEnumerable<string> probes, IEnumerable<string> flows, int times)
    {
        static Func<ResultNumbers, double?> Bar(params string[] path) =>
            all => all.History!.Last!.Uncertainty(["history", .. path]);
        static Reported Extreme(string name, Func<History, double> read, string curve) =>
            new(Of(name), Value, all => read(all.History!)) { ReadBar = Bar(curve), BarName = $"history.{curve}" };
        IEnumerable<Reported> Curve(
            NumberKind kind, Func<History, IReadOnlyList<double>> read, params string[] path) =>
            Enumerable.Range(0, times).Select(index =>
                new Reported([.. Of(["history", .. path]), new(index)], kind, all => read(all.History!)[index])
                {
                    ReadBar = Bar(path),
                    BarName = string.Join('.', ["history", .. path]),
                    IsOfCurve = true,
                });

        return new IEnumerable<Reported>[]
        {
            [Extreme("highest", run => run.Max.Max(), "max").Main(), Extreme("lowest", run => run.Min.Min(), "min")],
            Curve(Value, run => run.Min, "min"),
            Curve(Value, run => run.Max, "max"),
            Curve(Integral, run => run.Integrals, "integral"),
            probes.SelectMany(name => Curve(Value, run => run.Probes[name], "probes", name)),
            flows.SelectMany(name => Curve(Flow, run => run.Flows[name], "flows", name)),
        }.SelectMany(numbers => numbers);
    }
}
