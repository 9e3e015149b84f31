using System.Diagnostics;
using AesFem.Engines;

namespace AesFem;

// Solving.
public sealed partial class StressProblem
{
    /// <summary>Solves.</summary>
    /// <param name="options">
    /// The method, which is <see cref="Method.Aes"/> or <see cref="Method.Fem"/>, the order and the solver's settings;
    /// the defaults unless given.
    /// </param>
    /// <param name="progress">Hears each stage, and the share of it that is done.</param>
    /// <param name="cancellationToken">Stops the solve with an <see cref="OperationCanceledException"/>.</param>
    /// <exception cref="InvalidProblemException">
    /// A material is missing or impossible, supports contradict each other, or a load has no support.
    /// </exception>
    /// <exception cref="ConvergenceException">The solver did not converge.</exception>
    public StressSolution Solve(
        SolveOptions? options = null,
        IProgress<SolveProgress>? progress = null,
        CancellationToken cancellationToken = default)
    {
        long start = Stopwatch.GetTimestamp();
        options = Mesh.Suited(options ?? new SolveOptions());
        Core.StressSolution solved = EngineSolver.Run(
            options, Mesh, () => Core.StressSolver.solveWith(options.ToCore(progress, cancellationToken), Inner), cancellationToken);
        return new StressSolution(Mesh, options, solved, heat, Stopwatch.GetElapsedTime(start));
    }

    /// <summary>Solves on the thread pool, leaving the calling thread free.</summary>
    /// <inheritdoc cref="Solve"/>
    public Task<StressSolution> SolveAsync(
        SolveOptions? options = null,
        IProgress<SolveProgress>? progress = null,
        CancellationToken cancellationToken = default) =>
        Task.Run(
            () => Solve(options, progress, cancellationToken),
            options?.Engine is null ? cancellationToken : default); // A cancelled rank must still tell the others.
}
