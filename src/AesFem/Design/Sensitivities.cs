using System.Collections.ObjectModel;
using Microsoft.FSharp.Core;

namespace AesFem;

/// <summary>
/// The derivatives of all the numbers of an answer by some constants. They are finite differences on the mesh, the
/// order and the time steps of that answer.
/// </summary>
public sealed class Sensitivities
{
    /// <summary>A forward step is the square root of the solver's residual, within these limits.</summary>
    private const double FinestStep = 1e-7, CoarsestStep = 1e-4;

    /// <summary>A central step errs by about its square, and is far above the noise of any iteration.</summary>
    private const double CentralStep = 1e-3;

    private readonly OrderedDictionary<string, IReadOnlyDictionary<string, double>> derivatives = [];

    private Sensitivities(ResultNumbers numbers) => Numbers = numbers;

    /// <summary>The answer that was differentiated.</summary>
    public ResultNumbers Numbers { get; }

    /// <summary>For each constant, the derivative of the number at each of <see cref="ResultNumbers.Paths"/>.</summary>
    public IReadOnlyDictionary<string, IReadOnlyDictionary<string, double>> By =>
        new ReadOnlyDictionary<string, IReadOnlyDictionary<string, double>>(derivatives);

    /// <summary>Solves an analysis, and differentiates its answer by each constant.</summary>
    /// <param name="constants">The value of each.</param>
    /// <param name="model">The analysis for any values. A mesh that changes must keep its cells and its groups.</param>
    /// <param name="cancellationToken">Stops the work with an <see cref="OperationCanceledException"/>.</param>
    /// <exception cref="InvalidProblemException">
    /// The analysis is ill-posed; or a constant changes the cells, or can be changed in neither direction.
    /// </exception>
    /// <exception cref="ConvergenceException">A solve did not converge.</exception>
    public static Sensitivities Of(
        IReadOnlyDictionary<string, double> constants,
        Func<IReadOnlyDictionary<string, double>, Analysis> model,
        CancellationToken cancellationToken = default)
    {
        ArgumentNullException.ThrowIfNull(constants);
        ArgumentNullException.ThrowIfNull(model);
        (Analysis given, SweepSolver solver) = (model(constants), new SweepSolver());
        Analysis Changed(string name, double value) =>
            model(new Dictionary<string, double>(constants) { [name] = value });
        ResultNumbers answer = given.Solve(solver, null, cancellationToken);
        return Around(given, answer, constants, Changed, solver, cancellationToken);
    }

    /// <summary>Differentiates an answer that is already solved.</summary>
    /// <param name="given">Its analysis.</param>
    /// <param name="answer">Its numbers.</param>
    /// <param name="constants">The value that each has in it. Those that leave the mesh alone are best first.</param>
    /// <param name="changed">The analysis with another value of one constant.</param>
    /// <param name="solver">The one that solved it, whose factors then serve the others.</param>
    /// <param name="cancellationToken">Stops the work with an <see cref="OperationCanceledException"/>.</param>
    /// <inheritdoc cref="Of" path="/exception"/>
    public static Sensitivities Around(
        Analysis given,
        ResultNumbers answer,
        IReadOnlyDictionary<string, double> constants,
        Func<string, double, Analysis> changed,
        SweepSolver solver,
        CancellationToken cancellationToken = default)
    {
        ArgumentNullException.ThrowIfNull(given);
        ArgumentNullException.ThrowIfNull(answer);
        ArgumentNullException.ThrowIfNull(constants);
        ArgumentNullException.ThrowIfNull(changed);
        ArgumentNullException.ThrowIfNull(solver);

        var held = new Discretisation(given, answer, cancellationToken);
        ResultNumbers Solve(Analysis near) => held.Impose(near).Solve(solver, null, cancellationToken);
        var here = new Lazy<ResultNumbers>(() => held.IsAsGiven ? answer : Solve(given));
        var hereRead = new Lazy<double[]>(() => Read(here.Value, answer.Paths));

        Core.Differencing differencing = DifferencingFor(answer, here);

        var result = new Sensitivities(answer);
        foreach ((string name, double value) in constants)
        {
            Exception? refusal = null;
            FSharpOption<double[]>? NumbersAt(double other)
            {
                try
                {
                    Analysis near = changed(name, other);
                    MeshChange.Check(given.Mesh, near.Mesh);
                    return Read(Solve(near), answer.Paths);
                }
                catch (Exception fault) when (fault is InvalidProblemException or ArgumentOutOfRangeException)
                {
                    refusal ??= fault;
                    return null;
                }
            }

            var numbersAt = FuncConvert.FromFunc<double, FSharpOption<double[]>?>(NumbersAt);
            result.derivatives[name] =
                Core.Sensitivity.derivatives(differencing, numbersAt, hereRead, Require.Finite(value)) is { } slopes
                    ? answer.Paths.Zip(slopes.Value).ToDictionary().AsReadOnly()
                    : throw new InvalidProblemException(
                        $"there is no derivative by {name}: {refusal!.Message}", refusal);
        }

        return result;
    }

    /// <summary>The constants.</summary>
    public override string ToString() => $"Sensitivities to {string.Join(", ", derivatives.Keys)}";

    /// <summary>Steady heat on cells is solved nearly to rounding, which allows a difference of one solve.</summary>
    private static Core.Differencing DifferencingFor(ResultNumbers answer, Lazy<ResultNumbers> here) =>
        answer is { Heat: { Order: > 1, Solver.NonlinearIterations: 0 }, History: null, Stress: null }
            ? Core.Differencing.NewForward(
                Math.Clamp(Math.Sqrt(here.Value.Heat!.Solver.Residual), FinestStep, CoarsestStep))
            : Core.Differencing.NewCentral(CentralStep);

    /// <summary>A number that a nearby answer lacks has no derivative.</summary>
    private static double[] Read(ResultNumbers numbers, IReadOnlyList<string> paths)
    {
        var own = numbers.All.DistinctBy(number => number.Path).ToDictionary(number => number.Path);
        return [.. paths.Select(path => own.GetValueOrDefault(path)?.Read(numbers) ?? double.NaN)];
    }
}
