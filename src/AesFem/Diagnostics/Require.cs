using System.Globalization;
using System.Runtime.CompilerServices;

namespace AesFem;

/// <summary>Checks arguments, with messages that give the value and the range in every culture alike.</summary>
internal static class Require
{
    /// <summary>The value, if it holds the rule. The rule reads "The degree must be 2, 4 or 6".</summary>
    public static T That<T>(
        T value, bool holds, string rule, [CallerArgumentExpression(nameof(value))] string name = "") =>
        holds
            ? value
            : throw new ArgumentOutOfRangeException(
                name, string.Create(CultureInfo.InvariantCulture, $"{rule}, not {value}."));

    public static double Finite(double value, [CallerArgumentExpression(nameof(value))] string name = "") =>
        That(value, double.IsFinite(value), $"The {name} must be finite", name);

    public static Point Finite(Point value, [CallerArgumentExpression(nameof(value))] string name = "") =>
        That(
            value,
            double.IsFinite(value.X) && double.IsFinite(value.Y) && double.IsFinite(value.Z),
            $"The {name} must be finite",
            name);
}
