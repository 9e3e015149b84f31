namespace AesFem.Plots.Geometry;

/// <summary>The range of a field, and round levels that divide it.</summary>
internal sealed class Scale
{
    /// <summary>A range this small beside the values is the linear solver's noise, not a pattern.</summary>
    private const double Noise = 1e-8;

    /// <summary>A level within this share of a step from an extreme would only outline rounding errors.</summary>
    private const double Sliver = 1e-3;

    private const int MostBands = 24;

    public Scale(double[] values)
    {
        (Min, Max) = (values.Min(), values.Max());
        IsConstant = Max - Min <= Noise * Math.Max(Math.Abs(Min), Math.Abs(Max));
        if (IsConstant)
        {
            Levels = [];
            return;
        }

        double least = (Max - Min) / MostBands, decade = Math.Pow(10, Math.Floor(Math.Log10(least)));
        double step = decade * (least <= decade ? 1 : least <= 2 * decade ? 2 : least <= 5 * decade ? 5 : 10);
        double first = Math.Ceiling((Min / step) + Sliver), last = Math.Floor((Max / step) - Sliver);
        Levels = [.. Enumerable.Range(0, (int)(last - first) + 1).Select(index => (first + index) * step)];
    }

    public double Min { get; }

    public double Max { get; }

    public bool IsConstant { get; }

    /// <summary>The borders between bands, ascending, without the extremes.</summary>
    public double[] Levels { get; }

    /// <summary>The number of levels at or below a value.</summary>
    public int BandOf(double value) => Array.BinarySearch(Levels, value) is var at && at >= 0 ? at + 1 : ~at;

    /// <summary>Where a band starts and ends, from 0 at the least value to 1 at the greatest.</summary>
    public (double From, double To) Share(int band) => (
        band == 0 ? 0 : (Levels[band - 1] - Min) / (Max - Min),
        band == Levels.Length ? 1 : (Levels[band] - Min) / (Max - Min));
}
