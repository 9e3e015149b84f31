using System.Runtime.ExceptionServices;
using System.Runtime.InteropServices;

namespace AesFem.Petsc.Binding;

/// <summary>A KSP, which is PETSc's iteration with its preconditioner, stopped by a test of ours.</summary>
internal sealed unsafe class Krylov(Matrix matrix) : IDisposable
{
    /// <summary>The options for a cycle over the matrix and its coarse level.</summary>
    public const string TwoLevels = "-pc_type mg -pc_mg_levels 2 -pc_mg_galerkin both";

    /// <summary>Of KSPConvergedReason: ITERATING, CONVERGED_RTOL and DIVERGED_ITS.</summary>
    private const int Iterating = 0, Arrived = 2, Stopped = -3;

    private readonly List<string> defaultsSet = [];
    private PetscObject solver = new();
    private GCHandle self;
    private Func<double, bool> proceed = _ => false;
    private ExceptionDispatchInfo? interruption;
    private double aim, initial;
    private int lastIteration;

    /// <summary>The method and the preconditioner, by PETSc's names.</summary>
    public string Name { get; private set; } = "";

    /// <summary>The tolerance given, unless -ksp_rtol overrides it.</summary>
    public double Tolerance { get; private set; }

    /// <summary>The limit given, unless -ksp_max_it overrides it.</summary>
    public long MaxIterations { get; private set; }

    /// <summary>
    /// Takes PETSc's options, with <paramref name="defaults"/> ("-name value …") for those that are not set.
    /// </summary>
    public void Configure(World world, string defaults, double tolerance, int maxIterations)
    {
        // The defaults stay until disposal, because inner solvers read theirs as late as the first iteration.
        foreach (string[] option in defaults.Split(' ', StringSplitOptions.RemoveEmptyEntries).Chunk(2))
        {
            if (Session.GetOption(option[0]) is null)
            {
                Session.SetOption(option[0], option[1]);
                defaultsSet.Add(option[0]);
            }
        }

        long limit = 0;
        self = GCHandle.Alloc(this);
        Session.Check(Native.KSPCreate(world.Handle, out solver));
        Session.Check(Native.KSPSetOperators(solver, matrix.Handle, matrix.Handle));
        Session.Check(Native.KSPSetTolerances(solver, tolerance, 0, double.MaxValue, maxIterations));
        Session.Check(Native.KSPSetFromOptions(solver));
        Session.Check(Native.KSPSetConvergenceTest(solver, &Test, GCHandle.ToIntPtr(self), 0));
        Session.Check(Native.KSPGetTolerances(solver, out tolerance, out _, out _, ref limit));
        Session.Check(Native.KSPGetType(solver, out nint method));
        Session.Check(Native.KSPGetPC(solver, out nint preconditioner));
        Session.Check(Native.PCGetType(preconditioner, out nint kind));
        if (defaults.Contains(TwoLevels, StringComparison.Ordinal))
        {
            Session.Check(Native.PCMGSetInterpolation(preconditioner, 1, matrix.Prolongation));
        }

        Name = $"{Marshal.PtrToStringUTF8(method)}+{Marshal.PtrToStringUTF8(kind)}";
        (Tolerance, MaxIterations) = (tolerance, limit);
    }

    /// <summary>Takes the tolerance of a later solve.</summary>
    public void Aim(double tolerance) => Tolerance = Session.GetOption("-ksp_rtol") is null ? tolerance : Tolerance;

    /// <summary>PETSc does not see the matrix change, so it builds only once.</summary>
    public void BuildPreconditioner()
    {
        Session.Check(Native.KSPSetUp(solver));
        Session.Check(Native.KSPSetUpOnBlocks(solver));
    }

    /// <summary>Replaces a load by an approximate solution, which the caller must judge.</summary>
    /// <param name="values">The load, and then the solution.</param>
    /// <param name="reduction">The share of the residual at which to stop.</param>
    /// <param name="mayGoOn">Hears that share after each iteration. It must answer alike on all the ranks.</param>
    public void Solve(Span<double> values, double reduction, Func<double, bool> mayGoOn)
    {
        (aim, proceed, lastIteration) = (reduction, mayGoOn, 0);
        matrix.Solve(solver, values);
        interruption?.Throw();

        // A direct solve, or a preconditioner that broke down, never asks. It still counts as a step.
        if (lastIteration == 0)
        {
            mayGoOn(1);
        }
    }

    public void Dispose()
    {
        solver.Dispose();
        defaultsSet.ForEach(Session.ClearOption);
        if (self.IsAllocated)
        {
            self.Free();
        }
    }

    [UnmanagedCallersOnly]
    private static int Test(nint solver, long iteration, double norm, int* reason, nint context)
    {
        var krylov = (Krylov)GCHandle.FromIntPtr(context).Target!;
        try
        {
            // The upper half is undefined where PetscInt has 32 bits.
            *reason = krylov.Judge((int)iteration, norm);
        }
        catch (Exception fault)
        {
            // An exception cannot pass through native frames.
            krylov.interruption = ExceptionDispatchInfo.Capture(fault);
            *reason = Stopped;
        }

        return 0;
    }

    private int Judge(int iteration, double norm)
    {
        // A restart asks again about the same iteration.
        initial = iteration == 0 ? norm : initial;
        bool isNew = iteration > lastIteration;
        lastIteration = iteration;
        bool goesOn = (!isNew || proceed(norm / initial)) && double.IsFinite(norm);
        return norm <= aim * initial ? Arrived : goesOn ? Iterating : Stopped;
    }
}
