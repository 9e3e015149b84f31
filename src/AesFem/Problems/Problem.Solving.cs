using System.Diagnostics;
using AesFem.Engines;

namespace AesFem;

// Solving and assembling.
public sealed partial class Problem
{
    /// <summary>
    /// Whether <see cref="Solve(SolveOptions)"/> would give a <see cref="Solution.Order"/> above 1, and not the nodal
    /// form. It solves nothing.
    /// </summary>
    /// <param name="options">Those of the solve.</param>
    /// <exception cref="InvalidProblemException">The options do not suit each other, or the problem.</exception>
    public bool IsSolvedOnCells(SolveOptions options)
    {
        ArgumentNullException.ThrowIfNull(options);
        Core.Options own = Mesh.Suited(options).ToCore(null, CancellationToken.None);
        return Faults.Translate(() => Core.Solver.onCells(own, Inner)) is not null;
    }

    /// <summary>Solves with the default options: cells of the order that suits, on all cores.</summary>
    /// <exception cref="InvalidProblemException">
    /// A datum is out of range somewhere, or the problem has no solution.
    /// </exception>
    /// <exception cref="ConvergenceException">The linear solver did not converge.</exception>
    public Solution Solve() => Solve(new SolveOptions());

    /// <summary>Solves.</summary>
    /// <param name="options">The method, the order and the solver's settings.</param>
    /// <exception cref="InvalidProblemException">
    /// A datum is out of range somewhere, the problem has no solution, or the method cannot solve it.
    /// </exception>
    /// <exception cref="ConvergenceException">The linear solver did not converge.</exception>
    public Solution Solve(SolveOptions options) => Solve(options, null, CancellationToken.None);

    /// <summary>Solves, unless it is cancelled.</summary>
    /// <param name="options">The method, the order and the solver's settings.</param>
    /// <param name="cancellationToken">Stops the solve with an <see cref="OperationCanceledException"/>.</param>
    /// <inheritdoc cref="Solve(SolveOptions)" path="/exception"/>
    public Solution Solve(SolveOptions options, CancellationToken cancellationToken) =>
        Solve(options, null, cancellationToken);

    /// <summary>Solves, telling how far it has come.</summary>
    /// <param name="options">The method, the order and the solver's settings.</param>
    /// <param name="progress">Hears each stage, and the share of it that is done.</param>
    /// <param name="cancellationToken">Stops the solve with an <see cref="OperationCanceledException"/>.</param>
    /// <inheritdoc cref="Solve(SolveOptions)" path="/exception"/>
    public Solution Solve(
        SolveOptions options, IProgress<SolveProgress>? progress, CancellationToken cancellationToken = default)
    {
        ArgumentNullException.ThrowIfNull(options);
        long start = Stopwatch.GetTimestamp();
        options = Mesh.Suited(options);
        Core.Solution solved = EngineSolver.Run(
            options, Mesh, () => Core.Solver.solveWith(options.ToCore(progress, cancellationToken), Inner), cancellationToken);
        return new Solution(Mesh, options, solved, Stopwatch.GetElapsedTime(start)) { Stated = Inner };
    }

    /// <summary>Solves on the thread pool, leaving the calling thread free.</summary>
    /// <param name="options">The method, the order and the solver's settings; the defaults unless given.</param>
    /// <param name="progress">Hears each stage, and the share of it that is done.</param>
    /// <param name="cancellationToken">Cancels the task.</param>
    /// <inheritdoc cref="Solve(SolveOptions)" path="/exception"/>
    public Task<Solution> SolveAsync(
        SolveOptions? options = null,
        IProgress<SolveProgress>? progress = null,
        CancellationToken cancellationToken = default) =>
        Task.Run(
            () => Solve(options ?? new SolveOptions(), progress, cancellationToken),
            options?.Engine is null ? cancellationToken : default); // A cancelled rank must still tell the others.

    /// <summary>Solves on the thread pool, leaving the calling thread free.</summary>
    /// <param name="options">The method, the order and the solver's settings.</param>
    /// <param name="cancellationToken">Cancels the task.</param>
    /// <inheritdoc cref="Solve(SolveOptions)" path="/exception"/>
    public Task<Solution> SolveAsync(SolveOptions options, CancellationToken cancellationToken) =>
        SolveAsync(options, null, cancellationToken);

    /// <summary>
    /// Builds the matrix and the load without solving. A part with no fixed level leaves the matrix singular.
    /// </summary>
    /// <param name="options">The method, the degree and the threads; the defaults unless given.</param>
    /// <exception cref="InvalidProblemException">
    /// A datum is out of range somewhere, or the method cannot take the problem.
    /// </exception>
    public LinearSystem Assemble(SolveOptions? options = null) =>
        Assemble(options ?? new SolveOptions(), CancellationToken.None);

    /// <summary>Builds the matrix and the load, unless it is cancelled.</summary>
    /// <param name="options">The method, the degree and the threads.</param>
    /// <param name="cancellationToken">Stops the assembly with an <see cref="OperationCanceledException"/>.</param>
    /// <inheritdoc cref="Assemble(SolveOptions)" path="/exception"/>
    public LinearSystem Assemble(SolveOptions options, CancellationToken cancellationToken)
    {
        ArgumentNullException.ThrowIfNull(options);
        options.WithoutAccuracy("assembling alone");
        Mesh.Whole("assembling alone");
        return new LinearSystem(
            Mesh, Faults.Translate(() => Core.Assembly.assemble(options.ToCore(null, cancellationToken), Inner)));
    }
}
