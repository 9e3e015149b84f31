using System.Text;
using AesFem.Formats;
using AesFem.Plots.Pages;

namespace AesFem.Plots;

/// <summary>Writes pictures and tables as one HTML file that works offline.</summary>
/// <remarks>An earlier file is replaced only by a whole new one.</remarks>
public static class Report
{
    /// <summary>Shows the results, the field and its flux, the model, the balance and the mesh.</summary>
    /// <param name="solution">The solution.</param>
    /// <param name="path">Ends in <c>.html</c>.</param>
    /// <param name="options">A title, units, probes, an exact solution.</param>
    /// <param name="cancellationToken">Stops the writing, and leaves any earlier file as it was.</param>
    /// <exception cref="ArgumentException">A probe is outside the mesh.</exception>
    /// <exception cref="MeshFileException">The extension is wrong, or the file cannot be written.</exception>
    public static void SaveReport(
        this Solution solution,
        string path,
        ReportOptions? options = null,
        CancellationToken cancellationToken = default)
    {
        ArgumentNullException.ThrowIfNull(solution);
        Save(path, solution.Mesh, solution, options, "Solution", AddParts, cancellationToken);

        void AddParts(Page page, ReportOptions given)
        {
            page.Opening($"{Words.Size(solution.Mesh)}; {Words.Method(solution)}", solution.Warnings);
            OutputsPart.Add(page, solution.Numbers, given);
            SolutionPart.Add(page, solution, given);
        }
    }

    /// <summary>Shows the deformed shape, the stress, the modes, the supports and loads, and any temperature.</summary>
    /// <inheritdoc cref="SaveReport(Solution, string, ReportOptions, CancellationToken)"/>
    public static void SaveReport(
        this StressSolution solution,
        string path,
        ReportOptions? options = null,
        CancellationToken cancellationToken = default)
    {
        ArgumentNullException.ThrowIfNull(solution);
        Save(path, solution.Mesh, solution.Heat, WithProbesOf(solution, options), "Stress", AddParts, cancellationToken);

        void AddParts(Page page, ReportOptions given)
        {
            page.Opening(
                $"{Words.Size(solution.Mesh)}; {Words.Method(solution)}",
                (solution.Heat?.Warnings ?? []).Union(solution.Warnings));
            OutputsPart.Add(page, solution.Numbers, given);
            StressPart.Add(page, solution, given);
        }
    }

    /// <summary>Shows the convergence on logarithmic axes with its rate, and then the finest level.</summary>
    /// <param name="study">The study.</param>
    /// <param name="path">Ends in <c>.html</c>.</param>
    /// <param name="options">A title, units, probes, an exact solution.</param>
    /// <param name="cancellationToken">Stops the writing, and leaves any earlier file as it was.</param>
    /// <exception cref="ArgumentException">A probe is outside the mesh.</exception>
    /// <exception cref="MeshFileException">The extension is wrong, or the file cannot be written.</exception>
    public static void SaveReport(
        this Study study, string path, ReportOptions? options = null, CancellationToken cancellationToken = default)
    {
        ArgumentNullException.ThrowIfNull(study);
        Solution finest = study.Levels[^1];
        Save(path, finest.Mesh, finest, options, "Convergence study", AddParts, cancellationToken);

        void AddParts(Page page, ReportOptions given)
        {
            page.Opening(
                $"{study.Levels.Count} levels, up to {Words.Size(finest.Mesh)}; {Words.Method(finest)}",
                study.Levels.Reverse().SelectMany(level => level.Warnings).DistinctBy(warning => warning.Code));
            StudyPart.Add(page, study, given);
            SolutionPart.Add(page, finest, given, "Results on the finest mesh");
        }
    }

    /// <summary>Shows a run's curves, its snapshots under a slider, and then its last solution.</summary>
    /// <param name="history">The run's history, which must not be empty.</param>
    /// <param name="path">Ends in <c>.html</c>.</param>
    /// <param name="options">A title, probes, the exact solution at the end.</param>
    /// <param name="cancellationToken">Stops the writing, and leaves any earlier file as it was.</param>
    /// <exception cref="ArgumentException">The history is empty, or a probe is outside the mesh.</exception>
    /// <exception cref="MeshFileException">The extension is wrong, or the file cannot be written.</exception>
    public static void SaveReport(
        this History history, string path, ReportOptions? options = null, CancellationToken cancellationToken = default)
    {
        ArgumentNullException.ThrowIfNull(history);
        Solution last = history.Last ?? throw new ArgumentException("The history is empty.", nameof(history));
        Save(path, last.Mesh, last, options, "Run over time", AddParts, cancellationToken);

        void AddParts(Page page, ReportOptions given)
        {
            page.Opening($"{Words.Size(last.Mesh)}; {Words.Method(last)}", history.Warnings);
            OutputsPart.Add(page, new ResultNumbers(last, history), given);
            SolutionPart.Add(page, last, given, "Results at the end", history);
        }
    }

    /// <summary>Plots the main results and the lines against the values, and then shows the last run that was solved.</summary>
    /// <param name="sweep">The sweep, of which one run at least must have been solved.</param>
    /// <param name="path">Ends in <c>.html</c>.</param>
    /// <param name="options">A title, units, probes.</param>
    /// <param name="cancellationToken">Stops the writing, and leaves any earlier file as it was.</param>
    /// <exception cref="ArgumentException">No run was solved, or a probe is outside the mesh.</exception>
    /// <exception cref="MeshFileException">The extension is wrong, or the file cannot be written.</exception>
    public static void SaveReport(
        this Sweep sweep, string path, ReportOptions? options = null, CancellationToken cancellationToken = default)
    {
        ArgumentNullException.ThrowIfNull(sweep);
        (SweepRun run, Solution? heat, StressSolution? stress) =
            sweep.Last ?? throw new ArgumentException("No run of the sweep was solved.", nameof(sweep));
        Mesh mesh = stress?.Mesh ?? heat!.Mesh;
        Save(path, mesh, heat, stress is null ? options : WithProbesOf(stress, options), "Sweep", AddParts, cancellationToken);

        void AddParts(Page page, ReportOptions given)
        {
            page.Opening(
                $"{Words.Count(sweep.Runs.Count)} runs; the last on {Words.Size(mesh)}; "
                    + (stress is null ? Words.Method(heat!) : Words.Method(stress)),
                SweepPart.Warnings(sweep));
            SweepPart.Add(page, sweep);
            if (stress is null)
            {
                SolutionPart.Add(page, heat!, given, $"Results with {run}");
            }
            else
            {
                page.Note($"The rest of this page is of the run with {run}.");
                StressPart.Add(page, stress, given);
            }
        }
    }

    /// <summary>Shows the boundary groups, the regions and the worst cells.</summary>
    /// <param name="mesh">The mesh.</param>
    /// <param name="path">Ends in <c>.html</c>.</param>
    /// <param name="options">A title, probes.</param>
    /// <param name="cancellationToken">Stops the writing, and leaves any earlier file as it was.</param>
    /// <exception cref="ArgumentException">A probe is outside the mesh.</exception>
    /// <exception cref="MeshFileException">The extension is wrong, or the file cannot be written.</exception>
    public static void SaveReport(
        this Mesh mesh, string path, ReportOptions? options = null, CancellationToken cancellationToken = default)
    {
        ArgumentNullException.ThrowIfNull(mesh);
        Save(path, mesh, null, options, "Mesh", AddParts, cancellationToken);

        void AddParts(Page page, ReportOptions given)
        {
            page.Opening(Words.Size(mesh), mesh.Warnings);
            MeshPart.Add(page, mesh, given);
        }
    }

    /// <summary>The same for a solution of the F# modules.</summary>
    /// <inheritdoc cref="SaveReport(Solution, string, ReportOptions, CancellationToken)"/>
    public static void SaveReport(
        this Core.Solution solution,
        string path,
        ReportOptions? options = null,
        CancellationToken cancellationToken = default)
    {
        ArgumentNullException.ThrowIfNull(solution);

        // The core's solution does not record its method, so the page names none for the nodal form.
        var asked = new SolveOptions { EstimateError = Core.SolutionModule.estimate(solution) is not null };
        var wrapped = new Solution(new Mesh(Core.SolutionModule.mesh(solution)), asked, solution, TimeSpan.Zero);
        Save(path, wrapped.Mesh, wrapped, options, "Solution", AddParts, cancellationToken);

        void AddParts(Page page, ReportOptions given)
        {
            string method = wrapped.Order > 1 ? $"; {Words.Method(wrapped)}" : "";
            page.Opening(Words.Size(wrapped.Mesh) + method, wrapped.Warnings);
            SolutionPart.Add(page, wrapped, given);
        }
    }

    /// <summary>The same for a mesh of the F# modules.</summary>
    /// <inheritdoc cref="SaveReport(Mesh, string, ReportOptions, CancellationToken)"/>
    public static void SaveReport(
        this Core.Mesh mesh, string path, ReportOptions? options = null, CancellationToken cancellationToken = default)
    {
        ArgumentNullException.ThrowIfNull(mesh);
        new Mesh(mesh).SaveReport(path, options, cancellationToken);
    }

    /// <summary>Refuses, before a long solve, a path that would be refused after it. Writes nothing.</summary>
    /// <param name="path">The file to be written.</param>
    /// <exception cref="MeshFileException">The extension is wrong, or the folder does not exist.</exception>
    public static void CheckPath(string path)
    {
        SafeFile.Check(path);
        if (Path.GetExtension(path).ToUpperInvariant() is not (".HTML" or ".HTM"))
        {
            throw new MeshFileException($"{path}: a report is a web page. End its name in .html.");
        }
    }

    private static ReportOptions WithProbesOf(StressSolution solution, ReportOptions? options) =>
        WithProbes(Core.ProblemModule.probes(solution.Inner.Statement.Problem.Body), options);

    /// <summary>A problem's own probes come first. One of the options' that has the same name takes its place.</summary>
    private static ReportOptions WithProbes(IEnumerable<Tuple<string, Core.Point>> own, ReportOptions? options)
    {
        var probes = new OrderedDictionary<string, Point>(own.Select(probe => KeyValuePair.Create(probe.Item1, Mesh.FromCore(probe.Item2))));
        foreach ((string name, Point position) in options?.Probes ?? new Dictionary<string, Point>())
        {
            probes[name] = position;
        }

        return (options ?? new ReportOptions()) with { Probes = probes };
    }

    private static void Save(
        string path,
        Mesh mesh,
        Solution? solution,
        ReportOptions? options,
        string defaultTitle,
        Action<Page, ReportOptions> addParts,
        CancellationToken cancellation)
    {
        CheckPath(path);
        mesh.Whole("a report");
        options = WithProbes(solution?.Inner.Statement.Probes.AsEnumerable() ?? [], options);
        foreach ((string name, Point position) in options.Probes ?? new Dictionary<string, Point>())
        {
            if (!double.IsFinite(position.X + position.Y + position.Z) || !mesh.Contains(position))
            {
                throw new ArgumentException(
                    $"The probe \"{name}\" at {position} lies outside the mesh, "
                    + $"which spans {mesh.Bounds.Min} to {mesh.Bounds.Max}.",
                    nameof(options));
            }
        }

        var page = new Page(
            string.IsNullOrWhiteSpace(options.Title) ? defaultTitle : options.Title,
            new Units(options, mesh, solution),
            options.Warnings ?? [],
            cancellation);
        addParts(page, options);
        SafeFile.Write(path, stream => stream.Write(Encoding.UTF8.GetBytes(page.ToHtml())), cancellation);
    }
}
