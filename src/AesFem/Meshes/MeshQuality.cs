using System.Collections.ObjectModel;

namespace AesFem;

/// <summary>
/// The shapes of a mesh's cells. Angles are in degrees: between edges in a triangle, between faces in a tetrahedron.
/// </summary>
public sealed class MeshQuality
{
    private const int WorstCount = 100;

    private readonly Core.Mesh mesh;
    private readonly Core.Quality summary;
    private ReadOnlyCollection<double>? smallestAngles;
    private ReadOnlyCollection<int>? worstCells;

    internal MeshQuality(Core.Mesh mesh)
    {
        this.mesh = mesh;
        summary = Core.QualityModule.ofMesh(mesh);
        Histogram = new ReadOnlyCollection<int>([.. summary.Histogram]);
    }

    /// <summary>The smallest angle in any cell.</summary>
    public double MinAngle => summary.MinAngle;

    /// <summary>The largest angle in any cell.</summary>
    public double MaxAngle => summary.MaxAngle;

    /// <summary>The number of cells with next to no volume.</summary>
    public int Flat => summary.Flat;

    /// <summary>The number of cells that are inside out.</summary>
    public int Inverted => summary.Inverted;

    /// <summary>
    /// How many cells have a smallest angle of 0° to 10°, 10° to 20°, and so on; the sixth is 50° and over.
    /// </summary>
    public IReadOnlyList<int> Histogram { get; }

    /// <summary>The smallest angle of each cell, negated for a cell that is inside out.</summary>
    public IReadOnlyList<double> SmallestAngles => smallestAngles ??= new(Core.QualityModule.smallestAngles(mesh));

    /// <summary>The indices of the 100 cells with the lowest <see cref="SmallestAngles"/>, the worst first.</summary>
    public IReadOnlyList<int> WorstCells => worstCells ??= new(
        [.. Enumerable.Range(0, SmallestAngles.Count).OrderBy(cell => SmallestAngles[cell]).Take(WorstCount)]);

    /// <summary>The range of the angles, and the counts of bad cells.</summary>
    public override string ToString() =>
        FormattableString.Invariant($"angles from {MinAngle:G3}° to {MaxAngle:G4}°, {Flat} flat, {Inverted} inverted");
}
