using System.Globalization;
using System.Text.Json.Nodes;

namespace AesFem.Tests.Examples;

/// <summary>The small version of examples/Paper runs, and shows what the paper claims.</summary>
public sealed class PaperTests(PaperTests.SmallRun run) : IClassFixture<PaperTests.SmallRun>
{
    private static readonly string[] PapersMethods = ["fem", "aes1", "aes2", "gfd"];

    /// <summary>One run with no arguments, whose tables the tests share.</summary>
    public sealed class SmallRun : IDisposable
    {
        public SmallRun() => Finished = Run(Folder, []);

        internal TemporaryFolder Folder { get; } = new();

        internal Finished Finished { get; }

        public void Dispose() => Folder.Dispose();
    }

    [Fact]
    public void Every_solve_converges_and_the_plots_are_drawn()
    {
        Assert.True(run.Finished.ExitCode == 0, run.Finished.Errors);
        Assert.DoesNotContain("did not converge", run.Finished.Errors, StringComparison.Ordinal);
        foreach (string plot in (string[])["convergence-l2-u1", "convergence-max-u3", "quality", "timing"])
        {
            Assert.Equal("PNG"u8, File.ReadAllBytes(run.Folder.File($"small/{plot}.png")).AsSpan(1, 3));
        }
    }

    [Theory]
    [InlineData("2D grid")]
    [InlineData("3D grid")]
    public void On_grids_the_papers_methods_are_of_second_order(string series)
    {
        foreach (var row in Cases("convergence-l2", series))
        {
            // Central differences are exact for u1, which is quadratic along each axis.
            bool exact = (series, row["case"]) == ("2D grid", "Poisson u1");
            Assert.Equal(exact, row["gfd"] == "exact");
            string[] inexact = exact ? PapersMethods[..^1] : PapersMethods;
            Assert.All(inexact, method => Assert.InRange(Number(row[method], 1), 1.9, 2.3));
            Assert.InRange(Number(row["aes"]), 0, Number(row["fem"]) / 2);
        }
    }

    [Theory]
    [InlineData("2D Gmsh", "gmsh")]
    [InlineData("3D TetGen", "tetgen")]
    public void On_unstructured_meshes_the_fitted_methods_beat_linear_elements(string series, string mesher)
    {
        Repository.Program(mesher);
        foreach (var row in Cases("convergence-max", series))
        {
            Assert.All(["aes1", "gfd", "aes"], method => Assert.InRange(Number(row[method]), 0, Number(row["fem"])));
            Assert.InRange(Number(row["aes2"]), 0, Number(row["fem"]) / 3);
        }
    }

    [Theory]
    [InlineData("2D", 7)]
    [InlineData("3D", 6)]
    public void Flat_cells_harm_the_matrix_of_linear_elements_without_limit_and_the_others_not(string space, int last)
    {
        double Growth(string table, string column, int since = 1)
        {
            var rows = Rows(run.Folder, $"quality-{table}").ToDictionary(row => row["mesh"], row => row[column]);
            return Number(rows[$"{space} {last}"].TrimEnd('°')) / Number(rows[$"{space} {since}"].TrimEnd('°'));
        }

        Assert.InRange(Growth("error", "smallest angle"), 1e-6, 2e-5);
        Assert.InRange(Growth("condition", "fem", since: last - 2), 90, 110);
        Assert.InRange(Growth("iterations", "fem"), 1.3, 100);
        foreach (string method in (string[])["aes2", "gfd", "aes"])
        {
            Assert.InRange(Growth("condition", method), 0.5, 10);
            Assert.InRange(Growth("condition", method, since: last - 2), 0.98, 1.02);
            Assert.InRange(Growth("iterations", method), 0.8, 1.2);
            Assert.InRange(Growth("error", method), 0.5, 2);
        }
    }

    [Fact]
    public void Without_the_meshers_it_says_so_and_times_grids()
    {
        using var folder = new TemporaryFolder();
        Finished finished = Run(folder, ["timing"], new() { ["PATH"] = folder.Path });

        Assert.True(finished.ExitCode == 0, finished.Errors);
        Assert.Contains("Gmsh is missing", finished.Errors, StringComparison.Ordinal);
        Assert.Contains("TetGen is missing", finished.Errors, StringComparison.Ordinal);
        var rows = Rows(folder, "timing");
        Assert.Equal(["2D grid", "3D grid"], rows.Select(row => row["mesh"]).Distinct());
        string[] stages = ["initialisation", "assembly", "preconditioner", "solver"];
        Assert.All(rows, row => Assert.Equal(Number(row["total"]), stages.Sum(stage => Number(row[stage])), 3e-4));
    }

    [Fact]
    public void Resuming_solves_only_what_is_not_recorded()
    {
        using var folder = new TemporaryFolder();
        string[] recorded = File.ReadAllLines(run.Folder.File("small/timing.jsonl"));
        Directory.CreateDirectory(folder.File("small"));
        File.WriteAllLines(folder.File("small/timing.jsonl"), recorded[..^1]);

        Assert.Equal(0, Run(folder, ["timing", "--resume"]).ExitCode);

        string[] resumed = File.ReadAllLines(folder.File("small/timing.jsonl"));
        Assert.Equal(recorded[..^1], resumed[..^1]);
        Assert.True(JsonNode.DeepEquals(JsonNode.Parse(recorded[^1])!["Error"], JsonNode.Parse(resumed[^1])!["Error"]));
    }

    private static Finished Run(TemporaryFolder folder, string[] words, Dictionary<string, string>? variables = null)
    {
        string build = Path.GetRelativePath(Repository.File("tests/AesFem.Tests"), AppContext.BaseDirectory);
        string program = Path.Combine(Repository.File("examples/Paper"), build, "Paper.dll");
        return Processes.Run(Repository.Program("dotnet"), [program, .. words, "--out", folder.Path], null, variables);
    }

    private static Dictionary<string, string>[] Rows(TemporaryFolder folder, string table)
    {
        string[][] lines = [.. File.ReadLines(folder.File($"small/{table}.csv")).Select(line => line.Split(','))];
        return [.. lines.Skip(1).Select(line => lines[0].Zip(line).ToDictionary())];
    }

    /// <summary>A cell's number; in "error / rate", 0 is the error and 1 the rate.</summary>
    private static double Number(string cell, int part = 0) =>
        double.Parse(cell.Split('/')[part], CultureInfo.InvariantCulture);

    private Dictionary<string, string>[] Cases(string table, string series)
    {
        Dictionary<string, string>[] rows = [.. Rows(run.Folder, table).Where(row => row["series"] == series)];
        Assert.Equal(6, rows.Length);
        return rows;
    }
}
