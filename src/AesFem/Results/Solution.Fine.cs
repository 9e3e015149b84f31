using AesFem.Formats;

namespace AesFem;

// Saving the field inside the cells.
public sealed partial class Solution
{
    /// <summary>
    /// Writes what <see cref="Save(string)"/> does, on a mesh that shows the field inside the cells too. Each cell is
    /// cut into <see cref="Order"/>² triangles or <see cref="Order"/>³ tetrahedra, whose nodes follow its curves. A
    /// mesh of second-order cells is halved already, so there half the order counts, rounded up. The nodes of
    /// <see cref="Mesh"/> come first, and the groups are kept. Any <c>estimate</c> is linear in each given cell.
    /// </summary>
    /// <param name="path">Ends in <c>.vtu</c>, <c>.pvtu</c>, <c>.vtk</c>, <c>.msh</c> or <c>.csv</c>.</param>
    /// <exception cref="InvalidProblemException">
    /// The solution is of the nodal form, which <see cref="Problem.IsSolvedOnCells"/> foretells; or the finer mesh
    /// would be too large for this machine.
    /// </exception>
    /// <exception cref="MeshFileException">The extension is unknown, or the file cannot be written.</exception>
    public void SaveFine(string path) => SaveFine(path, CancellationToken.None);

    /// <inheritdoc cref="SaveFine(string)"/>
    /// <param name="path">Ends in <c>.vtu</c>, <c>.pvtu</c>, <c>.vtk</c>, <c>.msh</c> or <c>.csv</c>.</param>
    /// <param name="cancellationToken">Stops the writing, and leaves any earlier file as it was.</param>
    public void SaveFine(string path, CancellationToken cancellationToken)
    {
        if (Order == 1)
        {
            throw new InvalidProblemException(
                "a fine file holds the field inside cells of order 2 to 4, but this solution is of the nodal form, "
                + "order 1. Save it at its nodes, or solve at a higher order.");
        }

        ResultFile.Check(path);
        var fine = new Subdivision(this, Subdivision.FullLevel(this), cancellationToken);
        ResultFile.Save(path, fine.Mesh, Engine, fine.Fields, cancellationToken);
    }
}
