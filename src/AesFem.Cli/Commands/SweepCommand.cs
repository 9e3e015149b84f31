using System.CommandLine;
using AesFem.Cli.Cases;
using AesFem.Cli.Output;

namespace AesFem.Cli.Commands;

/// <summary>`aesfem sweep`.</summary>
internal sealed class SweepCommand : CaseVerb
{
    private readonly Option<string> table, report;
    private readonly Option<bool> json;

    public SweepCommand(Terminal terminal)
        : base("sweep", "Solve a case for every combination of some values of its constants.", terminal, isSweep: true)
    {
        AddAccuracyFlags();
        table = Flag("--table", "FILE.csv", "Save a row of results for each run.");
        report = Flag("--report", "FILE.html", "Plot the results against the values on a web page.");
        json = Switch("--json", "Print JSON in place of the table.");
    }

    public override string Examples => """
        aesfem sweep part.toml --set h=10,20,40
        aesfem sweep part.toml --set h=10,20,40 --set power=5,10 --table runs.csv --report runs.html
        """;

    protected override void Run(ParseResult parsed)
    {
        string? target = Read<string?>(parsed, table, null, path =>
        {
            Sweep.CheckSavePath(path);
            return path;
        });
        ReportFile? page = Read<ReportFile?>(parsed, report, null, path => new ReportFile(path));
        (CaseFile file, IReadOnlyList<IReadOnlyDictionary<string, double>> sets) = Open(parsed, table, report);
        if (sets[0].Count == 0)
        {
            throw new InputException("sweep needs the values to solve for, such as --set h=10,20,40.");
        }

        using var interruption = new Interruption();
        var (sweep, solver, printed) = (new Sweep(), new SweepSolver(), new List<string>());
        List<(Warning Warning, SweepRun Run)> warnings = [];
        Exception? failure = null;
        Case? last = null;
        foreach (IReadOnlyDictionary<string, double> set in sets.TakeWhile(_ => !interruption.Token.IsCancellationRequested))
        {
            try
            {
                (Case loaded, SolveOptions options) = Load(parsed, file, set);
                Answer answer = Solving(
                    loaded,
                    bar => CaseDesign.Solve(loaded, options, bar, interruption.Token, solver),
                    $"run {sweep.Runs.Count + 1} of {sets.Count}: ");
                string text = parsed.GetValue(json) ? loaded.Solving(() => Json.Of(answer.Write)) : "";
                SweepRun run = loaded.Solving(() => answer.AddTo(sweep));
                printed.Add(text);
                warnings.AddRange(answer.Warnings.Select(warning => (warning, run)));
                last = loaded;
            }
            catch (Exception fault) when (CommandLine.Explain(fault) is (int code and not CommandLine.Interrupted, string why))
            {
                SweepRun run = sweep.AddFailure(set, why);
                printed.Add(Json.Of(writer => SweepOutput.WriteFailure(writer, run, code)));
                failure ??= fault;
            }
            catch (OperationCanceledException)
            {
                break;
            }
        }

        // A fault that every run has is the case's, and none of the values'.
        if (last is null && (sweep.Runs.Count == 0 || sweep.Runs.All(run => run.Failure == sweep.Runs[0].Failure)))
        {
            throw failure ?? new OperationCanceledException();
        }

        // The numbers come first, so that neither an interruption nor a full disk costs them.
        Terminal.Output.Write(parsed.GetValue(json)
            ? Json.Of(writer => writer.List("runs", printed, writer.Copy))
            : SweepOutput.Summary(sweep));
        Tell(sweep, warnings);
        interruption.Token.ThrowIfCancellationRequested();
        if (last is not null)
        {
            Save(target, path => sweep.Save(path, interruption.Token));
            Save(page?.Path, _ => page!.Save(last, sweep, interruption.Token));
        }

        if (failure is not null)
        {
            int failed = sweep.Runs.Count(run => run.Failure is not null);
            string message = $"{failed} of the {sets.Count} runs failed.";
            throw failure is ConvergenceException stalled
                ? new ConvergenceException(message, stalled.Iterations, stalled.Residual)
                : new InputException(message);
        }
    }

    /// <summary>A warning that several runs have is given once.</summary>
    private void Tell(Sweep sweep, List<(Warning Warning, SweepRun Run)> warnings)
    {
        Terminal.Warn(warnings.GroupBy(found => found.Warning, found => found.Run).Select(same => new Warning(
            same.Key.Code,
            same.Count() == sweep.Runs.Count(run => run.Failure is null)
                ? same.Key.Message
                : $"with {string.Join("; ", same)}: {same.Key.Message}")));
        foreach (SweepRun run in sweep.Runs.Where(run => run.Failure is not null))
        {
            Terminal.Fail($"with {run}: {run.Failure}");
        }
    }
}
