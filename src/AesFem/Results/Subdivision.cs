using AesFem.Formats;

namespace AesFem;

/// <summary>A solution on a mesh whose cells are cut along the lattice of a level. Its own nodes come first.</summary>
internal sealed class Subdivision
{
    private readonly Solution solution;
    private readonly Core.Subdivision inner;

    public Subdivision(Solution solution, int level, CancellationToken cancellation)
    {
        var workers = new Core.Workers(solution.Inner.Workers.Threads, cancellation);
        this.solution = solution;
        inner = Faults.Translate(() => Core.SubdivisionModule.create(workers, level, solution.Inner));
        Mesh = new Mesh(inner.Fine, solution.Mesh.Origin);
        Values = Core.SubdivisionModule.values(inner);
    }

    public Mesh Mesh { get; }

    public double[] Values { get; }

    /// <summary>The level at which the nodes determine the field: 1 for the nodal form.</summary>
    public static int FullLevel(Solution solution) => Core.SubdivisionModule.fullLevel(solution.Inner);

    /// <inheritdoc cref="Solution.Fluxes"/>
    public Point[] Fluxes()
    {
        Core.Point[] known = [.. solution.Fluxes.Select(Data.ToCore)];
        return Array.ConvertAll(Faults.Translate(() => Core.SubdivisionModule.fluxes(known, inner)), Mesh.FromCore);
    }

    /// <summary>A field that is known only at the solution's own nodes, taken as linear in each cell.</summary>
    public double[] Linear(IReadOnlyList<double> field) => Core.SubdivisionModule.linear([.. field], inner);

    public List<NodeField> Fields() =>
        Solution.Fields(Values, Fluxes(), solution.Estimate is null ? null : Linear(solution.Estimate.Values));
}
