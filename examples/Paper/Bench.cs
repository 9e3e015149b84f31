using System.Text.Json;
using System.Text.Json.Serialization;

namespace Paper;

/// <summary>Runs the solves of one experiment, records each as a line of JSON, and writes the tables.</summary>
internal sealed class Bench
{
    private static readonly JsonSerializerOptions Json = new() { Converters = { new JsonStringEnumConverter() } };

    private readonly string folder;
    private readonly string journal;
    private readonly List<Outcome> recorded;

    public Bench(Meshes meshes, SolveOptions defaults, string folder, string experiment, bool resume)
    {
        (Meshes, Defaults, this.folder) = (meshes, defaults, folder);
        Directory.CreateDirectory(folder);
        journal = PathOf($"{experiment}.jsonl");
        recorded = resume && File.Exists(journal) ? Read(journal) : [];
        if (!resume)
        {
            File.Delete(journal);
        }
    }

    /// <summary>The paper's four methods in its order, then ours.</summary>
    public static IReadOnlyList<Method> Methods { get; } =
        [Method.Fem, Method.Aes1, Method.Aes2, Method.Gfd, Method.Aes];

    public Meshes Meshes { get; }

    public SolveOptions Defaults { get; }

    public static string NameOf(Method method) => method.ToString().ToLowerInvariant();

    public string PathOf(string file) => Path.Combine(folder, file);

    /// <summary>Solves a case by each method, on a mesh whose name is unique within the experiment.</summary>
    public Outcome[] Solve(string name, Mesh mesh, Case problem, Func<Method, SolveOptions> options) =>
    [
        .. Methods.Select(method =>
            recorded.Find(old => old.Mesh == name && old.Case == $"{problem}" && old.Method == method)
            ?? Record(Measure(name, mesh, problem, options(method) with { Method = method }))),
    ];

    /// <summary>Prints a table, and saves it as Markdown and CSV.</summary>
    public void Publish(string name, Table table)
    {
        Console.WriteLine($"{table.Title}\n\n{table.ToMarkdown()}");
        File.WriteAllText(PathOf($"{name}.md"), table.ToMarkdown());
        File.WriteAllText(PathOf($"{name}.csv"), table.ToCsv());
    }

    private static List<Outcome> Read(string journal)
    {
        try
        {
            string[] lines = File.ReadAllLines(journal);
            return [.. lines.Select(line => JsonSerializer.Deserialize<Outcome>(line, Json)).OfType<Outcome>()];
        }
        catch (JsonException fault)
        {
            throw new IOException($"{journal} is damaged. Remove its broken line, or leave out --resume.", fault);
        }
    }

    private static Outcome Measure(string name, Mesh mesh, Case problem, SolveOptions options)
    {
        var outcome = new Outcome(name, mesh.NodeCount, $"{problem}", options.Method, Iterations: 0);

        // One solve's garbage must not be collected on the next one's clock.
        GC.Collect();
        try
        {
            Solution solution = problem.On(mesh).Solve(options);
            return outcome with
            {
                Iterations = solution.Solver.Iterations,
                Solver = solution.Solver.Name,
                Error = solution.ErrorAgainst(problem.Exact),
                Condition = solution.Solver.Condition,
                Timing = solution.Timing,
                Warnings = [.. solution.Warnings.Select(warning => warning.Code)],
            };
        }
        catch (ConvergenceException failure)
        {
            Console.Error.WriteLine($"{name}, {problem}, {NameOf(options.Method)}: {failure.Message}");
            return outcome with { Iterations = failure.Iterations };
        }
    }

    private Outcome Record(Outcome outcome)
    {
        File.AppendAllLines(journal, [JsonSerializer.Serialize(outcome, Json)]);
        if (Meshes.Full)
        {
            Console.Error.WriteLine(
                $"{outcome.Mesh}, {outcome.Case}, {NameOf(outcome.Method)}: "
                + $"L2 error {Table.Scientific(outcome.Error?.L2)}, {outcome.Iterations} iterations");
        }

        return outcome;
    }
}
