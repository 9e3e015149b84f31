namespace AesFem.Formats;

/// <summary>The files that a deck includes, one inside another. Only a file on disk may lead to others.</summary>
internal sealed class Includes(Scanner first, bool onDisk) : IDisposable
{
    private readonly Stack<(Scanner Outer, Stream Included)> open = [];
    private readonly string jobFile = first.Name;
    private int count;

    /// <summary>The file now being read.</summary>
    public Scanner Scanner { get; private set; } = first;

    /// <summary>The path of a file that lies beside one of some others, or null.</summary>
    public static string? Find(string file, params string[] neighbours)
    {
        string relative = Text.Printable(file).Replace('\\', '/');
        return neighbours
            .Select(neighbour => Path.Combine(Path.GetDirectoryName(neighbour) ?? "", relative))
            .FirstOrDefault(File.Exists);
    }

    /// <summary>Whether a file could be included.</summary>
    public bool Has(string file) => onDisk && Find(file, jobFile, Scanner.Name) is not null;

    public void Enter(string file)
    {
        if (!onDisk)
        {
            throw Scanner.Error($"a stream cannot include {Text.Quote(file)}. Load the mesh by its path.");
        }

        if (open.Count == Limits.Nesting || ++count > Limits.Includes)
        {
            throw Scanner.Error(
                $"included files pass the limit of {Limits.Nesting} nested or {Limits.Includes} in all. Does one "
                + "include itself?");
        }

        // Solvers look in the job's folder; other programs look beside the file that includes.
        string path = Find(file, jobFile, Scanner.Name)
            ?? throw Scanner.Error($"the included file {Text.Quote(file)} is missing. Put it beside this one.");
        open.Push((Scanner, MeshFile.Open(path)));
        Scanner = MeshFile.Scan(open.Peek().Included, path);
        Scanner.Reading = "the included data";
    }

    /// <summary>Goes back to the file that included this one. False if there is none.</summary>
    public bool Leave()
    {
        if (!open.TryPop(out (Scanner Outer, Stream Included) include))
        {
            return false;
        }

        include.Included.Dispose();
        Scanner = include.Outer;
        return true;
    }

    public void Dispose()
    {
        while (Leave())
        {
        }
    }
}
