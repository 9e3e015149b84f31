using System.Diagnostics;

namespace Paper;

/// <summary>Where the time goes on the finest unstructured meshes, and error against run time, on one thread.</summary>
internal static class Timing
{
    private static readonly string[] Stages = ["initialisation", "assembly", "preconditioner", "solver"];

    public static void Run(Bench bench)
    {
        var table = new Table(
            "Seconds for convection-diffusion with u1, by GMRES with threshold ILU",
            ["mesh", "method", .. Stages, "total", "iterations", "assembly / fem", "total / fem"]);
        List<ScottPlot.Plot> panels = [];
        foreach (int dimension in (int[])[2, 3])
        {
            panels.AddRange(Measure(bench, bench.Meshes.UnstructuredOrGrids(dimension), table));
        }

        bench.Publish("timing", table);
        Figure.Save(bench.PathOf("timing.png"), columns: 3, panels);
    }

    private static List<ScottPlot.Plot> Measure(Bench bench, Series series, Table table)
    {
        SolveOptions standard = bench.Defaults with { Threads = 1 };
        SolveOptions papers = standard with
        {
            Preconditioner = Preconditioner.Ilut,
            DropTolerance = series.Dimension == 2 ? 1e-3 : 1e-1,
            Tolerance = 1e-8,
        };
        Case split = new(series.Dimension, Convects: true, Number: 1);
        Case[] raced = [.. Case.All(series.Dimension).Where(problem => problem.Number == 2)];
        WarmUp(series.Levels[0](), [(split, papers), .. raced.Select(problem => (problem, standard))]);

        List<(Outcome Outcome, double[] Seconds)> runs = [];
        foreach (Func<Mesh> level in series.Levels)
        {
            long start = Stopwatch.GetTimestamp();
            Mesh mesh = level();
            TimeSpan loading = Stopwatch.GetElapsedTime(start);
            string name = $"{series} {mesh.NodeCount}";
            void Time(Case problem, SolveOptions options) => runs.AddRange(
                bench.Solve(name, mesh, problem, _ => options).Select(o => (o, Seconds(o, loading))));

            Array.ForEach(raced, problem => Time(problem, standard));
            if (level == series.Levels[^1])
            {
                Time(split, papers);
            }
        }

        var byCase = runs.ToLookup(run => run.Outcome.Case);
        Tabulate(table, series, [.. byCase[$"{split}"]], bench.Meshes.Full);
        var stacks = byCase[$"{split}"].Select(run => (run.Outcome.Method, run.Seconds));
        return
        [
            Figure.Stacks($"{series}, {split}", "seconds", Stages, [.. stacks]),
            .. raced.Select(problem => Figure.LogLog(
                $"{series}, {problem}", "seconds", "L∞ error",
                from run in byCase[$"{problem}"]
                select (run.Outcome.Method, (double?)run.Seconds.Sum(), run.Outcome.Error?.Max))),
        ];
    }

    /// <summary>Runs every path once, so that compiling it is not timed.</summary>
    private static void WarmUp(Mesh mesh, (Case Problem, SolveOptions Options)[] runs)
    {
        foreach (Method method in Bench.Methods)
        {
            Array.ForEach(runs, run => run.Problem.On(mesh).Solve(run.Options with { Method = method }));
        }
    }

    /// <summary>The time of each stage. As in the paper, initialisation includes loading the mesh.</summary>
    private static double[] Seconds(Outcome outcome, TimeSpan loading) => outcome.Timing is { } timing
        ? Array.ConvertAll(
            [loading + timing.Initialization, timing.Assembly, timing.Preconditioner, timing.Solver],
            time => time.TotalSeconds)
        : [.. Stages.Select(_ => double.NaN)];

    private static void Tabulate(Table table, Series series, (Outcome Outcome, double[] Seconds)[] runs, bool full)
    {
        int assembly = Array.IndexOf(Stages, "assembly");
        double[] fem = runs.Single(run => run.Outcome.Method == Method.Fem).Seconds;
        foreach ((int at, (Outcome outcome, double[] seconds)) in runs.Index())
        {
            string Beside(string ours, Func<int, string?[]> published) =>
                Table.Beside(ours, full ? published(series.Dimension).ElementAtOrDefault(at) : null);

            table.Add(
            [
                $"{series}",
                Bench.NameOf(outcome.Method),
                .. seconds.Append(seconds.Sum()).Select(time => full ? $"{time:F2}" : $"{time:F4}"),
                Beside(outcome.Progress(), Published.TimingIterations),
                Beside($"{seconds[assembly] / fem[assembly]:F1}", Published.AssemblyRatios),
                Beside($"{seconds.Sum() / fem.Sum():F1}", Published.TotalRatios),
            ]);
        }
    }
}
