using System.Globalization;
using System.Text.Json.Nodes;
using System.Text.RegularExpressions;
using AesFem.Tests.Cli;

namespace AesFem.Tests.Project;

/// <summary>Each example runs as its heading says, and gives the answer that is known for it.</summary>
public sealed class ExampleTests
{
    [Fact]
    public void The_heat_sink_case_matches_cubic_finite_elements()
    {
        JsonNode result = Tool.Json("solve", Repository.File("examples/heat-sink/heat-sink.toml"), "--accuracy", "2e-3");
        Assert.Empty(result.Codes());
        Assert.Equal(102.162, result.At("probes.chip"), result.At("uncertainty.probes.chip") + 0.005);
        AssertHeatSink(result.At("probes.chip"), result.At("probes.tip"), result.At("flows.air"));
    }

    [Theory]
    [InlineData("heat-sink/HeatSink.csproj")]
    [InlineData("heat-sink/heat-sink.fsx")]
    public void The_heat_sink_programs_match_it_too_and_save_the_result(string example)
    {
        using var folder = new TemporaryFolder();
        string printed = Run(example, folder);
        AssertHeatSink(After("chip", printed).Single(), After("tip", printed).Single(), After("air", printed).Single());
        Assert.Equal(2684, Mesh.Load(folder.File("heat-sink.vtu")).NodeCount);
    }

    [Fact]
    public void The_heat_sink_warms_up_as_one_lump_would()
    {
        JsonNode result = Solve("heat-sink/warm-up.toml", "--no-bars");
        Mesh mesh = Mesh.Load(Repository.File("examples/heat-sink/heat-sink.msh")).Scale(0.001);
        double volume = result["history"]!["integral"]![0]!.GetValue<double>() / 20;
        double conductance = 25 * mesh.Boundaries.Single(boundary => boundary.Name == "air").Area, rise = 0;
        foreach ((double seconds, double watts) in new[] { (120.0, 20.0), (60, 5), (120, 20), (60, 5), (120, 20), (120, 0) })
        {
            rise = double.Lerp(watts / conductance, rise, Math.Exp(-seconds * conductance / (2700 * 900 * volume)));
        }

        // The fins are a few degrees cooler than the base, which the lump leaves out.
        Assert.Equal(20 + rise, result.At("integral") / volume, 0.05 * rise);
        Assert.InRange(result.At("imbalance"), 0, 1e-5);
    }

    [Fact]
    public void The_roof_of_iso_10211_has_the_standards_temperatures_and_flow()
    {
        JsonNode result = Solve("thermal-bridge/iso-roof.toml");
        Assert.Equal(
            [7.1, 0.8, 7.9, 6.3, 0.8, 16.4, 16.3, 16.8, 18.3],
            "ABCDEFGHI".Select(point => result.At($"probes.{point}")),
            (standard, ours) => Math.Abs(standard - ours) <= 0.1);

        // Quartic finite elements, extrapolated.
        Assert.Equal(9.491448, result.At("flows.inside"), result.At("uncertainty.flows.inside"));
    }

    [Fact]
    public void The_iron_bar_of_iso_10211_has_the_standards_flow()
    {
        // Cubic finite elements, extrapolated. The standard gives 0.540 and 0.805.
        JsonNode result = Solve("thermal-bridge/iso-bar.toml");
        Assert.Equal(0.539985, result.At("flows.inside"), result.At("uncertainty.flows.inside"));
        Assert.Equal(0.80413, result.At("probes.end"), result.At("uncertainty.probes.end"));
    }

    [Fact]
    public void The_box_rises_with_the_order_towards_its_converged_temperature()
    {
        double[] regulator = [.. Enumerable.Range(1, 4).Select(order =>
            Tool.Json("solve", Repository.File("examples/box/box.toml"), "--order", $"{order}", "--no-bars")
                .At("probes.regulator"))];
        Assert.Equal(regulator.Order(), regulator);
        Assert.All(regulator[2..], value => Assert.InRange(value, 100.27 - 5, 100.27));
        Assert.Equal(-6.9, Solve("box/box.toml").At("flows.skin"), 1e-8);
    }

    [Fact]
    public void The_thermostat_switches_and_holds_its_band()
    {
        using var folder = new TemporaryFolder();
        string printed = Run("thermostat/Thermostat.csproj", folder);
        Assert.Equal([60, 55, 60, 55, 60], After("sensor", printed), (limit, reading) => Math.Abs(reading - limit) < 1);
    }

    [Fact]
    public void The_wall_loses_what_its_resistances_in_series_give()
    {
        double loss = 25 / ((1 / 7.7) + (0.015 / 0.5) + (0.115 / 0.7) + (0.12 / 0.035) + (0.1 / 0.8) + (1 / 25.0));
        JsonNode result = Solve("wall/wall.toml");
        Assert.Equal(loss, result.At("flows.xmin"), 1e-6);
        Assert.Equal(20 - (loss / 7.7), result.At("probes.inside"), 1e-6);
        Assert.InRange(result.At("error.max"), 0, 1e-6);
    }

    [Fact]
    public void The_package_with_its_pad_as_a_contact_matches_the_one_with_its_pad_meshed()
    {
        JsonNode result = Solve("package/package.toml");
        Assert.Equal(51.40, result.At("probes.junction"), 0.01 * (51.40 - 25));
        Assert.Equal(-4.067, result.At("flows.sink"), 0.01 * 4.067);

        // The rest leaves through the die's 20 mm² of edge.
        double edge = 20e-6 * 10 * (result.At("regions.die.mean") - 25);
        Assert.Equal(5 - edge, result.At("crossings.pad.flow") + result.At("crossings.solder.flow"), 0.02 * edge);
    }

    [Theory]
    [InlineData(300)]
    [InlineData(500)]
    public void The_plume_on_the_ground_is_that_of_the_stack_and_its_image(int downwind)
    {
        double distance = double.Hypot(downwind, 100);
        double exact = 2 * 1e5 / (4 * Math.PI * 20 * distance) * Math.Exp(2 * (downwind - distance) / (2 * 20));
        Assert.Equal(exact, Solve("plume/plume.toml").At($"probes.ground_{downwind}m"), 0.005 * exact);
    }

    [Fact]
    public void The_coaxial_line_has_its_exact_capacitance()
    {
        double exact = 2 * Math.PI * 2.25 * 8.8541878e-12 / Math.Acosh((1 + 16 - 2.25) / 8);
        JsonNode result = Solve("coaxial-line/coaxial-line.toml");
        Assert.Equal(exact, result.At("flows.core"), 0.001 * exact);
        Assert.InRange(result.At("error.max"), 0, 0.002);
    }

    [Fact]
    public void The_bracket_matches_cubic_finite_elements()
    {
        JsonNode result = Solve("bracket/bracket.toml");
        Assert.Equal(1, result.At("stress.max_displacement") / 0.0590, 0.03);
        Assert.Equal(100, result.At("stress.reactions.held.2"), 1e-5);
    }

    [Fact]
    public void The_bimetal_strip_bends_as_Timoshenko_says() =>
        Assert.Equal(0.743e-3, Solve("bimetal/bimetal.toml").At("stress.probes.tip.displacement.1"), 0.02 * 0.743e-3);

    [Fact]
    public void The_flange_is_the_tutorials()
    {
        string Text(string file) => File.ReadAllText(Repository.File(file)).ReplaceLineEndings("\n");
        Assert.All(
            ["flange.geo", "flange.toml"],
            file => Assert.Contains(Text("examples/flange/" + file).Split('\n', 2)[1], Text("docs/tutorial.md")));
    }

    [Fact]
    public void Slivers_ruin_linear_elements_and_leave_aes_alone()
    {
        using var folder = new TemporaryFolder();
        string printed = Run("slivers/Slivers.csproj", folder);
        double[] fem = After("fem", printed), aes = After("aes", printed);
        Assert.InRange(After("largest angle", printed)[^1], 179.99, 180);
        Assert.InRange(fem[^1] / fem[0], 100, double.MaxValue);
        Assert.All(aes, error => Assert.InRange(error, 0, fem[0] / 2));
    }

    [Fact]
    public void The_stencil_script_prints_each_stage_on_one_line()
    {
        using var folder = new TemporaryFolder();
        string printed = Run("scripts/stencil.fsx", folder);
        Assert.All(
            ["Mesh of 81 nodes", "Stencil of", "Fit of degree 2", "Problem on", "Linear system of 49", "Solution on"],
            start => Assert.Matches($"(?m)^{start}.{{10,110}}$", printed));
        Assert.Equal(10, After("2y²", printed).Single(), 1e-8);
        Assert.Equal(0.14734, After("centre", printed).Single(), 1e-3);
    }

    [Fact]
    public void The_reacting_species_settle_as_their_ordinary_differential_equation_does()
    {
        // a″ = 20 a b with a − b/2 = 1 − 1.5 x, by shooting.
        using var folder = new TemporaryFolder();
        string printed = Run("scripts/species.fsx", folder);
        Assert.Equal(0.35142, After("a", printed).Single(), 1e-4);
        Assert.Equal(0.20284, After("b", printed).Single(), 2e-4);
    }

    [Fact]
    public void The_convergence_script_shows_each_order()
    {
        using var folder = new TemporaryFolder();
        double[] rates = After("rate", Run("scripts/convergence.fsx", folder));
        Assert.Equal([2.0, 2, 4, 6], rates, (order, rate) => rate > order - 0.3);
    }

    /// <summary>The references are from cubic finite elements on 285,000 unknowns.</summary>
    private static void AssertHeatSink(double chip, double tip, double air)
    {
        Assert.Equal(102.16, chip, 0.15);
        Assert.Equal(93.67, tip, 0.15);
        Assert.Equal(-20, air, 1e-4);
    }

    private static JsonNode Solve(string example, params string[] flags)
    {
        JsonNode result = Tool.Json(["solve", Repository.File("examples/" + example), .. flags]);
        Assert.Empty(result.Codes());
        return result;
    }

    private static string Run(string example, TemporaryFolder folder)
    {
        string path = Repository.File("examples/" + example);
        string output = Path.GetRelativePath(Repository.File("tests/AesFem.Tests"), AppContext.BaseDirectory);
        string[] arguments = Path.GetExtension(path) == ".fsx"
            ? ["fsi", "--utf8output", "--warnaserror", path]
            : [Path.Combine(Path.GetDirectoryName(path)!, output, Path.GetFileNameWithoutExtension(path) + ".dll")];
        Finished run = Processes.Run("dotnet", arguments, folder.Path, Snippets.Invariant);
        Assert.True(run is { ExitCode: 0, Errors: "" }, run.Output + run.Errors);
        return run.Output;
    }

    /// <summary>The number after each "label:".</summary>
    private static double[] After(string label, string printed) =>
    [
        .. Regex.Matches(printed, label + @": +([-+.\de]+)")
            .Select(match => double.Parse(match.Groups[1].Value, CultureInfo.InvariantCulture)),
    ];
}
