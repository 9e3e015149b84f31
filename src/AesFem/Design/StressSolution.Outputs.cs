namespace AesFem;

// The numbers by their paths, and the outputs that are made of them.
public sealed partial class StressSolution
{
    /// <summary>Every number by its path in the JSON, with those of any <see cref="Heat"/>, and the outputs.</summary>
    public ResultNumbers Numbers => field ??= new ResultNumbers(Heat, null, this);

    /// <inheritdoc cref="Solution.Outputs"/>
    public IReadOnlyDictionary<string, double> Outputs => Numbers.Outputs;

    internal IReadOnlyList<Output> AskedOutputs { get; }
}
