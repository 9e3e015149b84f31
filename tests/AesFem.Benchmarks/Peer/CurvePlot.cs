using ScottPlot;
using ScottPlot.TickGenerators;

namespace AesFem.Benchmarks.Peer;

/// <summary>Draws error against time, a panel for each dimension.</summary>
internal static class CurvePlot
{
    // The peer in warm colours and dashes, ours in blues; darker is a higher degree.
    private static readonly Color[] Colours =
        Color.FromHex(["#F0C05A", "#E69F00", "#D55E00", "#7F2704", "#56B4E9", "#0072B2", "#08306B"]);

    public static void Save(string path, params (string Title, List<Curve> Curves)[] panels)
    {
        var figure = new Multiplot();
        figure.Reset();
        figure.Subplots.RemoveAt(0);
        foreach ((string title, List<Curve> curves) in panels)
        {
            figure.AddPlot(Panel(title, curves));
        }

        figure.Layout = new ScottPlot.MultiplotLayouts.Grid(1, panels.Length);
        figure.SavePng(path, 520 * panels.Length, 440);
    }

    private static Plot Panel(string title, List<Curve> curves)
    {
        var plot = new Plot();
        plot.Title(title, size: 14);
        plot.XLabel("seconds, one thread", size: 13);
        plot.YLabel("RMS error at 400 points", size: 13);
        foreach ((int index, Curve curve) in curves.Index())
        {
            double[] times = [.. curve.Samples.Select(sample => Math.Log10(sample.Seconds))];
            double[] errors = [.. curve.Samples.Select(sample => Math.Log10(sample.Error))];
            var line = plot.Add.Scatter(times, errors, Colours[index]);
            line.LegendText = curve.IsOurs ? curve.Name : $"DOLFINx {curve.Name}";
            line.LinePattern = curve.IsOurs ? LinePattern.Solid : LinePattern.DenselyDashed;
            line.MarkerShape = curve.IsOurs ? MarkerShape.FilledCircle : MarkerShape.OpenSquare;
            line.LineWidth = 1.6f;
        }

        foreach (IAxis axis in new IAxis[] { plot.Axes.Bottom, plot.Axes.Left })
        {
            axis.Label.Bold = false;
            axis.TickGenerator = new NumericAutomatic
            {
                IntegerTicksOnly = true,
                MinorTickGenerator = new LogMinorTickGenerator(),
                LabelFormatter = power => $"{Math.Pow(10, power):0e0}",
            };
        }

        plot.Legend.FontSize = 11;
        plot.Legend.InterItemPadding = new PixelPadding(0);
        plot.Legend.ShadowColor = Colors.Transparent;
        plot.Legend.Alignment = Alignment.UpperRight;
        plot.Axes.Margins(left: 0.04, right: 0.3, bottom: 0.05, top: 0.05);
        return plot;
    }
}
