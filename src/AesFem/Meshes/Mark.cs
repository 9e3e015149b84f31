using System.Collections.ObjectModel;

namespace AesFem;

/// <summary>
/// A named set of points, or in 3D of lines. A problem puts a value, a flux or a flow on it as on a boundary.
/// </summary>
public sealed class Mark
{
    private readonly Core.Mark inner;

    internal Mark(Core.Mark inner) => this.inner = inner;

    /// <summary>The name; for a group that the file only numbers, that number.</summary>
    public string Name => inner.Label.Name;

    /// <summary>The file's number for the group, if it has one. A problem may use it in place of the name.</summary>
    public long? Number => Mesh.NumberOf(inner.Label);

    /// <summary>Whether it is made of edges, and not of points.</summary>
    public bool IsLine => inner.IsLine;

    /// <summary>The nodes that are its points, or the two ends of each of its edges.</summary>
    public IReadOnlyList<int> Nodes => new ReadOnlyCollection<int>(inner.Label.Members);

    /// <summary>Those of its points that lie on no node. Saved files do not keep them.</summary>
    public IReadOnlyList<Point> BetweenNodes => [.. inner.Between.Select(Mesh.FromCore)];

    /// <summary>The number of its edges, or of its points.</summary>
    public int Count => IsLine ? inner.Label.Members.Length / 2 : inner.Label.Members.Length + inner.Between.Length;

    /// <summary>The name and the size.</summary>
    public override string ToString() => $"{Name}: {Formats.Text.Counted(Count, IsLine ? "edge" : "point")}";
}
