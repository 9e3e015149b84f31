using System.Numerics;
using System.Runtime.InteropServices;

namespace AesFem.Formats;

/// <summary>
/// The one step from what a file holds to a mesh: split the cells, drop repeats and unused nodes, attach the groups,
/// and note each change.
/// </summary>
internal static class MeshBuilder
{
    public static Mesh Build(MeshDraft draft, string name)
    {
        draft.Error = message => new MeshFileException($"{name}: {message}");
        if (draft.Dimension < 2)
        {
            throw draft.Error(
                $"the file has {Text.Counted(draft.Tags.Count, "node")} but no surface or volume cells; it may be cut "
                + "short. In Gmsh, mesh with -2 or -3, and put the surfaces or volumes in a physical group.");
        }

        var splitter = new Splitter(draft);
        (int[] cells, int[] firstCell) = SplitCells(draft, splitter);
        (int[] nodeIndex, Core.Point[] points, long[] tags) = DropUnusedNodes(draft, cells);
        Core.Mesh Connect() => Core.MeshModule.build(node => $"node {tags[node]}", draft.Dimension, points, cells);

        // Few files repeat a cell, and connecting the cells shows whether one does, so only then are repeats sought.
        int[]? cellIndex = null;
        if (TryWithoutRepeats(Connect) is not { } mesh)
        {
            cellIndex = DropRepeats(draft, ref cells);
            try
            {
                mesh = Connect();
            }
            catch (Core.MeshException fault)
            {
                throw new MeshFileException($"{name}: {fault.Message}", fault);
            }
        }

        mesh = new GroupBuilder(draft, splitter, firstCell, cellIndex, nodeIndex, mesh).Attach();
        mesh = new MidSides(draft, splitter.AtMidSides, nodeIndex).Curve(mesh);
        mesh = Ties.Attach(draft, splitter.AtMidSides ? Core.MeshModule.asSplit(mesh) : mesh);
        var origin = new MeshOrigin(draft.Format, tags, [.. draft.Notes], [.. draft.Warnings]);
        return new Mesh(mesh, origin with { PeriodicPairs = Ties.Periodic(draft, mesh), UnitNote = draft.UnitNote });
    }

    /// <summary>A repeated cell puts three cells on a facet or, with no neighbours, has its copy all round.</summary>
    private static Core.Mesh? TryWithoutRepeats(Func<Core.Mesh> connect)
    {
        try
        {
            Core.Mesh mesh = connect();
            int[] siblings = mesh.Topology.Siblings;
            int size = mesh.Topology.Dimension + 1;
            for (int first = 0; first < siblings.Length; first += size)
            {
                (int one, int other) = (siblings[first], siblings[first + 1]);
                if (one >= 0 && other >= 0 && one / size == other / size)
                {
                    return null;
                }
            }

            return mesh;
        }
        catch (Core.MeshException)
        {
            return null;
        }
    }

    /// <summary>The cells, and where each element's begin; the next element's begin where they end.</summary>
    private static (int[] Cells, int[] FirstCell) SplitCells(MeshDraft draft, Splitter splitter)
    {
        if (splitter.MostSimplices > Limits.Items)
        {
            throw draft.Error($"once split, the mesh passes the limit of {Limits.Items} cells. Use a coarser one.");
        }

        int size = draft.Dimension + 1, filled = 0, collapsed = 0;
        int[] cells = new int[size * splitter.MostSimplices], firstCell = new int[draft.ElementCount + 1];
        var pieces = new List<int>();
        ReadOnlySpan<Shape> shapes = draft.AllShapes;
        Shape simplex = Shapes.Simplex(draft.Dimension);
        for (int element = 0; element < draft.ElementCount; element++)
        {
            if (shapes[element] == simplex && draft.NodesOf(element) is var own && own is [int a, int b, int c, ..]
                && a != b && a != c && b != c && (own is not [_, _, _, int d] || (d != a && d != b && d != c)))
            {
                (cells[filled], cells[filled + 1], cells[filled + 2]) = (a, b, c);
                filled += size;
                cells[filled - 1] = own[^1];
            }
            else if (shapes[element].Dimension() == draft.Dimension)
            {
                pieces.Clear();
                splitter.SplitCell(element, pieces);
                collapsed += pieces.Count == 0 ? 1 : 0;
                foreach (int node in CollectionsMarshal.AsSpan(pieces))
                {
                    cells[filled++] = node;
                }
            }

            firstCell[element + 1] = size == 4 ? filled / 4 : filled / 3;
        }

        Array.Resize(ref cells, filled);
        if (filled == 0)
        {
            throw draft.Error("every cell names one node twice, so the mesh encloses nothing. Save the mesh again.");
        }

        NoteSplitting(draft, splitter);
        Note(draft, collapsed, "Left out {0} collapsed by a repeated node.", "cell");
        return (cells, firstCell);
    }

    private static void NoteSplitting(MeshDraft draft, Splitter splitter)
    {
        int[] census = splitter.Census;
        Note(draft, splitter.ReducedCells, "Used only the corners of {0} as nodes.", "high-order cell");
        Note(
            draft,
            splitter.AtMidSides ? splitter.CellCount : 0,
            "Split {0} at the mid-side nodes.",
            "second-order cell");
        Note(draft, census[(int)Shape.Quadrilateral], "Split {0} into triangles.", "quadrilateral");
        Note(draft, census[(int)Shape.Hexahedron], "Split {0} into tetrahedra.", "hexahedral cell");
        Note(draft, census[(int)Shape.Prism], "Split {0} into tetrahedra.", "prism");
        Note(draft, census[(int)Shape.Pyramid], "Split {0} into tetrahedra.", "pyramid");
    }

    private static void Note(MeshDraft draft, int count, string sentence, string thing)
    {
        if (count > 0)
        {
            draft.Notes.Add(sentence.Replace("{0}", Text.Counted(count, thing), StringComparison.Ordinal));
        }
    }

    /// <summary>Keeps the first of the cells that have the same nodes, and returns each old cell's new index.</summary>
    private static int[] DropRepeats(MeshDraft draft, ref int[] cells)
    {
        int size = draft.Dimension + 1, kept = 0;
        Span<int> nodes = cells;
        int[] cellIndex = new int[nodes.Length / size];

        // An open hash table of kept cells, each as its index plus one, at most half full.
        int[] table = new int[BitOperations.RoundUpToPowerOf2(2 * (uint)cellIndex.Length)];
        for (int cell = 0; cell < cellIndex.Length; cell++)
        {
            Span<int> own = nodes.Slice(cell * size, size);
            int slot = Hash(own) & (table.Length - 1);
            while (table[slot] != 0 && !SameNodes(own, nodes.Slice((table[slot] - 1) * size, size)))
            {
                slot = (slot + 1) & (table.Length - 1);
            }

            if (table[slot] == 0)
            {
                own.CopyTo(nodes[(kept * size)..]);
                table[slot] = ++kept;
            }

            cellIndex[cell] = table[slot] - 1;
        }

        Array.Resize(ref cells, kept * size);
        Note(draft, cellIndex.Length - kept, "Merged {0}, keeping every group.", "repeated cell");
        return cellIndex;
    }

    /// <summary>A sum, so that the order of the nodes does not count.</summary>
    private static int Hash(ReadOnlySpan<int> nodes)
    {
        const ulong goldenRatio = 0x9E3779B97F4A7C15;
        ulong sum = 0;
        foreach (int node in nodes)
        {
            ulong mixed = (ulong)node * goldenRatio;
            sum += (mixed ^ (mixed >> 29)) * goldenRatio;
        }

        return (int)(sum >> 33);
    }

    private static bool SameNodes(ReadOnlySpan<int> a, ReadOnlySpan<int> b)
    {
        foreach (int node in a)
        {
            if (!b.Contains(node))
            {
                return false;
            }
        }

        return true;
    }

    /// <summary>Renumbers the cells' nodes, in the file's order. A node that is dropped has the index -1.</summary>
    private static (int[] Index, Core.Point[] Points, long[] Tags) DropUnusedNodes(MeshDraft draft, int[] cells)
    {
        int[] index = new int[draft.Tags.Count];
        foreach (int node in cells)
        {
            index[node] = 1;
        }

        int used = index.AsSpan().Count(1);
        var points = new Core.Point[used];
        long[] tags = new long[used];
        for (int node = 0, next = 0; node < index.Length; node++)
        {
            index[node] = index[node] == 0 ? -1 : next++;
            if (index[node] >= 0)
            {
                (double x, double y, double z) = draft.Position(node);
                points[index[node]] = new Core.Point(x, y, z);
                tags[index[node]] = draft.Tags[node];
            }
        }

        foreach (ref int node in used < index.Length ? cells.AsSpan() : [])
        {
            node = index[node];
        }

        Note(draft, index.Length - used, "Left out {0} that no cell uses.", "node");
        return (index, points, tags);
    }
}
