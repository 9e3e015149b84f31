using System.Diagnostics;

namespace AesFem.Benchmarks;

/// <summary>Runs other programs, and times work.</summary>
internal static class Programs
{
    /// <summary>Work is repeated for this long, by when the runtime has compiled its final code.</summary>
    private const double SecondsToRepeat = 4;

    /// <summary>Debian's own Python, which has its packages, unless AESFEM_PYTHON names another.</summary>
    public static string Python { get; } = Environment.GetEnvironmentVariable("AESFEM_PYTHON") ?? "/usr/bin/python3";

    public static string Self { get; } = typeof(Programs).Assembly.Location;

    public static string Output(string program, params string[] arguments) =>
        Output(new ProcessStartInfo(program, arguments));

    /// <summary>A line for the shell, on one thread: its least seconds by the clock, and its output.</summary>
    public static (double Seconds, string Output) Command(string folder, string line) => Least(leastRuns: 1, () =>
    {
        var clock = Stopwatch.StartNew();
        string output = Output(new ProcessStartInfo("sh", ["-c", line])
        {
            WorkingDirectory = folder,
            Environment = { ["OMP_NUM_THREADS"] = "1", ["OPENBLAS_NUM_THREADS"] = "1" },
        });
        return (clock.Elapsed.TotalSeconds, output);
    });

    /// <summary>The processor's least seconds for some work, which is done at least twice, to be warm.</summary>
    public static (double Seconds, T Result) Best<T>(Func<T> work) => Least(leastRuns: 2, () =>
    {
        GC.Collect();
        return Timed(work);
    });

    /// <summary>Some work's result, and the processor's seconds that this process spent meanwhile.</summary>
    public static (double Seconds, T Result) Timed<T>(Func<T> work)
    {
        TimeSpan start = Environment.CpuUsage.TotalTime;
        T result = work();
        return ((Environment.CpuUsage.TotalTime - start).TotalSeconds, result);
    }

    /// <summary>The numbers on a line, between spaces.</summary>
    public static double[] Numbers(string line) =>
        Array.ConvertAll(
            line.Trim().Split(' '), word => double.Parse(word, System.Globalization.CultureInfo.InvariantCulture));

    private static (double Seconds, T Result) Least<T>(int leastRuns, Func<(double Seconds, T Result)> timed)
    {
        var clock = Stopwatch.StartNew();
        (double Seconds, T Result) best = timed();
        for (int runs = 1; runs < leastRuns || clock.Elapsed.TotalSeconds < SecondsToRepeat; runs++)
        {
            (double Seconds, T Result) next = timed();
            best = next.Seconds < best.Seconds ? next : best;
        }

        return best;
    }

    private static string Output(ProcessStartInfo start)
    {
        start.RedirectStandardOutput = true;
        using Process process = Process.Start(start)!;
        string output = process.StandardOutput.ReadToEnd();
        process.WaitForExit();
        return process.ExitCode == 0 ? output : throw new InvalidOperationException(
            $"{start.FileName} {string.Join(' ', start.ArgumentList)} failed: {output}");
    }
}
