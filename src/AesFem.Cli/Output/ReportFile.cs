using AesFem.Cli.Cases;
using AesFem.Plots;

namespace AesFem.Cli.Output;

/// <summary>What `--report` writes. No other class names AesFem.Plots, so other runs never load it.</summary>
internal sealed class ReportFile
{
    /// <summary>The fields of a run that its slider shows.</summary>
    public const int Snapshots = 31;

    public ReportFile(string path)
    {
        Report.CheckPath(path);
        Path = path;
    }

    public string Path { get; }

    public void Save(Answer answer, CancellationToken cancellation)
    {
        ReportOptions options =
            OptionsOf(answer.Case) with { Numbers = answer.Numbers, Sensitivities = answer.Sensitivities };
        if (answer.Stress is not null)
        {
            answer.Stress.SaveReport(Path, options, cancellation);
        }
        else if (answer.Heat!.History is History history)
        {
            history.SaveReport(Path, options, cancellation);
        }
        else
        {
            answer.Heat.Solution.SaveReport(Path, options, cancellation);
        }
    }

    public void Save(Case last, Sweep sweep, CancellationToken cancellation) =>
        sweep.SaveReport(Path, OptionsOf(last) with { Title = last.Labels.Title }, cancellation);

    public void Save(Case solved, Study study, CancellationToken cancellation) =>
        study.SaveReport(Path, OptionsOf(solved), cancellation);

    public void Save(Mesh mesh, string title, CancellationToken cancellation) =>
        mesh.SaveReport(Path, new ReportOptions { Title = title }, cancellation);

    private static ReportOptions OptionsOf(Case solved) => new()
    {
        Title = solved.Labels.Title + (solved.Set.Count > 0 ? $", with {SweepOutput.Describe(solved.Set)}" : ""),
        FieldName = solved.Labels.Field,
        FieldUnit = solved.Labels.FieldUnit,
        LengthUnit = solved.Labels.LengthUnit,
        FlowUnit = solved.Labels.FlowUnit,
        ForceUnit = solved.Labels.ForceUnit,
        Warnings = solved.Warnings,
        Probes = solved.Probes.ToDictionary(probe => probe.Name, probe => probe.Position),
        Exact = solved.Exact,
    };
}
