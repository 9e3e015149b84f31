namespace AesFem;

/// <summary>The stages of a solve, in order.</summary>
public enum SolveStage
{
    /// <summary>Checking the problem, and laying its data on the mesh.</summary>
    Initialization,

    /// <summary>Building the rows of the linear system.</summary>
    Assembly,

    /// <summary>Solving the linear system.</summary>
    Solver,

    /// <summary>Solving again, for <see cref="SolveOptions.EstimateError"/>.</summary>
    Estimate,
}

/// <summary>How far a solve has come.</summary>
/// <param name="Stage">What is being done.</param>
/// <param name="Fraction">The share of that stage that is done, from 0 to 1.</param>
/// <param name="Level">In a <see cref="Study"/>, how many times the mesh has been refined; otherwise 0.</param>
public sealed record SolveProgress(SolveStage Stage, double Fraction, int Level = 0)
{
    /// <summary>With an accuracy, the number of the pass, from 1; otherwise 0.</summary>
    public int Pass { get; init; }

    /// <summary>With an accuracy, the pass that has just ended, if one has.</summary>
    public Pass? Finished { get; init; }

    /// <summary>In a run, once it steps, the time that it has reached; otherwise null.</summary>
    public double? Time { get; init; }
}
