using System.Text.Json.Nodes;

namespace AesFem.Benchmarks.Stress;

/// <summary>
/// The first natural frequencies of thin parts to 0.5%: our command on the given mesh at its lowest order that is so
/// accurate, against CalculiX on its coarsest such mesh. Both are cold processes on one thread, timed by the clock.
/// </summary>
internal static class ModesBenchmark
{
    private const double Wanted = 0.005;

    /// <summary>The installed tool, which is precompiled, unless AESFEM gives another command.</summary>
    private static readonly string Tool = Environment.GetEnvironmentVariable("AESFEM") ?? "aesfem";

    private static readonly int[] Orders = [2, 3, 4];
    private static readonly double[] Sizes = [20, 15, 12, 10, 9, 8, 7.5, 7, 6.5, 6, 5.5, 5, 4.5, 4, 3.5, 3];

    /// <summary>The frequencies are from quartic elements. The settings are those that <c>--search</c> finds.</summary>
    private static readonly Case[] Cases =
    [
        new(Body.Plate, [21.44, 92.09, 133.59, 299.74, 374.8], Order: 3, Size: 5),
        new(Body.Channel, [147.7, 168.5, 503.8], Order: 3, Size: 7.5),
    ];

    public static int Run(string[] arguments)
    {
        var request = new Request(arguments, [.. Cases.Select(each => each.Body.Name), "--alone", "--search"]);
        string folder = Directory.CreateDirectory(Path.Combine("artifacts", "modes")).FullName;
        Console.WriteLine("| part | order | our error | without bars | with bars "
            + "| CalculiX | its cell size | its error | ratio without bars | with bars |");
        Console.WriteLine("|---|---|---|---|---|---|---|---|---|---|");
        foreach (Case each in request.Among(Cases, each => each.Body.Name))
        {
            (int order, Answer bare) = Cheapest(
                each, request.Searches ? Orders : [each.Order], order => Ours(each, $"{order} --no-bars", folder));
            double barred = Ours(each, $"{order}", folder).Seconds;
            string row = $"| {each.Body.Name} | {order} | {bare.Error:0.00%} | {bare.Seconds:F2} s | {barred:F2} s";
            if (request.IsAlone)
            {
                Console.WriteLine($"{row} | | | | | |");
                continue;
            }

            (double size, Answer theirs) = Cheapest(
                each,
                request.Searches ? Sizes : [each.Size],
                size => Calculix.Modes(each.Body, size, each.Frequencies.Length, folder));
            Console.WriteLine($"{row} | {theirs.Seconds:F2} s | {size} | {theirs.Error:0.00%} "
                + $"| {theirs.Seconds / bare.Seconds:F2} | {theirs.Seconds / barred:F2} |");
        }

        return 0;
    }

    /// <summary>The first setting that is accurate enough, or else the last.</summary>
    private static (T Setting, Answer Answer) Cheapest<T>(
        Case each, T[] settings, Func<T, (double Seconds, double[] Frequencies)> solve)
    {
        (double seconds, double[] found) = solve(settings[0]);
        var answer = new Answer(
            seconds, each.Frequencies.Select((known, mode) => Math.Abs((found[mode] / known) - 1)).Max());
        Console.Error.WriteLine($"{each.Body.Name} at {settings[0]}: {seconds:F2} s, {answer.Error:0.00%} off"
            + (answer.Error <= Wanted ? "" : ", which is too much"));
        return answer.Error <= Wanted || settings.Length == 1
            ? (settings[0], answer)
            : Cheapest(each, settings[1..], solve);
    }

    private static (double Seconds, double[] Frequencies) Ours(Case each, string order, string folder)
    {
        File.Copy(each.Body.PathOf(".msh"), Path.Combine(folder, "modes.msh"), overwrite: true);
        File.WriteAllText(Path.Combine(folder, "modes.toml"), $"""
            mesh = "modes.msh"
            [equation]
            young = {Body.Young}
            poisson = {Body.Poisson}
            density = {Body.Density}
            [boundary.zmin]
            fixed = true
            [stress]
            modes = {each.Frequencies.Length}
            """);
        (double seconds, string json) =
            Programs.Command(folder, $"{Tool} solve modes.toml --json --threads 1 --order {order}");
        return (seconds, [.. JsonNode.Parse(json)!["stress"]!["frequencies"]!.AsArray().GetValues<double>()]);
    }

    private sealed record Case(Body Body, double[] Frequencies, int Order, double Size);

    private sealed record Answer(double Seconds, double Error);
}
