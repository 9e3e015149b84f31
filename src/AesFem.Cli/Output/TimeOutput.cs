namespace AesFem.Cli.Output;

/// <summary>What a run over time adds to the output: its steps and its history.</summary>
internal static class TimeOutput
{
    /// <summary>People get a table of at most this many times and probes; the JSON has them all.</summary>
    private const int MostRows = 13, MostProbes = 4;

    public static string? Symbol(Solution solution) => solution.TemperatureUnit switch
    {
        TemperatureUnit.Celsius => "C",
        TemperatureUnit.Kelvin => "K",
        _ => null,
    };

    /// <summary>What follows a value in the text.</summary>
    public static string Unit(Solution solution) => Symbol(solution) switch
    {
        null => "",
        "C" => " °C",
        string symbol => $" {symbol}",
    };

    public static void Write(Json json, Solution last, History? history)
    {
        if (Symbol(last) is string unit)
        {
            json.Text("temperature_unit", unit);
        }

        if (history is null)
        {
            return;
        }

        json.Number("time", last.Time);
        json.Number("steps", last.Steps);
        json.Object("history", () =>
        {
            json.Numbers("time", history.Times);
            json.Numbers("min", history.Min);
            json.Numbers("max", history.Max);
            json.Numbers("integral", history.Integrals);
            json.Map("probes", history.Probes, probe => json.Numbers(probe.Key, probe.Value));
            json.Map("flows", history.Flows, flow => json.Numbers(flow.Key, flow.Value));
        });
    }

    public static void Rows(Table table, Solution solution)
    {
        string iterations = Format.Count(solution.Solver.NonlinearIterations, "iteration", "iterations");
        if (solution.Time is double time)
        {
            table.Row("time", $"{Format.Number(time)}, after {Format.Count(solution.Steps, "step", "steps")}");
        }

        if (solution.Solver.NonlinearIterations > 0)
        {
            table.Row("nonlinear", iterations);
        }
    }

    /// <summary>The history at some of its times, and the highest value of all of them.</summary>
    public static string Summary(History? history)
    {
        if (history is null)
        {
            return "";
        }

        var table = new Table();
        IReadOnlyList<double> times = history.Times;
        KeyValuePair<string, IReadOnlyList<double>>[] probes = [.. history.Probes.Take(MostProbes)];
        IEnumerable<int> rows = Enumerable.Range(0, times.Count), all = rows;
        if (times.Count > MostRows)
        {
            rows = Enumerable.Range(0, MostRows).Select(row => double.Lerp(times[0], times[^1], row / (MostRows - 1.0)))
                .Select(wanted => all.MinBy(index => Math.Abs(times[index] - wanted))).Distinct();
        }

        table.Row(["t", "min", "max", .. probes.Select(probe => probe.Key)]);
        foreach (int row in rows)
        {
            IEnumerable<double> values = [times[row], history.Min[row], history.Max[row], .. probes.Select(probe => probe.Value[row])];
            table.Row([.. values.Select(value => Format.Number(value, 6))]);
        }

        // Each curve has one bar, for all its times.
        Solution last = history.Last!;
        string[][] curves = [["min"], ["max"], .. probes.Select(probe => (string[])["probes", probe.Key])];
        double?[] bars = Array.ConvertAll(curves, path => last.Uncertainty(["history", .. path]));
        if (Array.Exists(bars, bar => bar is not null))
        {
            table.Row(["±", .. bars.Select(bar => bar switch
            {
                null => "",
                double.PositiveInfinity => "singular",
                double width => Format.Rough(width),
            })]);
        }

        int peak = all.MaxBy(index => history.Max[index]);
        string highest =
            bars[1] is double widest ? ErrorBar.Format(history.Max[peak], widest) : Format.Number(history.Max[peak], 6);
        string line = Environment.NewLine;
        return $"{line}{table}{line}Of {Format.Count(times.Count)} outputs, the highest value is "
            + $"{highest}{Unit(last)}, at t = {Format.Number(times[peak], 6)}.{line}";
    }
}
