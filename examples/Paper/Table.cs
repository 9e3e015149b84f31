namespace Paper;

/// <summary>Rows of text under a header.</summary>
internal sealed class Table(string title, params string[] header)
{
    private readonly List<string[]> rows = [header];

    public string Title => title;

    public static string Scientific(double? value) => value is null ? "–" : $"{value:0.00e0}";

    /// <summary>Our figure, with the paper's in brackets if it states one.</summary>
    public static string Beside(string ours, string? published) => published is null ? ours : $"{ours} ({published})";

    public void Add(params string[] row) => rows.Add(row);

    public string ToMarkdown()
    {
        int[] widths = [.. rows[0].Select((_, column) => rows.Max(row => row[column].Length))];
        string[] rule = [.. widths.Select(width => new string('-', width))];
        string Line(string[] row) =>
            $"| {string.Join(" | ", row.Zip(widths, (cell, width) => cell.PadRight(width)))} |\n";
        return string.Concat(rows.Skip(1).Prepend(rule).Prepend(rows[0]).Select(Line));
    }

    public string ToCsv() => string.Concat(rows.Select(row => string.Join(',', row.Select(Quoted)) + "\n"));

    private static string Quoted(string cell) => cell.Contains(',', StringComparison.Ordinal) ? $"\"{cell}\"" : cell;
}
