namespace AesFem.Tests;

/// <summary>Finds the checkout's files, and the optional files and programs that some tests need.</summary>
internal static class Repository
{
    public static string Root { get; } = FindRoot();

    public static string File(string relative) => Path.Combine(Root, relative);

    /// <summary>
    /// Skips the test when something optional is missing. In CI nothing is optional, so it fails instead.
    /// </summary>
    public static void Require(bool present, string what)
    {
        Assert.False(!present && Environment.GetEnvironmentVariable("AESFEM_REQUIRE_ALL") == "1", $"{what} is missing");
        Assert.SkipUnless(present, $"needs {what}");
    }

    /// <summary>The full path of a program on the PATH; the test is skipped without it.</summary>
    public static string Program(string name)
    {
        string? found = (Environment.GetEnvironmentVariable("PATH") ?? "").Split(Path.PathSeparator)
            .SelectMany(folder => new[] { Path.Combine(folder, name), Path.Combine(folder, name + ".exe") })
            .FirstOrDefault(System.IO.File.Exists);
        Require(found is not null, name);
        return found!;
    }

    private static string FindRoot()
    {
        var folder = new DirectoryInfo(AppContext.BaseDirectory);
        while (!System.IO.File.Exists(Path.Combine(folder.FullName, "AesFem.Functional.sln")))
        {
            folder = folder.Parent ?? throw new InvalidOperationException("The tests run inside the checkout.");
        }

        return folder.FullName;
    }
}
