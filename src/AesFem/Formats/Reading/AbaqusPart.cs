namespace AesFem.Formats;

internal enum AbaqusKind
{
    Nodes,
    Elements,
    Surface,
    NodeSurface,
}

/// <summary>Tags at even steps, which a set lists.</summary>
/// <param name="Owner">The instance that has them; null for the part that holds the set.</param>
/// <param name="First">The first tag.</param>
/// <param name="Last">No tag is larger.</param>
/// <param name="Step">The step, at least one.</param>
/// <param name="Side">In a surface, the elements' side counted from one; zero for all that are free.</param>
internal readonly record struct AbaqusRun(AbaqusPart? Owner, long First, long Last, long Step = 1, int Side = 0);

/// <summary>A set or a surface. Its tags are looked up at the end, since it may come before what it lists.</summary>
internal sealed record AbaqusSet(string Name, AbaqusKind Kind, List<AbaqusRun> Runs)
{
    /// <summary>Whether Abaqus/CAE made it for its own use.</summary>
    public bool Internal { get; set; }

    /// <summary>Whether it is only a piece of a surface, and no group of the user's.</summary>
    public bool Hidden { get; set; }

    public void Add(AbaqusRun run)
    {
        if (
            Runs is [.., { Step: 1 } last]
            && run.Step == 1
            && last.First >= 0
            && run.First > 0
            && run.First - 1 == last.Last
            && (run.Owner, run.Side) == (last.Owner, last.Side))
        {
            Runs[^1] = last with { Last = run.Last };
        }
        else
        {
            Runs.Add(run);
        }
    }
}

/// <summary>
/// The elements under one keyword: rows of a tag and <paramref name="Nodes"/> node tags. With no shape, tags alone.
/// </summary>
internal sealed record AbaqusBlock(string Place, Shape? Shape, int Nodes, List<long> Rows);

/// <summary>What has tags of its own: a part, an instance of one, or the file outside them.</summary>
internal sealed class AbaqusPart(string name, AbaqusPart? original = null)
{
    public string Name { get; } = name;

    /// <summary>The part of which this is an instance.</summary>
    public AbaqusPart? Original { get; } = original;

    public List<(long Tag, Point Position)> Nodes { get; } = [.. original?.Nodes ?? []];

    public List<AbaqusBlock> Blocks { get; } = [.. original?.Blocks ?? []];

    /// <summary>By kind, and name in capitals.</summary>
    public Dictionary<(AbaqusKind Kind, string Key), AbaqusSet> Sets { get; } =
        original?.Sets.ToDictionary(set => set.Key, set => set.Value with { Runs = [.. set.Value.Runs] }) ?? [];

    /// <summary>Roughly the nodes, elements and runs that an instance of this adds.</summary>
    public long Size =>
        Nodes.Count
        + Blocks.Sum(block => 1L + (block.Rows.Count / (block.Nodes + 1)))
        + Sets.Sum(set => 1L + set.Value.Runs.Count);

    public AbaqusSet? Find(AbaqusKind kind, string set) => Sets.GetValueOrDefault((kind, set.ToUpperInvariant()));

    /// <summary>A set that is named again grows.</summary>
    public AbaqusSet Open(AbaqusKind kind, string set) =>
        Find(kind, set) ?? (Sets[(kind, set.ToUpperInvariant())] = new AbaqusSet(set, kind, []));
}
