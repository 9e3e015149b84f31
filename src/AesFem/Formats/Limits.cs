namespace AesFem.Formats;

/// <summary>What a file may ask of the readers. docs/formats.md lists the same figures.</summary>
internal static class Limits
{
    /// <summary>Nodes, and elements before and after splitting: ten nodes each still fit in one array.</summary>
    public const int Items = 200_000_000;

    /// <summary>Groups in one file.</summary>
    public const int Groups = 20_000;

    /// <summary>Members of all groups together, for each node and element, past <see cref="FreeMembers"/>.</summary>
    public const int MembersPerItem = 64;

    /// <summary>Members of all groups together that any file may have.</summary>
    public const int FreeMembers = 10_000_000;

    /// <summary>Bytes in one word, or in one line of a format that is read by lines.</summary>
    public const int LineBytes = 1 << 20;

    /// <summary>Bytes in a .vtu file, which is held whole, and in all its arrays once unpacked.</summary>
    public const int XmlBytes = 2_000_000_000;

    /// <summary>
    /// Bytes that the arrays of a .vtu file may unpack to for each byte of it, past <see cref="FreeBytes"/>.
    /// </summary>
    public const int Inflation = 200;

    /// <summary>Bytes that any .vtu file may unpack to.</summary>
    public const int FreeBytes = 64_000_000;

    /// <summary>Bytes in a UTF-16 file, which is converted whole.</summary>
    public const int WideBytes = 1_000_000_000;

    /// <summary>Depth of XML elements, and of Abaqus files that include one another.</summary>
    public const int Nesting = 32;

    /// <summary>Abaqus files that one mesh includes.</summary>
    public const int Includes = 10_000;
}
