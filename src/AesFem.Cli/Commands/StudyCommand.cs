using System.CommandLine;
using AesFem.Cli.Cases;
using AesFem.Cli.Output;

namespace AesFem.Cli.Commands;

/// <summary>`aesfem study`.</summary>
internal sealed class StudyCommand : CaseVerb
{
    private const int DefaultLevels = 3;

    private readonly Option<string> levels;
    private readonly Option<bool> json;

    public StudyCommand(Terminal terminal)
        : base("study", "Solve a case on finer and finer meshes, and show how the results converge.", terminal)
    {
        levels = Flag("--levels", "N", $"How many meshes, counting the case's own. The default is {DefaultLevels}.");
        json = Switch("--json", "Print JSON in place of the table.");
    }

    public override string Examples => """
        aesfem study part.toml
        aesfem study part.toml --levels 4 --degree 4 --json
        """;

    protected override void Run(ParseResult parsed)
    {
        int count = Read(parsed, levels, DefaultLevels, text => Whole(text, least: 2));
        (Case loaded, SolveOptions options) = Load(parsed);

        using var interruption = new Interruption();
        var output = new StudyOutput(
            loaded, Solving(loaded, bar => Study.Run(loaded.Problem, count, options, bar, interruption.Token)));
        Terminal.Output.Write(parsed.GetValue(json) ? Json.Of(output.Write) : output.Summary());
        Terminal.Warn(output.Warnings);
    }
}
