using System.Diagnostics;
using System.Globalization;
using AesFem.Engines;
using AesFem.Petsc.Binding;

namespace AesFem.Petsc;

/// <summary>
/// Refines an iterate with PETSc's solvers, climbing to the next preconditioner when progress stalls.
/// </summary>
internal sealed class Ladder(World world, EngineSystem system, Matrix matrix, Iterate iterate)
{
    /// <summary>Progress has stalled when this many iterations have not gained a digit.</summary>
    private const int Patience = 30;

    /// <summary>Below this share, the residual that an iteration estimates may part from the true one.</summary>
    private const double DeepestReduction = 1e-11;

    /// <summary>A whole run that leaves more than this share of the residual would only repeat itself.</summary>
    private const double Stagnation = 0.999;

    private readonly List<double> history = [1];
    private readonly Stopwatch building = new();

    private int Iterations => history.Count - 1;

    public EngineSolution Solve()
    {
        string[] rungs = Recipes.For(system.Options.Preconditioner);
        iterate.Clear();
        for (int rung = 0; ; rung++)
        {
            bool isLast = rung == rungs.Length - 1;
            using var krylov = new Krylov(matrix);
            krylov.Configure(world, rungs[rung], system.Options.Tolerance!.Value, system.Options.MaxIterations);
            if (iterate.Worst == 0)
            {
                return new EngineSolution(iterate.Values, krylov.Name, 0, [0], TimeSpan.Zero);
            }

            building.Start();
            krylov.BuildPreconditioner();
            building.Stop();
            Climb(krylov, isLast);
            if (iterate.HasConverged(krylov.Tolerance))
            {
                return new EngineSolution(iterate.Values, krylov.Name, iterate.Plain, history, building.Elapsed);
            }

            if (isLast || Iterations >= krylov.MaxIterations)
            {
                throw Failure(krylov, hadChoice: rungs.Length > 1);
            }

            // A preconditioner that failed may have left huge values, whose rounding would limit the next.
            if (!(iterate.Worst < 0.1))
            {
                iterate.Clear();
            }
        }
    }

    /// <summary>Iterates with one preconditioner for as long as that pays.</summary>
    private void Climb(Krylov krylov, bool isLast)
    {
        // Aiming at half leaves room for rounding.
        double margin = 0.5;
        bool stalled = false;
        while (!stalled && Iterations < krylov.MaxIterations
            && iterate.Allowance(krylov.Tolerance) is < 1 and var allowed)
        {
            (double worst, double plain, int first) = (iterate.Worst, iterate.Plain, Iterations);
            double reduction = Math.Max(margin * allowed, DeepestReduction);
            iterate.Improve(krylov, reduction, share =>
            {
                history.Add(share * worst);
                system.Report(history[^1]);
                stalled = !isLast && Iterations - first >= Patience && history[^1] > 0.1 * history[^(Patience + 1)];
                return !stalled && Iterations < krylov.MaxIterations;
            });

            // PETSc sees only the plain residual. Where the scaled one lags, the next run must go deeper.
            margin *= iterate.Worst < 0.1 * worst ? 1 : 1e-3;
            stalled |= reduction == DeepestReduction
                && !(iterate.Worst < Stagnation * worst || iterate.Plain < Stagnation * plain);
        }
    }

    private ConvergenceException Failure(Krylov krylov, bool hadChoice)
    {
        string advice = iterate.Allowance(krylov.Tolerance) >= 1
            ? "The system is singular to working precision. Check that every part has a fixed value, a transfer or a "
                + "reaction that is not negligible."
            : !hadChoice ? "Try the preconditioner \"auto\" with no -pc_type in PETSC_OPTIONS, or more iterations."
            : Iterations >= krylov.MaxIterations ? "Try more iterations or a looser tolerance."
            : "The system may be singular. Check the boundary conditions, the coefficients and the mesh's quality.";
        string reached = double.IsFinite(iterate.Worst)
            ? string.Create(CultureInfo.InvariantCulture, $"the relative residual is {iterate.Worst:0.#e0}")
            : "it broke down";
        string message = string.Create(
            CultureInfo.InvariantCulture,
            $"the linear solver (PETSc's {krylov.Name}) did not converge: after {Iterations} iterations {reached}, "
                + $"and the tolerance is {krylov.Tolerance:0.#e0}. {advice}");
        return new ConvergenceException(message, Iterations, iterate.Worst);
    }
}
