using System.Text;
using System.Text.Json.Nodes;
using AesFem.Cli.Formulas;

namespace AesFem.Tests.Cli;

/// <summary>Whatever is done to a sound input, the outcome is a result or one of our own errors.</summary>
public class MutationTests
{
    private const string Formula = "if(0 < x <= .5 and not y > 1e-1, -2**-x^2, max(sin(pi*x), atan2(y, z))) / (1 + k)";

    private const string Case = """
        scale = 0.5
        weld = false
        method = "aes"
        degree = 2
        axisymmetric = false
        exact = "sin(pi*x)*y^2"
        grid = { cells = [3, 2], size = [2, 2] }
        [constants]
        k0 = 2
        k = "k0*(1 + x)"
        [equation]
        diffusion = [["k", 1], [1, 3]]
        velocity = [1, "2*y"]
        reaction = 0
        source = "if(x < 0.5, 1, 0)"
        [region."côté"]
        where = "x > 0.6"
        diffusion = 4
        [boundary.ymin]
        flow = 2
        [boundary.xmax]
        transfer = 2.5
        ambient = "2"
        [boundary.inlet]
        where = "x < 1e-9 and y > 0.5"
        value = 0
        [probes]
        corner = [0, 0, 0]
        [solver]
        preconditioner = "auto"
        tolerance = 1e-8
        drop = 1e-3
        max_iterations = 100
        condition = true
        """;

    private static readonly string[] Splinters =
    [
        "", "\"", "'", "\"\"\"", "[", "]", "[]", "{", "}", "{}", "(", ")", "()", ",", ".", "=", "#", "\\", "\n", "\0",
        " ", "-", "^", "0", "-1", "1e308", "1e-320", "1e999", "nan", "inf", "true", "x", "not", "\"\"", "1979-05-27",
        "\\uD800", "é", "😀", "\u00a0", "\u200b",
    ];

    [Fact]
    public void A_mutated_formula_compiles_or_is_refused()
    {
        var random = new Random(Fuzz.Seed);
        int compiled = 0, refused = 0;
        for (int trial = 0; trial < Fuzz.Trials(3000); trial++)
        {
            string text = Mutate(Formula, random);
            Exception? fault = Fuzz.Try(
                () => new Binder(["k"], _ => new Formula(2)).Bind(text).CompileLive()(new Point(0.3, 0.2), 1, 2), text);
            Assert.True(fault is null or FormulaException, $"{text}\n{fault}");
            _ = fault is null ? compiled++ : refused++;
        }

        Assert.True(compiled > 100 && refused > 100, $"{compiled} compiled, {refused} refused");
    }

    [Fact]
    public void A_mutated_case_solves_or_is_refused()
    {
        using var folder = new TemporaryFolder();
        var random = new Random(Fuzz.Seed);
        int solved = 0, refused = 0;
        for (int trial = 0; trial < Fuzz.Trials(4000); trial++)
        {
            byte[] bytes = Encoding.UTF8.GetBytes(trial % 2 == 0 ? Mutate(Case, random) : ReplaceValue(Case, random));
            if (trial % 10 == 0 && bytes.Length > 0)
            {
                bytes[random.Next(bytes.Length)] = (byte)random.Next(256);
            }

            File.WriteAllBytes(folder.File("case.toml"), bytes);
            string text = Encoding.UTF8.GetString(bytes);
            Finished? run = null;
            string[] words = ["solve", folder.File("case.toml"), .. Flags(trial)];
            Exception? fault = Fuzz.Try(() => run = Tool.Run(words), text);
            string story = $"{text}\n{fault}{run}";
            Assert.True(
                run is { ExitCode: 0 } or { ExitCode: 2 or 3, Output: "", Errors: ['e', 'r', 'r', 'o', 'r', ..] },
                story);
            Assert.True(run.ExitCode != 0 || JsonNode.Parse(run.Output)!["max"] is not null, story);
            _ = run.ExitCode == 0 ? solved++ : refused++;
        }

        Assert.True(solved > 100 && refused > 100, $"{solved} solved, {refused} refused");
    }

    [Fact]
    public void A_mutated_table_is_read_or_is_refused()
    {
        string[] samples = ["Load\n\"Time, s\",P\n0,0\n\n100,\"0.5\"\n\"2,000\",1e-3\n", "t;P\r\n0;0\r\n100;0,5\r\n2.000;-1\r\n;\r\n"];
        var random = new Random(Fuzz.Seed);
        int read = 0, refused = 0;
        for (int trial = 0; trial < Fuzz.Trials(1000); trial++)
        {
            string text = Mutate(samples[trial % 2], random);
            byte[] bytes = (trial % 3 == 0 ? Encoding.Unicode : Encoding.UTF8).GetBytes(text);
            if (trial % 10 == 0 && bytes.Length > 0)
            {
                bytes[random.Next(bytes.Length)] = (byte)random.Next(256);
            }

            (double[] Keys, double[] Values) table = ([], []);
            Exception? fault = Fuzz.Try(() => table = AesFem.Formats.TableFile.Parse("load.csv", bytes), text);
            Assert.True(fault is null or MeshFileException, $"{text}\n{fault}");
            Assert.True(table.Keys.Order().SequenceEqual(table.Keys) && table.Values.Count(double.IsFinite) == table.Keys.Length, text);
            _ = fault is null ? read++ : refused++;
        }

        Assert.True(read > 100 && refused > 100, $"{read} read, {refused} refused");
    }

    [Fact]
    public void A_mutated_run_ends_or_is_refused()
    {
        const string Run = """
            temperature_unit = "C"
            grid = { cells = [2, 2] }
            [equation]
            diffusion = { u = [0, 50], values = [1, 2] }
            density = 2
            specific_heat = "1 + u/100"
            latent = 1
            melting = [21, 23]
            initial = 20
            [boundary.xmin]
            flow = { t = [0, 1], values = [0, 9] }
            [boundary.xmax]
            emissivity = 0.5
            ambient = "20 + t"
            [time]
            end = 1
            output = [0.5]
            tolerance = 0.01
            """;
        using var folder = new TemporaryFolder();
        var random = new Random(Fuzz.Seed);
        int ended = 0, refused = 0;
        for (int trial = 0; trial < Fuzz.Trials(400); trial++)
        {
            string text = ReplaceValue(Run, random), path = folder.Write("case.toml", text);
            Finished? run = null;
            Exception? fault = Fuzz.Try(() => run = Tool.Run(["solve", path, .. Flags(trial)]), text);
            Assert.True(run is { ExitCode: 0 } or { ExitCode: 2 or 3, Output: "" }, $"{text}\n{fault}{run}");
            _ = run.ExitCode == 0 ? ended++ : refused++;
        }

        Assert.True(ended > 10 && refused > 100, $"{ended} ended, {refused} refused");
    }

    private static string Mutate(string text, Random random)
    {
        for (int edits = random.Next(1, 3); edits > 0; edits--)
        {
            int start = random.Next(text.Length + 1), end = Math.Min(text.Length, start + random.Next(4));
            text = random.Next(8) switch
            {
                0 => text[..start],
                1 => text[..end] + text[random.Next(end + 1)..],
                _ => text[..start] + Splinters[random.Next(Splinters.Length)] + text[end..],
            };
        }

        return text;
    }

    /// <summary>Keeps the TOML mostly valid, so that the fault reaches the layers behind the parser.</summary>
    private static string ReplaceValue(string text, Random random)
    {
        string[] lines = text.Split('\n');
        int line = random.Next(lines.Length);
        string splinter = Splinters[random.Next(Splinters.Length)];
        string another = lines[random.Next(lines.Length)].Split(" = ", 2)[^1];
        string[] values = [splinter, $"\"{splinter}\"", $"[{splinter}, 1]", $"\"x*{splinter}\"", another];
        lines[line] = $"{lines[line].Split(" = ")[0].Trim('[', ']')} = {values[random.Next(values.Length)]}";
        return string.Join('\n', lines);
    }

    /// <summary>Bars cost more than a tiny solve does, so only some trials have them.</summary>
    private static string[] Flags(int trial) => trial % 7 < 2 ? ["--json"] : ["--json", "--no-bars"];
}
