using AesFem.Engines;
using AesFem.Petsc.Binding;

namespace AesFem.Petsc;

/// <summary>
/// Shares a solve among the processes that mpirun or srun started, and solves the linear system with the system's
/// PETSc. It reads PETSC_DIR, PETSC_ARCH and PETSC_OPTIONS. Give it to <see cref="SolveOptions.Engine"/>.
/// </summary>
public sealed class PetscEngine : Engine
{
    /// <summary>A smaller system's garbage is too little to pause the caller's program for.</summary>
    private const int EntriesWorthCollecting = 1_000_000;

    private static readonly Lazy<PetscEngine> Started = new(() => new PetscEngine(Installation.Load()));

    private readonly Installation petsc;
    private readonly World world;

    private PetscEngine(Installation petsc) => (this.petsc, world) = (petsc, Session.Start(petsc));

    /// <inheritdoc/>
    public override int Rank => world.Rank;

    /// <inheritdoc/>
    public override int Ranks => world.Size;

    /// <summary>
    /// Starts PETSc and MPI, which end with the process. All the ranks must call it. Later calls give the same engine.
    /// </summary>
    /// <exception cref="InvalidProblemException">PETSc is missing or unsuitable.</exception>
    public static PetscEngine Start() => Started.Value;

    /// <summary>PETSc's version, its file and the width of its indices, and this rank.</summary>
    public override string ToString() =>
        $"PETSc {petsc.Version} ({petsc.Path}, {(petsc.HasWideIndices ? 64 : 32)}-bit indices), rank {Rank} of {Ranks}";

    /// <inheritdoc/>
    protected override void Check(SolveOptions options) => Recipes.For(options.Preconditioner);

    /// <inheritdoc/>
    protected override void Sum(Span<double> values) => world.Sum(values);

    /// <inheritdoc/>
    protected override void Exchange(
        ReadOnlySpan<int> sent, ReadOnlySpan<int> sentCounts, Span<int> received, ReadOnlySpan<int> receivedCounts) =>
        world.Exchange(sent, sentCounts, received, receivedCounts);

    /// <inheritdoc/>
    protected override EngineSolution Solve(EngineSystem system)
    {
        if (system.Kept is Prepared earlier)
        {
            try
            {
                return Solve(system, earlier);
            }
            catch (ConvergenceException)
            {
                // The matrix may have drifted too far from its preconditioner.
            }
        }

        return Solve(system, new Prepared());
    }

    private EngineSolution Solve(EngineSystem system, Prepared prepared)
    {
        system.Keep(null);
        try
        {
            double[] diagonal = [], load = [];
            Together(() => (diagonal, load) = (Diagonal(system), system.Load.ToArray()));

            // PETSc and hypre have absolute thresholds, and squares in odd units could overflow.
            double matrixScale = prepared.Rows?.Scale ?? Normaliser(diagonal), loadScale = Normaliser(load);
            Scale(diagonal, matrixScale);
            Scale(load, loadScale);
            Iterate? iterate = null;
            Together(() =>
            {
                prepared.Rows?.Split();
                prepared.Rows ??= new SplitRows(system, matrixScale);
                prepared.Matrix ??= new Matrix(prepared.Rows, petsc.HasWideIndices);
                iterate = new Iterate(world, prepared.Rows, prepared.Matrix, load, diagonal);
                if (prepared.Ladder is null)
                {
                    ReleaseGarbage(system);
                }
            });
            EngineSolution solution =
                prepared.Ladder?.Solve(system, iterate!) ?? SolveFirst(system, prepared, iterate!);
            Scale(iterate!.Values, matrixScale / loadScale);
            system.Keep(prepared);
            return solution;
        }
        finally
        {
            // What was prepared outlives only a solve that succeeded.
            (system.Kept is null ? prepared : (IDisposable?)prepared.Rows)?.Dispose();
        }
    }

    private EngineSolution SolveFirst(EngineSystem system, Prepared prepared, Iterate iterate)
    {
        Matrix matrix = prepared.Matrix!;
        matrix.Create(world, system.Unknowns);
        if (system.Coarse is not null)
        {
            matrix.SetCoarseLevel(world, system.Unknowns, system.Coarse);
        }

        prepared.Ladder = new Ladder(world, system, matrix, iterate);
        return prepared.Ladder.Solve();
    }

    /// <summary>
    /// PETSc's allocations start no collection, so what reading and assembly left behind would add to the peak.
    /// The matrix is pinned by now, and is not copied.
    /// </summary>
    private static void ReleaseGarbage(EngineSystem system)
    {
        if (system.Values.Length >= EntriesWorthCollecting)
        {
            GC.Collect(GC.MaxGeneration, GCCollectionMode.Aggressive, blocking: true, compacting: true);
        }
    }

    private static double[] Diagonal(EngineSystem system)
    {
        ReadOnlySpan<int> starts = system.RowStarts.Span, columns = system.Columns.Span;
        double[] diagonal = new double[system.Load.Length];
        for (int row = 0; row < diagonal.Length; row++)
        {
            int place = columns[starts[row]..starts[row + 1]].BinarySearch(system.FirstRow + row);
            diagonal[row] = place < 0 ? 0 : system.Values.Span[starts[row] + place];
        }

        return diagonal;
    }

    private static void Scale(double[] values, double factor)
    {
        foreach (ref double value in values.AsSpan())
        {
            value *= factor;
        }
    }

    /// <summary>The power of two that brings the largest value on any rank near 1.</summary>
    private double Normaliser(double[] values)
    {
        double largest = world.Largest(values.Aggregate(0.0, (most, value) => Math.Max(most, Math.Abs(value))));
        return double.IsNormal(largest) ? Math.ScaleB(1, -Math.ILogB(largest)) : 1;
    }

    /// <summary>One matrix in PETSc's hands, with its preconditioner.</summary>
    private sealed class Prepared : IDisposable
    {
        public SplitRows? Rows { get; set; }

        public Matrix? Matrix { get; set; }

        public Ladder? Ladder { get; set; }

        public void Dispose()
        {
            Ladder?.Dispose();
            Matrix?.Dispose();
            Rows?.Dispose();
        }
    }
}
