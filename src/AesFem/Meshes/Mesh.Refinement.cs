using Microsoft.FSharp.Core;

namespace AesFem;

// Local refinement.
public sealed partial class Mesh
{
    /// <summary>
    /// Halves every edge of some cells, and cuts their neighbours to match. Groups and curved walls are kept, and the
    /// old nodes keep their indices.
    /// </summary>
    /// <param name="cells">The cells' indices, from zero.</param>
    /// <exception cref="ArgumentException">There is no such cell, or the result would be too large.</exception>
    public Mesh RefineCells(IEnumerable<int> cells)
    {
        ArgumentNullException.ThrowIfNull(cells);
        return new(Checked(() => Core.Refinement.refineCells(cells, Whole("refinement"))), Origin);
    }

    /// <summary>
    /// Halves edges until none is longer than the size wanted at its middle or its ends. Groups and curved walls are
    /// kept, and the old nodes keep their indices.
    /// </summary>
    /// <param name="size">The longest edge at each position; it may be infinite.</param>
    /// <exception cref="ArgumentException">A size is not positive, or the result would be too large.</exception>
    public Mesh RefineTo(Func<Point, double> size)
    {
        FSharpFunc<Core.Point, double> wanted = Data.Function(size);
        return new(Checked(() => Core.Refinement.refineTo(wanted, Whole("refinement"))), Origin);
    }
}
