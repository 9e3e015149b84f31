namespace AesFem.Cli.Output;

/// <summary>The error bars of an answer, and the passes of a solve to an accuracy.</summary>
internal static class AccuracyOutput
{
    /// <summary>A bar above this share of its scale is wide.</summary>
    private const double Wide = 0.05;

    public static void Write(Json json, IReadOnlyList<Pass> passes, IReadOnlyList<ErrorBar> bars, Solution? heat = null)
    {
        if (!bars.Any())
        {
            return;
        }

        json.Object("uncertainty", () =>
        {
            Write(json, bars.Where(bar => bar.Path is not (["lines", ..] or ["history", "lines", ..])), depth: 0);
            if (heat?.ErrorBars.Count > 0)
            {
                LineOutput.WriteBars(json, heat);
            }

            foreach (string always in (string[])["probes", "flows"])
            {
                if (!bars.Any(bar => bar.Path[0] == always))
                {
                    json.Object(always, () => { });
                }
            }
        });
        if (passes.Count > 0)
        {
            WritePasses(json, passes);
        }
    }

    public static void WritePasses(Json json, IReadOnlyList<Pass> passes)
    {
        json.List("passes", passes, pass => json.Object(null, () =>
        {
            json.Number("nodes", pass.Nodes);
            json.Number("unknowns", pass.Unknowns);
            json.Number("order", pass.Order);
            json.Number("degree", pass.Degree);
            json.Number("seconds", pass.Time.TotalSeconds);
            json.Number("accuracy", pass.Accuracy);
        }));
    }

    /// <summary>A number, with its error bar if it has one.</summary>
    public static string Number(Solution solution, double value, params string[] path) =>
        solution.Uncertainty(path) is double bar ? ErrorBar.Format(value, bar) : Format.Number(value);

    public static void Row(Table table, IReadOnlyList<Pass> passes)
    {
        if (passes.Count > 0)
        {
            table.Row("accuracy", $"{Format.Rough(passes[^1].Accuracy)}, after "
                + $"{Format.Count(passes.Count, "pass", "passes")} from {Format.Count(passes[0].Nodes)} nodes");
        }
    }

    /// <summary>One line if a main number or an aim has a wide bar, and one if a number has none.</summary>
    public static string Advice(Answer answer)
    {
        ErrorBar[] bars =
            [.. answer.OutputBars, .. answer.Heat?.Solution.ErrorBars ?? [], .. answer.Stress?.ErrorBars ?? []];
        string singular = bars.Any(bar => bar.IsMain && double.IsPositiveInfinity(bar.Uncertainty))
            ? $"{Environment.NewLine}A singular number grows with every finer mesh, at a sharp corner, a jump or a "
                + $"point. Read it a little way off, or model the true shape.{Environment.NewLine}"
            : "";
        return singular + OnWideBars(answer, bars);
    }

    private static string OnWideBars(Answer answer, ErrorBar[] bars)
    {
        IReadOnlyList<string> aims = answer.Case.Options.Aim;
        ErrorBar? widest = bars
            .Where(bar => double.IsFinite(bar.Uncertainty / bar.Scale) && bar.Uncertainty > Wide * bar.Scale)
            .Where(bar => bar.IsMain || aims.Any(bar.IsUnder))
            .MaxBy(bar => bar.Uncertainty / bar.Scale);
        if (widest is null)
        {
            return "";
        }

        bool isRefined = answer.Heat?.Solution.Passes.Count > 0 || answer.Stress?.Passes.Count > 0;
        bool isDistributed = answer.Case.Problem.Mesh.Subdomain is not null;
        string remedy = isDistributed ? "Give a finer mesh or a higher --order; --accuracy needs the whole mesh."
            : !isRefined ? "To narrow them, ask for --accuracy 1e-2 or less."
            : aims.Count > 0 && !aims.Any(widest.IsUnder) ? "To narrow that one, add it to aim."
            : "To narrow them, let --accuracy reach 1e-2 or less.";
        string path = string.Join('.', widest.Path.Select(step => step.Trim('[', ']')));
        return $"{Environment.NewLine}The error bars are wide: that of {Format.Printable(path)} is "
            + $"{Format.Fixed(100 * widest.Uncertainty / widest.Scale, 0)}% of its scale. {remedy}"
            + Environment.NewLine;
    }

    /// <summary>Nests the bars by their paths, in which the items of a list are [0], [1] and so on.</summary>
    private static void Write(Json json, IEnumerable<ErrorBar> bars, int depth)
    {
        foreach (IGrouping<string, ErrorBar> member in bars.GroupBy(bar => bar.Path[depth]))
        {
            if (member.First().Path.Count == depth + 1)
            {
                json.Number(member.Key, member.First().Uncertainty);
            }
            else if (member.All(bar => bar.Path.Count == depth + 2) && member.First().Path[^1] == "[0]")
            {
                json.List(member.Key, member, bar => json.Number(null, bar.Uncertainty));
            }
            else
            {
                json.Object(member.Key, () => Write(json, member, depth + 1));
            }
        }
    }
}
