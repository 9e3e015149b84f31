namespace AesFem.Tests.Api;

public class LocalBasisTests
{
    private static double Apply(double[] weights, LocalBasis basis, Func<Point, double> function) =>
        weights.Zip(basis.Points, (weight, point) => weight * function(point)).Sum();

    [Fact]
    public void Weights_on_scattered_points_differentiate_a_cubic()
    {
        var random = new Random(1);
        Point[] points = [.. Enumerable.Range(0, 40)
            .Select(_ => new Point(5 + random.NextDouble(), random.NextDouble(), random.NextDouble()))];
        static double Cubic(Point p) => (p.X * p.X * p.Y) + (3 * p.Z * p.Z * p.Z);
        var at = new Point(5.25, 0.75, 0.5);

        LocalBasis basis = LocalBasis.OnPoints(3, new Point(5.5, 0.5, 0.5), points, new BasisOptions { Degree = 3 });

        Assert.Equal((20, 20, 3), (basis.Terms, basis.Rank, basis.CompleteDegree));
        Assert.InRange(basis.Condition, 1, 1e6);
        Assert.Equal(Cubic(at), Apply(basis.ValuesAt(at), basis, Cubic), 1e-10);
        Assert.Equal(2 * at.X * at.Y, Apply(basis.DerivativesAt(at, 1, 0), basis, Cubic), 1e-9);
        Assert.Equal(2 * at.X, Apply(basis.DerivativesAt(at, 1, 1), basis, Cubic), 1e-9);
        Assert.Equal((2 * at.Y) + (18 * at.Z), Apply(basis.LaplaciansAt(at), basis, Cubic), 1e-9);
    }

    [Fact]
    public void A_node_gets_the_stencil_of_the_chosen_fit()
    {
        Mesh mesh = Mesh.Rectangle(8, 8);

        LocalBasis paper = LocalBasis.AtNode(mesh, 40, BasisOptions.Paper);
        LocalBasis quartic = LocalBasis.AtNode(mesh, 40, new BasisOptions { Degree = 4 });

        Assert.Equal([30, 31, 39, 40, 41, 49, 50], paper.Nodes.Order());
        Assert.Equal((40, mesh.Nodes[40]), (paper.Nodes[0], paper.Center));
        Assert.Equal(4, Apply(paper.LaplaciansAt(paper.Center), paper, p => (p.X * p.X) + (p.Y * p.Y)), 1e-10);
        Assert.Equal(24, Apply(quartic.DerivativesAt(quartic.Center, 0, 4), quartic, p => Math.Pow(p.Y, 4)), 1e-7);
    }

    [Fact]
    public void Terms_that_the_points_cannot_support_are_dropped()
    {
        LocalBasis line = LocalBasis.OnPoints(2, default, Enumerable.Range(-4, 9).Select(x => new Point(x, 0)));
        LocalBasis limited = LocalBasis.OnPoints(
            2, default, Mesh.Rectangle(4, 4).Nodes, new BasisOptions { ConditionLimit = 5 });

        Assert.Equal((6, 3, 0), (line.Terms, line.Rank, line.CompleteDegree));
        Assert.Equal(1, line.ValuesAt(new Point(0.3, 0.2)).Sum(), 1e-12);
        Assert.InRange(limited.Rank, 1, 5);
    }

    [Fact]
    public void A_wrong_call_names_its_argument()
    {
        Mesh mesh = Mesh.Rectangle(2, 2);

        Assert.Contains(
            "from 0 to 8, not 9",
            Assert.Throws<ArgumentOutOfRangeException>("node", () => LocalBasis.AtNode(mesh, 9)).Message);
        Assert.Throws<ArgumentOutOfRangeException>("points", () => LocalBasis.OnPoints(2, default, []));
        Assert.Throws<ArgumentOutOfRangeException>(
            "points", () => LocalBasis.OnPoints(2, default, [new Point(0, 0, 1)]));
        Assert.Throws<ArgumentOutOfRangeException>("y", () => LocalBasis.AtNode(mesh, 0).DerivativesAt(default, 0, -1));
        Assert.Throws<ArgumentOutOfRangeException>("Degree", () => BasisOptions.Paper with { Degree = 4 });
    }
}
