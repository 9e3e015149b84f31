using System.Text.Json.Nodes;

namespace AesFem.Tests.Cli;

/// <summary>What the command line and the API say of a solve to an accuracy.</summary>
public sealed class AccuracyTests
{
    private const string Torsion = Tool.Fixed + "[equation]\nsource = 2\n[probes]\ncentre = [0.5, 0.5]\n";

    /// <summary>The sums of the series for the unit square.</summary>
    private const double Integral = 0.140577015 / 2, Centre = 0.147342707;

    [Fact]
    public void The_json_mirrors_each_number_with_a_bar_that_holds()
    {
        JsonNode result = Tool.Solve("accuracy = 1e-3\n" + Torsion);
        Assert.Equal(Integral, result.At("integral"), result.At("uncertainty.integral"));
        Assert.Equal(Centre, result.At("probes.centre"), result.At("uncertainty.probes.centre"));
        Assert.InRange(result.At("uncertainty.probes.centre"), 0, 1e-3 * result.At("max"));
        Assert.Equal(result.At("nodes"), result["passes"]!.AsArray()[^1]!.At("nodes"));
        Assert.Empty(result.Codes());
    }

    [Fact]
    public void The_flag_overrides_the_case_and_the_text_shows_the_bars()
    {
        using var folder = new TemporaryFolder();
        File.WriteAllText(folder.File("case.toml"), "accuracy = 1e-9\n" + Torsion);
        Finished run = Tool.Run("solve", folder.File("case.toml"), "--accuracy", "1e-2");
        Assert.Matches(@"centre +0\.147\d* ± 0\.00\d+", run.Output);
    }

    [Theory]
    [InlineData("accuracy = 0", "between 1e-12 and 1")]
    [InlineData("accuracy = 5", "between 1e-12 and 1")]
    [InlineData("accuracy = 1e-3\nmax_nodes = 50", "already has 81 nodes")]
    [InlineData("accuracy = 1e-3\nbars = false", "cannot be turned off")]
    [InlineData("max_nodes = 5000", "accuracy")]
    public void A_setting_that_cannot_be_met_is_refused(string setting, string words) =>
        Assert.Contains(words, Tool.Refusal(setting + "\n" + Torsion));

    [Fact]
    public void The_api_gives_a_reported_number_a_like_bar_by_path_and_by_function()
    {
        var centre = new Point(0.5, 0.5);
        Problem problem = new Problem(Mesh.Rectangle(8, 8)).WithSource(2).WithValue("all", 0).WithProbe("centre", centre);
        Solution solution = problem.Solve(new SolveOptions { Accuracy = 1e-3 });
        double bar = solution.UncertaintyOf(answer => answer.ValueAt(centre));
        Assert.InRange(bar / solution.Uncertainty("probes", "centre")!.Value, 1 - 1e-9, 10);
        Assert.Equal(Centre, solution.ValueAt(centre), bar);
        Assert.Throws<InvalidOperationException>(
            () => problem.Solve(new SolveOptions { Bars = false }).UncertaintyOf(answer => answer.Max));
    }

    [Theory]
    [InlineData(102.1632, 0.041, "102.16 ± 0.05")]
    [InlineData(102.1632, 0.0121, "102.163 ± 0.013")]
    [InlineData(1234.0, 50, "1230 ± 60")]
    [InlineData(1.2341e-6, 4e-9, "(1.234 ± 0.005)e-6")]
    [InlineData(-0.0001, 0.04, "0.00 ± 0.05")]
    [InlineData(1.75, 1.9e-12, "1.75 ± 1.9e-12")]
    [InlineData(1.1081879183, 5.2e-9, "1.108187918 ± 6e-9")]
    [InlineData(3.5, double.PositiveInfinity, "3.5 (singular)")]
    public void A_number_is_shown_with_the_digits_that_hold(double value, double bar, string text) =>
        Assert.Equal(text, ErrorBar.Format(value, bar));
}
