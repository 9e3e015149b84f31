using System.Collections.ObjectModel;

namespace AesFem;

// The field at many points: probes, lines, and any others.
public sealed partial class Solution
{
    private ReadOnlyDictionary<string, double>? probes;
    private ReadOnlyDictionary<string, Profile>? lines;

    /// <summary>The value at each of <see cref="Problem.Probes"/>.</summary>
    public IReadOnlyDictionary<string, double> Probes =>
        probes ??= ByName(() => Core.SolutionModule.probes(inner), value => value);

    /// <summary>The values along each line that <see cref="Problem.WithLine"/> named.</summary>
    public IReadOnlyDictionary<string, Profile> Lines => lines ??= new(
        inner.Statement.Lines.ToDictionary(named => named.Item1, named => ProfileOf(named.Item1, named.Item2)));

    /// <summary>u at many points, found on several threads. Those outside the mesh give NaN.</summary>
    /// <param name="points">The points.</param>
    public double[] ValuesAt(IEnumerable<Point> points)
    {
        ArgumentNullException.ThrowIfNull(points);
        return Core.SolutionModule.valuesAt([.. points.Select(Data.ToCore)], inner);
    }

    /// <summary>u along any straight line. For error bars, name it with <see cref="Problem.WithLine"/>.</summary>
    /// <param name="from">The first point.</param>
    /// <param name="to">The last point.</param>
    /// <param name="points">How many, from 2 to 10,001.</param>
    /// <exception cref="ArgumentException">The ends are the same, or the count is out of range.</exception>
    public Profile Along(Point from, Point to, int points = 101) =>
        new(Core.LineModule.create(points, from.ToCore(), to.ToCore()), inner);

    private Profile ProfileOf(string name, Core.Line line)
    {
        var bars = ErrorBars.Where(bar => bar.Path is ["lines", var own, _, _] && own == name)
            .ToDictionary(bar => bar.Path[^1], bar => bar.Uncertainty);
        double Bar(int index) => bars.GetValueOrDefault(Core.LineModule.path(name, index)[3], double.NaN);
        return new Profile(line, inner, ErrorBars.Count > 0 ? Bar : null);
    }
}
