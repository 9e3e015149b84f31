namespace AesFem;

/// <summary>
/// The generalised Lagrange basis of some points: a polynomial for each, such that the sum of value × polynomial is
/// the weighted least-squares fit to the values. Its values and derivatives at a position are finite-difference
/// weights on the points. Immutable, and safe to share.
/// </summary>
public sealed class LocalBasis
{
    private readonly Core.Fit fit;

    private LocalBasis(Core.Fit fit, Point[] points, int[] nodes) =>
        (this.fit, Points, Nodes) = (fit, Array.AsReadOnly(points), Array.AsReadOnly(nodes));

    /// <summary>The position that the fit is most accurate at, since nearer points weigh more.</summary>
    public Point Center => Mesh.FromCore(Core.FitModule.centre(fit));

    /// <summary>The points, in the order of every array of weights.</summary>
    public IReadOnlyList<Point> Points { get; }

    /// <summary>The mesh's index of each point, the centre first. For scattered points it is 0, 1, 2, …</summary>
    public IReadOnlyList<int> Nodes { get; }

    /// <summary>The number of monomials up to the degree asked for.</summary>
    public int Terms => Core.FitModule.terms(fit);

    /// <summary>
    /// The number of monomials kept. Those that the points cannot support are dropped, highest degree first.
    /// </summary>
    public int Rank => Core.FitModule.rank(fit);

    /// <summary>
    /// The highest degree whose every polynomial is reproduced. Derivatives of a higher order are not to be trusted.
    /// </summary>
    public int CompleteDegree => Core.FitModule.completeDegree(fit);

    /// <summary>
    /// The 1-norm condition number of the weighted and scaled Vandermonde matrix's triangular factor.
    /// </summary>
    public double Condition => Core.FitModule.condition(fit);

    /// <summary>The basis on a node's stencil, grown until the fit has its full rank or cannot gain it.</summary>
    /// <param name="mesh">The mesh. Its regions do not limit the stencil.</param>
    /// <param name="node">The node's index, from zero.</param>
    /// <param name="options">The degree and the condition limit; a quadratic fit unless given.</param>
    public static LocalBasis AtNode(Mesh mesh, int node, BasisOptions? options = null)
    {
        ArgumentNullException.ThrowIfNull(mesh);
        Require.That(node, node >= 0 && node < mesh.NodeCount, $"The node must be from 0 to {mesh.NodeCount - 1}");
        Core.FitSettings settings = (options ?? new BasisOptions()).ToCore();
        Core.Stencil stencil = Core.FitModule.stencil(settings, node, mesh.Whole("a local basis"));
        int[] nodes = Core.StencilModule.nodes(stencil);
        return new(
            Core.FitModule.fit(settings, mesh.Inner, stencil),
            Array.ConvertAll(nodes, index => mesh.Nodes[index]),
            nodes);
    }

    /// <summary>The basis on any points.</summary>
    /// <param name="dimension">2 for points in the xy plane, or 3.</param>
    /// <param name="center">Where the fit is to be most accurate. It need not be one of the points.</param>
    /// <param name="points">
    /// The points, which are copied. A full fit takes at least as many as there are <see cref="Terms"/>.
    /// </param>
    /// <param name="options">The degree and the condition limit; a quadratic fit unless given.</param>
    public static LocalBasis OnPoints(
        int dimension, Point center, IEnumerable<Point> points, BasisOptions? options = null)
    {
        ArgumentNullException.ThrowIfNull(points);
        Require.That(dimension, dimension is 2 or 3, "The dimension must be 2 or 3");
        Require.Finite(center);
        Point[] copy = [.. points];
        Require.That(copy.Length, copy.Length > 0, "The number of points must be 1 or more", nameof(points));
        foreach (Point point in copy)
        {
            Require.Finite(point, nameof(points));
            Require.That(
                point,
                dimension == 3 || point.Z == center.Z,
                "In 2D every point must have the Z of the centre",
                nameof(points));
        }

        Core.FitSettings settings = (options ?? new BasisOptions()).ToCore();
        Core.Fit fit = Core.FitModule.ofPoints(settings, dimension, center.ToCore(), [.. copy.Select(Data.ToCore)]);
        return new(fit, copy, [.. Enumerable.Range(0, copy.Length)]);
    }

    /// <summary>
    /// Each basis function at a position: the weights that give the fit's value there. They sum to one.
    /// </summary>
    /// <param name="position">A position near the centre.</param>
    public double[] ValuesAt(Point position) => DerivativesAt(position, 0, 0);

    /// <summary>
    /// A derivative of each basis function at a position: the weights that give that derivative of the fit.
    /// </summary>
    /// <param name="position">A position near the centre.</param>
    /// <param name="x">How many times to differentiate along x. The orders 1, 1 and 0 give ∂²/∂x∂y.</param>
    /// <param name="y">How many times along y.</param>
    /// <param name="z">How many times along z.</param>
    public double[] DerivativesAt(Point position, int x, int y, int z = 0)
    {
        const string Rule = "The order of a derivative must be 0 or more";
        Require.Finite(position);
        Point center = Center;
        var offset = new Core.Point(position.X - center.X, position.Y - center.Y, position.Z - center.Z);
        return Core.FitModule.derivativeAt(
            Require.That(x, x >= 0, Rule), Require.That(y, y >= 0, Rule), Require.That(z, z >= 0, Rule), offset, fit);
    }

    /// <summary>The weights that give the fit's Laplacian at a position.</summary>
    /// <param name="position">A position near the centre.</param>
    public double[] LaplaciansAt(Point position)
    {
        double[] xx = DerivativesAt(position, 2, 0), yy = DerivativesAt(position, 0, 2);
        double[] zz = DerivativesAt(position, 0, 0, 2);
        return [.. xx.Select((weight, point) => weight + yy[point] + zz[point])];
    }

    /// <summary>The size, the rank and the condition.</summary>
    public override string ToString() => fit.ToString();
}
