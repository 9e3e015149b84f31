namespace AesFem.Formats;

/// <summary>Gives a mesh the curves that its file's high-order cells have.</summary>
/// <param name="draft">The file's elements.</param>
/// <param name="atMidSides">Whether the cells were cut at their mid-side nodes.</param>
/// <param name="nodeIndex">The mesh's index for each of the file's nodes.</param>
internal sealed class MidSides(MeshDraft draft, bool atMidSides, int[] nodeIndex)
{
    /// <summary>How far the middle of each curved edge lies off its chord, by the file's nodes, ascending.</summary>
    private readonly Dictionary<(int A, int B), Point> offsets = [];
    private double? noise;

    /// <summary>The hat functions of the corners at each node of a second-order simplex, doubled.</summary>
    private static ReadOnlySpan<sbyte> Hats =>
    [
        2, 0, 0, 0, 0, 2, 0, 0, 0, 0, 2, 0, 0, 0, 0, 2,
        1, 1, 0, 0, 0, 1, 1, 0, 1, 0, 1, 0, 1, 0, 0, 1, 0, 1, 0, 1, 0, 0, 1, 1,
    ];

    public Core.Mesh Curve(Core.Mesh mesh)
    {
        for (int element = 0; element < draft.ElementCount; element++)
        {
            Shape shape = draft.ShapeOf(element);
            if (shape.Dimension() == draft.Dimension && shape != shape.Linear())
            {
                AddSimplex(draft.NodesOf(element));
            }
            else if (shape.Dimension() == draft.Dimension && draft.FullNodes.TryGetValue(element, out int[]? nodes))
            {
                AddCell(shape, nodes);
            }
        }

        var used = offsets.Where(edge => nodeIndex[edge.Key.A] >= 0 && nodeIndex[edge.Key.B] >= 0).ToArray();
        int[] ends = [.. used.SelectMany(edge => new[] { nodeIndex[edge.Key.A], nodeIndex[edge.Key.B] })];
        return used.Length == 0
            ? mesh
            : Core.Walls.withOffsets(ends, Array.ConvertAll(used, edge => edge.Value.ToCore()), mesh);
    }

    private static (int A, int B) Key(int a, int b) => (Math.Min(a, b), Math.Max(a, b));

    private static bool AreDistinct(int[] nodes) => nodes.Distinct().Count() == nodes.Length;

    private static Point Sum(IEnumerable<Point> points) => points.Aggregate((sum, point) => sum.Plus(point));

    private double FindNoise() => Core.SkinModule.noise(
        [.. Enumerable.Range(0, draft.Tags.Count).Select(node => draft.Position(node).ToCore())]);

    /// <summary>An edge's offset; zero if the middle lies anywhere on the chord, but for rounding.</summary>
    private Point Offset(int a, int b, Point middle)
    {
        Point start = draft.Position(a), chord = draft.Position(b).Minus(start);
        Point offset = middle.Minus(start).Minus(chord.Times(0.5));
        double height = offset.Cross(chord.Unit()).Length();
        return Shows(height, chord.Length()) ? offset : default;
    }

    private void Add(int a, int b, Point offset)
    {
        if (offset != default && a != b)
        {
            offsets[Key(a, b)] = offset;
        }
    }

    /// <summary>
    /// Along a step δ in the hat functions, the quadratic map has the offset −Σ δ_a δ_b d_ab. That gives the edges
    /// between any of a cell's nodes, however it is cut.
    /// </summary>
    private void AddSimplex(ReadOnlySpan<int> nodes)
    {
        int corners = draft.Dimension + 1;
        Span<Point> own = stackalloc Point[nodes.Length - corners];
        bool curved = false;
        for (int edge = 0; edge < own.Length; edge++)
        {
            (int a, int b) = (nodes[Shapes.Edges[2 * edge]], nodes[Shapes.Edges[(2 * edge) + 1]]);
            own[edge] = Offset(a, b, draft.Position(nodes[corners + edge]));
            curved |= own[edge] != default;
        }

        int Hat(int node, int corner) => Hats[(4 * (node < corners ? node : node + 4 - corners)) + corner];
        for (int from = 1; curved && from < (atMidSides ? nodes.Length : corners); from++)
        {
            for (int to = 0; to < from; to++)
            {
                Point offset = default;
                for (int edge = 0; edge < own.Length; edge++)
                {
                    (int a, int b) = (Shapes.Edges[2 * edge], Shapes.Edges[(2 * edge) + 1]);
                    int product = (Hat(from, a) - Hat(to, a)) * (Hat(from, b) - Hat(to, b));
                    offset = offset.Plus(own[edge].Times(-0.25 * product));
                }

                Add(nodes[from], nodes[to], offset);
            }
        }
    }

    /// <summary>
    /// Curves the edges of a cell, and the diagonals that split it. Each diagonal passes through the centre of its face
    /// or brick, as the element's own map places it, so the pieces of a thin curved cell stay inside it.
    /// </summary>
    private void AddCell(Shape shape, int[] nodes)
    {
        foreach ((int a, int b, Point middle) in EdgeNodes.Of(shape, nodes, draft))
        {
            Add(a, b, Offset(a, b, middle));
        }

        int[][] faces = shape == Shape.Quadrilateral
            ? [nodes[..4]]
            : [.. shape.Sides().ToArray().Chunk(4).Select(side => Array.ConvertAll(side, corner => nodes[corner]))];
        faces = Array.FindAll(faces, AreDistinct);
        bool isBrick = shape == Shape.Hexahedron && AreDistinct(nodes[..8]);

        // The map blends the edges. At a face's centre each has the weight 1/2, and at a brick's 1/4.
        Point[] blended =
        [
            .. faces.Select(face => Mean(face).Plus(Sum(Rim(face)).Times(0.5))),
            .. isBrick ? [Mean(nodes[..8]).Plus(Sum(faces.SelectMany(Rim)).Times(0.125))] : Array.Empty<Point>(),
        ];
        Point[] centres = EdgeNodes.Centres(shape, nodes, blended, draft);
        bool isCurved = false;
        foreach ((int at, int[] face) in faces.Index())
        {
            if (Rim(face).Any(offset => offset != default) || Bulges(face, centres[at].Minus(blended[at])))
            {
                isCurved = true;
                AddDiagonal(face[0], face[2], centres[at]);
                AddDiagonal(face[1], face[3], centres[at]);
            }
        }

        for (int corner = 0; isBrick && isCurved && corner < 4; corner++)
        {
            AddDiagonal(nodes[corner], nodes[4 + ((corner + 2) % 4)], centres[^1]);
        }
    }

    private void AddDiagonal(int a, int b, Point middle) => Add(a, b, Offset(a, b, middle));

    /// <summary>The offsets of a face's four edges.</summary>
    private IEnumerable<Point> Rim(int[] face) =>
        face.Select((node, at) => offsets.GetValueOrDefault(Key(node, face[(at + 1) % 4])));

    private Point Mean(int[] nodes) => Sum(nodes.Select(draft.Position)).Times(1.0 / nodes.Length);

    /// <summary>Whether a shift of its centre takes a face with straight edges off its surface.</summary>
    private bool Bulges(int[] face, Point shift)
    {
        Point Diagonal(int from) => draft.Position(face[from + 2]).Minus(draft.Position(face[from]));
        return Shows(Math.Abs(shift.Dot(Diagonal(0).Cross(Diagonal(1)).Unit())), Diagonal(0).Length());
    }

    /// <summary>Whether a height over some length is more than rounding, and than the file's few digits.</summary>
    private bool Shows(double height, double length) => height > 1e-9 * length && height > 2 * (noise ??= FindNoise());
}
