using System.Text;

namespace AesFem.Formats;

/// <summary>
/// Cuts an Abaqus input file into keyword lines and the fields of data lines, following included files.
/// </summary>
internal sealed class AbaqusLines(Scanner first, bool onDisk) : IDisposable
{
    private readonly Stack<(Scanner Outer, Stream Included)> includes = [];
    private readonly List<Range> fields = [];
    private readonly string jobFile = first.Name;
    private byte[] line = new byte[256];
    private int length;
    private int includeCount;
    private AbaqusKeyword? pending;

    /// <summary>The file now being read.</summary>
    public Scanner Scanner { get; private set; } = first;

    /// <summary>The fields of the data line, without the empty one after a last comma.</summary>
    public int Count => fields.Count;

    /// <summary>Whether the line ends in a comma.</summary>
    public bool Continues { get; private set; }

    /// <summary>Whether the file ends on this line, without ending the line.</summary>
    public bool Unfinished { get; private set; }

    public ReadOnlySpan<byte> this[int field] => field < Count ? line.AsSpan(fields[field]).Trim(" \t"u8) : [];

    /// <summary>The next keyword, past any data that are left; null at the end.</summary>
    public AbaqusKeyword? NextKeyword()
    {
        while (NextData())
        {
        }

        (AbaqusKeyword? keyword, pending) = (pending, null);
        if (keyword?.Name is "NODE" or "ELEMENT" or "NSET" or "ELSET" && keyword["INPUT"] is { } data)
        {
            Include(data);
        }

        return keyword;
    }

    /// <summary>Moves to the next data line. False at a keyword or at the end.</summary>
    public bool NextData()
    {
        while (pending is null && NextLine())
        {
            if (line[0] != '*')
            {
                return true;
            }

            AbaqusKeyword keyword = ParseKeyword();
            if (keyword.Name == "INCLUDE")
            {
                Include(keyword["INPUT"] ?? "");
            }
            else
            {
                pending = keyword;
            }
        }

        return false;
    }

    public long Integer(int field) =>
        Text.TryInteger(this[field], out long value) ? value : throw Unexpected("a whole number", field);

    /// <summary>A blank field is zero.</summary>
    public double Real(int field) =>
        this[field].IsEmpty ? 0
        : Text.TryReal(this[field], out double value) ? value
        : throw Unexpected("a number", field);

    public Point Point(int field) => new(Real(field), Real(field + 1), Real(field + 2));

    public string Name(int field) => Unquote(Text.Decode(this[field]));

    public string Required(AbaqusKeyword keyword, string parameter) => keyword[parameter] is { Length: > 0 } value
        ? value
        : throw (Unfinished ? Scanner.Cut() : Scanner.Error($"*{keyword.Name} lacks its {parameter}=. Add it."));

    public void Dispose()
    {
        while (includes.TryPop(out (Scanner, Stream Included) include))
        {
            include.Included.Dispose();
        }
    }

    private static string Unquote(string text) => text.Replace("\"", "", StringComparison.Ordinal).Trim();

    private MeshFileException Unexpected(string wanted, int field) => Unfinished
        ? Scanner.Cut()
        : Scanner.Error(
            $"expected {wanted} in {Scanner.Reading}, but found {Text.Quote(this[field])}. "
            + "Commas part the numbers, which take a decimal point.");

    /// <summary>Loads the next line that is neither blank nor a comment.</summary>
    private bool NextLine()
    {
        while (true)
        {
            if (!Scanner.SkipSpace())
            {
                if (!includes.TryPop(out (Scanner Outer, Stream Included) include))
                {
                    return false;
                }

                include.Included.Dispose();
                Scanner = include.Outer;
            }
            else if (Scanner.Line().TrimEnd(" \t"u8) is var text && !text.StartsWith("**"u8))
            {
                line = text.Length > line.Length ? new byte[2 * text.Length] : line;
                text.CopyTo(line);
                length = text.Length;
                Unfinished = Scanner.Peek(1).IsEmpty;
                Split();
                return true;
            }
        }
    }

    private void Split()
    {
        fields.Clear();
        bool quoted = false;
        int start = 0;
        for (int at = 0; at < length; at++)
        {
            quoted ^= line[at] == '"';
            if (line[at] == ',' && !quoted)
            {
                fields.Add(start..at);
                start = at + 1;
            }
        }

        Continues = start == length;
        if (!Continues)
        {
            fields.Add(start..length);
        }
    }

    private AbaqusKeyword ParseKeyword()
    {
        var keyword = new AbaqusKeyword(Encoding.Latin1.GetString(this[0][1..]));
        for (int field = 1; ; field = 0)
        {
            for (; field < Count; field++)
            {
                string[] parts = Text.Decode(this[field]).Split('=', 2);
                keyword.Add(parts[0], parts.Length > 1 ? Unquote(parts[1]) : "");
            }

            // A tie changes no node or element, so one that is not understood costs only a warning.
            if (keyword is { Unknown: { } unknown, Name: not "TIE" })
            {
                throw Unfinished ? Scanner.Cut() : Scanner.Error(
                    $"the parameter {Text.Quote(unknown.Trim())} of *{keyword.Name} is not read, and could change the "
                    + "mesh. Spell it out, or remove it if it does not; put a name that has a comma in quotes.");
            }

            if (!Continues || !ParametersFollow(keyword) || !NextLine())
            {
                return keyword;
            }
        }
    }

    /// <summary>Tells a keyword that goes on in the next line from one with a stray comma before its data.</summary>
    private bool ParametersFollow(AbaqusKeyword keyword)
    {
        ReadOnlySpan<byte> next = Scanner.Peek(256).TrimStart(" \t\r\n"u8);
        next = next.IndexOfAny("\r\n"u8) is >= 0 and int end ? next[..end] : next;
        return !next.StartsWith("*"u8)
            && (next.Contains((byte)'=') || Text.Decode(next).TrimEnd(' ', ',').Split(',').All(keyword.IsSwitch));
    }

    private void Include(string file)
    {
        if (!onDisk)
        {
            throw Scanner.Error($"a stream cannot include {Text.Quote(file)}. Load the mesh by its path.");
        }

        if (includes.Count == Limits.Nesting || ++includeCount > Limits.Includes)
        {
            throw Scanner.Error(
                $"included files pass the limit of {Limits.Nesting} nested or {Limits.Includes} in all. Does one "
                + "include itself?");
        }

        // Abaqus looks in the job's folder; other programs look beside the file that includes.
        string relative = Text.Printable(file).Replace('\\', '/');
        string path =
            Array.Find(
                [
                    .. new[] { jobFile, Scanner.Name }.Select(from =>
                        Path.Combine(Path.GetDirectoryName(from) ?? "", relative)),
                ],
                File.Exists
            ) ?? throw Scanner.Error($"the included file {Text.Quote(file)} is missing. Put it beside this one.");
        includes.Push((Scanner, MeshFile.Open(path)));
        Scanner = MeshFile.Scan(includes.Peek().Included, path);
        Scanner.Reading = "the included data";
    }
}
