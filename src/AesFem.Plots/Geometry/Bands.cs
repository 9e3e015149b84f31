namespace AesFem.Plots.Geometry;

/// <summary>
/// Filled contours on the triangles themselves, so that holes and corners are exact. A band is bounded by two contours
/// and by stretches of the mesh's boundary. All are directed with the band on one side, so the loops round holes run
/// the other way and stay unfilled.
/// </summary>
internal sealed class Bands
{
    private readonly Sketch sketch;
    private readonly double[] values;
    private readonly Scale scale;
    private readonly int[] bandOf;
    private readonly List<(Stop From, Stop To)>[] pieces;

    private Bands(Sketch sketch, double[] values, Scale scale)
    {
        (this.sketch, this.values, this.scale) = (sketch, values, scale);
        bandOf = Array.ConvertAll(values, scale.BandOf);
        pieces = [.. Enumerable.Range(0, scale.Levels.Length + 1).Select(_ => new List<(Stop, Stop)>())];
    }

    /// <summary>The closed loops round each band, from the lowest band up.</summary>
    public static List<Vector[]>[] Of(Sketch sketch, double[] values, Scale scale)
    {
        var bands = new Bands(sketch, values, scale);
        for (int cell = 0; cell < sketch.CellCount; cell++)
        {
            for (int side = 0; side < 3; side++)
            {
                int Node(int step) => sketch.Cells[(3 * cell) + ((side + step) % 3)];
                bands.AddContours(Node(0), Node(1), Node(2));
            }
        }

        foreach (Facet edge in sketch.Surface)
        {
            bands.AddBoundary(edge.A, edge.B);
        }

        return Array.ConvertAll(bands.pieces, bands.Loops);
    }

    /// <summary>Each level that falls along the side a → b rises again on one of the other two.</summary>
    private void AddContours(int a, int b, int c)
    {
        for (int level = bandOf[b]; level < bandOf[a]; level++)
        {
            Stop fall = new(b, a, level), rise = bandOf[c] > level ? new(b, c, level) : new(c, a, level);
            pieces[level + 1].Add((fall, rise));
            pieces[level].Add((rise, fall));
        }
    }

    private void AddBoundary(int from, int to)
    {
        Stop last = Stop.At(from);
        int band = bandOf[from];
        for (; band != bandOf[to]; band += Math.Sign(bandOf[to] - band))
        {
            Stop next = band < bandOf[to] ? new(from, to, band) : new(to, from, band - 1);
            pieces[band].Add((last, next));
            last = next;
        }

        pieces[band].Add((last, Stop.At(to)));
    }

    /// <summary>As many pieces leave each stop as reach it, so every walk ends where it began.</summary>
    private List<Vector[]> Loops(List<(Stop From, Stop To)> band)
    {
        var exits = band.GroupBy(piece => piece.From, piece => piece.To)
            .ToDictionary(group => group.Key, group => new Stack<Stop>(group));
        var loops = new List<Vector[]>();
        foreach ((Stop start, _) in band.Where(piece => exits[piece.From].Count > 0))
        {
            List<Vector> loop = [Position(start)];
            for (Stop at = start; exits.TryGetValue(at, out Stack<Stop>? onward) && onward.TryPop(out at);)
            {
                loop.Add(Position(at));
            }

            loops.Add([.. loop]);
        }

        return loops;
    }

    private Vector Position(Stop stop)
    {
        (int below, int above, int level) = stop;
        double share = below == above ? 0 : (scale.Levels[level] - values[below]) / (values[above] - values[below]);
        return sketch.Points[below] + (share * (sketch.Points[above] - sketch.Points[below]));
    }

    /// <summary>Where a level crosses the edge between two nodes; or a node itself.</summary>
    private readonly record struct Stop(int Below, int Above, int Level)
    {
        public static Stop At(int node) => new(node, node, 0);
    }
}
