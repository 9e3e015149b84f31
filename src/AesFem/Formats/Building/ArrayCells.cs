namespace AesFem.Formats;

/// <summary>
/// The cells of a caller's arrays. What <see cref="MeshBuilder"/> would mend in a file is refused here, since the
/// caller counts on every index staying as it is.
/// </summary>
internal sealed class ArrayCells
{
    /// <summary>Of an edge's length. A quarter circle's middle strays by 0.21, a quarter point by 0.25.</summary>
    private const double Astray = 0.3;

    private readonly MeshDraft draft;
    private readonly int[] cells;
    private readonly int size, corners;
    private readonly Dictionary<(int, int), int> midSides = [];

    /// <summary>Checks the cells, and adds them to a draft that has the nodes.</summary>
    public ArrayCells(MeshDraft draft, Shape shape, int[] cells)
    {
        (this.draft, this.cells, size, corners) = (draft, cells, shape.NodeCount(), shape.Dimension() + 1);
        if (cells.Length == 0 || cells.Length % size != 0)
        {
            throw draft.Error(
                $"The cells hold {cells.Length} node numbers; give {size} for each of one or more cells.");
        }

        CheckNodes();
        if (size > corners)
        {
            CheckMidSides();
        }

        draft.AddElements(shape, cells, []);
    }

    public int Count => cells.Length / size;

    private string Order => corners == 3
        ? "Give the 3 corners, and then the middles of the edges 0-1, 1-2 and 2-0."
        : "Give the 4 corners, and then the middles of the edges 0-1, 1-2, 2-0, 0-3, 1-3 and 2-3. "
            + "Gmsh has the last two the other way round.";

    /// <summary>The same for up to four nodes in any order.</summary>
    public static (int, int, int, int) Key(ReadOnlySpan<int> nodes)
    {
        Span<int> sorted = [-1, -1, -1, -1];
        nodes.CopyTo(sorted);
        sorted.Sort();
        return (sorted[0], sorted[1], sorted[2], sorted[3]);
    }

    /// <summary>The node in the middle of an edge, or -1.</summary>
    public int MidSide(int a, int b) => midSides.GetValueOrDefault(Edge(a, b), -1);

    /// <summary>Removes the <see cref="Key"/> of every side of a cell from a set.</summary>
    public void RemoveSides(HashSet<(int, int, int, int)> facets)
    {
        Span<int> side = stackalloc int[corners - 1];
        for (int cell = 0; cell < Count && facets.Count > 0; cell++)
        {
            for (int opposite = 0; opposite < corners; opposite++)
            {
                NodesOf(cell)[..opposite].CopyTo(side);
                NodesOf(cell)[(opposite + 1)..corners].CopyTo(side[opposite..]);
                facets.Remove(Key(side));
            }
        }
    }

    /// <summary>Says which cell repeats which, once the builder has found that one does.</summary>
    public string FirstRepeat()
    {
        var first = new Dictionary<(int, int, int, int), int>();
        for (int cell = 0; cell < Count; cell++)
        {
            if (Key(NodesOf(cell)[..corners]) is var key && !first.TryAdd(key, cell))
            {
                return $"Cell {cell} has the same nodes as cell {first[key]}; remove one of them.";
            }
        }

        return "Two cells overlap on the same nodes; remove one of them.";
    }

    private static (int, int) Edge(int a, int b) => (Math.Min(a, b), Math.Max(a, b));

    private static (int A, int B) Ends(ReadOnlySpan<int> nodes, int edge) =>
        (nodes[Shapes.Edges[2 * edge]], nodes[Shapes.Edges[(2 * edge) + 1]]);

    private ReadOnlySpan<int> NodesOf(int cell) => cells.AsSpan(cell * size, size);

    private void CheckNodes()
    {
        bool[] used = new bool[draft.Tags.Count];
        for (int at = 0; at < cells.Length; at++)
        {
            (int cell, int node) = (at / size, cells[at]);
            if (node < 0 || node >= used.Length)
            {
                throw draft.Error($"Cell {cell} uses node {node}, but the nodes are numbered 0 to {used.Length - 1}.");
            }

            if (NodesOf(cell)[..(at % size)].Contains(node))
            {
                throw draft.Error($"Cell {cell} uses node {node} twice; remove the cell.");
            }

            used[node] = true;
        }

        if (Array.IndexOf(used, false) is >= 0 and int idle)
        {
            throw draft.Error($"No cell uses node {idle}; remove the node, and count the others from zero.");
        }
    }

    /// <summary>Each node is a corner or the middle of one edge, and each edge has one middle.</summary>
    private void CheckMidSides()
    {
        // A corner stands as the edge from itself to itself.
        var roles = new (int Cell, (int A, int B) Ends)?[draft.Tags.Count];
        static string Role((int A, int B) ends) =>
            ends.A == ends.B ? "a corner" : $"the middle between nodes {ends.A} and {ends.B}";
        for (int cell = 0; cell < Count; cell++)
        {
            ReadOnlySpan<int> nodes = NodesOf(cell);
            CheckPlaces(cell);
            for (int at = 0; at < size; at++)
            {
                int node = nodes[at];
                (int a, int b) = at < corners ? (node, node) : Ends(nodes, at - corners);
                (int other, (int, int) known) = roles[node] ??= (cell, Edge(a, b));
                if (known != Edge(a, b))
                {
                    throw draft.Error(
                        $"Node {node} is {Role(Edge(a, b))} in cell {cell}, but {Role(known)} in cell {other}. "
                        + Order);
                }

                if (at >= corners && !midSides.TryAdd(known, node) && midSides[known] != node)
                {
                    throw draft.Error(
                        $"Cell {cell} has node {node} as {Role(known)}, but cell {roles[midSides[known]]!.Value.Cell} "
                        + $"has node {midSides[known]} there. Cells that share an edge must share its mid-side node.");
                }
            }
        }
    }

    /// <summary>Refuses a mid-side node that lies far from the middle of its edge, and much nearer another's.</summary>
    private void CheckPlaces(int cell)
    {
        ReadOnlySpan<int> nodes = NodesOf(cell);
        double Miss(int node, (int A, int B) ends) =>
            draft.Position(node).DistanceTo(0.5 * (draft.Position(ends.A) + draft.Position(ends.B)));
        for (int edge = 0; edge < size - corners; edge++)
        {
            (int node, (int A, int B) own) = (nodes[corners + edge], Ends(nodes, edge));
            bool isAstray = Miss(node, own) > Astray * draft.Position(own.A).DistanceTo(draft.Position(own.B));
            for (int other = 0; isAstray && other < size - corners; other++)
            {
                if (Ends(nodes, other) is var near && Miss(node, near) < 0.25 * Miss(node, own))
                {
                    throw draft.Error(
                        $"Cell {cell} lists node {node} as the middle between nodes {own.A} and {own.B}, but it lies "
                        + $"between nodes {near.A} and {near.B}. {Order}");
                }
            }
        }
    }
}
