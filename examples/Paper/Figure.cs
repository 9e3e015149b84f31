using ScottPlot;
using ScottPlot.TickGenerators;

namespace Paper;

/// <summary>Draws panels, and saves grids of them as PNG files.</summary>
internal static class Figure
{
    private const int PanelWidth = 360, PanelHeight = 290;

    // Okabe and Ito's colours, which the colour-blind can tell apart. Open markers show curves that coincide.
    private static readonly Dictionary<Method, (Color Colour, MarkerShape Marker)> Styles = new()
    {
        [Method.Fem] = (Color.FromHex("#000000"), MarkerShape.OpenSquare),
        [Method.Aes1] = (Color.FromHex("#E69F00"), MarkerShape.Eks),
        [Method.Aes2] = (Color.FromHex("#D55E00"), MarkerShape.OpenTriangleUp),
        [Method.Gfd] = (Color.FromHex("#009E73"), MarkerShape.OpenDiamond),
        [Method.Aes] = (Color.FromHex("#0072B2"), MarkerShape.FilledCircle),
    };

    private static readonly Color[] StageColours = Color.FromHex(["#BBBBBB", "#332288", "#88CCEE", "#CC6677"]);

    /// <summary>One curve a method on logarithmic axes. A point that lacks a coordinate is left out.</summary>
    public static Plot LogLog(
        string title, string across, string up, IEnumerable<(Method Method, double? X, double? Y)> points)
    {
        Plot plot = Panel(title, up);
        plot.XLabel(across, size: 12);
        foreach (var curve in points.Where(point => point.X > 0 && point.Y > 0).GroupBy(point => point.Method))
        {
            double[] xs = [.. curve.Select(point => Math.Log10(point.X!.Value))];
            double[] ys = [.. curve.Select(point => Math.Log10(point.Y!.Value))];
            var line = plot.Add.Scatter(xs, ys, Styles[curve.Key].Colour);
            line.LegendText = Bench.NameOf(curve.Key);
            line.MarkerShape = Styles[curve.Key].Marker;
            line.MarkerSize = 7;
            line.MarkerLineWidth = line.LineWidth = 1.3f;
        }

        // The legend goes in the corner that the first curve leaves free.
        var first = plot.GetPlottables<ScottPlot.Plottables.Scatter>().FirstOrDefault()?.Data.GetScatterPoints();
        bool rises = first is [var start, .., var end] && end.Y > start.Y;
        plot.Legend.Alignment = rises ? Alignment.UpperLeft : Alignment.LowerLeft;
        plot.Axes.AutoScale();
        ShowADecade(plot.Axes.Left);
        MarkDecades(plot.Axes.Bottom);
        MarkDecades(plot.Axes.Left);
        return plot;
    }

    /// <summary>One bar a method, made of named parts.</summary>
    public static Plot Stacks(string title, string up, string[] parts, (Method Method, double[] Sizes)[] stacks)
    {
        Plot plot = Panel(title, up);
        foreach ((int part, string name) in parts.Index())
        {
            Bar[] bars =
            [
                .. stacks.Index().Where(stack => double.IsFinite(stack.Item.Sizes.Sum())).Select(stack => new Bar
                {
                    Position = stack.Index,
                    ValueBase = stack.Item.Sizes[..part].Sum(),
                    Value = stack.Item.Sizes[..(part + 1)].Sum(),
                    FillColor = StageColours[part],
                    LineWidth = 0,
                }),
            ];
            plot.Add.Bars(bars).LegendText = name;
        }

        string[] names = [.. stacks.Select(stack => Bench.NameOf(stack.Method))];
        plot.Axes.Bottom.SetTicks(Generate.Consecutive(stacks.Length), names);
        plot.Legend.Alignment = Alignment.UpperLeft;
        plot.Axes.Margins(bottom: 0, top: 0.7);
        return plot;
    }

    /// <summary>Saves panels row by row, with each legend shown once.</summary>
    public static void Save(string path, int columns, IEnumerable<Plot> panels)
    {
        var figure = new Multiplot();
        figure.Reset();
        figure.Subplots.RemoveAt(0);
        HashSet<string> explained = [];
        foreach (Plot panel in panels)
        {
            panel.Legend.IsVisible = !explained.IsSupersetOf(panel.Legend.GetItems().Select(item => item.LabelText));
            explained.UnionWith(panel.Legend.GetItems().Select(item => item.LabelText));
            figure.AddPlot(panel);
        }

        int rows = figure.Subplots.Count / columns;
        figure.Layout = new ScottPlot.MultiplotLayouts.Grid(rows, columns);
        figure.SavePng(path, columns * PanelWidth, rows * PanelHeight);
    }

    private static Plot Panel(string title, string up)
    {
        var plot = new Plot();
        plot.Title(title, size: 13);
        plot.YLabel(up, size: 12);
        plot.Axes.Left.Label.Bold = plot.Axes.Bottom.Label.Bold = false;
        plot.Legend.FontSize = 11;
        plot.Legend.InterItemPadding = new PixelPadding(0);
        plot.Legend.ShadowColor = Colors.Transparent;
        plot.Layout.Fixed(new PixelPadding(left: 64, right: 14, bottom: 48, top: 34));
        return plot;
    }

    /// <summary>Widens a short axis, on which a small change would look large and no label might fall.</summary>
    private static void ShowADecade(IAxis axis)
    {
        double lack = Math.Max(0, 1 - axis.Range.Span);
        axis.Range.Set(axis.Min - lack / 2, axis.Max + lack / 2);
    }

    /// <summary>Labels an axis of logarithms at the powers of ten, and between them where it is short.</summary>
    private static void MarkDecades(IAxis axis)
    {
        var ticks = new NumericManual();
        int[] labelled = axis.Range.Span < 2 ? [1, 2, 5] : [1];
        for (int power = (int)Math.Floor(axis.Min); power <= axis.Max; power++)
        {
            for (int digit = 1; digit <= 9; digit++)
            {
                double value = digit * Math.Pow(10, power);
                if (labelled.Contains(digit))
                {
                    ticks.AddMajor(Math.Log10(value), power is >= -1 and <= 2 ? $"{value:0.##}" : $"{value:0e0}");
                }
                else
                {
                    ticks.AddMinor(Math.Log10(value));
                }
            }
        }

        axis.TickGenerator = ticks;
    }
}
