using AesFem.Core.Sparse;
using AesFem.Engines;
using AesFem.Petsc.Binding;

namespace AesFem.Petsc;

/// <summary>PETSc's preconditioners, as the rungs that the core's solver climbs. A later solve starts where
/// the last one stood.</summary>
internal sealed class Ladder(World world, EngineSystem system, Matrix matrix, Iterate iterate) : IRungs, IDisposable
{
    /// <summary>Progress has stalled when this many iterations have not gained a digit.</summary>
    private const int Patience = 30;

    /// <summary>The same for stress, since the residual of a bent part first grows.</summary>
    private const int ElasticPatience = 200;

    /// <summary>Below this share, the residual that an iteration estimates may part from the true one.</summary>
    private const double DeepestReduction = 1e-11;

    /// <summary>Aiming at half leaves room for rounding.</summary>
    private const double FirstMargin = 0.5;

    private readonly string[] recipes =
        Recipes.For(system.Options.Preconditioner, system.Components > 1, system.Coarse is not null);

    private Krylov krylov = new(matrix);
    private int rung;
    private double margin;

    public string Name => $"PETSc's {krylov.Name}";

    public bool IsLast => rung == recipes.Length - 1;

    public string? Advice => recipes.Length > 1
        ? null
        : "Try the preconditioner \"auto\" with no -pc_type in PETSC_OPTIONS, or more iterations.";

    public EngineSolution Solve()
    {
        Configure();
        return Ascend();
    }

    /// <summary>Solves a later system of the same matrix, with the preconditioner that is built.</summary>
    public EngineSolution Solve(EngineSystem later, Iterate start)
    {
        (system, iterate, margin) = (later, start, FirstMargin);
        krylov.Aim(later.Options.Tolerance!.Value);
        return Ascend();
    }

    private EngineSolution Ascend()
    {
        if (iterate.HasNoLoad())
        {
            return new EngineSolution(iterate.Values, krylov.Name, 0, [0], TimeSpan.Zero);
        }

        int most = (int)Math.Min(krylov.MaxIterations, int.MaxValue);
        int patience = system.Components > 1 ? ElasticPatience : Patience;
        var climb = new Climb(this, krylov.Tolerance, most, patience, system.Report);
        try
        {
            Assessment reached = climb.Solve(system.IsCorrection);
            return new EngineSolution(iterate.Values, krylov.Name, reached.Plain, climb.History, climb.Building);
        }
        catch (Core.SolverException fault)
        {
            throw new ConvergenceException(fault.Message, fault.Iterations, fault.Residual, fault);
        }
    }

    /// <summary>Even a singular verdict may be the fault of a preconditioner that left huge values.</summary>
    public bool MayBeBettered(Assessment reached) => true;

    public void Advance()
    {
        krylov.Dispose();
        (krylov, rung) = (new Krylov(matrix), rung + 1);
        Configure();
    }

    public bool Build()
    {
        krylov.BuildPreconditioner();
        return true;
    }

    public Assessment Clear() => iterate.Clear(krylov.Tolerance);

    public (Assessment, NextRun) Improve(Assessment before, Func<double, bool> proceed)
    {
        double allowed = Math.Min(before.PlainAim / before.Plain, before.ScaledAim / before.Scaled);
        double reduction = Math.Max(margin * allowed, DeepestReduction);
        Assessment after = iterate.Improve(krylov, reduction, proceed);

        // PETSc sees only the plain residual. Where the scaled one lags, the next run must go deeper.
        bool hasGained = after.Worst < 0.1 * before.Worst;
        margin *= hasGained ? 1 : 1e-3;
        return (after, reduction > DeepestReduction || hasGained ? NextRun.Deeper : NextRun.Same);
    }

    public void Dispose() => krylov.Dispose();

    private void Configure()
    {
        krylov.Configure(world, recipes[rung], system.Options.Tolerance!.Value, system.Options.MaxIterations);
        margin = FirstMargin;
    }
}
