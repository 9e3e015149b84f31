namespace AesFem.Formats;

/// <summary>
/// Finds the middles of a high-order element's edges. Every format lists the nodes on the edges straight after the
/// corners, edge by edge, but each has its own order of the edges, so they are matched by position.
/// </summary>
internal static class EdgeNodes
{
    private const int HighestOrder = 10;

    /// <summary>A node further than this share of an edge from its middle is not that edge's.</summary>
    private const double Reach = 0.45;

    private static readonly (int A, int B)[][] EdgesOf = Array.ConvertAll(Enum.GetValues<Shape>(), FindEdges);

    public static int EdgeCount(Shape shape) => EdgesOf[(int)shape].Length;

    /// <summary>The two corners of each edge of an element, and where its middle is.</summary>
    public static IEnumerable<(int A, int B, Point Middle)> Of(Shape shape, int[] nodes, MeshDraft draft)
    {
        (int A, int B)[] edges = EdgesOf[(int)shape];
        int corners = shape.NodeCount(), inner = OrderOf(shape, nodes.Length) - 1;
        Point At(int local) => draft.Position(nodes[local]);
        Point[] chords = Array.ConvertAll(edges, edge => At(edge.A).Plus(At(edge.B)).Times(0.5));
        var means = new Point[Math.Min(edges.Length, (nodes.Length - corners) / inner)];
        for (int node = 0; node < means.Length * inner; node++)
        {
            means[node / inner] = means[node / inner].Plus(At(corners + node).Times(1.0 / inner));
        }

        int[] matches = Match(means, chords);
        for (int run = 0; run < means.Length; run++)
        {
            ((int a, int b), Point chord) = (edges[matches[run]], chords[matches[run]]);
            Point middle = chord;
            for (int k = 0; k < inner; k++)
            {
                middle = middle.Plus(At(corners + (run * inner) + k).Minus(chord).Times(AtMiddle(k + 1, inner + 1)));
            }

            if (middle.Minus(chord).Length() < Reach * At(a).Minus(At(b)).Length())
            {
                yield return (nodes[a], nodes[b], middle);
            }
        }
    }

    /// <summary>
    /// The centres of an element's quadrilateral faces, and of a brick. A complete element of second order has a node
    /// at each, after those on the edges. Any other keeps the centres that its edges give.
    /// </summary>
    public static Point[] Centres(Shape shape, int[] nodes, Point[] blended, MeshDraft draft)
    {
        int first = shape.NodeCount() + EdgesOf[(int)shape].Length;
        if (nodes.Length != first + blended.Length || OrderOf(shape, nodes.Length) != 2)
        {
            return blended;
        }

        Point[] given = Array.ConvertAll(nodes[first..], draft.Position), centres = new Point[blended.Length];
        foreach ((int node, int centre) in Match(given, blended).Index())
        {
            centres[centre] = given[node];
        }

        return centres;
    }

    private static (int A, int B)[] FindEdges(Shape shape) =>
    [
        .. shape.Sides().ToArray().Chunk(4)
            .SelectMany(side => side.Select((corner, at) => (A: (int)corner, B: (int)side[(at + 1) % 4])))
            .Select(edge => (A: Math.Min(edge.A, edge.B), B: Math.Max(edge.A, edge.B)))
            .Where(edge => edge.A != edge.B)
            .Distinct(),
    ];

    /// <summary>The order of the complete element with this many nodes, else of one with no inner nodes.</summary>
    private static int OrderOf(Shape shape, int count)
    {
        for (int n = 3; n <= HighestOrder + 1; n++)
        {
            int complete = shape switch
            {
                Shape.Triangle => n * (n + 1) / 2,
                Shape.Quadrilateral => n * n,
                Shape.Tetrahedron => n * (n + 1) * (n + 2) / 6,
                Shape.Pyramid => n * (n + 1) * ((2 * n) + 1) / 6,
                Shape.Prism => n * n * (n + 1) / 2,
                _ => n * n * n,
            };
            if (complete == count)
            {
                return n - 1;
            }
        }

        return Math.Clamp(1 + ((count - shape.NodeCount()) / EdgesOf[(int)shape].Length), 2, HighestOrder);
    }

    /// <summary>Lagrange's polynomial for one of the even steps along an edge, at the edge's middle.</summary>
    private static double AtMiddle(int step, int order)
    {
        double value = 1;
        for (int other = 0; other <= order; other++)
        {
            value *= other == step ? 1 : ((0.5 * order) - other) / (step - other);
        }

        return value;
    }

    /// <summary>
    /// A chord for each point, with the least sum of squared distances that swaps can reach. The nearest will not do:
    /// in a thin curved cell, one chord is the nearest to several points.
    /// </summary>
    private static int[] Match(Point[] points, Point[] chords)
    {
        int[] matches = [.. Enumerable.Range(0, chords.Length)];
        double Cost(int point, int chord) =>
            point < points.Length && points[point].Minus(chords[chord]) is var gap ? gap.Dot(gap) : 0;

        for (int round = 0, swaps = 1; swaps > 0 && round < chords.Length; round++)
        {
            swaps = 0;
            for (int i = 0; i < points.Length; i++)
            {
                for (int j = i + 1; j < chords.Length; j++)
                {
                    double kept = Cost(i, matches[i]) + (round == 0 ? 0 : Cost(j, matches[j]));
                    if (Cost(i, matches[j]) + (round == 0 ? 0 : Cost(j, matches[i])) < kept)
                    {
                        (matches[i], matches[j]) = (matches[j], matches[i]);
                        swaps++;
                    }
                }
            }

            // The first round gives each point in turn the nearest chord that is left, and so proves nothing.
            swaps += round == 0 ? 1 : 0;
        }

        return matches;
    }
}
