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

    /// <summary>The unit of a kind of number.</summary>
    public string? Of(NumberKind kind) => kind switch
    {
        NumberKind.Value => Field,
        NumberKind.Flow => Flow,
        NumberKind.Volume => Volume,
        NumberKind.Area => Area,
        NumberKind.Displacement => Length,
        NumberKind.Stress => Stress,
        NumberKind.Force => Force,
        NumberKind.Energy => Stress == "Pa" ? "J" : null,
        NumberKind.Frequency => Time is null ? null : "Hz",
        _ => null,
    };

    /// <summary>The heading of a number: its name and its unit.</summary>
    public string Title(IEnumerable<string> path, NumberKind kind) => Title(NameOf(path), Of(kind));

    /// <summary>A number's path in the JSON, in words.</summary>
    public string NameOf(IEnumerable<string> path) => path.ToArray() switch
    {
        ["outputs" or "probes", var name] => name,
        ["sensitivities", var constant, .. var rest] => $"derivative of {NameOf(rest)} by {constant}",
        ["max"] => Highest,
        ["min"] => Lowest,
        ["highest" or "lowest"] and [var which] => $"{which} of the run",
        ["flows", var name] => Inflow(name),
        ["exchanges", var into, var from] => $"flow from {from} into {into}",
        ["crossings", var name, _] => $"{name}: flow across",
        ["regions" or "boundaries", var name, var what] => $"{what} of {name}",
        ["stress", "max_displacement"] => "largest displacement",
        ["stress", "max_von_mises"] => "largest von Mises stress",
        ["stress", "probes", var name, "von_mises"] => $"von Mises stress at {name}",
        ["stress", "frequencies", var index] => $"frequency {int.Parse(index[1..^1], null) + 1}",
        var other => string.Join(' ', other).Replace('_', ' '),
    };

    private static string Whole(string unit) => unit.AsSpan().ContainsAny("/· ") ? $"({unit})" : unit;

    private static string? Ratio(string? above, params string?[] below) =>
        above is null || Array.Exists(below, unit => unit is null) ? null
        : $"{(above.Contains('/') ? $"({above})" : above)}/{Whole(string.Join('·', below.Select(unit => Whole(unit!))))}";

    private string? Power(string exponent) => Length is null ? null : Whole(Length) + exponent;
}
