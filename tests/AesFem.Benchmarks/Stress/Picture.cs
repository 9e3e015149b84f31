using ScottPlot;

namespace AesFem.Benchmarks.Stress;

/// <summary>Draws the bracket as linear elements bend it and as aes does, on one mesh and one scale.</summary>
internal static class Picture
{
    private const double Magnification = 150;

    /// <summary>By cubic elements on a fine mesh: the longest displacement, and the peak of von Mises stress.</summary>
    private const double Deflection = 0.05902, Peak = 14.25;

    /// <summary>The peak is sought below this height, since the clamp's edges are singular.</summary>
    private const double ClearOfClamp = 48;

    private static readonly ScottPlot.Colormaps.Viridis Colours = new();

    public static int Run(string[] arguments)
    {
        StressProblem problem =
            Body.Bracket.On(Mesh.Load(Path.Combine(AppContext.BaseDirectory, "curved-bracket.msh")));
        Directory.CreateDirectory("artifacts/stress");
        var figure = new Multiplot();
        figure.Reset();
        figure.Subplots.RemoveAt(0);
        figure.AddPlot(Panel("Linear tetrahedra", problem.Solve(new SolveOptions { Method = Method.Fem })));
        figure.AddPlot(Panel("AesFem", problem.Solve()));
        figure.Layout = new ScottPlot.MultiplotLayouts.Grid(1, 2);
        figure.SavePng(arguments is [string path] ? path : "artifacts/stress/beside-linear-elements.png", 1040, 420);
        return 0;
    }

    /// <summary>From the front, a little to the right and above. Z is the distance from the eye.</summary>
    private static Point Seen(Point p) =>
        new((0.94 * p.X) + (0.34 * p.Y), (0.95 * p.Z) + (0.29 * p.Y) - (0.1 * p.X), (0.89 * p.Y) - (0.32 * p.X) - (0.3 * p.Z));

    private static Plot Panel(string name, StressSolution solution)
    {
        Point[] places =
        [
            .. solution.Mesh.Nodes.Zip(solution.Displacements, (p, u) => Seen(
                new Point(p.X + (Magnification * u.X), p.Y + (Magnification * u.Y), p.Z + (Magnification * u.Z)))),
        ];
        var plot = new Plot();
        foreach (int[] facet in solution.Mesh.OuterFacets.Chunk(3).OrderByDescending(facet => facet.Sum(node => places[node].Z)))
        {
            var triangle = plot.Add.Polygon([.. facet.Select(node => new Coordinates(places[node].X, places[node].Y))]);
            triangle.FillColor = Colours.GetColor(facet.Average(node => solution.Stresses[node].VonMises) / Peak);
            (triangle.LineColor, triangle.LineWidth) = (Colors.White.WithAlpha(0.35), 0.6f);
        }

        double deflection = solution.MaxDisplacement().Value / Deflection;
        double peak = solution.Mesh.Nodes.Zip(solution.Stresses)
            .Where(node => node.First.Z < ClearOfClamp).Max(node => node.Second.VonMises) / Peak;
        plot.Title($"{name}\n{100 * deflection:F0}% of the deflection, {100 * peak:F0}% of the peak stress", size: 15);
        plot.HideAxesAndGrid();
        plot.Axes.Title.IsVisible = true;
        plot.Axes.SetLimits(-14, 96, -28, 72);
        plot.Axes.SquareUnits();
        return plot;
    }
}
