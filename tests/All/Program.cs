using AesFem.Tests.All;

if (args.Length > 0)
{
    Console.Error.WriteLine("This runs every test and takes no arguments. To run some, see docs/contributing.md.");
    return 2;
}

Tally total = Run("AesFem.Core.Tests", "--fail-on-focused-tests", "--junit-summary")
    + Run("AesFem.Tests", "-noLogo", "-jUnit");
Console.WriteLine(total);
return total.Failed == 0 ? 0 : 1;

// Each test program is built into the same bin/<configuration>/<framework> of its own project as this one is.
static Tally Run(string project, params string[] arguments)
{
    string own = Path.GetFullPath(Path.Combine(AppContext.BaseDirectory, "..", "..", ".."));
    string output = Path.Combine(own, "..", project, Path.GetRelativePath(own, AppContext.BaseDirectory));
    return Tally.Run(project, "dotnet", [Path.GetFullPath(Path.Combine(output, project + ".dll")), .. arguments]);
}
