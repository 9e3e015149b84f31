using AesFem.Plots.Figures;
using AesFem.Plots.Geometry;

namespace AesFem.Plots.Pages;

/// <summary>The section about a run: its curves, and its field with a slider over time.</summary>
internal static class HistoryPart
{
    public static void Add(Page page, Canvas canvas, History history, ReportOptions options)
    {
        (Solution last, Units units) = (history.Last!, page.Units);
        int peak = Enumerable.Range(0, history.Times.Count).MaxBy(index => history.Max[index]);
        string Value(double value, string key) => Units.With(Words.Number(value, last.Uncertainty("history", key)), units.Field);
        page.Heading("Over time");
        page.Facts(
        [
            ($"highest, at t = {Units.With(Words.Number(history.Times[peak], 4), units.Time)}", Value(history.Max[peak], "max")),
            ("lowest", Value(history.Min.Min(), "min")),
            ("end", Units.With(Words.Number(history.Times[^1]), units.Time)),
            ("steps", Words.Count(last.Steps)),
        ]);

        string time = Units.Title("t", units.Time);
        Curve CurveOf(KeyValuePair<string, IReadOnlyList<double>> named) => new(named.Key, history.Times, named.Value);
        page.Graph("values", Curves.Of(
            time,
            units.FieldTitle,
            [
                new(units.Highest, history.Times, history.Max) { Dash = "dash" },
                new(units.Lowest, history.Times, history.Min) { Dash = "dot" },
                .. history.Probes.Select(CurveOf),
            ]));
        if (history.Flows.Count > 0)
        {
            string flow = history.Flows.Count == 1 ? Units.Inflow(history.Flows.Keys.First()) : "flow into the domain";
            page.Graph("flows", Curves.Of(time, Units.Title(flow, units.Flow), [.. history.Flows.Select(CurveOf)]));
        }

        if (history.Snapshots.Count > 1)
        {
            // One scale for all times, so that colours can be compared.
            Scene scene = canvas.Scene;
            double[][] fields = [.. history.Snapshots.Select(each => scene.Sketch.Sample(canvas.Linear(each.Values)))];
            var scale = new Scale([fields.Min(field => field.Min()), fields.Max(field => field.Max())]);
            var quantity = new Quantity(units.Name, units.Field);
            Figure Of(double[] field) => FieldFigure.Of(scene, quantity, field, scale, [.. options.Probes ?? new Dictionary<string, Point>()]);
            page.Field("moments", scene, Of(fields[^1]), quantity, fields[^1], last.MaxAt);
            page.Moments(
                "moments",
                [.. history.Snapshots.Select(snapshot => Units.With(Words.Number(snapshot.Time), units.Time))],
                fields,
                scene.View.Dimension == 2 ? fields.Select(Of) : []);
            if (history.Snapshots.Count < history.Times.Count)
            {
                page.Note($"The slider has {fields.Length} of the {Words.Count(history.Times.Count)} outputs.");
            }
        }
    }
}
