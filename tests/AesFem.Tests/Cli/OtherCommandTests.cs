using System.Text.Json.Nodes;
using System.Text.RegularExpressions;

namespace AesFem.Tests.Cli;

public class OtherCommandTests
{
    private static readonly string HeatSink = Repository.File("examples/heat-sink/heat-sink.msh");

    [Theory]
    [InlineData("aesfem init part.msh")]
    [InlineData("aesfem init part.msh", "--help")]
    [InlineData("aesfem solve part.toml --order 4", "solve", "--help")]
    [InlineData("aesfem study part.toml", "study", "-h")]
    [InlineData("aesfem inspect part.msh", "inspect", "--help")]
    public void Help_shows_examples(string example, params string[] arguments)
    {
        Finished run = Tool.Run(arguments);

        Assert.Equal((0, ""), (run.ExitCode, run.Errors));
        Assert.Contains(example, run.Output.Split("Examples:")[1]);
    }

    [Fact]
    public void Inspect_gives_the_size_the_groups_and_the_quality()
    {
        JsonNode found = Tool.Json("inspect", HeatSink);

        Assert.Equal(
            (3, 2684, 7759, 1), (found.At("dimension"), found.At("nodes"), found.At("cells"), found.At("parts")));
        Assert.Equal(12800, found.At("volume"), 1e-6);
        Assert.Equal(12800, found.At("regions.aluminium.volume"), 1e-6);
        Assert.Equal(144, found.At("boundaries.chip.area"), 1e-6);
        Assert.Equal("[[0,0,0],[40,40,24]]", found["bounds"]!.ToJsonString());
        Assert.Equal(7759, found["quality"]!["histogram"]!.AsArray().Sum(count => (int)count!));
        Assert.Empty(found.Codes());
        Assert.Matches(
            @"boundary +chip \(\d+\) +66 facets, area 144\r?\n(.*\n)+ +50 and up +[\d,]+ +#+",
            Tool.Run("inspect", HeatSink).Output);
    }

    [Fact]
    public void Init_writes_a_case_that_solves_as_it_stands_and_never_overwrites_one()
    {
        using var folder = new TemporaryFolder();
        string path = folder.File("case.toml");

        Assert.Equal(Tool.Run("init", "--out", path).Output, File.ReadAllText(path));
        Assert.Empty(Tool.Json("solve", path).Codes());

        File.WriteAllText(path, "mine");
        Assert.Equal(2, Tool.Run("init", "--out", path).ExitCode);
        Assert.Equal("mine", File.ReadAllText(path));
    }

    [Fact]
    public void Init_lists_the_groups_of_a_mesh_ready_to_be_filled_in()
    {
        using var folder = new TemporaryFolder();
        Directory.CreateDirectory(folder.File("my meshes"));
        string mesh = folder.File("my meshes/part.msh"), path = folder.File("part.toml");
        Mesh.Rectangle(4, 4).WithRegion("Stahl gehärtet", at => at.X > 0.5).WithBoundary(@"a.b\c", at => at.X == 1)
            .Save(mesh);

        string text = Tool.Run("init", mesh, "--out", path).Output;

        Assert.Contains("mesh = \"my meshes/part.msh\"", text);
        Assert.Contains("[region.\"Stahl gehärtet\"]", text);
        Assert.Equal(["floating-part"], Tool.Json("solve", path).Codes());

        File.WriteAllText(path, Regex.Replace(text, @"(?m)^# (?!scale)(?=\w+ = |\[)", ""));
        JsonNode filled = Tool.Json("solve", path);
        Assert.Equal([@"a.b\c", "all"], filled["flows"].Keys());
        Assert.True(filled.At("probes.inside") > 0);
    }

    [Fact]
    public void A_study_with_an_exact_solution_gives_the_rate_of_its_error()
    {
        using var folder = new TemporaryFolder();
        string path = folder.Write("case.toml", SolveCommandTests.Wave);

        JsonNode study = Tool.Json("study", path, "--degree", "4");

        Assert.Equal([17 * 17, 33 * 33, 65 * 65], study["levels"]!.AsArray().Select(level => level!.At("nodes")));
        Assert.Equal(Tool.Json("solve", path, "--no-bars").Keys(), study["levels"]![0].Keys());
        Assert.Equal(4, study.At("rate"), 0.5);
        Assert.Matches(@"L2 error +\S+e-\d +\S+e-\d +[34]\.\d\d +-", Tool.Run("study", path, "--levels", "2").Output);
    }

    [Fact]
    public void A_study_without_one_extrapolates()
    {
        const double Torsion = 0.140577015;
        using var folder = new TemporaryFolder();
        string path = folder.Write("case.toml", Tool.Fixed + "[equation]\nsource = 4");

        JsonNode study = Tool.Json("study", path, "--method", "fem");

        Assert.Equal(2, study.At("rate"), 0.1);
        Assert.Equal(
            Torsion, study.At("extrapolated.integral"), Math.Abs(study["levels"]![2]!.At("integral") - Torsion) / 20);
        Assert.Equal(-4, study.At("extrapolated.flows.all"), 1e-7);
        Assert.Null(Tool.Json("study", path, "--levels", "2")["rate"]);
        Assert.Contains("too many", Tool.Run("study", path, "--levels", "30").Errors);
    }
}
