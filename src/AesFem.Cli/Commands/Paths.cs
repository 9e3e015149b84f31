namespace AesFem.Cli.Commands;

/// <summary>Tells when two paths lead to one file.</summary>
internal static class Paths
{
    /// <summary>The limit that Linux sets on links followed, which also ends a loop of them.</summary>
    private const int MostLinks = 40;

    public static bool AreSameFile(string? first, string second) =>
        File.Exists(first) && File.Exists(second) && string.Equals(
            Resolve(Path.GetFullPath(first), MostLinks),
            Resolve(Path.GetFullPath(second), MostLinks),
            OperatingSystem.IsLinux() ? StringComparison.Ordinal : StringComparison.OrdinalIgnoreCase);

    /// <summary>The path with every symbolic link on the way replaced by its target.</summary>
    private static string Resolve(string path, int linksLeft)
    {
        if (Path.GetDirectoryName(path) is not string parent)
        {
            return path;
        }

        string folder = Resolve(parent, linksLeft), direct = Path.Join(folder, Path.GetFileName(path));
        return linksLeft > 0 && new FileInfo(direct).LinkTarget is string target
            ? Resolve(Path.TrimEndingDirectorySeparator(Path.GetFullPath(target, folder)), linksLeft - 1)
            : direct;
    }
}
