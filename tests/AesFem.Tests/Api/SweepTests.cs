namespace AesFem.Tests.Api;

/// <summary>Sweeps, lines and points in the API.</summary>
public sealed class SweepTests
{
    [Fact]
    public void A_sweep_keeps_each_run_s_numbers_lines_and_failure()
    {
        Problem wall = new Problem(Mesh.Rectangle(8, 8)).WithValue("xmin", 1).WithProbe("far", new Point(1, 0.5))
            .WithLine("across", new Point(0, 0.5), new Point(2, 0.5), points: 5);
        var sweep = Sweep.Run("h", [1, -1, 3], h => wall.WithTransfer("xmax", h, 0));

        Assert.Equal([false, true, false], sweep.Runs.Select(run => run.Failure is not null));
        Assert.Equal(0.25, sweep.Runs[2].Numbers["probes.far"], 1e-7);
        Assert.Equal([1, 0.75, 0.5, double.NaN, double.NaN], sweep.Runs[0].Lines["across"].Values.Select(value => Math.Round(value, 6)));
        Assert.Throws<ArgumentException>(() => Sweep.Combinations(("h", [1]), ("h", [2])));
    }

    [Fact]
    public void A_solver_that_has_seen_like_problems_keeps_its_factors()
    {
        Problem plate = new Problem(Mesh.Rectangle(16, 16)).WithSource(at => at.X).WithFlow("ymin", 1);
        var solver = new SweepSolver();
        Solution[] solved = [.. Enumerable.Range(10, 3).Select(h => solver.Solve(plate.WithTransfer("xmax", h, 0)))];
        Assert.Equal([true, false, false], solved.Select(each => each.Timing.Preconditioner > TimeSpan.Zero));
        Assert.Equal(plate.WithTransfer("xmax", 12, 0).Solve().Max, solved[^1].Max, 1e-8);
        Assert.InRange(solver.Solve(plate.WithTransfer("xmax", 12, 0)).Solver.Residual, 0, 1e-8);
    }

    [Fact]
    public void Many_points_are_read_at_once_with_NaN_outside()
    {
        static double Exact(Point at) => at.Dot(new Point(1, 2, 3));
        Solution solution = new Problem(Mesh.Box(3, 3, 3)).WithValue("all", Exact).Solve();
        Point[] points = [new(0.1, 0.7, 0.4), new(1, 1, 1), new(0.5, 0.5, 0), new(2, 0, 0), new(double.NaN, 0, 0)];

        double[] values = solution.ValuesAt(points);
        Assert.All(points[..3].Zip(values), pair => Assert.Equal(Exact(pair.First), pair.Second, 1e-7));
        Assert.All(values[3..], value => Assert.True(double.IsNaN(value)));
        Assert.Throws<ArgumentException>(() => solution.ValueAt(points[3]));
    }

    [Fact]
    public void Points_have_the_arithmetic_of_vectors()
    {
        Point a = new(1, 2, 2), b = new(3, 0, -4);
        Assert.Equal(new Point(2, 1, -1), (a + b) / 2);
        Assert.Equal(new Point(-1, 4, 8), (2 * a) - (b * 1));
        Assert.Equal((new Point(-8, 10, -6), -5, 3, 6), (a.Cross(b), a.Dot(b), a.Length(), a.DistanceTo(-a)));
    }
}
