namespace Paper;

/// <summary>Errors and rates: three solutions, two equations, two series of meshes, in 2D and 3D.</summary>
internal static class Convergence
{
    /// <summary>The solutions are of size 1, so an error below this is the linear solver's, and has no rate.</summary>
    private const double SolverError = 1e-9;

    private sealed record Norm(string File, string Name, Func<Outcome, double?> Of);

    private static readonly Norm[] Norms =
        [new("l2", "L2", outcome => outcome.Error?.L2), new("max", "L∞", outcome => outcome.Error?.Max)];

    public static void Run(Bench bench)
    {
        Series[] all = [.. bench.Meshes.All()];
        var meshes = new Table("The meshes", "series", "nodes", "cells of the finest", "its angles");
        var outcomes = all.ToDictionary(series => series, series => Solve(bench, series, meshes));
        bench.Publish("meshes", meshes);
        foreach (Norm norm in Norms)
        {
            bench.Publish($"convergence-{norm.File}", Tabulate(outcomes, norm, bench.Meshes.Full));
            foreach (IGrouping<int, Case> cases in Case.All(dimension: 2).GroupBy(problem => problem.Number))
            {
                string path = bench.PathOf($"convergence-{norm.File}-u{cases.Key}.png");
                Figure.Save(path, columns: all.Length, Panels(outcomes, cases, norm));
            }
        }
    }

    private static List<Outcome> Solve(Bench bench, Series series, Table meshes)
    {
        List<Outcome> outcomes = [];
        foreach (Func<Mesh> level in series.Levels)
        {
            Mesh mesh = level();
            outcomes.AddRange(Case.All(series.Dimension).SelectMany(
                problem => bench.Solve($"{series} {mesh.NodeCount}", mesh, problem, _ => bench.Defaults)));
            if (level == series.Levels[^1])
            {
                string nodes = string.Join("; ", outcomes.Select(outcome => $"{outcome.Nodes:N0}").Distinct());
                string angles = $"{mesh.Quality.MinAngle:F1}° to {mesh.Quality.MaxAngle:F1}°";
                meshes.Add($"{series}", nodes, $"{mesh.CellCount:N0}", angles);
            }
        }

        return outcomes;
    }

    private static Table Tabulate(Dictionary<Series, List<Outcome>> outcomes, Norm norm, bool full)
    {
        var table = new Table(
            $"{norm.Name} error on the finest mesh / mean rate, and the best of the paper's four methods",
            ["series", "case", .. Bench.Methods.Select(Bench.NameOf), "best"]);
        foreach ((Series series, List<Outcome> solved) in outcomes)
        {
            foreach (Case problem in Case.All(series.Dimension))
            {
                var byMethod = solved.Where(o => o.Case == $"{problem}").ToLookup(o => o.Method);
                IEnumerable<string> cells = byMethod.Select(levels => Summary([.. levels], norm, series.Dimension));
                Outcome best = byMethod.Select(Enumerable.Last).Where(o => o.Method != Method.Aes).MinBy(norm.Of)!;
                string? published = full ? Published.Best(series, problem) : null;
                table.Add([$"{series}", $"{problem}", .. cells, Table.Beside(Bench.NameOf(best.Method), published)]);
            }
        }

        return table;
    }

    /// <summary>The last error and the paper's mean rate, for which the spacing is nodes^(−1/d).</summary>
    private static string Summary(Outcome[] levels, Norm norm, int dimension)
    {
        double? first = norm.Of(levels[0]), last = norm.Of(levels[^1]);
        double refinement = Math.Pow((double)levels[^1].Nodes / levels[0].Nodes, 1.0 / dimension);
        double rate = Math.Log(first / last ?? double.NaN, refinement);
        return last < SolverError ? "exact" : $"{Table.Scientific(last)} / {rate:F2}";
    }

    private static IEnumerable<ScottPlot.Plot> Panels(
        Dictionary<Series, List<Outcome>> outcomes, IEnumerable<Case> cases, Norm norm) =>
        from problem in cases
        from series in outcomes
        select Figure.LogLog(
            $"{series.Key}, {problem}", "nodes", $"{norm.Name} error",
            from outcome in series.Value
            where outcome.Case == $"{problem}" && norm.Of(outcome) >= SolverError
            select (outcome.Method, (double?)outcome.Nodes, norm.Of(outcome)));
}
