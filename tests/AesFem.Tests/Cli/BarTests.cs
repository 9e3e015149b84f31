using System.Diagnostics;
using System.Text.Json.Nodes;
using AesFem.Tests.Formats;

namespace AesFem.Tests.Cli;

/// <summary>Error bars with no accuracy, aims, and what a refinement says as it goes.</summary>
public sealed class BarTests : IDisposable
{
    private const string Torsion = Tool.Fixed + "[equation]\nsource = 2\n";
    private const string Probe = "[probes]\np = [0.4, 0.3]\n";
    private const string Line = "[line.cut]\nfrom = [0, 0.5]\nto = [1, 0.5]\npoints = 5\n";
    private const string Run = "capacity = 1\ninitial = 0\n[time]\nend = 0.1\nevery = 0.05\n";

    /// <summary>A hot spot that its cells cannot follow.</summary>
    private const string Coarse = "grid = { cells = [2, 2] }\nboundary.all = { value = 0 }\n"
        + "equation = { source = \"exp(-30 * ((x - 0.3)^2 + (y - 0.6)^2))\" }\n";

    private const string Both = """
        grid = { cells = [4, 4] }
        equation = { source = "exp(3 * x * y)", young = 1, poisson = 0.3, expansion = 1e-3 }
        boundary.xmin = { value = 0, slide = true }
        boundary.ymin = { slide = true }
        probes = { p = [0.4, 0.3] }
        stress = { plane = "stress", reference = 0 }
        outputs = { reach = "1000 * stress.max_displacement" }
        """;

    private readonly TemporaryFolder folder = new();

    public void Dispose() => folder.Dispose();

    [Theory]
    [InlineData(Torsion + Probe + Line, "probes.p", "lines.cut.u.2")]
    [InlineData(Torsion + Run + Probe, "probes.p", "history.max")]
    [InlineData(Both, "max", "stress.max_displacement", "outputs.reach")]
    public void Each_answer_has_bars_and_no_passes_unless_they_are_left_off(string text, params string[] paths)
    {
        JsonNode answer = Tool.Solve(text);
        Assert.All(paths, path => Assert.InRange(answer.At($"uncertainty.{path}"), double.Epsilon, 0.05));
        Assert.Null(answer["passes"]);
        Assert.Null(Tool.Solve(text, "--no-bars")["uncertainty"]);
        Assert.Null(Tool.Solve("bars = false\n" + text)["uncertainty"]);
        Assert.DoesNotContain("±", Solve(text, "--no-bars").Output);
    }

    [Theory]
    [InlineData(Torsion + Probe + Line, @"probe +p +0\.\d+ ± ", @" 0\.25 +0\.\d+ ± ")]
    [InlineData(Torsion + Run + Probe, @"(?m)^± +\S+ +\S+ +\S+", @"highest value is 0\.\d+ ± ")]
    [InlineData(Both, @"max +[\d.]+ ± ", @"displacement +\S+ ± ")]
    public void The_summary_and_the_report_show_the_bars(string text, params string[] patterns)
    {
        string printed = Solve(text, "--report", folder.File("page.html")).Output;
        Assert.All(patterns, pattern => Assert.Matches(pattern, printed));
        string page = File.ReadAllText(folder.File("page.html"));
        Assert.Contains(">Error bars<", page);
        Assert.DoesNotContain("have no error bars", page);
    }

    [Fact]
    public void Wide_bars_get_one_line_of_advice()
    {
        static bool IsAdvice(string line) => line.Contains("bars are wide", StringComparison.Ordinal);
        Assert.Contains("--accuracy", Assert.Single(Solve("order = 2\n" + Coarse).Output.Split('\n'), IsAdvice));
        Assert.DoesNotContain(Solve(Coarse, "--accuracy", "1e-2").Output.Split('\n'), IsAdvice);
        Assert.DoesNotContain(Solve(Torsion).Output.Split('\n'), IsAdvice);
    }

    [Fact]
    public void Without_a_terminal_each_pass_has_a_line()
    {
        Finished run = Solve(Coarse, "--accuracy", "1e-3", "--json");
        string[] lines = run.Errors.Trim().Split('\n');
        Assert.Equal(JsonNode.Parse(run.Output)!["passes"]!.AsArray().Count, lines.Length);
        Assert.All(lines, (line, index) => Assert.Matches(
            $@"^pass {index + 1}: [\d,]+ nodes, [\d,]+ unknowns, order [234], accuracy \S+, [\d.]+ s", line));
    }

    [Theory]
    [InlineData("probes.p", false)]
    [InlineData("stress.max_displacement", true)]
    [InlineData("outputs", true)]
    public void Each_solve_takes_its_own_aims(string aim, bool isOfStress)
    {
        JsonNode answer = Tool.Solve($"accuracy = 1e-3\naim = [\"{aim}\"]\n{Both}");
        Assert.NotNull(answer["passes"]);
        Assert.Equal(isOfStress, answer["stress"]!["passes"] is not null);
        Assert.InRange(answer.At(isOfStress ? "uncertainty.max" : "uncertainty.probes.p"), 0, 1e-3 * answer.At("max"));
        Assert.InRange(answer.At("uncertainty.stress.max_displacement"), double.Epsilon, 1);
    }

    [Fact]
    public void A_stress_reaches_its_accuracy_on_a_solved_temperature()
    {
        JsonNode answer = Tool.Solve($"accuracy = 1e-3\naim = [\"stress.max_displacement\"]\n{Both}");
        Assert.InRange(
            answer.At("uncertainty.stress.max_displacement"), 0, 1e-3 * answer.At("stress.max_displacement"));
    }

    /// <summary>The slot reads far lower than the hole on the first mesh. CalculiX gives 596 on a graded one.</summary>
    [Theory]
    [InlineData("", 600)]
    [InlineData("accuracy = 2e-2", 13)]
    public void The_bar_of_a_peak_covers_one_that_the_mesh_hardly_sees(string accuracy, double widest)
    {
        string plate = folder.Draw("""
            Rectangle(1) = {0, 0, 0, 200, 100};
            Disk(2) = {0, 0, 0, 10};
            Disk(3) = {120, 99.6, 0, 0.1};
            Rectangle(4) = {119.9, 99.6, 0, 0.2, 5};
            BooleanDifference(5) = { Surface{1}; Delete; }{ Surface{2, 3, 4}; Delete; };
            """);
        JsonNode answer = Tool.Solve($$"""
            geometry = '{{plate}}'
            {{accuracy}}
            equation = { young = 210e3, poisson = 0.3 }
            boundary = { xmin = { slide = true }, ymin = { slide = true }, xmax = { traction = [100, 0] } }
            stress = { plane = "stress" }
            """);
        double bar = answer.At("uncertainty.stress.max_von_mises");
        Assert.InRange(bar, 0, widest);
        Assert.Equal(596, answer.At("stress.max_von_mises"), bar + 1);
    }

    [Theory]
    [InlineData("highest")]
    [InlineData("outputs.peak")]
    public void The_extreme_of_a_run_can_be_aimed_at(string aim)
    {
        JsonNode answer = Tool.Solve(
            $"accuracy = 1e-2\naim = [\"{aim}\"]\n{Torsion}{Run}[outputs]\npeak = \"highest\"");
        Assert.InRange(answer["passes"]!.AsArray()[^1]!.At("accuracy"), double.Epsilon, 1e-2);
    }

    [Theory]
    [InlineData("accuracy = 1e-2\naim = [\"max\", \"stres\"]\n", "case.toml:2: ", "The nearest is \"stress\"")]
    [InlineData("aim = [\"max\"]\n", "case.toml:1: ", "none is set")]
    [InlineData("accuracy = 1e-2\naim = []\n", "case.toml:2: ", "a list of paths")]
    public void A_faulty_aim_is_refused_at_its_line(string keys, params string[] words) =>
        Assert.All(words, word => Assert.Contains(word, Tool.Refusal(keys + Both)));

    [Fact]
    public void The_aims_go_with_the_accuracy_that_a_flag_takes_away() =>
        Assert.Null(Tool.Solve("accuracy = 1e-3\naim = [\"max\"]\n" + Torsion, "--accuracy", "none")["passes"]);

    [Theory]
    [InlineData(Torsion)]
    [InlineData(Torsion + Run)]
    [InlineData(Both)]
    public void An_interruption_prints_the_last_whole_answer(string text)
    {
        Assert.SkipWhen(OperatingSystem.IsWindows(), "needs signals");
        string[] arguments =
        [
            Tool.Assembly, "solve", folder.Write("case.toml", text), "--json", "--out", folder.File("u.vtu"),
            "--accuracy", text.Contains("[time]") ? "1e-6" : "1e-12",
        ];
        using Process process = Process.Start(
            new ProcessStartInfo("dotnet", arguments) { RedirectStandardOutput = true, RedirectStandardError = true })!;
        string? first = process.StandardError.ReadLine();

        // A job in the background may have been told to ignore SIGINT. The program takes both alike.
        Processes.Run("sh", ["-c", $"kill -TERM {process.Id}"]);
        string printed = process.StandardOutput.ReadToEnd(), errors = process.StandardError.ReadToEnd();
        process.WaitForExit();

        Assert.StartsWith("pass 1", first);
        Assert.True(process.ExitCode == 130 && printed != "", $"exit {process.ExitCode}: {errors}");
        JsonNode answer = JsonNode.Parse(printed)!;
        Assert.InRange(answer.At("uncertainty.max"), double.Epsilon, 0.05);
        Assert.Contains("accuracy-not-reached", answer.Codes());
        Assert.False(File.Exists(folder.File("u.vtu")));
    }

    [Fact]
    public void Each_bar_knows_what_it_measures()
    {
        Mesh mesh = Mesh.Rectangle(4, 4).WithRegion("left", at => at.X < 0.5).WithRegion("right", at => at.X > 0.5);
        var probe = new Point(0.4, 0.3);
        Solution heat = new Problem(mesh).WithSource(1).WithValue("xmin", 0).WithCapacity(1).WithInitial(0)
            .WithProbe("p", probe).Run(new Schedule(0.1) { Every = 0.05 }, new SolveOptions { Bars = true }).Last();
        StressSolution stress = new StressProblem(mesh).WithPlaneStress().WithMaterial(1, 0.3).WithDensity(1)
            .WithFixed("xmin").WithForce("xmax", new Point(0, 1e-3)).WithModes(1).WithProbe("p", probe).Solve();
        var kinds = heat.ErrorBars.Concat(stress.ErrorBars)
            .ToDictionary(bar => string.Join('.', bar.Path), bar => bar.Kind);

        Assert.DoesNotContain(kinds, kind => kind.Value == NumberKind.Other);
        Assert.Equal(
            [NumberKind.Value, NumberKind.Flow, NumberKind.Force, NumberKind.Frequency],
            [
                kinds["probes.p"], kinds["history.flows.xmin"], kinds["stress.reactions.xmin.[1]"],
                kinds["stress.frequencies.[0]"],
            ]);
    }

    [Theory]
    [InlineData("[equation]\nsource = \"x\"\n[region.source]\nwhere = \"x < 2\"\nreaction = \"1/(y - y)\"", 9)]
    [InlineData("[region.left]\nwhere = \"x < 0.5\"\nconductivity = [1, \"x - 0.4\"]", 7)]
    [InlineData("[boundary.XMAX]\ntransfer = 1\nambient = \"sqrt(-x)\"", 7)]
    [InlineData("[equation]\nyoung = 1\npoisson = \"x\"\nexpansion = 0\n[stress]\nplane = 'strain'\nreference = 0", 7)]
    public void A_refused_datum_is_found_by_what_it_is(string tables, int line) =>
        Assert.Contains($"case.toml:{line}: ", Tool.Refusal(Tool.Fixed + tables));

    private Finished Solve(string text, params string[] flags)
    {
        Finished run = Tool.Run(["solve", folder.Write("case.toml", text), .. flags]);
        Assert.True(run.ExitCode == 0, run.Errors);
        return run;
    }
}
