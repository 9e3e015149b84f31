namespace AesFem;

/// <summary>What a mesh remembers of its file, and hands on to the meshes that are made from it.</summary>
internal sealed record MeshOrigin(string Format, long[] Tags, string[] Notes, Warning[] Warnings)
{
    /// <summary>The format of a mesh that came from no file.</summary>
    public const string InMemory = "built in memory";

    /// <summary>The code of the warning that a problem answers by being axisymmetric.</summary>
    public const string Axisymmetric = "axisymmetric-elements";

    /// <summary>The code of the warning that a problem answers with a periodic pair.</summary>
    public const string Periodic = "periodic-ignored";

    /// <summary>The boundaries that the file pairs as periodic.</summary>
    public (string First, string Second)[] PeriodicPairs { get; init; } = [];

    /// <summary>The note that says which unit of length the file states, if it states one.</summary>
    public string? UnitNote { get; init; }

    /// <summary>The file's tags, then new ones for the nodes that it did not have.</summary>
    public long[] TagsFor(int nodeCount)
    {
        if (nodeCount == Tags.Length)
        {
            return Tags;
        }

        long[] all = new long[nodeCount];
        Tags.CopyTo(all, 0);
        long next = Tags.Length == 0 ? 0 : Tags.Max() + 1;
        for (int node = Tags.Length; node < nodeCount; node++)
        {
            all[node] = next++;
        }

        return all;
    }
}
