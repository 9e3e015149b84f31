using System.Diagnostics;
using AesFem.Cli.Output;

namespace AesFem.Cli.Cases;

/// <summary>A case file, read and checked as far as it can be without solving.</summary>
internal sealed class Case
{
    private readonly Entry root;
    private readonly CaseData data;

    /// <param name="file">The file.</param>
    /// <param name="set">Values in place of some of its constants.</param>
    public Case(CaseFile file, IReadOnlyDictionary<string, double>? set = null)
    {
        long start = Stopwatch.GetTimestamp();
        (File, root) = (file, file.Root);
        var constants = new Constants(root["constants"], isTimed: root["time"] is not null, set);
        (Set, Labels) = (constants.Set, CaseLabels.Read(file));
        Schedule = CaseHeat.ReadSchedule(root, constants);
        Options = CaseOptions.Read(root, constants) with { Outputs = CaseOutputs.Read(root, constants) };
        Mesh mesh = file.MeshFor(constants);
        data = new CaseData(constants, mesh);
        Problem = CaseJoints.Read(root, CaseProblem.Read(root, mesh, data), data, constants);
        Problem = CaseHeat.Read(root, Problem, data, constants);
        Probes = CasePoints.ReadProbes(root, mesh, data);
        Problem = Probes.Aggregate(Problem, (problem, probe) => problem.WithProbe(probe.Name, probe.Position));
        Problem = CasePoints.ReadLines(root, Problem, data, constants);
        Stress = CaseStress.Read(root, mesh, Probes, data, constants);
        Exact = root["exact"] is Entry exact ? ReadExact(exact, constants, mesh, Schedule) : null;
        Seek = CaseSeek.Read(file, constants);
        Differentiated = root["sensitivities"] is Entry list ? CaseSeek.ReadConstants(list, file, constants) : new();
        Remarks = Schema.Idle(constants.Unused.Where(constant => !Set.ContainsKey(constant.Name)));
        Warnings = [.. CaseHeat.Warnings(root).Take(1), .. constants.Warnings, .. constants.Idle(Differentiated.Keys)];
        ReadTime = Stopwatch.GetElapsedTime(start);
    }

    /// <summary>The values that were given in place of constants.</summary>
    public IReadOnlyDictionary<string, double> Set { get; }

    public CaseFile File { get; }

    public CaseSeek? Seek { get; }

    /// <summary>The constants whose sensitivities are asked for, with their values.</summary>
    public IReadOnlyDictionary<string, double> Differentiated { get; }

    public CaseLabels Labels { get; }

    /// <summary>What the file's author should hear of it, though the results are in no doubt.</summary>
    public IReadOnlyList<string> Remarks { get; }

    public Problem Problem { get; }

    /// <summary>The stress analysis, if the case asks for one.</summary>
    public CaseStress? Stress { get; }

    public SolveOptions Options { get; }

    /// <summary>Null for a steady case.</summary>
    public Schedule? Schedule { get; }

    /// <summary>Doubts about the file itself.</summary>
    public IReadOnlyList<Warning> Warnings { get; }

    public IReadOnlyList<Probe> Probes { get; }

    public Func<Point, double>? Exact { get; }

    public TimeSpan ReadTime { get; }

    /// <summary>What <see cref="Solve"/> solves, as the library takes it.</summary>
    public Analysis AnalysisWith(SolveOptions options) =>
        (Stress?.After(new Analysis(Problem, Schedule)) ?? new Analysis(Problem, Schedule)) with { Options = options };

    /// <summary>Solves the case, or runs it to its end, and then finds its stress.</summary>
    /// <param name="options">How.</param>
    /// <param name="progress">Hears how far it has come.</param>
    /// <param name="cancellation">Stops it.</param>
    /// <param name="solver">Has solved cases like it.</param>
    /// <param name="series">Takes each output of a run.</param>
    /// <param name="snapshots">How many of a run's fields to keep for a report.</param>
    public Answer Solve(
        SolveOptions options,
        IProgress<SolveProgress>? progress,
        CancellationToken cancellation,
        SweepSolver? solver = null,
        SeriesFile? series = null,
        int snapshots = 0)
    {
        Analysis analysis = AnalysisWith(options);
        SolveOptions ofHeat = analysis.HeatOptions;
        Result? heat = Stress is { HasHeat: false } ? null
            : Schedule is not null ? Run(Schedule)
            : new Result(
                this,
                solver?.Solve(Problem, ofHeat, progress, cancellation)
                    ?? Problem.Solve(ofHeat, progress, cancellation));
        try
        {
            return new Answer(
                this, heat, Stress?.Problem(heat?.Solution).Solve(analysis.StressOptions, progress, cancellation));
        }
        catch (OperationCanceledException) when (options.KeepLastPass && heat is not null)
        {
            return new Answer(this, heat, null);
        }

        Result Run(Schedule schedule)
        {
            var history = new History(Problem.Probes, snapshots);
            foreach (Solution frame in Problem.Run(schedule, ofHeat, progress, cancellation))
            {
                history.Add(frame);
                if (!cancellation.IsCancellationRequested)
                {
                    series?.Add(frame, cancellation);
                }
            }

            return new Result(this, history.Last!, history);
        }
    }

    /// <summary>
    /// Runs a solve, and gives a refusal the case's name, with the line of the formula at fault if there is one.
    /// </summary>
    public T Solving<T>(Func<T> solve)
    {
        try
        {
            return solve();
        }
        catch (InvalidProblemException fault)
        {
            Entry? culprit = fault.Subject is null ? null : Culprits.Find(root, fault.Subject, Problem.Mesh, data);
            throw (culprit ?? root).Error(fault.Message);
        }
    }

    /// <summary>In a run, it is taken at the end.</summary>
    private static Func<Point, double> ReadExact(Entry entry, Constants constants, Mesh mesh, Schedule? schedule)
    {
        Func<Point, double> formula =
            schedule is not null && !constants.Formula(entry).Reads.HasFlag(Dependence.Value) && constants.LiveFunction(entry) is var live
                ? point => live(point, schedule.End, 0)
                : constants.Function(entry);
        double Exact(Point point) => formula(point) is var value && double.IsFinite(value)
            ? value
            : throw entry.Error($"exact is not finite at {point}. Give it a value there with if(condition, a, b).");

        foreach (Point node in mesh.Nodes)
        {
            Exact(node);
        }

        return Exact;
    }
}
