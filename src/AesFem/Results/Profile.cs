namespace AesFem;

/// <summary>A solution along a straight line, at evenly spaced points that include both ends.</summary>
public sealed class Profile
{
    internal Profile(Core.Line line, Core.Solution solution, Func<int, double>? uncertainty = null)
    {
        Core.Point[] points = Core.LineModule.points(line);
        Points = Array.AsReadOnly(Array.ConvertAll(points, Mesh.FromCore));
        Distances = Array.AsReadOnly(Core.LineModule.distances(line));
        Values = Array.AsReadOnly(Core.SolutionModule.valuesAt(points, solution));
        Uncertainties = uncertainty is null ? null : [.. Enumerable.Range(0, points.Length).Select(uncertainty)];
    }

    /// <summary>Where it is read.</summary>
    public IReadOnlyList<Point> Points { get; }

    /// <summary>How far each point is from the first.</summary>
    public IReadOnlyList<double> Distances { get; }

    /// <summary>u at each point; NaN outside the mesh.</summary>
    public IReadOnlyList<double> Values { get; }

    /// <summary>
    /// For a named line of a solution that has error bars, that of each value: infinite where it is singular, and NaN
    /// outside the cells. Otherwise null.
    /// </summary>
    public IReadOnlyList<double>? Uncertainties { get; }

    /// <summary>The ends and the number of points.</summary>
    public override string ToString() => $"Profile from {Points[0]} to {Points[^1]}, at {Points.Count} points";
}
