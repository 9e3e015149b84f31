namespace AesFem;

/// <summary>
/// A fault in a file or a problem, or a solver that failed. The message says what, where and how to mend it.
/// </summary>
public abstract class AesFemException : Exception
{
    private protected AesFemException(string message, Exception? inner)
        : base(message, inner)
    {
    }
}

/// <summary>A file cannot be read or written, or its cells do not form a mesh.</summary>
/// <param name="message">What is wrong, where, and how to mend it.</param>
/// <param name="inner">The fault behind this one, if any.</param>
public sealed class MeshFileException(string message, Exception? inner = null) : AesFemException(message, inner);

/// <summary>The problem is ill-posed, or the chosen method or engine cannot solve it.</summary>
/// <param name="message">What is wrong, where, and how to mend it.</param>
/// <param name="inner">The fault behind this one, if any.</param>
public sealed class InvalidProblemException(string message, Exception? inner = null) : AesFemException(message, inner)
{
    /// <summary>The datum, contact or periodic pair at fault, if one is.</summary>
    public ProblemSubject? Subject { get; internal init; } = ProblemSubject.Of(inner);
}

/// <summary>The linear solver did not reach its tolerance, so there is no result.</summary>
/// <param name="message">What was tried, and what to try next.</param>
/// <param name="iterations">The iterations spent.</param>
/// <param name="residual">The relative residual reached.</param>
/// <param name="inner">The fault behind this one, if any.</param>
public sealed class ConvergenceException(string message, int iterations, double residual, Exception? inner = null)
    : AesFemException(message, inner)
{
    /// <summary>The iterations spent.</summary>
    public int Iterations { get; } = iterations;

    /// <summary>The relative residual reached.</summary>
    public double Residual { get; } = residual;
}
