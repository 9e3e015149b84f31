namespace AesFem;

/// <summary>One solve on the way to an accuracy.</summary>
public sealed class Pass
{
    private readonly Core.Pass inner;

    internal Pass(Core.Pass inner) => this.inner = inner;

    /// <summary>The nodes of its mesh.</summary>
    public int Nodes => inner.Nodes;

    /// <summary>The unknowns that it solved for.</summary>
    public int Unknowns => inner.Unknowns;

    /// <summary>The order of its cells.</summary>
    public int Order => inner.Degree;

    /// <summary>The degree of its polynomials, which is its <see cref="Order"/>.</summary>
    public int Degree => Order;

    /// <summary>How long it took, its refinement included.</summary>
    public TimeSpan Time => TimeSpan.FromSeconds(inner.Seconds);

    /// <summary>Its largest error bar among the numbers that are aimed at, each over its own scale.</summary>
    public double Accuracy => inner.Accuracy;

    /// <summary>Its value of a reported number, or null if it has no such number.</summary>
    /// <param name="path">As for <see cref="Solution.Uncertainty"/>.</param>
    public double? ValueOf(params IEnumerable<string> path) =>
        inner.ValueOf(Microsoft.FSharp.Collections.ListModule.OfSeq(path))?.Value;
}
