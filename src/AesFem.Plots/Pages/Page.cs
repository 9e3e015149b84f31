using System.Net;
using System.Runtime.InteropServices;
using System.Text;
using System.Text.Json;
using AesFem.Plots.Figures;
using AesFem.Plots.Geometry;

namespace AesFem.Plots.Pages;

/// <summary>A cell of a table, perhaps after a spot of colour.</summary>
internal sealed record Entry(string Text, string? Colour = null)
{
    /// <summary>Whether it is a phrase, which may break, and not a name or a number.</summary>
    public bool IsLong { get; init; }

    public static implicit operator Entry(string text) => new(text);
}

/// <summary>The HTML file. Every string that it is given is text, and is escaped here and nowhere else.</summary>
internal sealed class Page(string title, Units units, IEnumerable<Warning> doubts, CancellationToken cancellation)
{
    /// <summary>The browser itself then refuses any request.</summary>
    private const string Policy =
        "default-src 'none'; script-src 'unsafe-inline'; style-src 'unsafe-inline'; img-src data: blob:";

    private const int MostNarrowColumns = 4;

    private readonly StringBuilder body = new(), data = new();

    public Units Units => units;

    public CancellationToken Cancellation => cancellation;

    /// <inheritdoc cref="Scene(Mesh, Condition[], IReadOnlyList{double}[], string, CancellationToken)"/>
    public Scene SceneOf(Mesh mesh, Condition[] groups, IReadOnlyList<double>[] fields) =>
        new(mesh, groups, fields, units.Length, cancellation);

    public void Opening(string summary, IEnumerable<Warning> warnings)
    {
        body.Append(Element("h1", title));
        Note(summary);
        foreach (Warning warning in warnings.Union(doubts))
        {
            body.Append("<p class=\"warning\">").Append(Element("b", warning.Code)).Append(Escape(warning.Message));
            body.Append("</p>\n");
        }
    }

    public void Heading(string text) => body.Append(Element("h2", text));

    public void Note(string text) => body.Append(Element("p", text));

    /// <summary>A row of headline figures.</summary>
    public void Facts(IEnumerable<(string Name, string Value)> facts)
    {
        body.Append("<dl>");
        foreach ((string name, string value) in facts)
        {
            body.Append("<div>").Append(Element("dt", name)).Append(Element("dd", value)).Append("</div>");
        }

        body.Append("</dl>\n");
    }

    /// <summary>A table, unless it has no rows. On a narrow screen, each row of a wide one is a card.</summary>
    public void Table(string[] headings, IEnumerable<Entry[]> rows, string? foldedUnder = null)
    {
        Entry[][] all = [.. rows];
        bool isWide = headings.Length > MostNarrowColumns || (headings.Length == MostNarrowColumns && all.Any(row => row[1].IsLong));
        string lines = string.Join('\n', all.Select(row => $"<tr>{string.Concat(row.Zip(headings, Cell))}</tr>"));
        if (lines.Length > 0)
        {
            string table = $"<div class=\"table{(isWide ? " cards" : "")}\"><table>"
                + $"<tr>{string.Concat(headings.Select(text => Element("th", text)))}</tr>{lines}</table></div>\n";
            body.Append(foldedUnder is null ? table : $"<details>{Element("summary", foldedUnder)}{table}</details>\n");
        }
    }

    public void Graph(string id, Figure figure) => Plot(id, "graph", figure);

    /// <summary>Graphs side by side, as far as the screen allows.</summary>
    public void Graphs(IEnumerable<(string Id, Figure Figure)> graphs)
    {
        body.Append("<div class=\"graphs\">");
        foreach ((string id, Figure figure) in graphs)
        {
            Graph(id, figure);
        }

        body.Append("</div>\n");
    }

    /// <summary>A picture of the mesh. The browser gives it the height that its shape needs.</summary>
    public void Picture(string id, Figure figure) => Plot(id, "picture", figure);

    /// <summary>
    /// A picture that the browser reads off. It cuts a solid, at first through a point, and draws any vectors on the cut. It
    /// needs the <see cref="Geometry"/>.
    /// </summary>
    public void Field(
        string id, Scene scene, Figure figure, Quantity quantity, double[] values, Point? through, Vector[]? vectors = null)
    {
        Picture(id, figure);
        Data($"{id}-values", JsonSerializer.Serialize(new
        {
            name = quantity.Name,
            unit = quantity.Unit,
            values = Packed(values),
            through = through is Point point ? Three(scene.View.Place(point)) : null,
            vectors = vectors is not null && scene.View.Dimension == 3 ? Packed(vectors) : null,
        }));
    }

    /// <summary>Gives a <see cref="Field"/> a slider over other values. In 2D each has a figure of its own.</summary>
    public void Moments(string id, string[] times, double[][] fields, IEnumerable<Figure> figures)
    {
        // Above their least value, single precision has more digits than a picture shows.
        double least = fields.Min(field => field.Min());
        IEnumerable<byte[]> rises = fields.Select(field => Packed(Array.ConvertAll(field, value => (float)(value - least))));
        Data($"{id}-moments", JsonSerializer.Serialize(new { times, least, rises }));
        foreach ((int index, Figure figure) in figures.Index())
        {
            cancellation.ThrowIfCancellationRequested();
            Data($"{id}-figure-{index}", figure.ToJson());
        }
    }

    public void Geometry(Scene scene)
    {
        (View view, Sketch sketch) = (scene.View, scene.Sketch);
        Data("geometry", JsonSerializer.Serialize(new
        {
            dimension = view.Dimension,
            origin = Three(view.Origin),
            axes = view.Axes.Select(Three),
            low = Three(view.Low),
            high = Three(view.High),
            resolution = view.Resolution,
            showsZ = view.ShowsZ,
            unit = view.Unit,
            points = Packed(sketch.Points),
            parts = (view.Dimension == 3 ? sketch.Split() : [(Part: 0, Sketch: sketch)]).Select(each => new
            {
                name = scene.Parts.Names[each.Part],
                cells = Packed(each.Sketch.Cells),
                surface = Packed<int>(view.Dimension == 3 ? [.. each.Sketch.Surface.SelectMany(facet => facet.Nodes)] : []),
                creases = Packed<int>(view.Dimension == 3 ? [.. each.Sketch.Outline().SelectMany(edge => new[] { edge.From, edge.To })] : []),
            }),
        }));
    }

    public string ToHtml() => $"""
        <!DOCTYPE html>
        <html lang="en">
        <head>
        <meta charset="utf-8">
        <meta http-equiv="Content-Security-Policy" content="{Policy}">
        <meta name="viewport" content="width=device-width, initial-scale=1">
        <title>{Escape(title)}</title>
        <link rel="icon" href="data:,">
        <style>{Embedded("report.css")}</style>
        </head>
        <body>
        <noscript>The pictures need JavaScript.</noscript>
        {body}
        {data}
        <script>{Embedded("geometry.js")}</script>
        <script>{Embedded("layout.js")}</script>
        <script>{Embedded("controls.js")}</script>
        <script>{Embedded("report.js")}</script>
        <script>{Figure.Library}</script>
        </body>
        </html>

        """;

    private static string Escape(string text) => WebUtility.HtmlEncode(text);

    private static string Element(string tag, string text) => $"<{tag}>{Escape(text)}</{tag}>\n";

    private static string Cell(Entry entry, string heading) =>
        $"<td{(entry.IsLong ? " class=\"long\"" : "")} data-heading=\"{Escape(heading)}\">"
        + (entry.Colour is null ? "" : $"<i style=\"background:{entry.Colour}\"></i>") + $"{Escape(entry.Text)}</td>";

    private static double[] Three(Vector vector) => [vector.X, vector.Y, vector.Z];

    private static byte[] Packed(Vector[] vectors) => Packed<float>([.. vectors.SelectMany(Three).Select(part => (float)part)]);

    /// <summary>The bytes of a typed array, which the serialiser writes in base 64.</summary>
    private static byte[] Packed<T>(T[] items)
        where T : struct => MemoryMarshal.AsBytes(items.AsSpan()).ToArray();

    private static string Embedded(string name)
    {
        using var reader = new StreamReader(typeof(Page).Assembly.GetManifestResourceStream(name)!);
        return reader.ReadToEnd();
    }

    private void Plot(string id, string shape, Figure figure)
    {
        cancellation.ThrowIfCancellationRequested();
        body.Append("<div class=\"plot ").Append(shape).Append("\" id=\"").Append(id).Append("\"></div>\n");
        Data($"{id}-figure", figure.ToJson());
    }

    /// <summary>Without a "&lt;", nothing in the JSON can end its element.</summary>
    private void Data(string id, string json) => data
        .Append("<script type=\"application/json\" id=\"").Append(id).Append("\">")
        .Append(json.Replace("<", "\\u003c", StringComparison.Ordinal)).Append("</script>\n");
}
