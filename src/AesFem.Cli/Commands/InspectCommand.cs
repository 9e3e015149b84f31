using System.CommandLine;
using AesFem.Cli.Output;

namespace AesFem.Cli.Commands;

/// <summary>`aesfem inspect`.</summary>
internal sealed class InspectCommand : Verb
{
    private readonly Argument<string?> file;
    private readonly Option<bool> json;

    public InspectCommand(Terminal terminal)
        : base("inspect", "Show what a mesh file holds: its size, its groups and the quality of its cells.", terminal)
    {
        file = FileArgument("MESH", "A Gmsh, VTK, Abaqus, Medit, TetGen or Triangle file.");
        json = Switch("--json", "Print JSON in place of the summary.");
    }

    public override string Examples => """
        aesfem inspect part.msh
        aesfem inspect part.inp --json
        """;

    protected override void Run(ParseResult parsed)
    {
        Mesh mesh = LoadMesh(parsed.GetValue(file)!);
        Terminal.Output.Write(
            parsed.GetValue(json) ? Json.Of(writer => InspectOutput.Write(writer, mesh)) : InspectOutput.Summary(mesh));
        Terminal.Warn(mesh.Warnings);
    }
}
