// Reproduces the results of Conley, Delaney and Jiao, arXiv:1508.01435, section 6. See docs/paper.md.
using System.CommandLine;
using Paper;

Dictionary<string, Action<Bench>> experiments = new()
{
    ["convergence"] = Convergence.Run,
    ["quality"] = Quality.Run,
    ["timing"] = Timing.Run,
};

Argument<string[]> parts = new("parts") { Description = "The experiments to run; all unless given" };
parts.AcceptOnlyFromAmong([.. experiments.Keys]);
Option<bool> full = new("--full") { Description = "Use the paper's sizes, up to 262,000 nodes" };
Option<bool> resume = new("--resume") { Description = "Keep the solves that the folder already records" };
Option<string> folder = new("--out")
{
    Description = "The folder for meshes, tables and plots",
    DefaultValueFactory = _ => Path.Combine("artifacts", "paper"),
};
Option<int> threads = new("--threads")
{
    Description = "The most threads; timing always uses one",
    DefaultValueFactory = _ => Environment.ProcessorCount,
};

RootCommand command = new("Reproduces the results of the AES-FEM paper.") { parts, full, resume, folder, threads };
command.SetAction(given =>
{
    try
    {
        var meshes = new Meshes(Path.Combine(given.GetRequiredValue(folder), "meshes"), given.GetValue(full));
        string results = Path.Combine(given.GetRequiredValue(folder), meshes.Full ? "full" : "small");
        var defaults = new SolveOptions { Order = 1, Threads = given.GetValue(threads) };
        string[] chosen = given.GetValue(parts) is { Length: > 0 } named ? named : [.. experiments.Keys];
        foreach (string part in chosen.Distinct())
        {
            experiments[part](new Bench(meshes, defaults, results, part, given.GetValue(resume)));
        }

        Console.Error.WriteLine($"The tables and plots are in {results}.");
        return 0;
    }
    catch (Exception fault)
        when (fault is AesFemException or IOException or UnauthorizedAccessException or ArgumentException)
    {
        Console.Error.WriteLine($"error: {fault.Message}");
        return 2;
    }
});

return command.Parse(args).Invoke();
