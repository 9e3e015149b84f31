using AesFem.Plots.Geometry;

namespace AesFem.Plots.Pages;

/// <summary>
/// The one mesh of a page that fields are drawn on, read off and cut. Above order 1 it is the solution's with its cells
/// cut into pieces, as far as the page has room.
/// </summary>
internal sealed class Canvas
{
    private readonly Solution solution;
    private readonly Subdivision? fine;

    /// <param name="page">The page.</param>
    /// <param name="solution">The solution.</param>
    /// <param name="given">A scene of its mesh as it was given.</param>
    public Canvas(Page page, Solution solution, Scene given)
    {
        int full = Subdivision.FullLevel(solution), level = LevelOf(full, solution.Mesh);
        this.solution = solution;
        fine = level > 1 ? new Subdivision(solution, level, page.Cancellation) : null;
        Scene = (fine is null ? given : page.SceneOf(fine.Mesh, [], [])).Apart;
        Note = full == 1 ? null
            : fine is null ? "The mesh is too large for the pictures to show the field inside its cells, so they are "
                + "linear between nodes."
            : $"To show the field inside the cells, each is drawn as {fine.Mesh.CellCount / solution.Mesh.CellCount} "
                + "linear pieces.";
    }

    public Scene Scene { get; }

    /// <summary>How the cells are drawn, if they hold more than their nodes show.</summary>
    public string? Note { get; }

    public IReadOnlyList<double> Values => fine?.Values ?? solution.Values;

    /// <summary>
    /// The pieces that a page carries at most, which make it about as large as a thinned mesh does. A triangle brings
    /// three times the nodes of a tetrahedron.
    /// </summary>
    public static int MostPieces(int dimension) => dimension == 2 ? 60_000 : 110_000;

    /// <summary>The highest level, up to a full one, at which a mesh's pieces fit the page.</summary>
    public static int LevelOf(int full, Mesh mesh) => Enumerable.Range(1, full)
        .LastOrDefault(level => mesh.CellCount * Math.Pow(level, mesh.Dimension) <= MostPieces(mesh.Dimension), 1);

    public IReadOnlyList<Point> Fluxes() => fine?.Fluxes() ?? solution.Fluxes;

    /// <summary>A field that is known only at the solution's own nodes.</summary>
    public IReadOnlyList<double> Linear(IReadOnlyList<double> field) => fine?.Linear(field) ?? field;
}
