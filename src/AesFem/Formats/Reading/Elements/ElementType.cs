namespace AesFem.Formats;

/// <summary>
/// One of a format's element types: its shape, and how its nodes get into <see cref="Shape"/>'s order.
/// </summary>
internal sealed class ElementType
{
    private readonly byte[] order;

    /// <param name="shape">The shape that its corners make.</param>
    /// <param name="nodes">How many nodes the file lists.</param>
    /// <param name="leading">Where the file has the nodes that must come first. The others keep their order.</param>
    public ElementType(Shape shape, int nodes, params byte[] leading)
    {
        (Shape, Nodes) = (shape, nodes);

        // A node in the middle of a face or of the cell adds nothing to a second-order simplex.
        int kept = (shape, nodes) switch
        {
            (Shape.Triangle, 7) => 6,
            (Shape.Tetrahedron, 11 or 14 or 15) => 10,
            _ => nodes,
        };
        order = [.. leading.Union(Enumerable.Range(0, kept).Select(place => (byte)place))];
    }

    public Shape Shape { get; }

    public int Nodes { get; }

    public bool IsCorner(int place) => order.AsSpan(0, Shape.NodeCount()).Contains((byte)place);

    /// <summary>Adds an element and returns its index. A further node that is -1 leaves its edge straight.</summary>
    public int AddTo(MeshDraft draft, ReadOnlySpan<int> nodes)
    {
        Span<int> ordered = stackalloc int[order.Length];
        int count = 0;
        foreach (byte place in order)
        {
            if (count < Shape.NodeCount() || nodes[place] != -1)
            {
                ordered[count++] = nodes[place];
            }
        }

        // Nodes are matched to edges by position. That serves where some are missing only if an edge has one at most.
        bool isUsable = count == order.Length || order.Length == Shape.NodeCount() + EdgeNodes.EdgeCount(Shape);
        return draft.AddElement(Shape, ordered[..(isUsable ? count : Shape.NodeCount())]);
    }
}
