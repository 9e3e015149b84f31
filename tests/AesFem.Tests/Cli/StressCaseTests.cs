using System.Text.Json.Nodes;

namespace AesFem.Tests.Cli;

/// <summary>Stress, from the case file to what is printed and saved.</summary>
public class StressCaseTests
{
    private const string Steel = "[equation]\nyoung = 1000\npoisson = 0.25\n";
    private const string Walls = "[boundary.xmin]\nslide = true\n[boundary.ymin]\nslide = true\n";
    private const string Sheet = "[stress]\nplane = \"stress\"\n";
    private const string Pulled = Tool.Square + Steel + Walls + "[boundary.xmax]\n";
    private const string Pin = "[boundary.pin]\nat = [0.5, 0.5]\n";

    /// <summary>The references are those that the files give, and the bounds are the benchmarks' own rounding or 1%.</summary>
    [Theory]
    [InlineData("cook", 2, "probes.C.displacement.1", 23.97, 0.06)]
    [InlineData("cook-rubber", 2, "probes.C.displacement.1", 7.404, 0.12)]
    [InlineData("nafems-le1", 4, "probes.D.stress.yy", 92.7, 0.9)]
    [InlineData("nafems-le11", 4, "probes.A.stress.yy", -105, 2)]
    [InlineData("nafems-fv32", 2, "frequencies.0", 44.623, 0.067)]
    [InlineData("nafems-fv32", 4, "frequencies.5", 391.44, 0.59)]
    public void A_benchmark_gives_its_reference(string name, int degree, string quantity, double reference, double within)
    {
        JsonNode answer = Tool.Json(
            "solve", Repository.File($"tests/data/cases/{name}.toml"), "--degree", $"{degree}", "--no-bars");
        Assert.Equal(reference, answer.At($"stress.{quantity}"), within);
    }

    [Theory]
    [InlineData("force = [1, 0]")]
    [InlineData("traction = [2, 0]")]
    [InlineData("traction = [\"2 * x\", 0]")]
    [InlineData("pressure = -2")]
    [InlineData("pressure = -1\nforce = [0.5, 0]")]
    [InlineData("displacement = [\"0.002 * x\", \"free\"]")]
    public void Each_way_to_pull_a_sheet_gives_the_same_answer(string pull)
    {
        JsonNode answer = Tool.Solve($"{Pulled}{pull}\n[probes]\np = [0.3, 0.8]\n{Sheet}thickness = 0.5");
        Assert.Equal(0.0006, answer.At("stress.probes.p.displacement.0"), 1e-10);
        Assert.Equal(-0.0004, answer.At("stress.probes.p.displacement.1"), 1e-10);
        Assert.All(
            ["probes.p.stress.xx", "probes.p.von_mises", "probes.p.principal.0", "max_von_mises", "max_principal"],
            key => Assert.Equal(2, answer.At($"stress.{key}"), 1e-6));
        Assert.Equal(-1, answer.At("stress.reactions.xmin.0"), 1e-7);
        Assert.Equal(0.001, answer.At("stress.energy"), 1e-10);
        Assert.Null(answer["flows"]);
        Assert.Empty(answer.Codes());
    }

    [Fact]
    public void The_summary_gives_the_peaks_with_their_places_and_the_reactions()
    {
        using var folder = new TemporaryFolder();
        string printed = Tool.Run("solve", folder.Write("case.toml", $"{Pulled}force = [2, 0]\n{Sheet}")).Output;
        Assert.Matches(@"displacement +0\.00206\d* ± \S+ +at \(1, 1\)", printed);
        Assert.Matches(@"reaction +xmin +\(-2\S* ± \S+, .* ± .*\)", printed);
    }

    [Fact]
    public void Each_region_has_its_own_peak_and_the_heat_solution_strains_it()
    {
        JsonNode answer = Tool.Solve($"""
            {Tool.Square}{Steel}expansion = 1e-3
            [region.stiff]
            where = "y > 0.5"
            young = 3000
            [region.soft]
            where = "y < 0.5"
            [boundary.xmin]
            value = 25
            slide = true
            [boundary.xmax]
            slide = true
            [boundary.ymin]
            slide = true
            {Sheet}reference = 20
            """);
        Assert.Equal(25, answer.At("max"), 1e-8);
        Assert.Equal(-15, answer.At("stress.regions.stiff.min_principal"), 1e-6);
        Assert.Equal(5, answer.At("stress.regions.soft.max_von_mises"), 1e-6);
        Assert.Equal(10, answer.At("stress.reactions.xmin.0"), 1e-6);
    }

    [Fact]
    public void Points_hold_and_load_a_body()
    {
        JsonNode answer = Tool.Solve($"""
            {Tool.Square}{Steel}
            [boundary.pin]
            at = [0, 0]
            fixed = true
            [boundary.roller]
            at = [1, 0]
            displacement = ["free", 0]
            [boundary.load]
            at = [0.3, 1]
            force = [0, -1]
            {Sheet}
            """);
        Assert.Equal(0.7, answer.At("stress.reactions.pin.1"), 1e-7);
        Assert.Equal(0.3, answer.At("stress.reactions.roller.1"), 1e-7);
        Assert.Equal(["support-on-point"], answer.Codes());
    }

    [Fact]
    public void Error_bars_mirror_the_answer_and_a_clamped_corner_has_none()
    {
        JsonNode answer = Tool.Solve(
            $"{Tool.Square}{Steel}[boundary.xmin]\nfixed = true\n[boundary.xmax]\nforce = [0, 1]\n{Sheet}", "--accuracy", "0.02");
        Assert.Equal(["singular"], answer.Codes().Distinct());
        Assert.Contains("max_von_mises", answer["uncertainty"]!["stress"].Keys());
        Assert.Null(answer["uncertainty"]!["stress"]!["max_von_mises"]);
        Assert.InRange(answer.At("uncertainty.stress.max_displacement") / answer.At("stress.max_displacement"), 1e-6, 0.02);
        Assert.Equal(-1, answer.At("stress.reactions.xmin.1"), answer.At("uncertainty.stress.reactions.xmin.1"));
    }

    [Theory]
    [InlineData(Pulled + "force = [1, 0]\n", "case.toml:7: slide is for a stress analysis")]
    [InlineData(Pulled + "force = [1, 0]\n[stress]", "plane strain")]
    [InlineData(Tool.Square + Walls + Sheet, "Young's modulus is not given")]
    [InlineData(Tool.Square + "[equation]\nyoung = 1\n" + Sheet, "Give poisson")]
    [InlineData(Tool.Square + "[equation]\nyoung = -1\n" + Sheet, "case.toml:4: Young's modulus must be positive")]
    [InlineData(Tool.Square + "[equation]\nyoung = 1\npoisson = 0.5\n[stress]\nplane = \"strain\"", "give 0.499")]
    [InlineData(Tool.Square + Steel + "[boundary.xmax]\nforce = [1, 0]\n" + Sheet, "free to move along x")]
    [InlineData(Pulled + "displacement = [0, 1]\n" + Sheet, "contradict each other at (1, 0, 0)")]
    [InlineData(Pulled + "fixed = true\nslide = true\n" + Sheet, "Keep one of the two")]
    [InlineData(Pulled + "force = [\"y\", 0]\n" + Sheet, "use traction")]
    [InlineData(Pulled + Sheet + "modes = 2", "give density")]
    [InlineData(Pulled + Sheet + "gravity = [0, -1]", "give density")]
    [InlineData(Pulled + Sheet + "temperature = 5", "reference = 20")]
    [InlineData(Pulled + Sheet + "temperature = 5\nreference = 0", "give expansion")]
    [InlineData(Pulled + Sheet + "reference = 5", "reference needs a temperature")]
    [InlineData(Pulled + Pin + "slide = true\n" + Sheet, "case.toml:13: \"pin\" is a group of points")]
    [InlineData("method = \"gfd\"\n" + Pulled + Sheet, "Choose aes")]
    public void Bad_input_is_refused_with_its_remedy(string text, string words) =>
        Assert.Contains(words, Tool.Refusal(text));

    [Theory]
    [InlineData(Pulled + "force = [100, 0]\n", "strain reaches 0.1")]
    [InlineData("[grid]\ncells = [40, 2]\nsize = [40, 1]\n" + Steel
        + "[boundary.xmin]\nfixed = true\n[boundary.xmax]\nforce = [0, 0.03]\n", "turns by 0.2")]
    public void What_is_too_much_for_linear_theory_is_warned_of(string text, string words)
    {
        JsonNode answer = Tool.Solve(text + Sheet);
        Assert.Equal(["large-deformation"], answer.Codes());
        Assert.Contains(words, (string?)answer["warnings"]![0]!["message"]);
    }
}
