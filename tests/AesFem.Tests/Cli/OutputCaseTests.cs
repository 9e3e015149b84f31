using System.Text.Json.Nodes;

namespace AesFem.Tests.Cli;

/// <summary>[outputs], sensitivities and [seek], on a wall whose resistance is L/k + 1/h, a lump and a bar.</summary>
public sealed class OutputCaseTests : IDisposable
{
    private const string Wall = """
        [grid]
        cells = [4, 4]
        size = ["L", 1]
        [constants]
        h = 3
        k = 2
        L = 1
        q = 0
        n = 4
        [equation]
        conductivity = "k"
        source = "q"
        [boundary.xmin]
        flow = 6
        [boundary.xmax]
        transfer = "h"
        ambient = 20
        [probes]
        p = [0, 0.5]
        "far end" = ["L", 0.5]
        [outputs]
        rth = "(probes.p - 20) / flows.xmin"

        """;

    /// <summary>u = 100 exp(−r t).</summary>
    private const string Lump = """
        [grid]
        cells = [3, 3]
        [constants]
        r = 0.5
        [equation]
        capacity = 1
        initial = 100
        reaction = "r"
        [outputs]
        left = "max / highest"
        [time]
        end = 2

        """;

    /// <summary>Its end moves by pull / E, and its frequencies go as √E.</summary>
    private const string Bar = """
        [grid]
        cells = [8, 4]
        [constants]
        E = 1000
        pull = 5
        [equation]
        young = "E"
        poisson = 0
        density = 1
        [boundary.xmin]
        fixed = true
        [boundary.xmax]
        traction = ["pull", 0]
        [probes]
        tip = [1, 0.5]
        [stress]
        plane = "stress"
        modes = 1
        [outputs]
        stiffness = "pull / stress.probes.tip.displacement.0"
        period = "1 / stress.frequencies.0"

        """;

    private const string Sought = Wall + "[seek]\nvary = ['h']\n";

    private readonly TemporaryFolder folder = new();

    public void Dispose() => folder.Dispose();

    [Fact]
    public void An_output_reads_paths_constants_and_earlier_outputs()
    {
        JsonNode answer = Tool.Solve(Wall + "film = 'outputs.rth - L/k'\ndrop = 'max(MAX, 0) - probes.\"far end\"'");
        Assert.Equal(5.0 / 6, answer.At("outputs.rth"), 1e-9);
        Assert.Equal(1.0 / 3, answer.At("outputs.film"), 1e-9);
        Assert.Equal(3, answer.At("outputs.drop"), 1e-9);
        Assert.Equal(["undefined-output"], Tool.Solve(Wall + "none = 'sqrt(-max)'").Codes());
    }

    [Fact]
    public void An_outputs_bar_is_the_sum_of_its_inputs_shares()
    {
        JsonNode answer = Tool.Solve(Wall + "both = '2*max - 3*integral'", "--set", "q=9", "--accuracy", "1e-3");
        double bar = (2 * answer.At("uncertainty.max")) + (3 * answer.At("uncertainty.integral"));
        Assert.Equal(bar, answer.At("uncertainty.outputs.both"), 1e-5 * bar);
        Assert.True(bar > 0);
    }

    [Theory]
    [InlineData("", 1e-6)]
    [InlineData("degree = 2", 1e-4)]
    [InlineData("method = 'fem'", 1e-4)]
    [InlineData("accuracy = 1e-3", 1e-4)]
    public void The_derivatives_of_a_wall_are_the_exact_ones(string setting, double tolerance)
    {
        JsonNode by = Tool.Solve($"{setting}\nsensitivities = ['L', 'h', 'k', 'q']\n{Wall}")["sensitivities"]!;
        Assert.Equal(["L", "h", "k", "q"], by.Keys());
        Assert.Equal(-1.0 / 9, by.At("h.outputs.rth"), tolerance);
        Assert.Equal(-1.5, by.At("k.probes.p"), tolerance);
        Assert.Equal(0.5, by.At("L.outputs.rth"), tolerance);
        Assert.Equal(-1, by.At("q.flows.xmax"), tolerance);
    }

    [Theory]
    [InlineData("scale = 's'", "1", 2)]
    [InlineData("", "'s'", 1)]
    public void A_refined_mesh_follows_a_change_of_size(string scale, string width, double growth)
    {
        JsonNode answer = Tool.Solve($"accuracy = 1e-4\nsensitivities = ['s']\n{scale}\n[grid]\ncells = [4, 4]\n"
            + $"size = [{width}, 1]\n[constants]\ns = 1\n[equation]\nsource = 1\n[boundary.all]\nvalue = 0");

        // The integral goes as s⁴ under a scale, and the two sides of a square share that evenly.
        Assert.True(answer.At("nodes") > 25);
        Assert.Equal(2 * growth * answer.At("integral"), answer.At("sensitivities.s.integral"), 1e-4);
    }

    [Theory]
    [InlineData("")]
    [InlineData("accuracy = 1e-3")]
    public void A_contact_and_a_line_have_derivatives(string setting)
    {
        JsonNode by = Tool.Solve($"{setting}\nsensitivities = ['n', 'L']\n{Wall}[region.a]\nwhere = 'x < L/2'\n"
            + "[region.b]\nwhere = 'x > L/2'\n[contact.gap]\nbetween = ['a', 'b']\nresistance = 'n'\n"
            + "[line.across]\nfrom = [0.1, 0.5]\nto = [0.9, 0.5]\npoints = 2")["sensitivities"]!;
        Assert.Equal(1, by.At("n.outputs.rth"), 1e-4);
        Assert.Equal(6, by.At("n.lines.across.u.0"), 1e-4);
        Assert.Equal(0, by.At("n.lines.across.u.1"), 1e-4);
        Assert.Equal(0.5, by.At("L.regions.a.volume"), 1e-4);
    }

    [Theory]
    [InlineData("", "")]
    [InlineData("", "every = 1")]
    [InlineData("", "step = 0.05")]
    [InlineData("accuracy = 1e-3", "every = 1")]
    public void A_run_has_outputs_and_derivatives(string setting, string schedule)
    {
        JsonNode answer = Tool.Solve($"{setting}\nsensitivities = ['r']\n{Lump}{schedule}");
        Assert.Equal(Math.Exp(-1), answer.At("outputs.left"), 1e-3);
        Assert.Equal(-2 * Math.Exp(-1), answer.At("sensitivities.r.outputs.left"), 2e-3);
        Assert.Equal(
            answer["history"]!["time"]!.AsArray().Select(time => -100 * (double)time! * Math.Exp(-0.5 * (double)time!)),
            answer["sensitivities"]!["r"]!["history"]!["max"]!.AsArray().Select(slope => (double)slope!),
            (exact, ours) => Math.Abs(exact - ours) < 0.2);
    }

    [Theory]
    [InlineData("")]
    [InlineData("accuracy = 2e-2")]
    public void A_stress_has_outputs_and_derivatives(string setting)
    {
        JsonNode answer = Tool.Solve($"{setting}\nsensitivities = ['E', 'pull']\n{Bar}");
        Assert.Equal(1000, answer.At("outputs.stiffness"), 1e-2);
        Assert.Equal(1, answer.At("sensitivities.E.outputs.stiffness"), 1e-4);
        Assert.Equal(0, answer.At("sensitivities.pull.outputs.stiffness"), 1e-2);
        Assert.Equal(answer.At("stress.frequencies.0") / 2000, answer.At("sensitivities.E.stress.frequencies.0"), 1e-6);
    }

    [Fact]
    public void A_thermal_stress_follows_a_constant_of_the_heat()
    {
        JsonNode answer = Tool.Solve("sensitivities = ['hot']\n" + Tool.Square + "[constants]\nhot = 120\n[equation]\n"
            + "young = 1000\npoisson = 0\nexpansion = 1e-3\n[boundary.xmin]\nvalue = 'hot'\nslide = true\n"
            + "[boundary.xmax]\nslide = true\n[boundary.ymin]\nslide = true\n"
            + "[stress]\nplane = 'stress'\nreference = 20\n[outputs]\neach = 'stress.max_von_mises / (max - 20)'");
        Assert.Equal(1, answer.At("outputs.each"), 1e-5);
        Assert.Equal(1, answer.At("sensitivities.hot.stress.max_von_mises"), 1e-4);
    }

    [Theory]
    [InlineData(Sought + "until = { 'outputs.rth' = 0.6 }", "h", 10, 1e-6)]
    [InlineData("accuracy = 1e-4\n" + Sought + "until = { outputs.rth = 0.6 }", "h", 10, 1e-2)]
    [InlineData(Wall + "[seek]\nvary = ['L']\nwithin = { L = [0.1, inf] }\nuntil = { max = 28 }", "L", 2, 1e-6)]
    [InlineData(Wall + "[seek]\nvary = ['q']\nuntil = { 'flows.xmax' = 0 }", "q", -6, 1e-6)]
    [InlineData(Wall + "[seek]\nvary = ['h', 'k']\nuntil = { max = 22, min = 21.5 }", "k", 12, 1e-4)]
    [InlineData(Lump + "[seek]\nvary = ['r']\nuntil = { 'outputs.left' = 'exp(-2)' }", "r", 1, 2e-3)]
    [InlineData(Bar + "[seek]\nvary = ['E']\nuntil = { 'stress.probes.tip.displacement.0' = 1e-3 }", "E", 5000, 1e-1)]
    public void A_search_finds_the_exact_value(string text, string constant, double value, double tolerance) =>
        Assert.Equal(value, Tool.Solve(text).At($"set.{constant}"), tolerance);

    [Fact]
    public void More_conditions_than_constants_are_fitted()
    {
        JsonNode answer = Tool.Solve(Sought + "until = { max = 25, min = 25 }");
        Assert.Equal(6 / 3.5, answer.At("set.h"), 1e-4);
        Assert.Equal(1.5, answer.At("seek.misses.max"), 1e-4);
    }

    [Fact]
    public void A_search_that_finds_nothing_gives_the_closest() => Assert.Contains(
        "h = 100 (its upper bound), which gives outputs.rth = 0.51 for 0.4",
        Tool.Refusal(Sought + "within = { h = [1, 100] }\nuntil = { 'outputs.rth' = 0.4 }", 3));

    [Theory]
    [InlineData(Wall + "a = 'probes.q'", "case.toml:23: a: the answer has no number \"probes.q\"")]
    [InlineData(Wall + "a = 'probes.q'", "The nearest is \"probes.p\"")]
    [InlineData(Wall + "a = 'stress.energy'", "no number \"stress.energy\"")]
    [InlineData(Wall + "a = 'max +'", "case.toml:23: a: the formula")]
    [InlineData(Wall + "a = 'outputs.a'", "no number \"outputs.a\"")]
    [InlineData(Wall + "accuracy = 1e-3", "It belongs at the top")]
    [InlineData(Bar + "a = 'stress.frequencies.1'", "The nearest is \"stress.frequencies.0\"")]
    [InlineData("sensitivities = ['hh']\n" + Wall, "Did you mean \"h\"?")]
    [InlineData("sensitivities = 'h'\n" + Wall, "case.toml:1: sensitivities must be a list")]
    [InlineData("sensitivities = ['n']\norder = 'n'\n" + Wall, "no derivative by n, since it must be a whole number")]
    [InlineData("sensitivities = ['n']\n[grid]\ncells = ['n', 2]\n[constants]\nn = 4", "changes the mesh's cells")]
    [InlineData("sensitivities = ['n']\n" + Wall + "[region.a]\nwhere = 'x < n/8'", "chooses the cells")]
    [InlineData("sensitivities = ['L']\n" + Wall + "[region.a]\nwhere = 'x < 0.5'", "does not stretch with it")]
    [InlineData(Sought + "until = { 'outputs.rt' = 1 }", "case.toml:25: the answer has no number \"outputs.rt\"")]
    [InlineData(Sought + "until = { max = 'h' }", "which the search changes")]
    [InlineData(Sought + "until = { max = 22 }\nwithin = { k = [1, 2] }", "which is not varied")]
    [InlineData(Sought + "until = { max = 22 }\nwithin = { h = [2, 1] }", "must rise")]
    [InlineData(Wall + "[seek]\nvary = ['h', 'k']\nuntil = { max = 22 }", "1 condition for 2 constants")]
    public void A_slip_is_refused_with_its_line(string text, string words) =>
        Assert.Contains(words, Tool.Refusal(text));

    [Fact]
    public void The_text_and_the_report_show_all_three()
    {
        string file = folder.Write("wall.toml", $"sensitivities = ['h']\n{Sought}until = {{ 'outputs.rth' = 0.6 }}");
        string text = Tool.Run("solve", file, "--report", folder.File("wall.html")).Output;
        Assert.Matches(@"output +rth +0\.6", text);
        Assert.Matches(@"seek +met", text);
        Assert.Matches(@"outputs\.rth +-0\.01\b", text);
        string page = File.ReadAllText(folder.File("wall.html"));
        Assert.All(
            ["<h2>Outputs</h2>", "<h2>Sensitivities</h2>", ", with h = "], words => Assert.Contains(words, page));
    }

    [Fact]
    public void A_sweep_searches_and_differentiates_in_each_run()
    {
        string file = folder.Write("wall.toml", $"sensitivities = ['k']\n{Sought}until = {{ 'outputs.rth' = 0.6 }}");
        (string table, string page) = (folder.File("runs.csv"), folder.File("runs.html"));
        Finished run = Tool.Run("sweep", file, "--set", "k=1,2,10", "--json", "--table", table, "--report", page);
        JsonNode runs = JsonNode.Parse(run.Output)!["runs"]!;
        Assert.Equal((3, 3), (run.ExitCode, runs.At("0.failure.exit_code")));
        Assert.Equal(10, runs.At("1.set.h"), 1e-5);
        Assert.Equal(2, runs.At("2.set.h"), 1e-5);

        string[][] rows = [.. File.ReadLines(table).Select(line => line.Split(','))];
        Assert.Equal(-0.01, double.Parse(rows[3][Array.IndexOf(rows[0], "sensitivities.k.outputs.rth")], null), 1e-6);
        Assert.Contains("derivative of rth by k", File.ReadAllText(page));
    }

    [Fact]
    public void A_study_follows_the_outputs_and_refuses_the_rest()
    {
        JsonNode study = Tool.Json("study", folder.Write("wall.toml", Wall), "--levels", "2");
        Assert.Equal(5.0 / 6, study.At("levels.1.outputs.rth"), 1e-9);
        Assert.Equal(["rth"], study["rates"]!["outputs"].Keys());

        string Refusal(string text) => Tool.Run("study", folder.Write("other.toml", text)).Errors;
        Assert.Contains("takes no seek", Refusal(Sought + "until = { max = 22 }"));
        Assert.Contains("takes no sensitivities", Refusal("sensitivities = ['h']\n" + Wall));
    }

    [Fact]
    public void The_cold_plate_reaches_its_temperature()
    {
        JsonNode answer = Tool.Json("solve", Repository.File("examples/cold-plate/cold-plate.toml"));
        Assert.Empty(answer.Codes());
        Assert.Equal(1941, answer.At("set.h"), 1.0);
        Assert.Equal(0.015, answer.At("outputs.rth"), 1e-8);

        // The problem is linear, so the rise is in proportion to the load.
        Assert.Equal(0.015, answer.At("sensitivities.load.regions.die.max"), 1e-6);
    }
}
