using System.CommandLine;
using AesFem.Cli.Cases;
using AesFem.Cli.Output;

namespace AesFem.Cli.Commands;

/// <summary>`aesfem solve`.</summary>
internal sealed class SolveCommand : CaseVerb
{
    private readonly Option<bool> estimate, fine, json;
    private readonly Option<string> output, report;

    public SolveCommand(Terminal terminal)
        : base("solve", "Solve a case, and print its probes, flows and balance.", terminal)
    {
        AddAccuracyFlags();
        estimate = Switch("--estimate", "Estimate the error by solving again at the neighbouring order or degree.");
        output = Flag("--out", "FILE", "Save the field as .vtu, .vtk, .msh or .csv, a run as a .pvd series, or as .pvtu with a piece a rank.");
        fine = Switch("--fine", "With --out, cut the cells into pieces, to save the field inside them too.");
        report = Flag("--report", "FILE.html", "Show the results, the model and the heat balance on a web page.");
        Distribute = Switch("--distribute", "With --engine petsc, give each rank only its part of the mesh.");
        json = Switch("--json", "Print JSON in place of the summary.");
    }

    public override string Examples => """
        aesfem solve part.toml --out part.vtu
        aesfem solve part.toml --out part.vtu --fine
        aesfem solve part.toml --accuracy 1e-3 --report part.html
        aesfem solve part.toml --set h=25
        aesfem solve part.toml --order 4 --estimate
        aesfem solve warm-up.toml --out warm-up.pvd
        aesfem solve part.toml --mesh finer.msh --json
        mpirun -n 4 aesfem solve part.toml --engine petsc --distribute --out part.pvtu
        """;

    protected override void Run(ParseResult parsed)
    {
        string? target = Read<string?>(parsed, output, null, path =>
        {
            Solution.CheckSavePath(path);
            return path;
        });
        ReportFile? page = Read<ReportFile?>(parsed, report, null, path => new ReportFile(path));
        if (page is not null && parsed.GetValue(Distribute!))
        {
            throw new InputException(
                "--report draws the whole mesh, which no rank has with --distribute. Save a .pvtu.");
        }

        bool isFine = parsed.GetValue(fine);
        if (isFine && (target is null || SeriesFile.IsSeries(target)))
        {
            throw new InputException(
                "--fine saves the field inside the cells to one file. Give --out a .vtu, .pvtu, .vtk, .msh or .csv.");
        }

        (Case loaded, SolveOptions options) = Load(parsed, output, report);

        // Ranks hear of an interruption at different places, so they could not agree on a last pass.
        options = options with
        {
            EstimateError = parsed.GetValue(estimate),
            KeepLastPass = options is { Accuracy: not null, Engine: null or { Ranks: 1 } },
        };

        if (loaded.Stress is not null && target is not null && SeriesFile.IsSeries(target))
        {
            throw new InputException("a stress is found once, at the end, so it makes no series. Save a .vtu, or leave out [stress].");
        }

        if (isFine && WithoutCells(loaded, options) is string reason)
        {
            throw new InputException($"--fine saves the field inside cells of order 2 to 4, but {reason}.");
        }

        using var interruption = new Interruption();
        bool isSeries = loaded.Schedule is not null && target is not null && SeriesFile.IsSeries(target);
        using SeriesFile? series = isSeries && (IsFirstRank || IsDistributed) ? new(target!) : null;
        int snapshots = page is null ? 0 : ReportFile.Snapshots;
        Answer answer = Solving(
            loaded, bar => CaseDesign.Solve(loaded, options, bar, interruption.Token, null, series, snapshots));

        // The numbers come first, so that neither an interruption nor a full disk costs them.
        Terminal.Output.Write(parsed.GetValue(json) ? Json.Of(answer.Write) : answer.Summary());
        Terminal.Warn(answer.Warnings);
        interruption.Token.ThrowIfCancellationRequested();
        Save(target, path =>
        {
            if (series is not null)
            {
                series.Complete();
            }
            else if (answer.Stress is not null)
            {
                answer.Stress.Save(path, interruption.Token);
            }
            else if (isFine)
            {
                answer.Heat!.Solution.SaveFine(path, interruption.Token);
            }
            else
            {
                answer.Heat!.Solution.Save(path, interruption.Token);
            }
        });
        Save(page?.Path, _ => page!.Save(answer, interruption.Token));
    }

    /// <summary>Why the saved field will be known only at the nodes, and what to do; or null if it will not.</summary>
    private static string? WithoutCells(Case loaded, SolveOptions options) =>
        loaded.Stress is not null ? "a stress is saved at the nodes. Leave out --fine, or [stress]"
        : loaded.Schedule is not null || loaded.Solving(() => loaded.Problem.IsSolvedOnCells(options)) ? null
        : "order 1, a degree and any method but aes take the nodal form. Leave out --fine, or that setting";
}
