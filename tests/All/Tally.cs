using System.Diagnostics;
using System.Xml;
using System.Xml.Linq;

namespace AesFem.Tests.All;

/// <summary>How the tests of one or more test programs ended.</summary>
internal readonly record struct Tally(int Passed, int Failed, int Skipped)
{
    public static Tally operator +(Tally a, Tally b) =>
        new(a.Passed + b.Passed, a.Failed + b.Failed, a.Skipped + b.Skipped);

    /// <summary>Runs a test program, with the path for its JUnit report as the last argument.</summary>
    public static Tally Run(string name, string program, string[] arguments)
    {
        DirectoryInfo folder = Directory.CreateTempSubdirectory("aesfem-");
        try
        {
            string report = Path.Combine(folder.FullName, "report.xml");
            using Process process = Process.Start(program, [.. arguments, report]);
            process.WaitForExit();
            return Of(name, process.ExitCode, File.Exists(report) ? File.ReadAllText(report) : "", Console.Error);
        }
        finally
        {
            folder.Delete(recursive: true);
        }
    }

    /// <summary>Counts a JUnit report. A program that crashed, or passed no test, counts as one failure.</summary>
    public static Tally Of(string name, int exitCode, string report, TextWriter errors)
    {
        XElement[] cases = Cases(report);
        int failed = cases.Count(test => test.Element("failure") is not null || test.Element("error") is not null);
        int skipped = cases.Count(test => test.Element("skipped") is not null);
        var tally = new Tally(cases.Length - failed - skipped, failed, skipped);
        if (failed > 0 || (exitCode == 0 && tally.Passed > 0))
        {
            return tally;
        }

        errors.WriteLine($"{name} ended with exit code {exitCode}, having reported {tally}.");
        return tally with { Failed = 1 };
    }

    public override string ToString() =>
        $"{Passed} passed, {Failed} failed" + (Skipped > 0 ? $", {Skipped} skipped" : "");

    private static XElement[] Cases(string report)
    {
        try
        {
            return [.. XDocument.Parse(report).Descendants("testcase")];
        }
        catch (XmlException)
        {
            return [];
        }
    }
}
