namespace AesFem;

/// <summary>
/// A solution's difference from one of the neighbouring order, or in the nodal form the neighbouring degree.
/// It cannot see what both share, such as flat facets
/// on a curved wall, and at a re-entrant corner it is too small. <see cref="SolveOptions.Accuracy"/> gives error bars.
/// </summary>
public sealed class ErrorEstimate
{
    internal ErrorEstimate(Core.Norms norms, double[] values, double volume) =>
        (L2, RootMeanSquare, Max, Values) =
            (norms.L2, norms.L2 / Math.Sqrt(Math.Abs(volume)), norms.Max, Array.AsReadOnly(values));

    /// <summary>The L2 norm of the difference, as in <see cref="ErrorNorms.L2"/>.</summary>
    public double L2 { get; }

    /// <summary>The same over the root of the volume: a typical difference, in the units of u.</summary>
    public double RootMeanSquare { get; }

    /// <summary>The largest difference at a node.</summary>
    public double Max { get; }

    /// <summary>This solution less the other at each node, in the mesh's order.</summary>
    public IReadOnlyList<double> Values { get; }
}
