namespace AesFem;

// The numbers by their paths, and the outputs that are made of them.
public sealed partial class Solution
{
    /// <summary>Every number by its path in the JSON, with the outputs that the options asked for.</summary>
    public ResultNumbers Numbers => field ??= new ResultNumbers(this, null, null);

    /// <summary>The value of each of <see cref="SolveOptions.Outputs"/>.</summary>
    /// <exception cref="InvalidProblemException">An output reads a number that this solution lacks.</exception>
    public IReadOnlyDictionary<string, double> Outputs => Numbers.Outputs;

    internal IReadOnlyList<Output> AskedOutputs { get; }
}
