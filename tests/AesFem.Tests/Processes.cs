using System.Diagnostics;
using System.Text;

namespace AesFem.Tests;

internal sealed record Finished(int ExitCode, string Output, string Errors);

/// <summary>Runs another program to its end.</summary>
internal static class Processes
{
    public static Finished Run(
        string program,
        IEnumerable<string> arguments,
        string? folder = null,
        Dictionary<string, string>? environment = null)
    {
        var start = new ProcessStartInfo(program, arguments)
        {
            WorkingDirectory = folder ?? Repository.Root,
            RedirectStandardOutput = true,
            RedirectStandardError = true,
            StandardOutputEncoding = Encoding.UTF8,
            StandardErrorEncoding = Encoding.UTF8,
        };
        foreach ((string name, string value) in environment ?? [])
        {
            start.Environment[name] = value;
        }

        using Process process = Process.Start(start)!;
        Task<string> output = process.StandardOutput.ReadToEndAsync(), errors = process.StandardError.ReadToEndAsync();
        if (!process.WaitForExit(TimeSpan.FromMinutes(5)))
        {
            process.Kill(entireProcessTree: true);
            Assert.Fail($"{program} did not end.");
        }

        return new Finished(process.ExitCode, output.Result, errors.Result);
    }
}
