namespace AesFem.Plots;

/// <summary>What a <see cref="Report"/> shows besides the results themselves. Units are labels, and convert nothing.</summary>
public sealed record ReportOptions
{
    /// <summary>The page's heading, as plain text.</summary>
    public string? Title { get; init; }

    /// <summary>Named points of the mesh, marked in the field and listed with their values, after the problem's own.</summary>
    public IReadOnlyDictionary<string, Point>? Probes { get; init; }

    /// <summary>The exact solution, to report the error against. It is called from several threads at a time.</summary>
    public Func<Point, double>? Exact { get; init; }

    /// <summary>What u is. The default is "temperature" if the problem has a temperature unit, and else "u".</summary>
    public string? FieldName { get; init; }

    /// <summary>The unit of u. The default is the problem's temperature unit.</summary>
    public string? FieldUnit { get; init; }

    /// <summary>The unit of length. With a temperature unit the default is "m".</summary>
    public string? LengthUnit { get; init; }

    /// <summary>The unit of a total flow. With a temperature unit the default is "W".</summary>
    public string? FlowUnit { get; init; }

    /// <summary>The unit of force, and so of stress. With a temperature unit the default is "N".</summary>
    public string? ForceUnit { get; init; }

    /// <summary>The numbers whose outputs are shown; the solution's own unless set.</summary>
    public ResultNumbers? Numbers { get; init; }

    /// <summary>Derivatives to show.</summary>
    public Sensitivities? Sensitivities { get; init; }

    /// <summary>More reasons for doubt, shown after the solution's own.</summary>
    public IReadOnlyList<Warning>? Warnings { get; init; }
}
