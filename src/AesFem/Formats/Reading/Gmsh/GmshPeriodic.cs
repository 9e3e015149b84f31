using System.Globalization;

namespace AesFem.Formats;

/// <summary>Reads which entities a Gmsh file pairs, so that a case can name their groups. No node is paired.</summary>
internal static class GmshPeriodic
{
    /// <summary>Reads the section up to, but not including, its end.</summary>
    /// <param name="scanner">At the start of the section.</param>
    /// <param name="version">Ten times the format's version.</param>
    /// <param name="size">Reads a count of a binary file.</param>
    public static List<Link> Read(Scanner scanner, int version, Func<long> size) =>
        !scanner.Binary || version == 22 ? ReadText(scanner) : version == 41 ? ReadBinary(scanner, size) : [];

    /// <summary>Notes, for each pair of facet entities, two groups that tell them apart.</summary>
    public static void Pair(MeshDraft draft, List<Link> links, Dictionary<long, DraftGroup[]>[] entities)
    {
        foreach ((_, long copy, long source) in links.Where(link => link.Dimension == draft.Dimension - 1))
        {
            DraftGroup[] Groups(long entity) => entities[Math.Max(0, draft.Dimension - 1)].GetValueOrDefault(entity, []);
            DraftGroup? Only(long one, long other) => Groups(one).Except(Groups(other)).MinBy(own => own.Elements.Count);
            if (Only(source, copy) is { } first && Only(copy, source) is { } second)
            {
                draft.PeriodicPairs.Add((first, second));
            }
        }
    }

    /// <summary>In every version, a link is the only line that holds three whole numbers.</summary>
    private static List<Link> ReadText(Scanner scanner)
    {
        var links = new List<Link>();
        while (scanner.SkipSpace() && scanner.Peek(1)[0] != '$')
        {
            string[] words = Text.Decode(scanner.Line()).Split(default(char[]), StringSplitOptions.RemoveEmptyEntries);
            if (words.Length == 3 && Array.ConvertAll(words, Whole) is [long dimension, long copy, long source])
            {
                links.Add(new Link(dimension, copy, source));
            }
        }

        return links;
    }

    private static long? Whole(string word) =>
        long.TryParse(word, CultureInfo.InvariantCulture, out long number) ? number : null;

    private static List<Link> ReadBinary(Scanner scanner, Func<long> size)
    {
        var links = new List<Link>();
        for (int left = scanner.Count(size(), "periodic links"); left > 0; left--)
        {
            links.Add(new Link(scanner.Int32(), scanner.Int32(), scanner.Int32()));
            for (int entries = scanner.Count(size(), "entries of a motion"); entries > 0; entries--)
            {
                scanner.Double();
            }

            for (long tags = 2L * scanner.Count(size(), "paired nodes"); tags > 0; tags--)
            {
                size();
            }
        }

        return links;
    }

    /// <summary>An entity whose mesh is a copy of another's.</summary>
    internal readonly record struct Link(long Dimension, long Copy, long Source);
}
