using AesFem.Cli.Cases;

namespace AesFem.Cli.Output;

/// <summary>What `solve` prints, for programs and for people.</summary>
internal static class SolveOutput
{
    /// <summary>All but the warnings. A stress analysis may add to those, and to the error bars.</summary>
    public static void WriteResults(Json json, Result result, IEnumerable<ErrorBar> more)
    {
        Solution solution = result.Solution;
        json.Text("method", Choices.Methods.WordFor(solution.Method));
        json.Number("order", solution.Order);
        json.Number("degree", solution.Degree);
        json.Number("degree_used", solution.DegreeUsed);
        json.Number("dimension", solution.Mesh.Dimension);
        json.Number("nodes", Format.Nodes(solution.Mesh));
        json.Number("cells", Format.Cells(solution.Mesh));
        json.Number("unknowns", solution.Solver.Unknowns);
        json.Number("min", solution.Min);
        json.Number("max", solution.Max);
        json.Number("integral", solution.Integral);
        json.Map("probes", result.Probes, reading => json.Number(reading.Probe.Name, reading.Value));
        json.Map("flows", solution.Flows.Keys, boundary => json.Number(boundary, solution.Flows[boundary]));
        PartsOutput.Write(json, solution);
        LineOutput.Write(json, solution);
        json.Number("imbalance", solution.Imbalance);
        Write(json, "error", result.Error);
        Write(json, "estimate", result.Estimate);
        AccuracyOutput.Write(json, solution.Passes, [.. solution.ErrorBars, .. more], solution);
        TimeOutput.Write(json, solution, result.History);
        WriteCost(json, solution.Solver, solution.Engine, solution.Timing, TimeSpan.FromSeconds(result.ReadSeconds));
    }

    public static void WriteCost(Json json, SolverStatistics solver, Engine? engine, SolveTiming timing, TimeSpan reading)
    {
        json.Object("solver", () => Write(json, solver, engine));
        json.Object("seconds", () =>
        {
            json.Number("read", reading.TotalSeconds);
            json.Number("assemble", (timing.Initialization + timing.Assembly).TotalSeconds);
            json.Number("solve", (timing.Preconditioner + timing.Solver).TotalSeconds);
            json.Number("total", (reading + timing.Total).TotalSeconds);
            json.Object("split", () => Write(json, timing));
        });
    }

    public static string Summary(Result result)
    {
        Solution solution = result.Solution;
        var table = new Table();
        table.Row("mesh", Format.Size(solution.Mesh));
        table.Row("method", Describe(solution));
        AccuracyOutput.Row(table, solution.Passes);
        TimeOutput.Rows(table, solution);
        table.Row("solver", Describe(solution.Solver, solution.Engine));
        table.Row("seconds", $"{Format.Fixed(result.TotalSeconds, 2)} (read {Format.Fixed(result.ReadSeconds, 2)}, "
            + $"assemble {Format.Fixed(result.AssembleSeconds, 2)}, solve {Format.Fixed(result.SolveSeconds, 2)})");

        table.Break();
        table.Row("min", AccuracyOutput.Number(solution, solution.Min, "min") + TimeOutput.Unit(solution));
        table.Row("max", AccuracyOutput.Number(solution, solution.Max, "max") + TimeOutput.Unit(solution));
        table.Row("integral", AccuracyOutput.Number(solution, solution.Integral, "integral"));
        table.Row("min at", PartsOutput.Rough(solution.MinAt, solution.Mesh, 7));
        table.Row("max at", PartsOutput.Rough(solution.MaxAt, solution.Mesh, 7));
        if (solution.Power != 0)
        {
            table.Row("power", AccuracyOutput.Number(solution, solution.Power, "power"));
        }

        table.Row("imbalance", Format.Rough(solution.Imbalance));
        Row(table, "error", result.Error);
        if (result.Estimate is ErrorNorms estimate)
        {
            table.Row("estimate", $"L2 {Format.Rough(estimate.L2)}, largest {Format.Rough(estimate.Max)}, "
                + $"root mean square {Format.Rough(solution.Estimate!.RootMeanSquare)}");
            table.Row("", "It misses the error at corners and in thin layers."
                + (solution.Order > 1 ? "" : " For error bars, solve above order 1."));
        }

        table.Break();
        foreach ((Probe probe, double value) in result.Probes)
        {
            string text = AccuracyOutput.Number(solution, value, "probes", probe.Name) + TimeOutput.Unit(solution);
            table.Row("probe", probe.Name, text, $"at {Format.Point(probe.Position, solution.Mesh)}");
        }

        table.Break();
        foreach ((string boundary, double flow) in solution.Flows.Where(
            named => !PartsOutput.IsOnlyCrossed(named.Key, solution)))
        {
            string text = AccuracyOutput.Number(solution, flow, "flows", boundary);
            table.Row("flow", boundary, text, flow > 0 ? "in" : flow < 0 ? "out" : "");
        }

        PartsOutput.AddCrossings(table, solution);
        PartsOutput.AddTables(table, solution);
        LineOutput.AddTables(table, solution);
        return table + TimeOutput.Summary(result.History);
    }

    public static string Describe(Solution solution) =>
        Choices.Methods.WordFor(solution.Method)
        + (solution.Order > 1 ? $", order {solution.Order}"
            : solution.Method == Method.Aes ? $", degree {solution.DegreeUsed}" : "")
        + (solution.DegreeUsed < solution.Degree ? $", lowered from {solution.Degree}" : "");

    public static string Describe(SolverStatistics solver, Engine? engine) =>
        $"{solver.Name}, {Format.Count(solver.Iterations, "iteration", "iterations")}, "
        + $"residual {Format.Rough(solver.Residual)}"
        + (solver.Condition is double condition ? $", condition {Format.Rough(condition)}" : "")
        + (engine is not null ? $", on {Format.Count(engine.Ranks, "rank", "ranks")}" : "");

    private static void Row(Table table, string name, ErrorNorms? norms)
    {
        if (norms is not null)
        {
            table.Row(name, $"L2 {Format.Rough(norms.L2)}, largest {Format.Rough(norms.Max)}");
        }
    }

    private static void Write(Json json, string name, ErrorNorms? norms)
    {
        if (norms is not null)
        {
            json.Object(name, () =>
            {
                json.Number("l2", norms.L2);
                json.Number("max", norms.Max);
            });
        }
    }

    private static void Write(Json json, SolverStatistics solver, Engine? engine)
    {
        json.Text("name", solver.Name);
        json.Number("iterations", solver.Iterations);
        json.Number("nonlinear_iterations", solver.NonlinearIterations);
        json.Number("residual", solver.Residual);
        if (solver.Condition is not null)
        {
            json.Number("condition", solver.Condition);
        }

        if (engine is not null)
        {
            json.Number("ranks", engine.Ranks);
        }
    }

    private static void Write(Json json, SolveTiming timing)
    {
        json.Number("initialization", timing.Initialization.TotalSeconds);
        json.Number("assembly", timing.Assembly.TotalSeconds);
        json.Number("preconditioner", timing.Preconditioner.TotalSeconds);
        json.Number("solver", timing.Solver.TotalSeconds);
    }
}
