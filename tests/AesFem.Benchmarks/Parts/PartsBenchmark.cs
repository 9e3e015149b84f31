using System.Diagnostics;
using AesFem.Benchmarks.Peer;

namespace AesFem.Benchmarks.Parts;

/// <summary>
/// Real parts to an accuracy in their probes and flows, on one thread, warm, by the processor's time. Ours is the whole
/// solve with all its passes and bars. DOLFINx's is its single cheapest run, at any degree to 4 and any uniform
/// refinement, that is in truth as accurate.
/// </summary>
internal static class PartsBenchmark
{
    /// <summary>The search ends before a run that would take more than these, in proportion to the last.</summary>
    private const double MostSeconds = 60, MostBytes = 8e9;

    /// <summary>In 3D, factors are slower than multigrid beyond this.</summary>
    private const double MostUnknownsToFactor = 100_000;

    /// <summary>DOLFINx's cheapest runs, as <c>--search</c> finds them. On the box none is accurate.</summary>
    private static readonly Dictionary<string, Setting> Cheapest = new()
    {
        ["iso-roof"] = new(4, 4, "cholmod"),
        ["iso-bar"] = new(4, 1, "hypre"),
        ["heat-sink"] = new(3, 0, "cholmod"),
        ["package"] = new(4, 0, "mumps"),
        ["box"] = new(4, 1, "hypre"),
    };

    public static int Run(string[] arguments)
    {
        var request = new Request(arguments, [.. Cheapest.Keys, "--alone", "--search", "--figures"]);
        Part[] parts = request.Among(Part.All, part => part.Name);
        if (request.Has("--figures"))
        {
            Console.WriteLine(string.Join(' ', Ours(parts[0])));
            return 0;
        }

        Console.WriteLine("| part | accuracy | our unknowns | passes | order | error | bar | peak, MB | ours "
            + "| DOLFINx | its run | its error | ratio |");
        Console.WriteLine("|---|---|---|---|---|---|---|---|---|---|---|---|---|");
        List<(double Ratio, string Bound)> rows = [];
        foreach (Part part in parts)
        {
            // A peak needs a process of its own.
            double[] ours = parts.Length == 1
                ? Ours(part)
                : Programs.Numbers(Programs.Output("dotnet", Programs.Self, "parts", part.Name, "--figures"));
            Rival? theirs = request.IsAlone ? null : Theirs(part, request.Searches);
            string bound = theirs?.Error > part.Accuracy ? "at least " : "";
            rows.Add(((theirs?.Seconds ?? double.NaN) / ours[0], bound));
            Console.WriteLine($"| {part.Name} | {part.Accuracy:0e0} | {ours[1]:N0} | {ours[2]} | {ours[3]} "
                + $"| {ours[4]:0.0e0} | {ours[5]:0.0e0} | {ours[6] / 1e6:F0} | {ours[0]:F2} s " + (theirs is null
                    ? "| | | | |"
                    : $"| {theirs.Seconds:F2} s | {theirs.Setting} | {theirs.Error:0.0e0} "
                        + $"| {bound}{rows[^1].Ratio:F2} |"));
        }

        if (!request.IsAlone)
        {
            Console.WriteLine($"Geometric mean of the ratios: {rows.Max(row => row.Bound)}"
                + $"{Math.Exp(rows.Average(row => Math.Log(row.Ratio))):F2}");
        }

        return 0;
    }

    /// <summary>The seconds, unknowns, passes, order, true error, bar, and peak bytes of the first solve.</summary>
    private static double[] Ours(Part part)
    {
        Mesh mesh = part.LoadMesh();
        var options = new SolveOptions { Accuracy = part.Accuracy, Aim = ["probes", "flows"], Threads = 1 };
        long? peak = null;
        (double seconds, Solution ours) = Programs.Best(() =>
        {
            Solution solution = part.On(mesh).Solve(options);
            GC.KeepAlive(solution.ErrorBars);
            peak ??= Process.GetCurrentProcess().PeakWorkingSet64;
            return solution;
        });
        Console.Error.WriteLine($"{part.Name}: " + string.Join("; ", ours.Passes.Select(
            pass => $"{pass.Unknowns:N0} at order {pass.Order}, {pass.Time.TotalSeconds:F2} s")));
        double error = part.Error(
            [ours.Flow(part.Walls[0].Boundary), .. part.Probes.Select(probe => ours.ValueAt(probe.At))]);
        Pass last = ours.Passes[^1];
        return [seconds, last.Unknowns, ours.Passes.Count, last.Order, error, last.Accuracy, peak!.Value];
    }

    private static Rival Theirs(Part part, bool searches)
    {
        using var dolfinx = new Dolfinx("parts.py");
        Mesh mesh = part.LoadMesh();
        Rival Try(Setting setting)
        {
            Mesh fine = Enumerable.Range(0, setting.Level).Aggregate(mesh, (coarse, _) => coarse.Refine());
            double[] figures = dolfinx.Ask(
                $"{part.Save(fine, setting.Level, 1e-3 * part.Accuracy)}\t{setting.Degree}\t{setting.Solver}");
            var rival = new Rival(setting, figures[0], figures[1], figures[2], part.Error(figures[3..]));
            Console.Error.WriteLine($"{part.Name}, {setting}: {rival.Unknowns:N0} unknowns, {rival.Seconds:F2} s, "
                + $"{rival.Bytes / 1e6:F0} MB, {rival.Error:0.0e0} off");
            return rival;
        }

        return searches ? Search(part, mesh.Dimension, Try) : Try(Cheapest[part.Name]);
    }

    /// <summary>If no run is accurate enough, the most accurate one, whose time is then a lower bound.</summary>
    private static Rival Search(Part part, int dimension, Func<Setting, Rival> solve)
    {
        List<Rival> runs = [];
        bool IsAccurate(Rival run) => run.Error <= part.Accuracy;
        bool IsWithinLimits(double growth) =>
            runs[^1].Seconds * growth <= MostSeconds && runs[^1].Bytes * growth <= MostBytes;
        var sizes = Enumerable.Range(0, 8)
            .SelectMany(level => ((int[])[4, 3, 2, 1]).Select(degree => new Setting(degree, level, "hypre")))
            .GroupBy(setting => setting.Size(dimension)).OrderBy(size => size.Key);
        foreach (var size in sizes.TakeWhile(size => runs.Count == 0
            || (!runs.Exists(IsAccurate) && IsWithinLimits(size.Key / runs[^1].Setting.Size(dimension)))))
        {
            // Of runs with as many unknowns, a lower degree is tried only if the higher one was accurate.
            foreach (Setting setting in size)
            {
                runs.Add(solve(dimension == 2 ? setting with { Solver = "cholmod" } : setting));
                if (!IsAccurate(runs[^1]))
                {
                    break;
                }

                if (dimension == 2 || runs[^1].Unknowns <= MostUnknownsToFactor)
                {
                    runs.Add(solve(setting with { Solver = dimension == 2 ? "hypre" : "cholmod" }));
                    runs.Add(solve(setting with { Solver = "mumps" }));
                }
            }
        }

        return runs.Where(IsAccurate).MinBy(run => run.Seconds) ?? runs.MinBy(run => run.Error)!;
    }

    private sealed record Setting(int Degree, int Level, string Solver)
    {
        /// <summary>About the unknowns for each node of the given mesh.</summary>
        public double Size(int dimension) => Math.Pow(Degree << Level, dimension);

        public override string ToString() => $"P{Degree}, refined {Level}×, {Solver}";
    }

    private sealed record Rival(Setting Setting, double Seconds, double Unknowns, double Bytes, double Error);
}
