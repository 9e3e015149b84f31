using AesFem.Plots.Figures;
using AesFem.Plots.Geometry;

namespace AesFem.Plots.Pages;

/// <summary>The pictures that the reader can read off, cut and take apart.</summary>
internal static class FieldPart
{
    /// <summary>The flux's colours cover all but this share of the volume, since at a corner it may be any size.</summary>
    private const double Beyond = 0.002;

    /// <summary>A step into a cell, as a share of its edges.</summary>
    private const double Inside = 1e-3;

    /// <summary>
    /// Adds a field at the nodes. A solid opens on a cut through a point, if one is given. The colours also cover any
    /// extremes that lie between the nodes.
    /// </summary>
    public static void Add(
        Page page,
        Scene scene,
        string id,
        Quantity quantity,
        IReadOnlyList<double> field,
        KeyValuePair<string, Point>[] labels,
        Point? through = null,
        double[]? extremes = null)
    {
        double[] values = scene.Sketch.Sample(field);
        var scale = new Scale([.. values, .. extremes ?? []]);
        if (scale.IsConstant)
        {
            page.Note($"Constant: {quantity.Name} is {Units.With(Words.Number(scale.Max), quantity.Unit)} everywhere"
                + (scale.Max > scale.Min ? $", to within {Words.Rough(scale.Max - scale.Min)}." : "."));
        }

        MeshPart.NoteThinning(page, scene);
        page.Field(id, scene, FieldFigure.Of(scene, quantity, values, scale, labels), quantity, values, through);
    }

    public static void AddFlux(Page page, Canvas canvas, Solution solution)
    {
        Scene scene = canvas.Scene;
        if (new Scale([solution.Min, solution.Max]).IsConstant)
        {
            return;
        }

        var quantity = new Quantity(page.Units.IsHeat ? "heat flux" : "flux", page.Units.Flux);
        page.Heading(page.Units.IsHeat ? "Heat flux" : "Flux");
        try
        {
            Vector[] vectors = Array.ConvertAll(Fluxes(canvas, solution), scene.View.Along);
            double[] sizes = Array.ConvertAll(vectors, vector => vector.Length);
            double largest = sizes.Max(), usual = Usual(scene.Sketch, sizes), top = usual > 0 && largest > 2 * usual ? usual : largest;
            page.Note("Colours give the size of the diffusive flux, and arrows its direction"
                + (scene.View.Dimension == 3 ? " within the cut." : ".")
                + (top < largest ? $" The colours stop at {Words.Number(top, 3)}; the largest drawn is "
                    + $"{Units.With(Words.Number(largest, 3), quantity.Unit)}." : ""));
            Figure figure = FieldFigure.OfFlux(scene, quantity, sizes, new Scale([0, top]), vectors);
            page.Field("flux", scene, figure, quantity, sizes, solution.MaxAt, vectors);
        }
        catch (InvalidProblemException fault)
        {
            page.Note($"There is no picture of the flux, since {fault.Message}");
        }
    }

    /// <summary>On the border of two parts each side has its own flux, which is read just inside it.</summary>
    private static Point[] Fluxes(Canvas canvas, Solution solution)
    {
        (Sketch sketch, IReadOnlyList<Point> means) = (canvas.Scene.Sketch, canvas.Fluxes());
        Point[] fluxes = Array.ConvertAll(sketch.Sources, node => means[node]);
        HashSet<int> shared = [.. sketch.Sources.CountBy(node => node).Where(count => count.Value > 1).Select(count => count.Key)], done = [];
        Point Place(int node) => canvas.Scene.Mesh.Nodes[sketch.Sources[node]];
        foreach (int[] cell in sketch.Cells.Chunk(sketch.Dimension + 1))
        {
            foreach (int node in cell.Where(node => shared.Contains(sketch.Sources[node]) && !done.Contains(node)))
            {
                Point inside = cell.Aggregate(Place(node), (sum, other) => sum + (Inside * (Place(other) - Place(node))));
                if (solution.Mesh.Contains(inside) && done.Add(node))
                {
                    fluxes[node] = solution.FluxAt(inside);
                }
            }
        }

        return fluxes;
    }

    /// <summary>The size that is exceeded in little of the volume.</summary>
    private static double Usual(Sketch sketch, double[] sizes)
    {
        (double Size, double Volume)[] cells = [.. sketch.Cells.Chunk(sketch.Dimension + 1)
            .Select(cell => (cell.Max(node => sizes[node]), Math.Abs(sketch.Volume(cell))))
            .OrderByDescending(cell => cell.Item1)];
        double left = Beyond * cells.Sum(cell => cell.Volume);
        return Array.Find(cells, cell => (left -= cell.Volume) < 0).Size;
    }
}
