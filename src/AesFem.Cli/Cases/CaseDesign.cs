using AesFem.Cli.Output;

namespace AesFem.Cli.Cases;

/// <summary>Solves a case with all that it asks for: its search, its answer and its sensitivities.</summary>
internal static class CaseDesign
{
    /// <summary>A size is changed this many times over, to see whether the groups of cells move with it.</summary>
    private const double Far = 8;

    /// <inheritdoc cref="Case.Solve"/>
    public static Answer Solve(
        Case loaded,
        SolveOptions options,
        IProgress<SolveProgress>? progress,
        CancellationToken cancellation,
        SweepSolver? solver = null,
        SeriesFile? series = null,
        int snapshots = 0)
    {
        Entry root = loaded.File.Root;
        Check(loaded, options);
        solver ??= loaded.Seek is null && loaded.Differentiated.Count == 0 ? null : new SweepSolver();

        SeekResult? found = null;
        if (loaded.Seek is CaseSeek seek)
        {
            SolveOptions plain = options with
            {
                EstimateError = false,
                EstimateCondition = false,
                Bars = options.Accuracy is null ? false : options.Bars,
            };
            found = seek.Search.Run(set => Changed(loaded, loaded.File, set, plain), solver, progress, cancellation);
            loaded = new Case(loaded.File, With(loaded.Set, found.Set));
            options = options with { Outputs = loaded.Options.Outputs };
        }

        Answer answer = loaded.Solve(options, progress, cancellation, solver, series, snapshots) with { Found = found };
        CaseOutputs.Check(root, answer.HasOutputs ? options.Outputs : [], answer.Numbers);
        return loaded.Differentiated.Count == 0 || cancellation.IsCancellationRequested ? answer : answer with
        {
            Sensitivities = Differentiate(loaded, options, answer.Numbers, solver!, cancellation),
        };
    }

    /// <summary>Refuses all that can be before the first solve.</summary>
    public static void Check(Case loaded, SolveOptions options)
    {
        Entry root = loaded.File.Root;
        Analysis analysis = loaded.AnalysisWith(options);
        CaseOutputs.Check(root, analysis);
        foreach (Entry aim in options.Aim.Count > 0 ? CaseOptions.Aims(root["aim"]!) : [])
        {
            aim.Blame(() =>
            {
                analysis.CheckAim(aim.Text);
                return options.Accuracy ?? throw aim.Error(
                    "aim steers the refinement for an accuracy, but none is set. Set one, or leave out aim.");
            });
        }

        foreach (Goal goal in loaded.Seek?.Goals ?? [])
        {
            goal.Entry.Blame(() =>
            {
                analysis.CheckPath(goal.Path);
                return goal;
            });
        }

        foreach ((string name, double value) in loaded.Differentiated)
        {
            if (WhyNoDerivative(loaded, name, value) is string reason)
            {
                throw root["sensitivities"]!.Error($"there is no derivative by {name}, since {reason}.");
            }
        }
    }

    /// <summary>
    /// A small step would leave every cell in its group, and so give no sign that an interface should have moved.
    /// </summary>
    private static string? WhyNoDerivative(Case loaded, string name, double value)
    {
        (CaseFile file, Entry root) = (loaded.File, loaded.File.Root);
        var constants = new Constants(root["constants"], loaded.Schedule is not null, loaded.Set);
        bool Feeds(params Entry?[] entries) => entries.OfType<Entry>()
            .SelectMany(entry => entry.Value as Entry[] ?? [entry])
            .Any(entry => constants.Watch(() => constants.Number(entry)).Uses.Contains(name));
        bool GroupsFollow()
        {
            var far = new Constants(root["constants"], constants.IsTimed, With(loaded.Set, [new(name, Far * value)]));
            try
            {
                return file.Fork().MeshFor(far).HasCellsOf(loaded.Problem.Mesh);
            }
            catch (InputException)
            {
                return false;
            }
        }

        bool hasWhere = ((string[])["region", "boundary"])
            .Any(kind => root[kind]?.Children.Exists(group => group["where"] is not null) ?? false);
        return Feeds(root["order"], root["degree"], root["stress"]?["modes"])
                ? "it must be a whole number. Sweep it instead"
            : !file.Shapes(name) ? null
            : Feeds(root["grid"]?["cells"], root["mesh_size"]) ? "it changes the mesh's cells. Sweep it instead"
            : !Feeds(root["grid"]?["size"], root["scale"])
                ? "it chooses the cells or the place of a group. Sweep it instead"
            : loaded.Problem.Mesh.Subdomain is not null ? "it changes the mesh. Leave out --distribute"
            : hasWhere && !GroupsFollow()
                ? $"it stretches the mesh, and a where does not stretch with it. Write that in proportion to {name}"
            : null;
    }

    private static Sensitivities Differentiate(
        Case loaded, SolveOptions options, ResultNumbers numbers, SweepSolver solver, CancellationToken cancellation)
    {
        // Those that change the mesh come last, and leave the file's own mesh alone: the others share its factors.
        CaseFile file = loaded.File;
        return Sensitivities.Around(
            loaded.AnalysisWith(options),
            numbers,
            new OrderedDictionary<string, double>(loaded.Differentiated.OrderBy(constant => file.Shapes(constant.Key))),
            (name, value) => Changed(loaded, file.Fork(), [new(name, value)], options),
            solver,
            cancellation);
    }

    /// <summary>The library turns back from values that it is told are invalid.</summary>
    private static Analysis Changed(
        Case loaded, CaseFile file, IEnumerable<KeyValuePair<string, double>> values, SolveOptions options)
    {
        try
        {
            var changed = new Case(file, With(loaded.Set, values));
            return changed.AnalysisWith(options with { Outputs = changed.Options.Outputs });
        }
        catch (InputException fault)
        {
            throw new InvalidProblemException(fault.Message, fault);
        }
    }

    private static OrderedDictionary<string, double> With(
        IReadOnlyDictionary<string, double> set, IEnumerable<KeyValuePair<string, double>> values)
    {
        var all = new OrderedDictionary<string, double>(set);
        foreach ((string name, double value) in values)
        {
            all[name] = value;
        }

        return all;
    }
}
