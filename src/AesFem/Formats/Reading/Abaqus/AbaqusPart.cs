namespace AesFem.Formats;

internal enum AbaqusKind
{
    Nodes,
    Elements,
    Surface,
}

/// <summary>What a tag in a set stands for: a node, or an element or something of it.</summary>
internal enum AbaqusRole
{
    Node,
    Element,
    NodesOfElement,

    /// <summary>A point, a line in space, or the inside: nothing that can be a boundary.</summary>
    Nothing,

    /// <summary>The sides that have no neighbour.</summary>
    Free,

    /// <summary>The edges of a shell that have no neighbour.</summary>
    FreeEdges,

    /// <summary>Either face of a sheet.</summary>
    Face,
    S1,
    S2,
    S3,
    S4,
    S5,
    S6,
    E1,
    E2,
    E3,
    E4,
}

/// <summary>Tags at even steps, which a set lists.</summary>
/// <param name="Owner">The instance that has them; null for the part that holds the set.</param>
/// <param name="Role">What each stands for.</param>
/// <param name="First">The first tag.</param>
/// <param name="Last">No tag is larger.</param>
/// <param name="Step">The step, at least one.</param>
internal readonly record struct AbaqusRun(AbaqusPart? Owner, AbaqusRole Role, long First, long Last, long Step = 1);

/// <summary>Two surfaces by name, which are looked up at the end, and how far apart they may lie.</summary>
internal sealed record AbaqusTie(string Name, string First, string Second, double? Gap);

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
            && (run.Owner, run.Role) == (last.Owner, last.Role))
        {
            Runs[^1] = last with { Last = run.Last };
        }
        else
        {
            Runs.Add(run);
        }
    }
}

/// <summary>What has tags of its own: a part, an instance of one, or the file outside them.</summary>
internal sealed class AbaqusPart(string name, AbaqusPart? original = null)
{
    public string Name { get; } = name;

    /// <summary>The part of which this is an instance.</summary>
    public AbaqusPart? Original { get; } = original;

    public List<(long Tag, Point Position)> Nodes { get; } = [.. original?.Nodes ?? []];

    public List<AbaqusBlock> Blocks { get; } = [.. original?.Blocks ?? []];

    public List<AbaqusTie> Ties { get; } = [.. original?.Ties ?? []];

    /// <summary>By kind, and name in capitals.</summary>
    public Dictionary<(AbaqusKind Kind, string Key), AbaqusSet> Sets { get; } =
        original?.Sets.ToDictionary(set => set.Key, set => set.Value with { Runs = [.. set.Value.Runs] }) ?? [];

    /// <summary>Roughly the nodes, elements and runs that an instance of this adds.</summary>
    public long Size =>
        Nodes.Count + Ties.Count + Blocks.Sum(block => 1L + block.Count) + Sets.Sum(set => 1L + set.Value.Runs.Count);

    public AbaqusSet? Find(AbaqusKind kind, string set) => Sets.GetValueOrDefault((kind, set.ToUpperInvariant()));

    /// <summary>A set that is named again grows.</summary>
    public AbaqusSet Open(AbaqusKind kind, string set) =>
        Find(kind, set) ?? (Sets[(kind, set.ToUpperInvariant())] = new AbaqusSet(set, kind, []));
}
