using System.Collections.Concurrent;

namespace AesFem.Tests.Api;

public class ProblemTests
{
    private static readonly Problem Square = new(Mesh.Rectangle(8, 8));
    private static readonly Problem Heated = Square.WithSource(1).WithValue("all", 0);

    [Fact]
    public void The_heat_sink_solves_in_a_few_lines()
    {
        Mesh mesh = Mesh.Load(Repository.File("examples/heat-sink/heat-sink.msh")).Scale(0.001);
        Solution solution = new Problem(mesh)
            .WithDiffusion(200)
            .WithFlow("chip", 20)
            .WithTransfer("air", coefficient: 25, ambient: 20)
            .Solve();

        Assert.Equal(102.162, solution.Max, 0.02);
        Assert.Equal(-20, solution.Flow("AIR"), 1e-5);
        Assert.Equal((mesh, Method.Aes, 3), (solution.Mesh, solution.Method, solution.Order));
    }

    [Fact]
    public void A_problem_is_unchanged_by_those_made_from_it()
    {
        double before = Heated.Solve().Max;

        Assert.Equal(before / 2, Heated.WithDiffusion(2).Solve().Max, 1e-10);
        Assert.Equal(before * 3, Heated.WithSource(3).Solve().Max, 1e-10);
        Assert.Equal(before, Heated.Solve().Max);
    }

    [Fact]
    public void A_wrong_number_is_refused_where_it_is_given()
    {
        Assert.Contains(
            "positive and finite, not -1",
            Assert.Throws<ArgumentOutOfRangeException>("diffusion", () => Square.WithDiffusion(-1)).Message);
        Assert.Throws<ArgumentOutOfRangeException>(
            "diffusion", () => Square.WithDiffusion(SymmetricTensor.Planar(1, 1, 2)));
        Assert.Throws<ArgumentOutOfRangeException>(
            "diffusion", () => new Problem(Mesh.Box(1, 1, 1)).WithDiffusion(SymmetricTensor.Planar(1, 1)));
        Assert.Throws<ArgumentOutOfRangeException>("velocity", () => Square.WithVelocity(new Point(0, double.NaN)));
        Assert.Throws<ArgumentOutOfRangeException>("value", () => Square.WithFlow("xmin", double.PositiveInfinity));
        Assert.Throws<ArgumentOutOfRangeException>("coefficient", () => Square.WithTransfer("xmin", -1, 0));
        Assert.Throws<ArgumentNullException>("source", () => Square.WithSource((Func<Point, double>)null!));
        Assert.Throws<ArgumentNullException>("boundary", () => Square.WithValue(null!, 0));
        Assert.Throws<ArgumentOutOfRangeException>("Degree", () => new SolveOptions { Degree = 3 });
        Assert.Throws<ArgumentOutOfRangeException>("Threads", () => new SolveOptions { Threads = 0 });
        Assert.Throws<ArgumentOutOfRangeException>("Tolerance", () => new SolveOptions { Tolerance = double.NaN });
        Assert.Throws<ArgumentOutOfRangeException>("Method", () => new SolveOptions { Method = (Method)9 });
    }

    [Fact]
    public void The_core_fails_with_the_public_exceptions()
    {
        Assert.Contains("\"xmin\"", Assert.Throws<InvalidProblemException>(() => Square.WithValue("xmn", 0)).Message);
        Assert.Throws<InvalidProblemException>(() => Square.WithSource(1, "steel"));
        Assert.Throws<InvalidProblemException>(() => Square.WithSource(1).Solve());
        Assert.Throws<InvalidProblemException>(() => Heated.WithSource(_ => double.NaN).Assemble());

        var fault = Assert.Throws<ConvergenceException>(
            () => Heated.Solve(
                new SolveOptions { Order = 1, Preconditioner = Preconditioner.None, MaxIterations = 2 }));
        Assert.Equal(2, fault.Iterations);
        Assert.InRange(fault.Residual, 1e-3, 1);
    }

    [Fact]
    public void What_a_function_throws_reaches_the_caller_unwrapped() => Assert.Throws<TimeoutException>(
        () => new Problem(Mesh.Rectangle(64, 64)).WithValue("all", 0).WithSource(_ => throw new TimeoutException())
            .Solve());

    [Fact]
    public async Task Progress_goes_through_the_stages_in_order()
    {
        var heard = new ConcurrentQueue<SolveProgress>();

        Solution solution = await Heated.SolveAsync(
            null, new Listener(heard.Enqueue), TestContext.Current.CancellationToken);

        Assert.Equal(Heated.Solve().Values, solution.Values);
        Assert.Equal(
            [SolveStage.Initialization, SolveStage.Assembly, SolveStage.Solver],
            heard.Select(report => report.Stage).Distinct());
        Assert.All(heard, report => Assert.InRange(report.Fraction, 0, 1));
        Assert.Equal(1, heard.Last().Fraction);
    }

    [Fact]
    public async Task A_solve_stops_when_it_is_cancelled()
    {
        using var source = new CancellationTokenSource();

        Task<Solution> solving = Heated.SolveAsync(null, new Listener(_ => source.Cancel()), source.Token);

        await Assert.ThrowsAnyAsync<OperationCanceledException>(() => solving);
        Assert.True(solving.IsCanceled);
    }

    [Fact]
    public void One_problem_solves_on_many_threads_at_once()
    {
        Problem shared = new Problem(Mesh.Rectangle(24, 24)).WithSource(at => at.X).WithValue("all", 0);
        var integrals = new double[8];

        Parallel.For(0, integrals.Length, index => integrals[index] = shared.Solve().Integral);

        Assert.Equal([shared.Solve().Integral], integrals.Distinct());
    }

    private sealed class Listener(Action<SolveProgress> hear) : IProgress<SolveProgress>
    {
        public void Report(SolveProgress value) => hear(value);
    }
}
