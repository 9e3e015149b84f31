using AesFem.Cli.Cases;

namespace AesFem.Cli.Output;

/// <summary>What `solve` prints of a stress analysis, after the heat's results if the case has them.</summary>
internal sealed class StressOutput(Case solved, Result? heat, StressSolution solution)
{
    private static readonly (string Key, string Title, Func<StressSolution, string?, Peak> In)[] Peaks =
    [
        ("max_displacement", "displacement", (solution, region) => solution.MaxDisplacement(region)),
        ("max_von_mises", "von Mises", (solution, region) => solution.MaxVonMises(region)),
        ("max_principal", "most tensile", (solution, region) => solution.MaxPrincipal(region)),
        ("min_principal", "most compressive", (solution, region) => solution.MinPrincipal(region)),
    ];

    private Mesh Mesh => solution.Mesh;

    public void Write(Json json, IEnumerable<ErrorBar> more)
    {
        if (heat is null)
        {
            json.Text("method", Choices.Methods.WordFor(solution.Method));
            json.Number("order", solution.Order);
            json.Number("degree", solution.Order);
            json.Number("dimension", Mesh.Dimension);
            WriteCost(json, solved.ReadTime);
            AccuracyOutput.Write(json, solution.Passes, [.. solution.ErrorBars, .. more]);
        }
        else
        {
            SolveOutput.WriteResults(json, heat, [.. solution.ErrorBars, .. more]);
        }

        json.Object("stress", () =>
        {
            WritePeaks(json, null);
            json.Number("energy", solution.Energy);
            json.List("frequencies", solution.Frequencies, frequency => json.Number(null, frequency));
            json.Map("reactions", solution.Reactions, reaction => Write(json, reaction.Key, reaction.Value));
            json.Map("probes", solved.Probes, probe => json.Object(probe.Name, () => Write(json, probe.Position)));
            json.Map("regions", Mesh.Regions, region => json.Object(region.Name, () => WritePeaks(json, region.Name)));
            if (heat is not null)
            {
                WriteCost(json, TimeSpan.Zero);
            }

            if (heat is not null && solution.Passes.Count > 0)
            {
                AccuracyOutput.WritePasses(json, solution.Passes);
            }
        });
    }

    public string Summary()
    {
        var table = new Table();
        table.Row(heat is null ? "mesh" : "stress on", Format.Size(Mesh));
        table.Row("method", Choices.Methods.WordFor(solution.Method)
            + (solution.Method == Method.Aes ? $", order {solution.Order}" : ""));
        AccuracyOutput.Row(table, solution.Passes);
        table.Row("solver", SolveOutput.Describe(solution.Solver, solution.Engine));
        table.Row("seconds", Format.Fixed((solution.Timing.Total + (heat is null ? solved.ReadTime : default)).TotalSeconds, 2));
        if (solution.MaxDisplacement().Value > 0 || solution.Frequencies.Count == 0)
        {
            AddStatics(table);
        }

        table.Break();
        foreach ((int mode, double frequency) in solution.Frequencies.Index())
        {
            table.Row("frequency", Format.Count(mode + 1), Number(frequency, "frequencies", $"[{mode}]"), frequency == 0 ? "rigid" : "");
        }

        return (heat is null ? "" : SolveOutput.Summary(heat) + Environment.NewLine) + table;
    }

    private void AddStatics(Table table)
    {
        table.Break();
        foreach ((string key, string title, Func<StressSolution, string?, Peak> find) in Peaks)
        {
            Peak peak = find(solution, null);
            table.Row(title, Number(peak.Value, key), At(peak.Position));
        }

        table.Row("energy", Number(solution.Energy, "energy"));
        table.Break();
        foreach (Region region in Mesh.Regions.Count > 1 ? Mesh.Regions : [])
        {
            Peak peak = solution.MaxVonMises(region.Name);
            table.Row("region", region.Name, $"von Mises {Number(peak.Value, "regions", region.Name, "max_von_mises")}", At(peak.Position));
        }

        table.Break();
        foreach ((string name, Point position) in solved.Probes)
        {
            string vonMises = Number(solution.StressAt(position).VonMises, "probes", name, "von_mises");
            string motion = Vector(solution.DisplacementAt(position), null, "probes", name, "displacement");
            table.Row("probe", name, $"moves {motion}", $"von Mises {vonMises}");
        }

        table.Break();
        double largest = solution.Reactions.Values.Select(force => force.Length()).DefaultIfEmpty().Max();
        foreach ((string name, Point force) in solution.Reactions)
        {
            table.Row("reaction", name, Vector(force, largest, "reactions", name));
        }
    }

    private double[] Components(Point v) => Mesh.Dimension == 2 ? [v.X, v.Y] : [v.X, v.Y, v.Z];

    private string At(Point position) => $"at ({string.Join(", ", Components(position).Select(x => Format.Number(x, 5)))})";

    /// <summary>A number, with its error bar if it has one.</summary>
    private string Number(double value, params string[] path) =>
        solution.Uncertainty(["stress", .. path]) is double bar ? ErrorBar.Format(value, bar) : Format.Number(value);

    /// <summary>A component below the last digit shown of its scale is the solver's noise.</summary>
    private string Vector(Point vector, double? scale, params string[] path)
    {
        double noise = 1e-7 * (scale ?? vector.Length());
        IEnumerable<string> parts =
            Components(vector).Select((x, axis) => Number(Math.Abs(x) < noise ? 0 : x, [.. path, $"[{axis}]"]));
        return $"({string.Join(", ", parts)})";
    }

    private void Write(Json json, string name, Point vector) =>
        json.List(name, Components(vector), component => json.Number(null, component));

    private void Write(Json json, Point position)
    {
        Stress stress = solution.StressAt(position);
        Write(json, "displacement", solution.DisplacementAt(position));
        json.Object("stress", () =>
        {
            json.Number("xx", stress.XX);
            json.Number("yy", stress.YY);
            json.Number("zz", stress.ZZ);
            json.Number("xy", stress.XY);
            json.Number("xz", stress.XZ);
            json.Number("yz", stress.YZ);
        });
        json.Number("von_mises", stress.VonMises);
        (double max, double middle, double min) = stress.Principal;
        json.List("principal", [max, middle, min], value => json.Number(null, value));
    }

    private void WritePeaks(Json json, string? region)
    {
        foreach ((string key, _, Func<StressSolution, string?, Peak> find) in Peaks)
        {
            Peak peak = find(solution, region);
            json.Number(key, peak.Value);
            Write(json, $"{key}_at", peak.Position);
        }
    }

    private void WriteCost(Json json, TimeSpan reading)
    {
        json.Number("nodes", Format.Nodes(Mesh));
        json.Number("cells", Format.Cells(Mesh));
        json.Number("unknowns", solution.Solver.Unknowns);
        SolveOutput.WriteCost(json, solution.Solver, solution.Engine, solution.Timing, reading);
    }
}
