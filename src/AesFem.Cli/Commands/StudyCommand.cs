using System.CommandLine;
using AesFem.Cli.Cases;
using AesFem.Cli.Output;

namespace AesFem.Cli.Commands;

/// <summary>`aesfem study`.</summary>
internal sealed class StudyCommand : CaseVerb
{
    private const int DefaultLevels = 3;

    private readonly Option<string> levels, report;
    private readonly Option<bool> json;

    public StudyCommand(Terminal terminal)
        : base("study", "Solve a case on finer and finer meshes, and show how the results converge.", terminal)
    {
        levels = Flag("--levels", "N", $"How many meshes, counting the case's own. The default is {DefaultLevels}.");
        report = Flag("--report", "FILE.html", "Draw the convergence and the finest level on a web page.");
        json = Switch("--json", "Print JSON in place of the table.");
    }

    public override string Examples => """
        aesfem study part.toml --report study.html
        aesfem study part.toml --levels 4 --order 2 --json
        """;

    protected override void Run(ParseResult parsed)
    {
        int count = Read(parsed, levels, DefaultLevels, text => Whole(text, least: 2));
        ReportFile? page = Read<ReportFile?>(parsed, report, null, path => new ReportFile(path));
        (Case loaded, SolveOptions options) = Load(parsed, report);
        if (loaded.Stress is not null)
        {
            throw new InputException("study is for heat alone, and this case has [stress]. Use solve with --accuracy.");
        }

        if (loaded.Schedule is not null)
        {
            throw new InputException("a study is of a steady case, and this one has [time]. For its errors, use solve --accuracy.");
        }

        if ((loaded.Seek?.Table ?? loaded.File.Root["sensitivities"]) is Entry idle)
        {
            throw idle.Error($"a study takes no {idle.Name}. Remove it, or use solve with --accuracy.");
        }

        CaseDesign.Check(loaded, options);
        options = WithoutAccuracy(options, "a study refines everywhere");

        // Only a report shows bars, and only the finest level's, which it then asks for.
        options = options with { Bars = page is not null && options.Bars is true ? null : false };

        using var interruption = new Interruption();
        Study study = Solving(loaded, bar => Study.Run(loaded.Problem, count, options, bar, interruption.Token));
        var output = new StudyOutput(loaded, study);
        Terminal.Output.Write(parsed.GetValue(json) ? Json.Of(output.Write) : output.Summary());
        Terminal.Warn(output.Warnings);
        Save(page?.Path, _ => page!.Save(loaded, study, interruption.Token));
    }
}
