using AesFem.Plots.Figures;
using AesFem.Plots.Geometry;

namespace AesFem.Plots.Pages;

/// <summary>The sections about a solution, in the order in which a reviewer needs them.</summary>
internal static class SolutionPart
{
    /// <summary>More probes, or more flows, would push the picture off the first screen. The tables have them all.</summary>
    private const int MostHeadlines = 6;

    /// <summary>Fields are drawn on the <paramref name="canvas"/>, if the page has one already.</summary>
    public static void Add(
        Page page,
        Solution solution,
        ReportOptions options,
        string heading = "Results",
        History? history = null,
        Canvas? canvas = null)
    {
        Units units = page.Units;
        Condition[] conditions = [.. Conditions.Of(solution, units), .. Conditions.OfJoints(solution, units)];
        Scene scene = page.SceneOf(
            solution.Mesh,
            [.. conditions, .. Conditions.Unused(solution)],
            [
                solution.Values,
                .. solution.Estimate is null ? [] : new[] { solution.Estimate.Values },
                .. history?.Snapshots.Where((_, index) => index % 8 == 1).Select(snapshot => snapshot.Values) ?? [],
            ]);
        canvas ??= new Canvas(page, solution, scene);
        page.Geometry(canvas.Scene);

        if (history is not null)
        {
            HistoryPart.Add(page, canvas, history, options);
        }

        page.Heading(heading);
        AddResults(page, canvas, solution, options);
        LinePart.Add(page, scene, solution);
        FieldPart.AddFlux(page, canvas, solution);
        if (solution.Estimate is ErrorEstimate estimate)
        {
            page.Heading("Estimated error");
            page.Facts([("largest", Units.With(Words.Rough(estimate.Max), units.Rise)), ("L2", Words.Rough(estimate.L2))]);
            page.Note("The difference from a solution of the neighbouring order or degree. It misses what both share, such as "
                + "flat facets on a curved wall, and is too small at a re-entrant corner."
                + (solution.Order > 1 ? " It is taken at the mesh's nodes, and drawn linear between them." : ""));
            var difference = new Quantity("difference", units.Rise);
            FieldPart.Add(page, canvas.Scene, "estimate", difference, canvas.Linear(estimate.Values), []);
        }

        ModelPart.AddRegions(page, scene, solution);
        ModelPart.AddConditions(page, scene, solution, [.. conditions, .. Conditions.AtMarks(solution)]);
        BalancePart.Add(page, scene, solution);
        AccuracyPart.Add(page, scene, solution.Passes, solution.ErrorBars);
        MeshPart.AddCells(page, scene);
        AddSolver(page, solution.Solver);
    }

    public static void AddSolver(Page page, SolverStatistics solver)
    {
        List<(string, string)> facts =
        [
            ("solver", solver.Name),
            ("unknowns", Words.Count(solver.Unknowns)),
            ("iterations", Words.Count(solver.Iterations)),
            ("residual", Words.Rough(solver.Residual)),
        ];
        if (solver.NonlinearIterations > 0)
        {
            facts.Add(("nonlinear iterations", Words.Count(solver.NonlinearIterations)));
        }

        page.Heading("Solver");
        page.Facts(solver.Condition is double condition ? [.. facts, ("condition", Words.Rough(condition))] : facts);
        if (solver.History.Count > 1)
        {
            page.Graph("history", Graphs.History(solver.History));
        }
    }

    private static void AddResults(Page page, Canvas canvas, Solution solution, ReportOptions options)
    {
        (Units units, Scene scene) = (page.Units, canvas.Scene);
        KeyValuePair<string, Point>[] probes = [.. options.Probes ?? new Dictionary<string, Point>()];
        string Value(double value, params string[] path) => Words.Number(value, solution.Uncertainty(path));
        (string Name, string Value, Point At)[] points =
        [
            .. probes.Select(probe => (probe.Key, Value(solution.ValueAt(probe.Value), "probes", probe.Key), probe.Value)),
            (units.Highest, Value(solution.Max, "max"), solution.MaxAt),
            (units.Lowest, Value(solution.Min, "min"), solution.MinAt),
        ];
        page.Facts(
        [
            .. points[..^2].Take(MostHeadlines).Concat(points[^2..]).Select(point => (point.Name, Units.With(point.Value, units.Field))),
            .. Flows(solution, units),
            .. options.Exact is not null && solution.ErrorAgainst(options.Exact) is ErrorNorms error
                ? [("L2 error", Words.Rough(error.L2)), ("largest error", Words.Rough(error.Max))]
                : Array.Empty<(string, string)>(),
        ]);
        AccuracyPart.NoteAbsence(page, solution.ErrorBars);

        bool isConstant = new Scale([solution.Min, solution.Max]).IsConstant;
        KeyValuePair<string, Point>[] extremes = isConstant ? [] : [new(units.Highest, solution.MaxAt), new(units.Lowest, solution.MinAt)];
        FieldPart.Add(
            page,
            scene,
            "field",
            new Quantity(units.Name, units.Field),
            canvas.Values,
            [.. probes, .. extremes],
            isConstant ? null : solution.MaxAt,
            [solution.Min, solution.Max]);
        if (!isConstant && canvas.Note is string note)
        {
            page.Note(note);
        }

        page.Table(
            ["point", units.FieldTitle, Units.Title("position", units.Length)],
            points.Select(point => new Entry[] { point.Name, point.Value, scene.View.Describe(point.At) }));
        page.Note($"The integral of {units.Name} over the mesh is {Value(solution.Integral, "integral")}.");
    }

    /// <summary>The power, and the largest flows, each the way that it runs.</summary>
    private static IEnumerable<(string, string)> Flows(Solution solution, Units units)
    {
        string Flow(double flow, params string[] path) => Units.With(Words.Number(flow, solution.Uncertainty(path)), units.Flow);
        if (solution.Power != 0)
        {
            yield return ("power", Flow(solution.Power, "power"));
        }

        HashSet<string> largest = [.. solution.Flows.Keys.OrderByDescending(name => Math.Abs(solution.Flows[name])).Take(MostHeadlines)];
        foreach ((string name, double flow) in solution.Flows.Where(named => largest.Contains(named.Key)))
        {
            yield return ModelPart.SectionOf(name, solution) is string section
                ? ($"{name}: flow across", Flow(solution.Crossings[section].Flow, "crossings", section, "flow"))
                : ($"{name}: flow {(flow < 0 ? "out" : "in")}", Flow(Math.Abs(flow), "flows", name));
        }
    }
}
