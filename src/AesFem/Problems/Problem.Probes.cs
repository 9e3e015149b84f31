namespace AesFem;

// The points whose values an accuracy holds for.
public sealed partial class Problem
{
    /// <summary>The probes, in the order given.</summary>
    public IReadOnlyDictionary<string, Point> Probes =>
        Core.ProblemModule.probes(Inner).ToDictionary(probe => probe.Item1, probe => Mesh.FromCore(probe.Item2));

    /// <summary>
    /// Names a point, in place of any of that name. <see cref="SolveOptions.Accuracy"/> then holds for its value.
    /// </summary>
    /// <param name="name">The probe's name.</param>
    /// <param name="position">A point for which <see cref="Mesh.Contains"/> holds.</param>
    /// <exception cref="InvalidProblemException">The point is outside the mesh.</exception>
    public Problem WithProbe(string name, Point position)
    {
        ArgumentNullException.ThrowIfNull(name);
        Core.Point place = Require.Finite(position).ToCore();
        return With(problem => Core.ProblemModule.withProbe(name, place, problem));
    }

    /// <summary>
    /// Names a straight line for <see cref="Solution.Lines"/>, in place of any of that name.
    /// <see cref="SolveOptions.Accuracy"/> then holds for its values. It may pass outside the mesh.
    /// </summary>
    /// <param name="name">The line's name.</param>
    /// <param name="from">The first point.</param>
    /// <param name="to">The last point.</param>
    /// <param name="points">How many, evenly spaced: from 2 to 10,001.</param>
    /// <exception cref="ArgumentException">The ends are the same, or the count is out of range.</exception>
    /// <exception cref="InvalidProblemException">None of its points is in the mesh.</exception>
    public Problem WithLine(string name, Point from, Point to, int points = 101)
    {
        ArgumentNullException.ThrowIfNull(name);
        Core.Line line = Core.LineModule.create(points, from.ToCore(), to.ToCore());
        return With(problem => Core.ProblemModule.withLine(name, line, problem));
    }
}
