using System.Diagnostics;

namespace AesFem;

/// <summary>
/// Solves problems that differ little, one after another: the steps of a sweep, a search or a fit. Steady linear
/// problems on one <see cref="Mesh"/> share the space, the rows that did not change and the preconditioner, and start
/// from the earlier solutions. Any other is solved by itself, as is one with an accuracy or an engine. Threads take turns.
/// </summary>
public sealed class SweepSolver
{
    private readonly Core.Sweeper inner = new();

    /// <summary>What <see cref="Problem.Solve(SolveOptions)"/> gives, to the solver's tolerance.</summary>
    /// <param name="problem">The next problem. One that fails does no harm to later ones.</param>
    /// <param name="options">The method, the order and the solver's settings; the defaults unless given.</param>
    /// <param name="progress">Hears each stage, and the share of it that is done.</param>
    /// <param name="cancellationToken">Stops the solve with an <see cref="OperationCanceledException"/>.</param>
    /// <inheritdoc cref="Problem.Solve(SolveOptions)" path="/exception"/>
    public Solution Solve(
        Problem problem,
        SolveOptions? options = null,
        IProgress<SolveProgress>? progress = null,
        CancellationToken cancellationToken = default)
    {
        ArgumentNullException.ThrowIfNull(problem);
        options = problem.Mesh.Suited(options ?? new SolveOptions());
        if (options is not { Engine: null })
        {
            return problem.Solve(options, progress, cancellationToken);
        }

        cancellationToken.ThrowIfCancellationRequested();
        lock (inner)
        {
            long start = Stopwatch.GetTimestamp();
            Core.Options own = options.ToCore(progress, cancellationToken);
            Core.Solution solved = Faults.Translate(() => inner.Solve(own, problem.Inner));
            return new Solution(problem.Mesh, options, solved, Stopwatch.GetElapsedTime(start)) { Stated = problem.Inner };
        }
    }
}
