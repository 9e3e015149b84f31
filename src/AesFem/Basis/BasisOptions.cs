namespace AesFem;

/// <summary>How a <see cref="LocalBasis"/> is fitted. A value out of range throws when it is set.</summary>
public sealed record BasisOptions
{
    /// <summary>The quadratic fit of Conley, Delaney and Jiao, with their rings, weights and condition limit.</summary>
    public static BasisOptions Paper { get; } = new() { IsPaper = true };

    /// <summary>
    /// The highest degree fitted, from 1 to 6; 2 unless set. Stencils and weights are those of
    /// <see cref="Method.Aes"/>.
    /// </summary>
    public int Degree
    {
        get;
        init => field = IsPaper
            ? Require.That(value, value == 2, "The degree of the paper's fit must be 2", nameof(Degree))
            : Require.That(value, value is >= 1 and <= 6, "The degree must be from 1 to 6", nameof(Degree));
    } = 2;

    /// <summary>
    /// Terms are dropped where the condition number would pass this. Unless set: 1e4 up to degree 2, 1e6 up to 4, then
    /// 1e8.
    /// </summary>
    public double? ConditionLimit
    {
        get;
        init => field = Require.That(
            value,
            value is null or (>= 2 and <= 1e14),
            "The condition limit must be from 2 to 1e14",
            nameof(ConditionLimit));
    }

    private bool IsPaper { get; init; }

    internal Core.FitSettings ToCore()
    {
        Core.FitSettings settings = IsPaper ? Core.FitSettingsModule.paper : Core.FitSettingsModule.ofDegree(Degree);
        return ConditionLimit is double limit ? Core.FitSettingsModule.withConditionLimit(limit, settings) : settings;
    }
}
