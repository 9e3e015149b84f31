using System.Globalization;
using System.Text.RegularExpressions;
using AesFem.Plots;
using AesFem.Tests.Cli;

namespace AesFem.Tests.Plots;

/// <summary>What a report says, and how its file is written. <see cref="BrowserTests"/> has what it draws.</summary>
public sealed partial class ReportTests : IDisposable
{
    private readonly TemporaryFolder folder = new();

    private string Target => folder.File("report.html");

    public void Dispose() => folder.Dispose();

    [Fact]
    public void It_lists_conditions_flows_probes_and_what_is_insulated_in_any_culture()
    {
        CultureInfo.CurrentCulture = (CultureInfo)CultureInfo.InvariantCulture.Clone();
        CultureInfo.CurrentCulture.NumberFormat.NumberDecimalSeparator = ",";
        new Problem(Mesh.Rectangle(8, 8).WithBoundary("lid", at => at.Y == 1))
            .WithValue("xmin", 1.5).WithFlow("xmax", 2.5)
            .Solve(new SolveOptions { EstimateError = true })
            .SaveReport(
                Target, new ReportOptions { Probes = new Dictionary<string, Point> { ["mid"] = new(0.5, 0.25) } });

        string text = Tool.WithoutBars(Text());
        Assert.Contains("mid 2.75 (0.5, 0.25)", text);
        Assert.Contains(
            "xmin value 1.5 1 -2.5 (out) 1.5 1.5 1.5 xmax flow 2.5 1 2.5 (in) 4 4 4 the rest insulated 2 0", text);
        Assert.Contains("Estimated error", text);
        Assert.DoesNotContain("thinned", text);
        Assert.Contains("\"lid: insulated\"", File.ReadAllText(Target));
    }

    [Fact]
    public void It_leads_with_what_was_asked_for_and_lists_the_model_with_units()
    {
        // 6 W cross half a metre of k = 3 and a film of 2, so the far side of the chip is at 20 + 3 + 1 °C.
        new Problem(Mesh.Box(4, 2, 2).WithRegion("chip", at => at.X < 0.5).WithRegion("lid", at => at.X > 0.5))
            .WithTemperatureUnit(TemperatureUnit.Celsius).WithDiffusion(new SymmetricTensor(3, 5, 7), "lid").WithDiffusion(1.5, "chip")
            .WithPower(6, "chip").WithTransfer("xmax", 2, 20).WithProbe("top", new Point(0.5, 0.5, 0.5))
            .Solve(new SolveOptions { Accuracy = 1e-2 }).SaveReport(Target);

        string text = System.Net.WebUtility.HtmlDecode(Text());
        Assert.Matches(@"Results top 2[34][\d.]* ± \S+ °C hottest 2[45][\d.]* ± \S+ °C coldest ", text);
        Assert.Matches(@"coldest .* power 6[^A-Z]* W xmax: flow out", text);
        Assert.Contains("chip conductivity 1.5 W/(m·K) 0.5 6", text);
        Assert.Contains("lid conductivity xx 3, yy 5, zz 7 W/(m·K)", text);
        Assert.Contains("xmax transfer 2 W/(m²·K), ambient 20 °C", text);
        Assert.Contains("sources chip 6 100% chip lid 6 100% lid xmax 6 100%", text);
        Assert.Contains("Final mesh", text);
        Assert.DoesNotContain("no error bars", text);
    }

    [Fact]
    public void A_run_lists_its_capacity_its_radiation_and_what_it_stores()
    {
        var history = new History();
        new Problem(Mesh.Rectangle(3, 3)).WithTemperatureUnit(TemperatureUnit.Kelvin).WithCapacity(900).WithInitial(300)
            .WithRadiation("xmax", 0.8, 300).WithFlow("xmin", Coefficient.OfTime(t => 5 * t))
            .Run(new Schedule(2) { Step = 1 }).ToList().ForEach(history.Add);
        history.SaveReport(Target);

        string text = System.Net.WebUtility.HtmlDecode(Text());
        Assert.Contains("conductivity 1 W/(m·K); capacity 900 J/(m³·K)", text);
        Assert.Contains("xmax emissivity 0.8, surroundings 300 K", text);
        Assert.Contains("xmin flow 10 W/m at the end", text);
        Assert.Contains("the body stored", text);
    }

    [Fact]
    public void A_sweep_tells_of_its_failed_runs_under_the_words_of_its_case()
    {
        string file = folder.Write("wall.toml", SweepCommandTests.Wall + "[report]\ntitle = 'Dye'\nfield_unit = 'ppm'");
        Assert.Equal(2, Tool.Run("sweep", file, "--set", "h=1,-1,3", "--report", Target).ExitCode);

        Assert.Matches("^Dye 3 runs.* failed with h = -1: ", Text());
        Assert.Contains(
            "1 1 0.5 0.5 -0.5 -1 failed failed failed failed 3 1 0.25 0.75 -0.75", Tool.WithoutBars(Text()));
        Assert.Contains("Results with h = 3 max 1 ppm", Tool.WithoutBars(Text()));
    }

    [Fact]
    public void Joints_are_listed_with_what_crosses_them_and_not_as_insulated()
    {
        new Problem(Mesh.Rectangle(4, 4).WithRegion("a", at => at.X < 0.5).WithRegion("b", at => at.X > 0.5))
            .WithContact("paste", "a", "b", resistance: 1).WithPeriodic("cell", "xmin", "xmax", jump: 4)
            .Solve().SaveReport(Target);

        string text = Tool.WithoutBars(Text());
        Assert.Contains("paste contact from a to b, resistance 1 1 -2 (crosses along (1, 0, 0))", text);
        Assert.Contains("cell periodic from xmin to xmax, shifted, jump 4 1 2 (crosses along (-1, 0, 0))", text);
        Assert.Contains("the rest insulated 2 0", Text());
    }

    [Fact]
    public void Conditions_that_share_facets_or_lose_them_say_so()
    {
        new Problem(Mesh.Rectangle(4, 4).WithBoundary("low", at => at.Y < 0.5).WithBoundary("left", at => at.X == 0))
            .WithValue("xmin", at => 8 * at.Y).WithFlux("left", 3).WithFlux("low", 1).WithTransfer("ymin", 2, 5)
            .Solve().SaveReport(Target);

        Assert.Contains("xmin value 0 to 8", Text());
        Assert.Contains("left no effect", Text());
        Assert.Contains("\"low: flux 1 + ymin: transfer 2, ambient 5\"", File.ReadAllText(Target));
    }

    [Fact]
    public void A_constant_field_is_called_so_with_its_warning()
    {
        new Problem(Mesh.Box(2, 2, 2)).Solve().SaveReport(Target);
        Assert.Contains("u is 0 everywhere", Text());
        Assert.Contains("floating-part", Text());
    }

    [Fact]
    public void A_large_mesh_is_thinned_and_says_so()
    {
        Mesh.Rectangle(280, 280).SaveReport(Target);
        Assert.Matches("thinned to [0-9,]+ of the 156,800 cells", Text());
    }

    [Fact]
    public void The_values_of_the_FSharp_modules_are_drawn_too()
    {
        Core.Problem problem = new Problem(Mesh.Rectangle(4, 4)).WithValue("xmin", 2).WithValue("xmax", 6).Inner;
        Core.Solver.solve(problem).SaveReport(Target);
        Assert.Contains("max 6 min 2 xmin: flow out 4 xmax: flow in 4", Tool.WithoutBars(Text()));
        Core.ProblemModule.mesh(problem).SaveReport(Target);
        Assert.Contains("Mesh 25 nodes, 32 triangles", Text());
    }

    [Fact]
    public void A_refused_or_cancelled_report_leaves_the_earlier_file_alone()
    {
        Mesh mesh = Mesh.Rectangle(2, 2);
        File.WriteAllText(Target, "kept");
        var outside = new ReportOptions { Probes = new Dictionary<string, Point> { ["far"] = new(3, 0) } };

        Assert.Contains("\"far\"", Assert.Throws<ArgumentException>(() => mesh.SaveReport(Target, outside)).Message);
        Assert.Throws<OperationCanceledException>(() => mesh.SaveReport(Target, null, new CancellationToken(true)));
        Assert.Throws<MeshFileException>(() => mesh.SaveReport(folder.File("report.vtu")));
        Assert.Equal("kept", File.ReadAllText(Assert.Single(Directory.GetFiles(folder.Path))));
    }

    [Fact]
    public void The_command_line_reports_the_rate_that_it_prints()
    {
        string file = folder.Write("wave.toml", "exact = 'sin(pi*x)*sin(pi*y)'\n" + Tool.Fixed
            + "[equation]\nsource = '2*pi^2*sin(pi*x)*sin(pi*y)'\n[probes]\ntop = [0.5, 0.5]");
        double rate = Tool.Json("study", file, "--report", Target).At("rate");
        Assert.Contains(FormattableString.Invariant($"rate, from the L2 error {rate:F2}"), Text());

        var answer = Tool.Json("solve", file, "--report", Target);
        string top = ErrorBar.Format(answer.At("probes.top"), answer.At("uncertainty.probes.top"));
        Assert.StartsWith("wave 81 nodes", Text());
        Assert.Contains($"top {top} (0.5, 0.5)", Text());
    }

    [Theory]
    [InlineData("solve", "missing/report.html", "does not exist")]
    [InlineData("study", "report.pdf", "End its name in .html")]
    public void The_command_line_refuses_a_path_before_solving(string command, string name, string advice)
    {
        Finished run = Tool.Run(command, folder.Write("case.toml", Tool.Fixed), "--report", folder.File(name));
        Assert.Equal((2, ""), (run.ExitCode, run.Output));
        Assert.Contains(advice, run.Errors);
    }

    [Fact]
    public void A_run_without_a_report_needs_nothing_of_the_pictures()
    {
        foreach (string file in Directory.GetFiles(AppContext.BaseDirectory, "*.dll")
            .Append(Tool.Assembly[..^3] + "runtimeconfig.json"))
        {
            if (Path.GetFileName(file) is not ("AesFem.Plots.dll" or "Plotly.NET.dll"))
            {
                File.Copy(file, folder.File(Path.GetFileName(file)));
            }
        }

        Finished run = Processes.Run(
            "dotnet", [folder.File("AesFem.Cli.dll"), "solve", folder.Write("case.toml", Tool.Fixed)]);
        Assert.True(run.ExitCode == 0, run.Errors);
    }

    [GeneratedRegex(@"(<[^>]*>|\s)+")]
    private static partial Regex Markup();

    /// <summary>The words of the page, without its tags and scripts.</summary>
    private string Text()
    {
        string html = File.ReadAllText(Target);
        int start = html.IndexOf("<h1>", StringComparison.Ordinal);
        int end = html.IndexOf("<script", StringComparison.Ordinal);
        return Markup().Replace(html[start..end], " ").Trim().Replace("&#177;", "±");
    }
}
