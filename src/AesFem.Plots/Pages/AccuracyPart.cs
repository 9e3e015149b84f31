using AesFem.Plots.Figures;
using AesFem.Plots.Geometry;

namespace AesFem.Plots.Pages;

/// <summary>The error bars; and of a solve to an accuracy, how each number settled and the last mesh.</summary>
internal static class AccuracyPart
{
    /// <summary>The table has room for this many of the passes before the last.</summary>
    private const int PassesShown = 3;

    /// <summary>With more values and more flows, the curves could not be told apart.</summary>
    private const int MostOfAKind = 7;

    /// <summary>Many digits would otherwise be taken for a promise.</summary>
    public static void NoteAbsence(Page page, IReadOnlyList<ErrorBar> bars)
    {
        if (bars.Count == 0)
        {
            page.Note("These numbers have no error bars. For those, solve at order 2, 3 or 4, with the bars on.");
        }
    }

    public static void Add(
        Page page, Scene scene, IReadOnlyList<Pass> passes, IReadOnlyList<ErrorBar> bars, string prefix = "")
    {
        if (bars.Count == 0)
        {
            return;
        }

        // The graph of a line shows the bars of its points.
        ErrorBar[] listed = [.. bars.Where(bar => bar.Number is { IsOfLine: false })];
        ErrorBar[] main =
            [.. listed.Where(bar => bar.IsMain).GroupBy(bar => bar.Kind).SelectMany(kind => kind.Take(MostOfAKind))];
        ErrorBar[] others = [.. listed.Except(main)];
        Pass[] earlier = [.. passes.SkipLast(1)], shown = [.. earlier.TakeLast(PassesShown)];
        if (passes.Count > 0)
        {
            AddPasses(page, passes, main, prefix);
        }
        else
        {
            page.Heading("Error bars");
            page.Note("These are the bars of the mesh as it was given. To narrow them, solve to an accuracy.");
        }

        string Title(Pass pass) =>
            $"{Words.Count(pass.Nodes)} nodes" + (pass.Order == passes[^1].Order ? "" : $", order {pass.Order}");
        string[] headings = ["number", .. shown.Select(Title), "answer"];
        Entry[] Row(ErrorBar bar) => bar.Path is ["history", ..]
            ? [page.Units.Title(bar.Path, bar.Kind), .. shown.Select(_ => (Entry)"–"), AtEveryOutput(bar)]
            :
            [
                page.Units.Title(bar.Path, bar.Kind),
                .. shown.Select(pass => pass.ValueOf(bar.Path) is double value ? Words.Number(value) : "–"),
                bar.ToString(),
            ];

        page.Table(headings, main.Select(Row));
        page.Table(headings, others.Select(Row), foldedUnder: $"The other {Words.Count(others.Length)} numbers");
        if (passes.Count > 0)
        {
            page.Heading("Final mesh");
            MeshPart.NoteThinning(page, scene.Outside);
            page.Picture($"{prefix}mesh", MeshFigures.Wireframe(scene.Outside));
        }
    }

    /// <summary>A curve of a run has one bar, and no one value.</summary>
    private static string AtEveryOutput(ErrorBar bar) =>
        double.IsFinite(bar.Uncertainty) ? $"± {Words.Rough(bar.Uncertainty)} at every output" : "singular";

    private static void AddPasses(Page page, IReadOnlyList<Pass> passes, ErrorBar[] main, string prefix)
    {
        page.Heading("Accuracy");
        page.Facts(
        [
            ("largest error bar that is aimed at, over its scale", Words.Rough(passes[^1].Accuracy)),
            ("passes", Words.Count(passes.Count)),
            ("nodes", $"{Words.Count(passes[0].Nodes)} to {Words.Count(passes[^1].Nodes)}"),
        ]);

        Pass[] earlier = [.. passes.SkipLast(1)];
        double[] Distances(ErrorBar bar) => Array.ConvertAll(
            earlier, pass => Math.Abs((pass.ValueOf(bar.Path) ?? double.NaN) - bar.Value) / bar.Uncertainty);
        (string, double[])[] curves =
        [
            .. main.Where(bar => bar.Uncertainty is > 0 and < double.PositiveInfinity)
                .Select(bar => (page.Units.NameOf(bar.Path), Distances(bar))),
        ];
        if (earlier.Length > 0 && curves.Length > 0)
        {
            page.Note("How far each earlier pass was from the answer. Below the dashed line it was within the error "
                + "bar. The scale ends at a hundredth of that.");
            page.Graph($"{prefix}settling", Graphs.Settling([.. earlier.Select(pass => (double)pass.Nodes)], curves));
        }
    }
}
