using Microsoft.FSharp.Core;

namespace AesFem;

// Named points and lines.
public sealed partial class Mesh
{
    /// <summary>The named sets of points, and in 3D of lines.</summary>
    public IReadOnlyList<Mark> Marks => [.. Inner.Marks.Select(mark => new Mark(mark))];

    /// <summary>
    /// Names a point, in place of any boundary of that name. It need not lie on a node, and the mesh is not changed.
    /// </summary>
    /// <param name="name">The name by which a problem gives it a flow or a value.</param>
    /// <param name="position">Where it is.</param>
    /// <exception cref="ArgumentException">The name is blank or built in, or the point is outside.</exception>
    public Mesh WithPoint(string name, Point position)
    {
        ArgumentException.ThrowIfNullOrWhiteSpace(name);
        Core.Point place = Require.Finite(position).ToCore();
        return new(Checked(() => Core.Marks.withPoint(name, place, Whole("a named point or line"))), Origin);
    }

    /// <summary>
    /// Names the edges of a 3D mesh whose ends and middle pass a test, in place of any boundary of that name.
    /// </summary>
    /// <param name="name">The name by which a problem gives it a flow, a flux or a value.</param>
    /// <param name="where">The test.</param>
    /// <exception cref="ArgumentException">The name is blank or built in, or no edge passes.</exception>
    public Mesh WithLine(string name, Func<Point, bool> where)
    {
        ArgumentException.ThrowIfNullOrWhiteSpace(name);
        FSharpFunc<Core.Point, bool> test = ToCore(where);
        return new(Checked(() => Core.Marks.withLine(name, test, Whole("a named point or line"))), Origin);
    }
}
