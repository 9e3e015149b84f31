namespace AesFem;

/// <summary>One quantity over the levels of a <see cref="Study"/>.</summary>
public sealed class Trend
{
    /// <summary>
    /// Richardson's correction is the last change over 2^rate − 1, which below this rate is mostly guess.
    /// </summary>
    private const double SlowestExtrapolatedRate = 0.5;

    private Trend(double[] values, double? rate, double? extrapolated) =>
        (Values, Rate, Extrapolated) = (Array.AsReadOnly(values), rate, extrapolated);

    /// <summary>The value on each level, the coarsest first.</summary>
    public IReadOnlyList<double> Values { get; }

    /// <summary>
    /// The order of convergence seen on the finest levels. It is null with too few levels, where the values swing
    /// from side to side, and where they agree as closely as they were solved.
    /// </summary>
    public double? Rate { get; }

    /// <summary>The limit by Richardson's extrapolation, or null where the values do not settle steadily.</summary>
    public double? Extrapolated { get; }

    /// <summary>For v + C·hᵖ with h halved each time, successive changes shrink by 2ᵖ.</summary>
    /// <param name="values">The value on each level.</param>
    /// <param name="noise">The relative change that the linear solver alone could cause.</param>
    internal static Trend OfValues(double[] values, double noise)
    {
        if (values is not [.., double coarse, double middle, double fine])
        {
            return new Trend(values, null, null);
        }

        double floor = noise * Math.Max(Math.Abs(coarse), Math.Abs(fine)), shrink = (middle - coarse) / (fine - middle);
        if (Math.Abs(fine - middle) <= floor)
        {
            return new Trend(values, null, fine);
        }

        double? rate = RateOf(shrink);
        return new Trend(
            values, rate, rate >= SlowestExtrapolatedRate ? fine + ((fine - middle) / (shrink - 1)) : null);
    }

    internal static Trend OfErrors(double[] errors, bool aboveNoise) =>
        new(errors, aboveNoise ? RateOf(errors[^2] / errors[^1]) : null, null);

    internal static double? RateOf(double shrink) => shrink > 0 && double.IsFinite(shrink) ? Math.Log2(shrink) : null;
}
