using System.Globalization;
using System.Text.Json.Nodes;
using System.Text.RegularExpressions;
using AesFem.Cli.Commands;
using AesFem.Cli.Output;

namespace AesFem.Tests.Cli;

/// <summary>Runs the command line in this process, and judges what it prints.</summary>
internal static class Tool
{
    public const string Square = "[grid]\ncells = [8, 8]\n";
    public const string Fixed = Square + "[boundary.all]\nvalue = 0\n";

    /// <summary>The built program, for the few tests that need a process of its own.</summary>
    public static string Assembly { get; } = Path.Combine(AppContext.BaseDirectory, "AesFem.Cli.dll");

    public static Finished Run(params string[] arguments)
    {
        using StringWriter output = new(), errors = new();
        int code = CommandLine.Run(arguments, new Terminal(output, errors));
        return new Finished(code, output.ToString(), errors.ToString());
    }

    public static JsonNode Json(params string[] arguments)
    {
        Finished run = Run([.. arguments, "--json"]);
        Assert.True(run.ExitCode == 0, $"exit {run.ExitCode}: {run.Errors}");
        return JsonNode.Parse(run.Output)!;
    }

    /// <summary>Solves a case given as text.</summary>
    public static JsonNode Solve(string text, params string[] flags)
    {
        using var folder = new TemporaryFolder();
        return Json(["solve", folder.Write("case.toml", text), .. flags]);
    }

    /// <summary>The one line that refuses a case, without its folder. Earlier output must survive.</summary>
    public static string Refusal(string text, int exitCode = 2, params string[] flags)
    {
        using var folder = new TemporaryFolder();
        string earlier = folder.Write("earlier.csv", "kept");
        Finished run = Run(["solve", folder.Write("case.toml", text), "--out", earlier, .. flags]);
        Assert.True(run.ExitCode == exitCode, $"exit {run.ExitCode}: {run.Errors}");
        Assert.Equal("", run.Output);
        Assert.Equal("kept", File.ReadAllText(earlier));
        Assert.Equal(2, Directory.GetFiles(folder.Path).Length);
        return Assert.Single(run.Errors.Trim().Split('\n')).Replace(folder.Path + Path.DirectorySeparatorChar, "");
    }

    /// <summary>The number at a path such as "probes.tip" or "stress.frequencies.0".</summary>
    public static double At(this JsonNode json, string path) =>
        path.Split('.').Aggregate(json, (node, key) =>
            (node is JsonArray && int.TryParse(key, out int index) ? node[index] : node[key])
            ?? throw new KeyNotFoundException(path))
            .GetValue<double>();

    /// <summary>A text with each number as it would be without its error bar, to seven digits.</summary>
    public static string WithoutBars(string text) => Regex.Replace(
        text,
        @"\((?<value>-?[\d.]+) ± [\d.]+\)(?<power>e-?\d+)|(?<value>-?[\d.]+) ± [\d.]+(e-\d+)?",
        match => double.Parse($"{match.Groups["value"]}{match.Groups["power"]}", CultureInfo.InvariantCulture)
            .ToString("g7", CultureInfo.InvariantCulture));

    public static string[] Keys(this JsonNode? json) => [.. json!.AsObject().Select(member => member.Key)];

    public static string[] Codes(this JsonNode json) =>
        [.. json["warnings"]!.AsArray().Select(warning => (string)warning!["code"]!)];
}
