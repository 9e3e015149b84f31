namespace AesFem.Formats;

/// <summary>
/// A keyword line. Abaqus lets keywords, parameters and their choices be cut to any unique prefix; here they are spelt
/// out in capitals, and parameters have no spaces.
/// </summary>
internal sealed class AbaqusKeyword
{
    /// <summary>
    /// The keywords that matter to a mesh. What stands before a bar tells one from all the rest of Abaqus's. Parameters
    /// that take a value end in =, and a keyword without a list may have any.
    /// </summary>
    private static readonly Syntax[] Known =
    [
        new("NODE", "NSET= SYSTEM= INPUT="),
        new("ELEM|ENT", "TYPE= ELSET= INPUT= FILE= SOLIDELEMENTNUMBERING PARENT= DLOAD"),
        new("NS|ET", "NSET= ELSET= INSTANCE= INPUT= FREQUENCY= GENERATE INTERNAL UNSORTED"),
        new("ELS|ET", "ELSET= INSTANCE= INPUT= GENERATE INTERNAL UNSORTED"),
        new(
            "SUR|FACE",
            "NAME= TYPE= COMBINE= CROP INTERNAL PROPERTY= TRIM= DEFINITION= FILLETRADIUS= REGIONTYPE= MAXRATIO= "
            + "SCALETHICK= NOOFFSET NOTHICK"),
        new(
            "TIE",
            "NAME= POSITIONTOLERANCE= TIEDNSET= TYPE= ADJUST= CONSTRAINTRATIO= CYCLICSYMMETRY MULTISTAGE NOTEMPERATURE "
            + "NOROTATION NOTHICKNESS NOPORE"),
        new("PART", "NAME="), new("INS|TANCE", "NAME= PART="), new("INCL|UDE", "INPUT="),
        new("ASS|EMBLY"), new("END P|ART"), new("END I|NSTANCE"), new("END A|SSEMBLY"), new("SYS|TEM"),
        new("NG|EN"), new("NF|ILL"), new("NC|OPY"), new("NM|AP"), new("ELG|EN"), new("ELC|OPY"),
        new("IMPORT"), new("SYMMETRIC M|ODEL GENERATION"),
        new("EQUA|TION"), new("MPC"), new("COUPLI|NG"), new("KINEMATIC C|OUPLING"), new("DISTRIBUTING C|OUPLING"),
        new("SHELL T|O SOLID COUPLING"), new("RIGID B|ODY"), new("EMB|EDDED ELEMENT"), new("FAST|ENER"),
        new("CONTACT"), new("CONTACT PA|IR"), new("GAP"),
    ];

    private readonly Dictionary<string, string> values = [];
    private readonly string[] parameters;

    public AbaqusKeyword(string written)
    {
        string name = Capitals(written);
        Syntax? syntax = Array.Find(Known, known => name.Length >= known.Shortest && Starts(known.Letters, name));
        (Name, parameters) = (syntax?.Name ?? name, syntax?.Parameters ?? []);
    }

    public string Name { get; }

    /// <summary>The first parameter that is none of this keyword's, or could be several of them.</summary>
    public string? Unknown { get; private set; }

    /// <summary>A parameter's value as given: empty if it has none, and null if the parameter is absent.</summary>
    public string? this[string parameter] => values.GetValueOrDefault(parameter);

    public void Add(string written, string value)
    {
        if (Complete(written) is { } parameter)
        {
            values[parameter.TrimEnd('=')] = value;
        }
        else if (parameters.Length > 0 && Capitals(written).Length > 0)
        {
            Unknown ??= written;
        }
    }

    /// <summary>Whether a word is one of the parameters that take no value.</summary>
    public bool IsSwitch(string written) => Complete(written) is [.., not '='];

    /// <summary>The choice that a parameter's value begins; the first without the parameter, null if none.</summary>
    public string? Choice(string parameter, params string[] choices) =>
        Array.Find(choices, choice => Starts(choice, Capitals(this[parameter] ?? "")));

    public static string Capitals(string text) => string.Concat(text.Where(letter => letter > ' ')).ToUpperInvariant();

    private static bool Starts(string whole, string start) => whole.StartsWith(start, StringComparison.Ordinal);

    private string? Complete(string written) =>
        Capitals(written) is { Length: > 0 } start
        && Array.FindAll(parameters, parameter => Starts(parameter, start)) is [string only]
            ? only
            : null;

    private sealed class Syntax(string keyword, string parameters = "")
    {
        public string Name { get; } = keyword.Replace("|", "", StringComparison.Ordinal);

        public string Letters { get; } = Capitals(keyword).Replace("|", "", StringComparison.Ordinal);

        public int Shortest { get; } = Capitals(keyword).Split('|')[0].Length;

        public string[] Parameters { get; } = parameters.Split(' ', StringSplitOptions.RemoveEmptyEntries);
    }
}
