namespace AesFem.Plots;

/// <summary>What the field is called, and the unit of each kind of number. One that is not known is null.</summary>
internal sealed class Units
{
    private const string Temperature = "temperature";

    /// <summary>A flat mesh has its totals for a unit of depth, unless it is turned about an axis.</summary>
    private readonly bool isPerDepth;
    private readonly string? total;

    public Units(ReportOptions options, Mesh mesh, Solution? solution)
    {
        string? degrees = solution?.TemperatureUnit switch
        {
            TemperatureUnit.Celsius => "°C",
            TemperatureUnit.Kelvin => "K",
            _ => null,
        };

        // An empty unit takes a default away.
        string? Or(string? given, string? metric) => given is null ? (degrees is null ? null : metric)
            : string.IsNullOrWhiteSpace(given) ? null
            : given;
        Name = Or(options.FieldName, Temperature) ?? "u";
        (Field, Length) = (Or(options.FieldUnit, degrees), Or(options.LengthUnit, "m"));
        (total, Force) = (Or(options.FlowUnit, "W"), Or(options.ForceUnit, "N"));
        isPerDepth = mesh.Dimension == 2 && solution?.Inner.Statement.Measure.Axisymmetric != true;
    }

    public string Name { get; }

    public bool IsHeat => Name.Equals(Temperature, StringComparison.OrdinalIgnoreCase);

    public string? Field { get; }

    public string? Length { get; }

    public string? Force { get; }

    /// <summary>That of a difference between two values.</summary>
    public string? Rise => Field == "°C" ? "K" : Field;

    public string? Flow => isPerDepth ? Ratio(total, Length) : total;

    public string? Flux => Ratio(total, Power("²"));

    public string? Conductivity => Ratio(total, Length, Rise);

    public string? Transfer => Ratio(total, Power("²"), Rise);

    public string? Resistance => Transfer is null ? null : Ratio($"{Power("²")}·{Whole(Rise!)}", total);

    public string? Time => total == "W" ? "s" : null;

    public string? Capacity => Time is null ? null : Ratio("J", Power("³"), Rise);

    public string? Latent => Time is null ? null : Ratio("J", Power("³"));

    public string? Area => isPerDepth ? Length : Power("²");

    public string? Volume => Power(isPerDepth ? "²" : "³");

    public string? Stress => (Force, Length) switch
    {
        ("N", "m") => "Pa",
        ("N", "mm") => "MPa",
        _ => Ratio(Force, Power("²")),
    };

    public string AreaTitle => Title(isPerDepth ? "length" : "area", Area);

    public string VolumeTitle => Title(isPerDepth ? "area" : "volume", Volume);

    public string FieldTitle => Title(Name, Field);

    public string Highest => IsHeat ? "hottest" : "max";

    public string Lowest => IsHeat ? "coldest" : "min";

    /// <summary>A number, or a range, with its unit.</summary>
    public static string With(string number, string? unit) => unit is null ? number : $"{number} {unit}";

    /// <summary>The heading of a column or an axis.</summary>
    public static string Title(string name, string? unit) => unit is null ? name : $"{name}, {unit}";

    /// <summary>What the flow into a boundary is called.</summary>
    public static string Inflow(string boundary) => $"{boundary}: flow in";

    /// <summary>A number's name in words, and its unit, from its path in the JSON.</summary>
    public (string Name, string? Unit) Of(IEnumerable<string> path) => path.ToArray() switch
    {
        ["outputs", var name] => (name, null),
        ["sensitivities", var constant, .. var rest] => ($"derivative of {Of(rest).Name} by {constant}", null),
        ["max"] => (Highest, Field),
        ["min"] => (Lowest, Field),
        ["highest" or "lowest"] and [var which] => ($"{which} of the run", Field),
        ["power"] => ("power", Flow),
        ["probes", var name] => (name, Field),
        ["flows", var name] => (Inflow(name), Flow),
        ["exchanges", var into, var from] => ($"flow from {from} into {into}", Flow),
        ["crossings", var name, _] => ($"{name}: flow across", Flow),
        ["regions" or "boundaries", var name, var what] => ($"{what} of {name}", what switch
        {
            "volume" => Volume,
            "area" => Area,
            "power" or "inflow" => Flow,
            _ => Field,
        }),
        ["stress", "max_displacement"] => ("largest displacement", Length),
        ["stress", "max_von_mises"] => ("largest von Mises stress", Stress),
        ["stress", "probes", var name, "von_mises"] => ($"von Mises stress at {name}", Stress),
        ["stress", "frequencies", var index] => ($"frequency {int.Parse(index[1..^1], null) + 1}", Time is null ? null : "Hz"),
        var other => (string.Join(' ', other).Replace('_', ' '), null),
    };

    private static string Whole(string unit) => unit.AsSpan().ContainsAny("/· ") ? $"({unit})" : unit;

    private static string? Ratio(string? above, params string?[] below) =>
        above is null || Array.Exists(below, unit => unit is null) ? null
        : $"{(above.Contains('/') ? $"({above})" : above)}/{Whole(string.Join('·', below.Select(unit => Whole(unit!))))}";

    private string? Power(string exponent) => Length is null ? null : Whole(Length) + exponent;
}
