using AesFem.Cli.Cases;

namespace AesFem.Cli.Output;

/// <summary>What `study` prints, for programs and for people.</summary>
internal sealed class StudyOutput
{
    private readonly Study study;
    private readonly List<Result> levels;
    private readonly Trend integral;
    private readonly Trend? errorL2, errorMax;
    private readonly List<(string Name, Trend Trend)> probes, flows, outputs;

    public StudyOutput(Case solved, Study study)
    {
        this.study = study;
        levels = [.. study.Levels.Select(solution => new Result(solved, solution))];
        integral = study.TrendOf(solution => solution.Integral);
        probes = [.. solved.Probes
            .Select(probe => (probe.Name, study.TrendOf(level => level.ValueAt(probe.Position))))];
        flows = [.. study.Levels[0].Flows.Keys.Select(name => (name, study.TrendOf(level => level.Flows[name])))];
        outputs = [.. study.Levels[0].Outputs.Keys.Select(name => (name, study.TrendOf(level => level.Outputs[name])))];
        if (solved.Exact is not null)
        {
            (errorL2, errorMax) = study.ErrorsAgainst(solved.Exact);
        }
    }

    /// <summary>One warning of each kind, from the finest level that has it.</summary>
    public IEnumerable<Warning> Warnings =>
        study.Levels.Reverse().SelectMany(level => level.Warnings).DistinctBy(warning => warning.Code);

    private double? Rate => errorL2 is null ? study.Rate : errorL2.Rate;

    public void Write(Json json)
    {
        json.List("levels", levels, level => json.Object(null, () => new Answer(level.Case, level, null).Write(json)));
        json.Number("rate", Rate);
        Write(json, "rates", trend => trend.Rate);
        Write(json, "extrapolated", trend => trend.Extrapolated);
    }

    public string Summary()
    {
        var table = new Table();
        table.Row("method", SolveOutput.Describe(study.Levels[0]));
        table.Row("rate", Rate is double rate
            ? $"{Format.Fixed(rate, 2)}, from {(errorL2 is null ? "the change in the nodal values" : "the L2 error")}"
            : errorL2 is null && levels.Count < 3 ? "unknown: without an exact solution it takes three levels"
            : "none: the levels agree as closely as they are solved");

        table.Break();
        table.Row(["level", .. levels.Select((_, index) => Format.Count(index + 1)), "rate", "extrapolated"]);
        table.Row(["nodes", .. levels.Select(level => Format.Count(level.Solution.Mesh.NodeCount)), ""]);
        table.Row(
            ["seconds", .. levels.Select(level => Format.Fixed(level.Solution.Timing.Total.TotalSeconds, 2)), ""]);
        if (errorL2 is not null && errorMax is not null)
        {
            Row(table, "L2 error", errorL2, Format.Rough);
            Row(table, "largest error", errorMax, Format.Rough);
        }

        Row(table, "integral", integral, Format.Number);
        probes.ForEach(probe => Row(table, $"probe {probe.Name}", probe.Trend, Format.Number));
        flows.ForEach(flow => Row(table, $"flow {flow.Name}", flow.Trend, Format.Number));
        outputs.ForEach(output => Row(table, $"output {output.Name}", output.Trend, Format.Number));
        return table.ToString();
    }

    private static void Row(Table table, string name, Trend trend, Func<double, string> format) => table.Row(
    [
        name,
        .. trend.Values.Select(format),
        trend.Rate is double rate ? Format.Fixed(rate, 2) : "-",
        trend.Extrapolated is double limit ? format(limit) : "-",
    ]);

    private void Write(Json json, string name, Func<Trend, double?> figure) => json.Object(name, () =>
    {
        json.Number("integral", figure(integral));
        json.Map("probes", probes, probe => json.Number(probe.Name, figure(probe.Trend)));
        json.Map("flows", flows, flow => json.Number(flow.Name, figure(flow.Trend)));
        if (outputs.Count > 0)
        {
            json.Map("outputs", outputs, output => json.Number(output.Name, figure(output.Trend)));
        }
    });
}
