using System.Text.Json.Nodes;

namespace AesFem.Tests.Cli;

/// <summary>The real cases against the reference values that their files give.</summary>
public class ReferenceCaseTests
{
    private const string HeatSink = "examples/heat-sink/heat-sink", Cases = "tests/data/cases/";

    [Theory]
    [InlineData(HeatSink, 2, "probes.chip", 102.16, 0.25)]
    [InlineData(HeatSink, 2, "probes.corner", 99.19, 0.25)]
    [InlineData(HeatSink, 2, "probes.tip", 93.67, 0.25)]
    [InlineData(HeatSink, 2, "flows.chip", 20, 1e-9)]
    [InlineData(HeatSink, 2, "flows.air", -20, 1e-5)]
    [InlineData(HeatSink, 4, "probes.chip", 102.16, 0.35)]
    [InlineData(Cases + "nafems-t4", 2, "probes.E", 18.2538, 0.003)]
    [InlineData(Cases + "nafems-t4", 4, "probes.E", 18.2538, 0.002)]
    [InlineData(Cases + "nafems-cylinder", 4, "probes.A", 332.97, 0.02)]
    [InlineData(Cases + "nafems-cylinder", 4, "flows.cold", -5e5 * 2 * Math.PI * 0.02 * 0.06, 0.01)]
    [InlineData(Cases + "nafems-t2", 2, "probes.end", 927.004, 0.002)]
    [InlineData(Cases + "nafems-t3", 4, "probes.p", 36.6031, 0.002)]
    [InlineData(Cases + "l-shape", 2, "integral", 0.2140758, 6e-4)]
    [InlineData(Cases + "two-materials", 2, "error.max", 0, 2e-4)]
    [InlineData(Cases + "two-materials", 4, "error.max", 0, 6e-7)]
    [InlineData(Cases + "gear", 2, "min", 0.0580, 0.003)]
    [InlineData(Cases + "gear", 2, "max", 0.0717, 0.003)]
    public void A_real_case_gives_its_reference_value(
        string name, int degree, string quantity, double reference, double within)
    {
        JsonNode answer = Tool.Json("solve", Repository.File(name + ".toml"), "--degree", $"{degree}", "--no-bars");

        Assert.Equal(reference, answer.At(quantity), within);
        Assert.InRange(answer.At("imbalance"), 0, 1e-6);
    }

    [Fact]
    public void Heat_that_a_method_loses_is_reported_in_the_JSON_and_on_standard_error()
    {
        Finished run = Tool.Run("solve", Repository.File(HeatSink + ".toml"), "--method", "aes2", "--json");

        Assert.Contains("imbalance", JsonNode.Parse(run.Output)!.Codes());
        Assert.Matches(@"warning: .* \[imbalance\]", run.Errors);
    }
}
