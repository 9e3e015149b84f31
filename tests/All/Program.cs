using AesFem.Tests.All;

if (args.Length > 0)
{
    Console.Error.WriteLine("This runs every test and takes no arguments. To run some, see docs/contributing.md.");
    return 2;
}

// Colour codes are noise in a log.
string[] plainExpecto = Console.IsOutputRedirected ? ["--colours", "0"] : [];
string[] plainXunit = Console.IsOutputRedirected ? ["-noColor"] : [];
Tally total = Run("AesFem.Core.Tests", [.. plainExpecto, "--fail-on-focused-tests", "--junit-summary"])
    + Run("AesFem.Tests", [.. plainXunit, "-noLogo", "-jUnit"]);

// A test program can end on a colour code with no line break, and the total must stand alone on its line.
Console.WriteLine();
Console.WriteLine(total);
return total.Failed == 0 ? 0 : 1;

// Each test program is built into the same bin/<configuration>/<framework> of its own project as this one is.
static Tally Run(string project, params string[] arguments)
{
    string own = Path.GetFullPath(Path.Combine(AppContext.BaseDirectory, "..", "..", ".."));
    string output = Path.Combine(own, "..", project, Path.GetRelativePath(own, AppContext.BaseDirectory));
    return Tally.Run(project, "dotnet", [Path.GetFullPath(Path.Combine(output, project + ".dll")), .. arguments]);
}
