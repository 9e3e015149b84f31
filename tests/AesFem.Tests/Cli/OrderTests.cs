using System.Text.Json.Nodes;

namespace AesFem.Tests.Cli;

/// <summary>The order of a case: how it is chosen and refused, and what it gives on real parts.</summary>
public class OrderTests
{
    private const string Heated = Tool.Fixed + "[equation]\nsource = 1\n";

    [Theory]
    [InlineData("examples/heat-sink/heat-sink.toml", "probes.chip", 102.162, 0.02)]
    [InlineData("examples/thermal-bridge/iso-bar.toml", "flows.inside", 0.53999, 0.0032)]
    [InlineData("tests/data/cases/package.toml", "probes.junction", 51.40, 0.01 * (51.40 - 25))]
    [InlineData("tests/data/cases/package.toml", "probes.board", 44.065, 0.5)]
    [InlineData("tests/data/cases/nafems-t4.toml", "probes.E", 18.2538, 0.002)]
    [InlineData("tests/data/cases/nafems-cylinder.toml", "probes.A", 332.97, 0.02)]
    [InlineData("tests/data/cases/l-shape.toml", "integral", 0.2140758, 6e-4)]
    [InlineData("tests/data/cases/gear.toml", "min", 0.0580, 0.003)]
    [InlineData("tests/data/cases/gear.toml", "max", 0.0717, 0.003)]
    public void The_default_gives_a_real_part_its_reference_value(
        string name, string quantity, double reference, double within)
    {
        JsonNode answer = Tool.Json("solve", Repository.File(name), "--accuracy", "none", "--no-bars");

        Assert.Equal(3, answer.At("order"));
        Assert.Equal(reference, answer.At(quantity), within);
        Assert.InRange(answer.At("imbalance"), 0, 1e-9);
    }

    [Theory]
    [InlineData("", "", 3, 3)]
    [InlineData("order = 2\n", "", 2, 2)]
    [InlineData("order = 2\n", "--order 4", 4, 4)]
    [InlineData("order = 1\n", "", 1, 2)]
    [InlineData("degree = 4\n", "", 1, 4)]
    [InlineData("degree = 4\n", "--order 2", 2, 2)]
    [InlineData("order = 4\n", "--degree 2", 1, 2)]
    [InlineData("method = \"fem\"\n", "", 1, 2)]
    public void The_case_and_then_the_flags_choose_the_form(string keys, string flags, int order, int degree)
    {
        JsonNode answer = Tool.Solve(keys + Heated, flags.Split(' ', StringSplitOptions.RemoveEmptyEntries));

        Assert.Equal((order, degree, 81), (answer.At("order"), answer.At("degree"), answer.At("nodes")));
        Assert.Equal(order == 1 ? 7 * 7 : Math.Pow((8 * order) + 1, 2), answer.At("unknowns"));
    }

    [Theory]
    [InlineData("order = 5\n", "", "1 to 4")]
    [InlineData("order = 0\n", "", "1 or more")]
    [InlineData("order = 3\ndegree = 4\n", "", "order = 3 alone")]
    [InlineData("order = 2\nmethod = \"fem\"\n", "", "only the method aes")]
    [InlineData("order = 1\naccuracy = 1e-2\n", "", "accuracy")]
    [InlineData("order = 1\n", "capacity = 1\ninitial = 0\n[time]\nend = 1\n", "a run")]
    public void An_order_that_cannot_be_had_is_refused(string keys, string more, string words) =>
        Assert.Contains(words, Tool.Refusal(keys + Heated + more));

    [Fact]
    public void An_order_that_does_not_fit_in_memory_is_refused_with_one_that_does()
    {
        using var folder = new TemporaryFolder();
        string path = folder.Write("case.toml", Heated.Replace("[8, 8]", "[24, 24, 24]"));
        Finished Solve(string order) => Processes.Run(
            "dotnet",
            [Tool.Assembly, "solve", path, "--order", order],
            folder.Path,
            new Dictionary<string, string> { ["DOTNET_GCHeapHardLimit"] = "0x18000000" });

        Finished refused = Solve("4");

        Assert.Equal(2, refused.ExitCode);
        Assert.Contains("order 2", refused.Errors, StringComparison.OrdinalIgnoreCase);
        Assert.Equal(0, Solve("2").ExitCode);
    }
}
