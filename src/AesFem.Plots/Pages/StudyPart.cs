using AesFem.Plots.Figures;

namespace AesFem.Plots.Pages;

/// <summary>The section about a study's convergence.</summary>
internal static class StudyPart
{
    public static void Add(Page page, Study study, ReportOptions options)
    {
        double[] sizes = [.. study.Levels.Select(level => CellSize(level.Mesh))];
        List<Entry[]> rows = [["nodes", .. study.Levels.Select(level => Words.Count(level.Mesh.NodeCount)), "", ""]];
        page.Heading("Convergence");
        if (options.Exact is null)
        {
            double[] changes = [.. Enumerable.Range(1, sizes.Length - 1).Select(level => Change(study, level))];
            AddRate(page, study.Rate, "the change in the nodal values", sizes.Length < 3);
            page.Graph("study", Graphs.Convergence(
                sizes[1..], [("root mean square", changes)], study.Rate, "change from the level before"));
        }
        else
        {
            (Trend l2, Trend max) = study.ErrorsAgainst(options.Exact);
            AddRate(page, l2.Rate, "the L2 error", tooFewLevels: false);
            page.Graph("study", Graphs.Convergence(
                sizes, [("L2", [.. l2.Values]), ("largest", [.. max.Values])], l2.Rate, "error"));
            rows.AddRange(Row("L2 error", l2, Words.Rough), Row("largest error", max, Words.Rough));
        }

        Entry[] Follow(string name, Func<Solution, double> quantity) =>
            Row(name, study.TrendOf(quantity), value => Words.Number(value));
        rows.Add(Follow("integral", level => level.Integral));
        rows.AddRange(
            options.Probes?.Select(probe => Follow($"probe {probe.Key}", level => level.ValueAt(probe.Value))) ?? []);
        rows.AddRange(study.Levels[0].Flows.Keys.Select(name => Follow($"flow {name}", level => level.Flows[name])));
        rows.AddRange(
            study.Levels[0].Outputs.Keys.Select(name => Follow($"output {name}", level => level.Outputs[name])));
        page.Table(["level", .. sizes.Select((_, level) => Words.Count(level + 1)), "rate", "extrapolated"], rows);
    }

    private static void AddRate(Page page, double? rate, string source, bool tooFewLevels)
    {
        if (rate is double known)
        {
            page.Facts([($"rate, from {source}", Words.Rate(known))]);
        }
        else
        {
            page.Note(tooFewLevels
                ? "No rate: without an exact solution it takes three levels."
                : "No rate: the levels agree as closely as they are solved.");
        }
    }

    private static Entry[] Row(string name, Trend trend, Func<double, string> format) =>
    [
        name,
        .. trend.Values.Select(format),
        trend.Rate is double rate ? Words.Rate(rate) : "–",
        trend.Extrapolated is double limit ? format(limit) : "–",
    ];

    /// <summary>The side of a grid's squares or cubes, if it had as many cells.</summary>
    private static double CellSize(Mesh mesh) =>
        Math.Pow((mesh.Dimension == 2 ? 2 : 6) * mesh.Volume / mesh.CellCount, 1.0 / mesh.Dimension);

    /// <summary>Over the nodes from which <see cref="Study.Rate"/> is found, where the levels have them.</summary>
    private static double Change(Study study, int level)
    {
        Solution before = study.Levels[level - 1], after = study.Levels[level];
        int nodes = study.Levels[Math.Clamp(study.Levels.Count - 3, 0, level - 1)].Mesh.NodeCount;
        return Math.Sqrt(
            Enumerable.Range(0, nodes).Average(node => Math.Pow(after.Values[node] - before.Values[node], 2)));
    }
}
