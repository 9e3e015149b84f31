namespace Paper;

/// <summary>The element-quality tests: Poisson with u1, while a few cells grow ten times flatter a step.</summary>
internal static class Quality
{
    private sealed record Step(int Dimension, int Number, double MinAngle, Outcome[] Outcomes)
    {
        public string Angle => MinAngle < 1 ? $"{MinAngle:0.0e0}°" : $"{MinAngle:0.0}°";

        /// <summary>The paper's measure of how bad a mesh is.</summary>
        public double Cotangent => 1 / Math.Tan(double.DegreesToRadians(MinAngle));
    }

    public static void Run(Bench bench)
    {
        Meshes meshes = bench.Meshes;
        Step[] steps =
        [
            .. Flatten(bench, meshes.UnstructuredOrGrids(2), cells: 6, steps: 7),
            .. Flatten(bench, meshes.Grids(3), cells: meshes.Full ? 69 : 20, steps: 6),
        ];

        void Publish(string name, string title, Func<Outcome, string> cell, Func<int, int, string?[]> published)
        {
            var table = new Table(title, ["mesh", "smallest angle", .. Bench.Methods.Select(Bench.NameOf)]);
            foreach (Step step in steps)
            {
                string?[] stated = meshes.Full ? published(step.Dimension, step.Number) : [];
                var cells = step.Outcomes.Select((o, at) => Table.Beside(cell(o), stated.ElementAtOrDefault(at)));
                table.Add([$"{step.Dimension}D {step.Number}", step.Angle, .. cells]);
            }

            bench.Publish($"quality-{name}", table);
        }

        Publish("error", "L2 error as cells flatten", o => Table.Scientific(o.Error?.L2), Published.QualityErrors);
        Publish("iterations", "Iterations as cells flatten", o => o.Progress(), Published.QualityIterations);
        Publish("condition", "Condition number as cells flatten", o => Table.Scientific(o.Condition), (_, _) => []);
        Figure.Save(bench.PathOf("quality.png"), columns: 3, Panels(steps));
    }

    private static IEnumerable<Step> Flatten(Bench bench, Series series, int cells, int steps)
    {
        var flattening = new Flattening(series.Levels[^1](), cells);
        Console.Error.WriteLine($"Flattening {flattening.Count} cells of the finest {series} mesh.");
        var problem = new Case(series.Dimension, Convects: false, Number: 1);
        for (int number = 1; number <= steps; number++)
        {
            Mesh mesh = flattening.At(height: Math.Pow(10, 1 - number));
            Outcome[] outcomes =
                bench.Solve($"{series} step {number}", mesh, problem, method => Options(bench, series, method));
            yield return new(series.Dimension, number, mesh.Quality.MinAngle, outcomes);
        }
    }

    /// <summary>The paper's settings. The library takes CG for the symmetric matrix of FEM, and else GMRES.</summary>
    private static SolveOptions Options(Bench bench, Series series, Method method)
    {
        // The two AES-FEM variants share a matrix, so one estimate does for both.
        SolveOptions options = bench.Defaults with { EstimateCondition = method != Method.Aes1, MaxIterations = 5000 };
        Preconditioner threshold = method == Method.Fem ? Preconditioner.Ic : Preconditioner.Ilut;
        return series.Dimension == 2
            ? options with { Preconditioner = threshold, DropTolerance = 1e-3, Tolerance = 1e-8 }
            : options with { Preconditioner = Preconditioner.GaussSeidel, Tolerance = 1e-5 };
    }

    private static IEnumerable<ScottPlot.Plot> Panels(Step[] steps)
    {
        (string Name, Func<Outcome, double?> Of)[] quantities =
        [
            ("condition number", outcome => outcome.Condition),
            ("iterations", outcome => outcome.Error is null ? null : outcome.Iterations),
            ("L2 error", outcome => outcome.Error?.L2),
        ];
        return
            from test in steps.GroupBy(step => step.Dimension)
            from quantity in quantities
            select Figure.LogLog(
                $"{test.Key}D", "cotangent of the smallest angle", quantity.Name,
                from step in test
                from outcome in step.Outcomes
                select (outcome.Method, (double?)step.Cotangent, quantity.Of(outcome)));
    }
}
