namespace AesFem;

// Meshes that are one rank's part of a larger one.
public sealed partial class Mesh
{
    /// <summary>
    /// Null unless this is a rank's part of a <see cref="DistributedMesh"/>. Then its nodes, cells, groups and quality
    /// are those of the part and its halo, while its bounds, volume, parts and warnings are the whole mesh's.
    /// </summary>
    public Subdomain? Subdomain => Inner.Subdomain is null ? null : field ??= new Subdomain(Inner);

    /// <summary>
    /// The whole of a distributed mesh, in the order of its file but without its points and lines. Every rank must call
    /// it, and each gets a copy. A mesh that is whole gives itself.
    /// </summary>
    public Mesh Gather() => Subdomain is null ? this : Gathered(everywhere: true)!;

    /// <summary>
    /// The same part of a distributed mesh, with a halo of at least this depth. A solve deepens the halo by itself.
    /// </summary>
    /// <param name="layers">The rings of ghosts.</param>
    public Mesh WithHalo(int layers) => Or(Core.Distribution.deepen(layers, Inner));

    /// <summary>The whole mesh, on every rank or on the first alone.</summary>
    internal Mesh? Gathered(bool everywhere) =>
        Checked(() => Core.Distribution.gather(everywhere, Inner)) is { Value: (Core.Mesh whole, long[] tags) }
            ? new Mesh(whole, Origin with { Tags = tags })
            : null;

    /// <summary>The core's mesh, for work that cannot be done on a distributed one.</summary>
    internal Core.Mesh Whole(string work) => Faults.Translate(() =>
    {
        Core.Across.refuse(Inner.Subdomain, work);
        return Inner;
    });

    /// <summary>The options, on the engine of a distributed mesh.</summary>
    internal SolveOptions Suited(SolveOptions options) =>
        Subdomain is null || options.Engine == Subdomain.Engine ? options
        : options.Engine is null ? options with { Engine = Subdomain.Engine }
        : throw new InvalidProblemException("the mesh is distributed over another engine than the options name.");
}
