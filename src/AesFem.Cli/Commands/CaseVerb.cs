using System.CommandLine;
using System.Globalization;
using AesFem.Cli.Cases;
using AesFem.Cli.Output;

namespace AesFem.Cli.Commands;

/// <summary>A command that solves a case file, with the flags that override the case.</summary>
internal abstract class CaseVerb : Verb
{
    private readonly Argument<string?> file;
    private readonly Option<string> mesh, method, order, degree, threads, engineFlag;
    private readonly SetFlag set;
    private readonly HashSet<string> said = [];
    private Option<string>? accuracy;
    private Option<bool>? noBars;
    private Engine? engine;

    protected CaseVerb(string name, string description, Terminal terminal, bool isSweep = false)
        : base(name, description, terminal)
    {
        file = FileArgument("CASE", "The case file, in TOML.");
        Add(set = new SetFlag(isSweep));
        mesh = Flag("--mesh", "FILE", "Use this mesh or CAD file in place of the case's own.");
        method = Flag("--method", "M", $"One of {string.Join(", ", Choices.Methods.Words)}. The default is aes.");
        order = Flag("--order", "K",
            "Cells of order 2, 3 or 4, or 1 for the nodal form. The default is 3, or 2 if large.");
        degree = Flag("--degree", "P",
            "2, 4 or 6: the nodal form for a steady linear scalar problem, and otherwise order 2, 3 or 4.");
        threads = Flag("--threads", "N", "Use at most this many threads. The results do not depend on it.");
        engineFlag = Flag(
            "--engine", "E", "managed, the default, or petsc to share the solve among mpirun's processes.");
        SetAction(RunOnEngine);
    }

    /// <summary>Whether this process prints and writes files. Of several ranks, only the first does.</summary>
    protected bool IsFirstRank => engine is null or { Rank: 0 };

    /// <summary>The switch that gives each rank only its part of the mesh, in a command that has it.</summary>
    protected Option<bool>? Distribute { get; init; }

    protected bool IsDistributed { get; private set; }

    protected void AddAccuracyFlags()
    {
        accuracy = Flag(
            "--accuracy", "A", "Refine until every number is within this share of its scale, such as 1e-3; or none.");
        noBars = Switch("--no-bars", "Save the time that error bars take. An accuracy needs them.");
    }

    /// <summary>Reads the case file and the values of each run, and refuses what can be without the mesh.</summary>
    /// <param name="parsed">The arguments.</param>
    /// <param name="outputs">The flags that name files to write, none of which may be an input.</param>
    protected (CaseFile File, IReadOnlyList<IReadOnlyDictionary<string, double>> Sets) Open(
        ParseResult parsed, params Option<string>[] outputs)
    {
        Override(parsed, new SolveOptions());
        IsDistributed = Distribute is not null && parsed.GetValue(Distribute);
        Engine? ranks = !IsDistributed ? null
            : engine ?? throw new InputException($"{Distribute!.Name} shares the mesh among ranks. Add --engine petsc.");
        var opened = new CaseFile(parsed.GetValue(file)!, Read<string?>(parsed, mesh, null, text => text), ranks);
        string?[] inputs = [.. opened.Inputs];
        foreach (Option<string> output in outputs)
        {
            if (parsed.GetValue(output) is string target && inputs.Any(input => Paths.AreSameFile(input, target)))
            {
                throw new InputException($"{output.Name}: {target} is an input of this case. Choose another name.");
            }
        }

        return (opened, set.Read(parsed, opened));
    }

    /// <summary>The case with some values set, and its options with the flags'.</summary>
    protected (Case Case, SolveOptions Options) Load(
        ParseResult parsed, CaseFile opened, IReadOnlyDictionary<string, double> values)
    {
        var loaded = new Case(opened, values);
        foreach (string remark in loaded.Remarks)
        {
            NoteOnce(remark);
        }

        foreach (string note in IsDistributed ? loaded.Problem.Mesh.Notes : [])
        {
            NoteOnce(note);
        }

        return (loaded, Override(parsed, loaded.Options));
    }

    /// <summary>The same for a command of one run.</summary>
    protected (Case Case, SolveOptions Options) Load(ParseResult parsed, params Option<string>[] outputs)
    {
        (CaseFile opened, IReadOnlyList<IReadOnlyDictionary<string, double>> sets) = Open(parsed, outputs);
        return Load(parsed, opened, sets[0]);
    }

    /// <summary>The options on the given mesh, with a note if the case's accuracy is thereby set aside.</summary>
    protected SolveOptions WithoutAccuracy(SolveOptions options, string reason)
    {
        if (options.Accuracy is not null)
        {
            NoteOnce($"The case's accuracy is not used, since {reason}.");
        }

        return options with { Accuracy = null, MaxNodes = null, Aim = [] };
    }

    /// <summary>Runs a solve under the progress bar, which is gone before all else is printed; or a log.</summary>
    protected T Solving<T>(Case loaded, Func<IProgress<SolveProgress>?, T> solve, string lead = "")
    {
        using ProgressBar? bar = ProgressBar.On(Terminal, lead);
        return loaded.Solving(() => solve(bar ?? (IProgress<SolveProgress>)new PassLog(Terminal, lead)));
    }

    /// <summary>
    /// Writes a file if one was asked for. Of several ranks, all write pieces, and the first anything else, once the others
    /// have sent it their parts.
    /// </summary>
    protected void Save(string? path, Action<string> write)
    {
        if (path is not null && (IsFirstRank || IsDistributed || path.EndsWith(".pvtu", StringComparison.OrdinalIgnoreCase)))
        {
            write(path);
            Terminal.Note($"Wrote {path}.");
        }
    }

    private void NoteOnce(string note)
    {
        if (said.Add(note))
        {
            Terminal.Note(note);
        }
    }

    private void RunOnEngine(ParseResult parsed)
    {
        engine = Launch.StartEngine(
            Read<bool?>(parsed, engineFlag, null, text => Choices.Engines.Parse(text)), Terminal);
        Terminal = IsFirstRank ? Terminal : new Terminal(TextWriter.Null, TextWriter.Null);
        if (engine is null)
        {
            Run(parsed);
        }
        else
        {
            engine.Together(() => Run(parsed));
        }
    }

    private SolveOptions Override(ParseResult parsed, SolveOptions options)
    {
        // Ranks are usually started one to a core.
        options = options with { Engine = engine, Threads = engine is { Ranks: > 1 } ? 1 : options.Threads };
        options = Read(parsed, method, options, text => options with { Method = Choices.Methods.Parse(text) });

        // The case's order and degree belong to the case's method: the others are nodal, and of degree 2.
        if (parsed.GetValue(method) is not null && options.Method != Method.Aes)
        {
            options = options with { Order = null, Degree = 2 };
            options = accuracy is null ? options : WithoutAccuracy(options, "only the method aes refines");
        }

        options = accuracy is null ? options : Read(parsed, accuracy, options, text =>
            Names.Same(text, "none") ? options with { Accuracy = null, MaxNodes = null, Aim = [] }
            : double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out double share)
                ? options with { Accuracy = share }
            : throw new ArgumentException($"{Names.Quote(text)} is no number. Give one such as 1e-3, or none."));

        options = noBars is not null && parsed.GetValue(noBars) ? options with { Bars = false } : options;

        // Either flag takes the place of the case's other setting, but not of the other flag.
        options = Read(parsed, order, options, text => options.WithOrder(Whole(text)));
        options = Read(parsed, degree, options, text =>
            options with { Order = parsed.GetValue(order) is null ? null : options.Order, Degree = Whole(text) });
        return Read(parsed, threads, options, text => options with { Threads = Whole(text) });
    }
}
