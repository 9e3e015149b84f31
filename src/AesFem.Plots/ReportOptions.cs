namespace AesFem.Plots;

/// <summary>What a <see cref="Report"/> shows besides the results themselves.</summary>
public sealed record ReportOptions
{
    /// <summary>The page's heading, as plain text.</summary>
    public string? Title { get; init; }

    /// <summary>Named points of the mesh, marked in the field and listed with their values.</summary>
    public IReadOnlyDictionary<string, Point>? Probes { get; init; }

    /// <summary>The exact solution, to report the error against. It is called from several threads at a time.</summary>
    public Func<Point, double>? Exact { get; init; }
}
