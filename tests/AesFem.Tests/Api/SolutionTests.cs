namespace AesFem.Tests.Api;

public class SolutionTests
{
    private static readonly Mesh Plate = Mesh.Rectangle(10, 8, width: 2);

    /// <summary>Reproduced exactly, with the flux (−4x − y, −2x − 3y) − (1, 3).</summary>
    private static Solution Quadratic { get; } = new Problem(Plate)
        .WithDiffusion(SymmetricTensor.Planar(2, 3, 1)).WithSource(-7).WithValue("all", Exact).Solve();

    private static double Exact(Point at) => (at.X * at.X) + (at.Y * at.Y / 2) + at.Y;

    [Fact]
    public void Values_gradients_and_fluxes_come_in_the_order_of_the_nodes()
    {
        for (int node = 0; node < Plate.NodeCount; node++)
        {
            Point at = Plate.Nodes[node];
            Assert.Equal(Exact(at), Quadratic.Values[node], 1e-8);
            Assert.Equal(2 * at.X, Quadratic.Gradients[node].X, 1e-7);
            Assert.Equal(-(2 * at.X) - (3 * at.Y) - 3, Quadratic.Fluxes[node].Y, 1e-6);
        }
    }

    [Fact]
    public void A_solution_is_read_at_any_point_and_as_a_whole()
    {
        var at = new Point(1.23, 0.45);

        Assert.Equal(Exact(at), Quadratic.ValueAt(at), 1e-8);
        Assert.Equal(1.45, Quadratic.GradientAt(at).Y, 1e-7);
        Assert.Equal((0, 5.5), (Quadratic.Min, Quadratic.Max));
        Assert.Equal(4, Quadratic.Integral, 1e-8);
        Assert.Equal(14, Quadratic.Flows["all"], 1e-7);
        Assert.Equal(0.5 * Math.Sqrt(2), Quadratic.ErrorAgainst(point => Exact(point) + 0.5).L2, 1e-8);
        Assert.Equal(0.5, Quadratic.ErrorAgainst(point => Exact(point) + 0.5).Max, 1e-8);
    }

    [Fact]
    public void A_point_outside_or_an_unknown_boundary_is_a_wrong_call()
    {
        Assert.False(Plate.Contains(new Point(3, 0)));
        Assert.Contains(
            "outside", Assert.ThrowsAny<ArgumentException>(() => Quadratic.ValueAt(new Point(3, 0))).Message);
        Assert.ThrowsAny<ArgumentException>(() => Quadratic.GradientAt(new Point(double.NaN, 0)));
        Assert.Contains("all", Assert.ThrowsAny<ArgumentException>(() => Quadratic.Flow("al")).Message);
        Assert.ThrowsAny<ArgumentException>(() => Quadratic.ErrorAgainst(_ => double.NaN));
    }

    [Fact]
    public void The_statistics_agree_with_each_other()
    {
        SolverStatistics solver = Quadratic.Solver;
        SolveTiming timing = Quadratic.Timing;

        Assert.Equal((31 * 25, solver.Iterations + 1), (solver.Unknowns, solver.History.Count));
        Assert.Null(solver.Condition);
        Assert.Null(Quadratic.Estimate);
        Assert.InRange(
            timing.Initialization + timing.Assembly + timing.Preconditioner + timing.Solver,
            TimeSpan.FromTicks(1),
            timing.Total);
    }

    [Theory]
    [InlineData(1)]
    [InlineData(2)]
    public void The_estimate_is_the_difference_from_the_next_order_or_degree_and_is_saved(int order)
    {
        using var folder = new TemporaryFolder();
        Problem problem = new Problem(Plate).WithValue("all", at => Math.Exp(at.X) * Math.Sin(at.Y));
        Solution solution = problem.Solve(new SolveOptions { Order = order, EstimateError = true });
        Solution finer = problem.Solve(order == 1 ? new SolveOptions { Degree = 4 } : new SolveOptions { Order = 3 });

        solution.Save(folder.File("u.csv"));

        Assert.NotNull(solution.Estimate);
        Assert.All(Enumerable.Range(0, Plate.NodeCount), node =>
            Assert.Equal(solution.Values[node] - finer.Values[node], solution.Estimate.Values[node], 1e-8));
        Assert.Equal(solution.Estimate.Values.Max(Math.Abs), solution.Estimate.Max);
        Assert.Equal("x,y,z,u,estimate", File.ReadLines(folder.File("u.csv")).First());
    }

    [Fact]
    public void A_warning_of_the_mesh_is_repeated_once()
    {
        Mesh grid = Mesh.Rectangle(8, 8);
        double[] coordinates = [.. grid.Nodes.SelectMany(node => new[] { node.X, node.Y })];
        coordinates[2 * 40] += 0.15;
        Mesh folded = Mesh.FromArrays(2, coordinates, [.. grid.Cells]);

        Assert.Single(
            new Problem(folded).WithValue("all", 1).Solve().Warnings, warning => warning.Code == "inverted-cells");
    }

    [Fact]
    public void A_trend_is_extrapolated_only_where_it_settles()
    {
        Trend steady = Trend.OfValues([9, 7 + 1.0, 7 + (1 / 16.0), 7 + (1 / 256.0)], noise: 1e-9);
        Trend swinging = Trend.OfValues([1, 1.2, 1.1], 1e-9);
        Trend growing = Trend.OfValues([1, 2, 4], 1e-9), settled = Trend.OfValues([5, 5, 5], 1e-9);

        Assert.Equal((4, 7), (steady.Rate, steady.Extrapolated));
        Assert.Equal((null, null), (swinging.Rate, swinging.Extrapolated));
        Assert.Equal((-1, null), (growing.Rate, growing.Extrapolated));
        Assert.Equal((null, 5), (settled.Rate, settled.Extrapolated));
    }
}
