using System.Text.Json.Nodes;
using System.Xml.Linq;

namespace AesFem.Tests.Cli;

/// <summary>Case files that run over time, radiate, or depend on u.</summary>
public class TimeCaseTests
{
    /// <summary>Its mean rises by half of the heat that it takes in.</summary>
    private const string Block = "[grid]\ncells = [4, 4]\n[equation]\ncapacity = 2\ninitial = 20\n";

    private const string Run = "[time]\nend = 4\nevery = 1\n";

    [Fact]
    public void The_json_describes_the_end_and_holds_the_history()
    {
        JsonNode result = Tool.Solve("""
            temperature_unit = "C"
            exact = "20 + t^2/2"
            grid = { cells = [4, 4] }
            constants = { T = 2, q = "T*t" }
            equation = { density = 4, specific_heat = 0.5, initial = 20, source = "q" }
            boundary.xmin = { flux = 0 }
            probes = { p = [0.3, 0.6] }
            time = { end = 4, output = [1, 3] }
            """);
        Assert.Equal([0, 1, 3, 4], Curve(result, "time"));
        Assert.All(["min", "max", "integral", "probes.p"], name => Assert.Equal([20, 20.5, 24.5, 28], Curve(result, name), Close));
        Assert.Equal([0, 0, 0, 0], Curve(result, "flows.xmin"));
        Assert.InRange(result.At("error.max"), 0, 1e-5);
        Assert.InRange(result.At("steps"), 3, 40);
        Assert.Equal((4, 0, "C"), (result.At("time"), result.At("solver.nonlinear_iterations"), (string?)result["temperature_unit"]));
    }

    [Theory]
    [InlineData("[boundary.xmin]\nflow = { t = \"load.csv\" }", 45)]
    [InlineData("[boundary.xmin]\nflux = { t = [0, \"1/2\", 1], values = [0, 8, 0] }", 22)]
    [InlineData("latent = 6\nmelting = [21, 22]\n[boundary.all]\nflow = \"if(t < 1, 16, 0)\"", 25)]
    [InlineData("diffusion = [\"1 + u\", \"2 + t\"]\nvelocity = [\"t\", 0]\nreaction = \"0*t\"\nsource = { u = [20, 30], values = [10, 0] }", 30)]
    [InlineData("[boundary.all]\ntransfer = \"1 + u/100\"\nambient = { t = [0, 1], values = [20, 50] }\nemissivity = 0.5\nsurroundings = 50", 50)]
    public void Each_kind_of_datum_brings_the_block_to_its_level(string tables, double level)
    {
        using var folder = new TemporaryFolder();
        folder.Write("load.csv", "Zeit;Leistung\r\n0;0\r\n100;0,5\r\n200;0\r\n");
        string text = $"temperature_unit = \"C\"\n{Block}{tables}\n[time]\nend = 1000\noutput = []";
        JsonNode result = Tool.Json("solve", folder.Write("case.toml", text));
        Assert.Equal(level, result.At("min"), 1e-3);
        Assert.Equal(level, result.At("max"), 1e-3);
        Assert.Empty(result.Codes());
    }

    [Fact]
    public void Two_starts_even_out_by_their_capacities()
    {
        JsonNode result = Tool.Solve(Block
            + "[region.half]\nwhere = \"x < 0.5\"\ncapacity = 6\ninitial = 40\n[time]\nend = 1000\noutput = []");
        Assert.Equal(35, result.At("min"), 1e-3);
        Assert.Equal(35, result.At("max"), 1e-3);
    }

    [Fact]
    public void A_stress_is_that_of_the_end_and_makes_no_series()
    {
        // Free to grow, the block strains by its expansion times its rise of 20.
        using var folder = new TemporaryFolder();
        string path = folder.Write("case.toml", Block + "source = 10\nyoung = 1\npoisson = 0.3\nexpansion = 1e-3\n" + Run
            + "[boundary.xmin]\nslide = true\n[boundary.ymin]\nslide = true\n[stress]\nplane = \"stress\"\nreference = 20");
        Assert.Equal(0.02 * Math.Sqrt(2), Tool.Json("solve", path).At("stress.max_displacement"), 1e-6);
        Finished run = Tool.Run("solve", path, "--out", folder.File("run.pvd"));
        Assert.Equal((2, "", true), (run.ExitCode, run.Output, run.Errors.Contains("no series")));
    }

    [Fact]
    public void A_constant_keeps_its_name_and_a_steady_case_says_what_it_leaves_out()
    {
        JsonNode named = Tool.Solve(Tool.Square + "[constants]\nt = 2\nu = 3\ndensity = 1\n[boundary.all]\nvalue = \"t*u\"");
        Assert.Equal((6, 0), (Math.Round(named.At("max"), 9), named.Codes().Length));
        Assert.Equal(["ambiguous-name"], Tool.Solve(Tool.Square + "[constants]\nU = 3\n[boundary.all]\nvalue = \"u\"").Codes());
        Assert.Equal(["steady-case"], Tool.Solve(Block + "[boundary.all]\nvalue = 0").Codes());
    }

    [Theory]
    [InlineData(Tool.Square + "[equation]\ninitial = 0\n" + Run, "needs a capacity")]
    [InlineData(Tool.Square + "[equation]\ncapacity = 1\n" + Run, "needs a start")]
    [InlineData(Block + "source = \"t\"", "case.toml:6: source depends on the time t, but the case is steady")]
    [InlineData(Block + "source = \"T\"\n" + Run, "case.toml:6: source: the name \"T\" is unknown. The solution is u")]
    [InlineData(Block + "source = { t = [1, 0], values = [1, 2] }\n" + Run, "case.toml:6: the table is out of order")]
    [InlineData(Block + "source = { t = [0, 1], values = [1] }\n" + Run, "case.toml:6: the table has 2 points and 1 value")]
    [InlineData(Block + "source = { t = \"none.csv\" }\n" + Run, "case.toml:6: none.csv: there is no such table")]
    [InlineData(Block + "source = { x = [0], values = [1] }\n" + Run, "case.toml:6: the table of source has no key \"x\"")]
    [InlineData(Block + "source = 20\ndiffusion = \"45 - u\"\n" + Run, "case.toml:7: the diffusion is")]
    [InlineData(Block + "latent = 1\n" + Run, "case.toml:6: latent needs the range")]
    [InlineData(Block + "latent = 1\nmelting = [0, 0]\n" + Run, "case.toml:7: melting runs from 0 to 0")]
    [InlineData(Block + "[boundary.all]\nemissivity = 0.5\nambient = 20\n" + Run, "temperature_unit")]
    [InlineData(Block + "[boundary.all]\nemissivity = 80\nambient = 20\n" + Run, "case.toml:7: the emissivity must be from 0 to 1")]
    [InlineData("temperature_unit = \"K\"\n" + Block + "[boundary.all]\nvalue = -5\n" + Run, "absolute zero")]
    [InlineData("temperature_unit = \"F\"\n" + Block + Run, "case.toml:1: temperature_unit must be")]
    [InlineData(Block + Run + "output = [1]", "case.toml:9: [time] has both every and output")]
    [InlineData(Block + "[time]\nend = 4\noutput = [5]", "case.toml:8: the output at 5 lies outside the run")]
    [InlineData(Block + "[time]\nstep = 1", "case.toml:6: [time] needs the time at which the run ends")]
    [InlineData("accuracy = 1e-2\n" + Block + Run + "step = 1", "chooses its own steps")]
    [InlineData("method = \"fem\"\n" + Block + Run, "only the method aes")]
    public void A_faulty_case_is_refused_where_it_is_at_fault(string text, string words) =>
        Assert.Contains(words, Tool.Refusal(text), StringComparison.OrdinalIgnoreCase);

    [Theory]
    [InlineData(Tool.Fixed + "[equation]\nsource = \"10*exp(u)\"", "no steady state")]
    [InlineData(Block + "source = \"u^2\"\n" + Run, "shrank to nothing")]
    public void A_case_with_no_answer_exits_with_3(string text, string words) => Assert.Contains(words, Tool.Refusal(text, 3));

    [Fact]
    public void A_series_replaces_an_earlier_one_only_once_it_is_whole()
    {
        using var folder = new TemporaryFolder();
        string index = folder.File("a&b.pvd");
        Finished Save(string source) => Tool.Run("solve", folder.Write("case.toml", $"{Block}source = \"{source}\"\n{Run}"), "--out", index);
        string[] Frames() => [.. XDocument.Load(index).Descendants("DataSet").Select(frame => folder.File((string)frame.Attribute("file")!))];

        Assert.Equal(0, Save("1").ExitCode);
        string[] first = Frames();
        byte[][] saved = Array.ConvertAll(first, File.ReadAllBytes);
        Assert.Equal([0.0, 1, 2, 3, 4], XDocument.Load(index).Descendants("DataSet").Select(frame => (double)frame.Attribute("timestep")!));

        Assert.Equal(2, Save("sqrt(2.5 - t)").ExitCode);
        Assert.Equal([25, 25, 25], Frames().Select(frame => Mesh.Load(frame).NodeCount));
        Assert.Equal(saved, Array.ConvertAll(first, File.ReadAllBytes));

        string[] broken = Frames();
        Assert.Equal(0, Save("2").ExitCode);
        Assert.Equal(5, Frames().Count(File.Exists));
        Assert.DoesNotContain(broken, File.Exists);
    }

    [Fact]
    public void A_table_is_an_input_and_is_not_overwritten()
    {
        using var folder = new TemporaryFolder();
        string table = folder.Write("load.csv", "0,1\n");
        Finished run = Tool.Run("solve", folder.Write("case.toml", Block + "source = { t = \"load.csv\" }\n" + Run), "--out", table);
        Assert.Equal((2, "0,1\n"), (run.ExitCode, File.ReadAllText(table)));
    }

    [Fact]
    public void The_gear_stays_between_its_start_and_its_heating()
    {
        string gear = File.ReadAllText(Repository.File("tests/data/cases/gear.toml"))
            .Replace("[equation]", "[equation]\ncapacity = 1\ninitial = 0");
        JsonNode result = Tool.Solve(gear + "\n[time]\nend = 1\noutput = [1e-6, 1e-4, 1e-2]", "--mesh", Repository.File("tests/data/cases/gear.msh"));
        Assert.All(Curve(result, "time").Zip(Curve(result, "min"), Curve(result, "max")), at =>
            Assert.True(at.Second >= -0.5 * at.First && at.Third <= 1.5 * at.First, $"{at}"));
        Assert.Equal(0.0717, result.At("max"), 0.003);
    }

    [Fact]
    public void A_concrete_column_in_a_fire_matches_finite_volumes()
    {
        JsonNode result = Tool.Json("solve", Repository.File("tests/data/cases/fire.toml"), "--no-bars");
        double[] centre = Curve(result, "probes.centre");
        Assert.Equal([34.29, 134.57, 364.37, 560.78], [centre[1], centre[2], centre[4], centre[6]], (a, b) => Math.Abs(a - b) <= 1);
        Assert.InRange(result.At("imbalance"), 0, 1e-5);
    }

    [Fact]
    public void A_liquid_freezes_as_Neumanns_solution_does()
    {
        JsonNode result = Tool.Json("solve", Repository.File("tests/data/cases/freezing.toml"), "--no-bars");
        Assert.Equal(-5.926, result.At("probes.ice"), 0.1);
        Assert.Equal(2.542, result.At("probes.water"), 0.1);
        Assert.InRange(result.At("imbalance"), 0, 1e-5);
    }

    private static bool Close(double first, double second) => Math.Abs(first - second) < 1e-5;

    private static double[] Curve(JsonNode result, string path) =>
        [.. path.Split('.').Aggregate(result["history"]!, (node, key) => node[key]!).AsArray().Select(item => (double)item!)];
}
