namespace Paper;

/// <summary>What one solve gave. Where the solver did not converge, the errors and times are null.</summary>
internal sealed record Outcome(string Mesh, int Nodes, string Case, Method Method, int Iterations)
{
    public string? Solver { get; init; }

    public ErrorNorms? Error { get; init; }

    public double? Condition { get; init; }

    public SolveTiming? Timing { get; init; }

    public IReadOnlyList<string> Warnings { get; init; } = [];

    /// <summary>The iterations, marked if they led nowhere.</summary>
    public string Progress() => Error is null ? $"fails at {Iterations}" : $"{Iterations}";
}
