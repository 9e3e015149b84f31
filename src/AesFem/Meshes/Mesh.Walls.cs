namespace AesFem;

// Curved walls.
public sealed partial class Mesh
{
    /// <summary>The number of cells that have a curved edge. Volumes, areas and solutions follow the curves.</summary>
    public int CurvedCellCount => Core.Walls.curvedCells(Inner);

    /// <summary>
    /// Whether flat facets seem to stand for curved walls. It is false after <see cref="WithCurvedWalls"/>.
    /// </summary>
    public bool HasFacetedWalls => Core.Walls.faceted(Whole("a search for curved walls")) is not null;

    /// <summary>
    /// Says whether walls and interfaces are curved. A file with mid-side nodes gives its curves without this. No node
    /// moves. Name the regions first, so that the interfaces between them count.
    /// </summary>
    /// <param name="curved">
    /// True recovers the smooth walls that flat facets stand for, and keeps creases, flat walls and any curves that the
    /// mesh has. False makes every edge straight, and takes the facets for the true shape.
    /// </param>
    public Mesh WithCurvedWalls(bool curved = true) =>
        new(curved ? Core.Walls.curved(Whole("a curved wall")) : Core.Walls.flat(Inner), Origin);
}
