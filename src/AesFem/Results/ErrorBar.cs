using System.Globalization;

namespace AesFem;

/// <summary>A reported number, and how far from it the true one may lie.</summary>
public sealed class ErrorBar
{
    /// <summary>Outside this range of magnitudes, plain decimals are harder to read than an exponent.</summary>
    private const double LeastPlain = 1e-3, GreatestPlain = 1e7;

    /// <summary>Past this many, a bar is written with an exponent, and the value without its last zeros.</summary>
    private const int MostDecimals = 7;

    private readonly Lazy<Reported?> number;

    internal ErrorBar(
        IReadOnlyList<string> path, double value, double uncertainty, double scale, Func<Reported?> number) =>
        (Path, Value, Uncertainty, Scale, this.number) = (path, value, uncertainty, scale, new(number));

    /// <summary>Where the number stands in the JSON, such as <c>flows</c>, <c>air</c>.</summary>
    public IReadOnlyList<string> Path { get; }

    /// <summary>The number.</summary>
    public double Value { get; }

    /// <summary>The absolute error bar. It is infinite for a number that grows without end.</summary>
    public double Uncertainty { get; }

    /// <summary>What an accuracy is a share of for this number, such as the span of the field for a value.</summary>
    public double Scale { get; }

    /// <summary>What the number measures.</summary>
    public NumberKind Kind => number.Value?.Kind ?? NumberKind.Other;

    /// <summary>Whether it is among the few that sum an answer up, as <see cref="ResultNumbers.MainPaths"/>.</summary>
    public bool IsMain => number.Value?.IsMain ?? false;

    internal Reported? Number => number.Value;

    /// <summary>Whether one of <see cref="SolveOptions.Aim"/> takes this number in.</summary>
    /// <param name="aim">A path, or the beginning of one.</param>
    public bool IsUnder(string aim) => number.Value?.IsUnder(aim) ?? false;

    /// <summary>
    /// A value and its bar with no more digits than hold, such as <c>102.16 ± 0.05</c>. The bar is rounded up, and
    /// covers the rounding of the value too.
    /// </summary>
    /// <param name="value">The value.</param>
    /// <param name="uncertainty">Its absolute error bar.</param>
    public static string Format(double value, double uncertainty)
    {
        if (!double.IsFinite(uncertainty) || !double.IsFinite(value) || uncertainty <= 0)
        {
            return Text(value, "g7") + (uncertainty <= 0 ? " ± 0" : " (singular)");
        }

        // The bar gets two digits where its first is 1 or 2.
        int place = (int)Math.Floor(Math.Log10(uncertainty / 3));
        double unit = Math.Pow(10, place), rounded = Math.Round(value / unit) * unit;
        double bar = Math.Ceiling(((uncertainty + Math.Abs(rounded - value)) / unit) - 1e-9) * unit;
        double size = Math.Max(Math.Abs(rounded), bar);
        int exponent = size is >= LeastPlain and < GreatestPlain ? 0 : (int)Math.Floor(Math.Log10(size));
        string digits = $"F{Math.Max(0, exponent - place)}";
        double scale = Math.Pow(10, exponent);
        if (exponent == 0 && -place > MostDecimals)
        {
            return $"{Text(rounded, digits).TrimEnd('0').TrimEnd('.')} ± {Text(bar, "0.#e+0")}";
        }

        string both = $"{Text(rounded / scale, digits)} ± {Text(bar / scale, digits)}";
        return exponent == 0 ? both : $"({both})e{Text(exponent, "F0")}";
    }

    /// <summary>The value and its bar, as <see cref="Format"/> gives them.</summary>
    public override string ToString() => Format(Value, Uncertainty);

    /// <summary>The core's bars. What their numbers are is looked up only if it is asked for.</summary>
    internal static ErrorBar[] Of(IEnumerable<Core.Cells.Quantity>? found, Func<IEnumerable<Reported>> numbers)
    {
        var named = new Lazy<ILookup<string, Reported>>(() => numbers().ToLookup(number => number.BarName));
        return
        [
            .. from own in found ?? []
               let name = Core.Cells.QuantityModule.dotted(own.Path)
               select new ErrorBar(
                   [.. own.Path], own.Value, own.Bar, own.Scale, () => named.Value[name].FirstOrDefault()),
        ];
    }

    private static string Text(double value, string format) =>
        (value + 0.0).ToString(format, CultureInfo.InvariantCulture);
}
