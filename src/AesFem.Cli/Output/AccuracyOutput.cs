namespace AesFem.Cli.Output;

/// <summary>What a solve to an accuracy adds to the output: its passes and its error bars.</summary>
internal static class AccuracyOutput
{
    public static void Write(Json json, IReadOnlyList<Pass> passes, IReadOnlyList<ErrorBar> bars, Solution? heat = null)
    {
        if (!bars.Any())
        {
            return;
        }

        json.Object("uncertainty", () =>
        {
            Write(json, bars.Where(bar => bar.Path is not (["lines", ..] or ["history", "lines", ..])), depth: 0);
            if (heat is not null)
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
            json.Number("order", pass.Degree);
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
