namespace AesFem.Formats;

/// <summary>
/// The cells that a piece of a VTK file holds but that are not its own: copies of a neighbour's, and those that are
/// blanked (vtkDataSetAttributes' ghost types).
/// </summary>
/// <param name="cellArrays">The piece's cell data.</param>
/// <param name="pointArrays">Its point data.</param>
/// <param name="firstNode">The draft's index of its first point.</param>
internal sealed class VtkGhosts(List<VtkOption> cellArrays, List<VtkOption> pointArrays, int firstNode)
{
    private const int DuplicateCell = 1, RefinedCell = 8, HiddenCell = 32, HiddenPoint = 2;

    private readonly VtkArray? cells = Find(cellArrays, "vtkGhostType"), points = Find(pointArrays, "vtkGhostType");

    /// <summary>Before VTK 6.3, every cell with a level above zero was a copy.</summary>
    private readonly VtkArray? levels = Find(cellArrays, "vtkGhostLevels");

    public bool Hides(int cell, ReadOnlySpan<int> nodes)
    {
        foreach (int node in points is null ? [] : nodes)
        {
            if ((At(points, node - firstNode) & HiddenPoint) != 0)
            {
                return true;
            }
        }

        return (At(cells, cell) & (DuplicateCell | RefinedCell | HiddenCell)) != 0 || At(levels, cell) > 0;
    }

    private static VtkArray? Find(List<VtkOption> arrays, string name) =>
        arrays.Find(array => array.Name == name)?.Load();

    private static long At(VtkArray? marks, int index) => index < marks?.Count ? marks.Integer(index) : 0;
}
