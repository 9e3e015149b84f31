using AesFem.Petsc;

namespace AesFem.Tests.Petsc;

/// <summary>
/// PETSc's solves against the managed ones. Starting MPI costs more than they do, so one job runs them all: its ranks
/// are this test program again, running the explicit tests below.
/// </summary>
public class RankTests
{
    [Theory]
    [InlineData(1)]
    [InlineData(2)]
    [InlineData(4)]
    public void PETSc_gives_the_managed_answers(int ranks)
    {
        Finished job = Mpi.Run(
        [
            "-n", $"{ranks}", "dotnet", typeof(RankTests).Assembly.Location,
            "-explicit", "only", "-method", $"*.{nameof(On_each_rank)}", "-noColor",
        ]);
        Assert.True(job.ExitCode == 0, job.Output + job.Errors);
        Assert.All(Enumerable.Range(0, ranks), rank => Assert.Contains($"rank {rank} of {ranks} passed", job.Output));
    }

    [Fact(Explicit = true)]
    public void On_each_rank()
    {
        PetscEngine engine = PetscEngine.Start();
        engine.Together(() =>
        {
            // More ranks than cores are slow to meet, so each count of ranks takes its share of the samples.
            var samples = Samples.All.Where((_, index) => engine.Ranks switch
            {
                1 => true,
                2 => index % 2 != 0,
                _ => index % 8 == 0,
            });
            Assert.All(samples, sample => Compare(engine, sample.Value()));
            if (engine.Ranks <= 2)
            {
                Settings(new SolveOptions { Engine = engine, Threads = 1 });
            }

            Cancellation(engine);
            if (engine.Ranks == 2)
            {
                Stress(engine);
                Distributed(engine);
            }
        });
        Console.WriteLine($"{engine} passed");
    }

    private static void Compare(Engine engine, (Problem Problem, SolveOptions Options) sample)
    {
        Solution shared = sample.Problem.Solve(sample.Options with { Engine = engine });
        Samples.AssertAlike(sample.Problem.Solve(sample.Options), shared, 1e-7);
    }

    /// <summary>Two ranks show that PETSc takes a subdomain's rows, its blocks, and a matrix that changes.</summary>
    private static void Distributed(Engine engine)
    {
        string[] names = ["box", "box, order 3", "stress, order 2", "nonlinear, order 3", "run, order 2"];
        Assert.All(names, name =>
        {
            Func<Func<Mesh, Mesh>, Readings> sample = DistributedSamples.All[name];

            // A step is solved only to a small share of its own tolerance, which is 0.01.
            double share = name == names[^1] ? 1e-5 : 1e-7;
            DistributedSamples.AssertAlike(
                sample(mesh => mesh), sample(mesh => DistributedMesh.Split(engine, mesh)), share);
        });
    }

    /// <summary>Without the rigid motions, multigrid cannot bend a beam, and takes hundreds of iterations.</summary>
    private static void Stress(Engine engine)
    {
        var options = new SolveOptions { Engine = engine, Threads = 1 };
        StressProblem mixed = Api.StressTests.Mixed(2);
        Api.StressTests.AssertAlike(mixed.Solve(new SolveOptions { Order = 2 }), mixed.Solve(options.WithOrder(2)));
        SolverStatistics beam = new StressProblem(Mesh.Box(20, 1, 1, width: 20)).WithMaterial(1e9, 0.3)
            .WithFixed("xmin").WithForce("xmax", new Point(0, 0, 1)).Solve(options with { Tolerance = 1e-6 }).Solver;
        Assert.Equal("gmres+mg", beam.Name);
        Assert.InRange(beam.Iterations, 1, 100);
    }

    private static void Settings(SolveOptions options)
    {
        Problem problem = Samples.Walled(20);
        SolverStatistics loose = problem.Solve(options with { Tolerance = 1e-4 }).Solver;
        Assert.InRange(loose.Residual, 1e-8, 1e-4);
        Assert.InRange(problem.Solve(options with { Tolerance = 1e-13 }).Solver.Residual, 0, 1e-13);

        // Below what rounding allows, the floor is accepted.
        Assert.InRange(problem.Solve(options with { Tolerance = 1e-20 }).Solver.Residual, 1e-20, 1e-13);
        Assert.Equal(
            2, Assert.Throws<ConvergenceException>(() => problem.Solve(options with { MaxIterations = 2 })).Iterations);

        foreach ((Preconditioner preconditioner, string name) in
            new[] { (Preconditioner.Ilu, "asm"), (Preconditioner.GaussSeidel, "sor"), (Preconditioner.None, "none") })
        {
            Solution solution = problem.Solve(options with { Preconditioner = preconditioner });
            Assert.Equal($"gmres+{name}", solution.Solver.Name);
            Samples.AssertAlike(problem.Solve(), solution, 1e-7);
        }

        Assert.Contains(
            "no threshold factorisation",
            Assert.Throws<InvalidProblemException>(
                () => problem.Solve(options with { Preconditioner = Preconditioner.Ilut })).Message);
    }

    /// <summary>The last rank is cancelled while all are inside PETSc's iteration.</summary>
    private static void Cancellation(Engine engine)
    {
        using var source = new CancellationTokenSource();
        var listener = new Listener(progress =>
        {
            if (engine.Rank == engine.Ranks - 1 && progress is { Stage: SolveStage.Solver, Fraction: > 0.2 and < 1 })
            {
                source.Cancel();
            }
        });
        Assert.ThrowsAny<OperationCanceledException>(
            () => Samples.Walled(20).Solve(new SolveOptions { Engine = engine, Threads = 1 }, listener, source.Token));
    }

    private sealed class Listener(Action<SolveProgress> hear) : IProgress<SolveProgress>
    {
        public void Report(SolveProgress value) => hear(value);
    }
}
