using AesFem.Engines;
using AesFem.Formats;

namespace AesFem;

/// <summary>
/// Makes meshes of which each rank holds only its own part and a halo. A problem on one is stated and solved as on any
/// other, but all the ranks must make the same calls on the mesh, the problem and the solution, in the same order.
/// </summary>
public static class DistributedMesh
{
    /// <summary>
    /// Reads a mesh. Of a Gmsh 4.1 file of first-order triangles or tetrahedra, each rank reads only a share. Any other
    /// is read whole by every rank, which then keeps its part; <see cref="Mesh.Notes"/> says so.
    /// </summary>
    /// <param name="engine">The ranks.</param>
    /// <param name="path">The file, which every rank must see.</param>
    /// <exception cref="MeshFileException">The file cannot be read, or its mesh cannot be distributed.</exception>
    public static Mesh Load(Engine engine, string path)
    {
        ArgumentException.ThrowIfNullOrWhiteSpace(path);
        return Together(engine, team =>
        {
            try
            {
                if (MeshFile.ReadShare(path, engine.Rank, engine.Ranks) is var share && Agreed(engine, share))
                {
                    (Core.Shard shard, MeshOrigin origin) = share!.Take();
                    return new Mesh(Core.Distribution.create(team, Layers, shard), origin);
                }

                Mesh mesh = Split(team, Mesh.Load(path));
                const string note = "Every rank read the whole file. Only a Gmsh 4.1 file of first-order triangles or "
                    + "tetrahedra is read in shares.";
                return new Mesh(mesh.Inner, mesh.Origin with { Notes = [.. mesh.Notes, note] });
            }
            catch (Core.MeshException fault)
            {
                throw new MeshFileException($"{path}: {fault.Message}", fault);
            }
        });
    }

    /// <summary><see cref="Mesh.Rectangle"/>, of which each rank makes only a share.</summary>
    /// <param name="engine">The ranks.</param>
    /// <param name="nx">The squares along x.</param>
    /// <param name="ny">The squares along y.</param>
    /// <param name="width">The size along x.</param>
    /// <param name="height">The size along y.</param>
    /// <exception cref="ArgumentException">A count or a size is out of range.</exception>
    public static Mesh Rectangle(Engine engine, int nx, int ny, double width = 1, double height = 1) =>
        Grid(engine, [nx, ny], new(width, height, 0));

    /// <summary><see cref="Mesh.Box"/>, of which each rank makes only a share.</summary>
    /// <param name="engine">The ranks.</param>
    /// <param name="nx">The cubes along x.</param>
    /// <param name="ny">The cubes along y.</param>
    /// <param name="nz">The cubes along z.</param>
    /// <param name="width">The size along x.</param>
    /// <param name="depth">The size along y.</param>
    /// <param name="height">The size along z.</param>
    /// <exception cref="ArgumentException">A count or a size is out of range.</exception>
    public static Mesh Box(
        Engine engine, int nx, int ny, int nz, double width = 1, double depth = 1, double height = 1) =>
        Grid(engine, [nx, ny, nz], new(width, depth, height));

    /// <summary>This rank's part of a mesh that every rank has whole.</summary>
    /// <param name="engine">The ranks.</param>
    /// <param name="mesh">The same on all of them.</param>
    /// <exception cref="ArgumentException">The mesh has curved walls or ties, or too few nodes.</exception>
    public static Mesh Split(Engine engine, Mesh mesh)
    {
        ArgumentNullException.ThrowIfNull(mesh);
        return mesh.Subdomain is null
            ? Mesh.Checked(() => Together(engine, team => Split(team, mesh)))
            : throw new ArgumentException("The mesh is distributed already.", nameof(mesh));
    }

    private static int Layers => Core.Distribution.layersFor(2);

    private static Mesh Split(EngineTeam team, Mesh mesh)
    {
        team.Engine.CheckAlike([EngineSolver.Fingerprint(mesh.Inner)]);
        long[] tags = mesh.Origin.TagsFor(mesh.NodeCount);
        return new Mesh(Core.Distribution.split(team, Layers, tags, mesh.Inner), mesh.Origin with { Tags = [] });
    }

    private static Mesh Grid(Engine engine, int[] counts, Core.Point size) =>
        Mesh.Checked(() => Together(engine, team =>
        {
            engine.CheckAlike([counts[0], counts[1], counts[^1], (float)size.X, (float)size.Y, (float)size.Z]);
            return new Mesh(Core.Distribution.create(team, Layers, Core.ShardModule.ofGrid(team, counts, size)));
        }));

    private static bool Agreed(Engine engine, GmshShare? share)
    {
        engine.CheckAlike([share?.Fingerprint ?? -1.0]);
        return share is not null;
    }

    private static Mesh Together(Engine engine, Func<EngineTeam, Mesh> make)
    {
        ArgumentNullException.ThrowIfNull(engine);
        Mesh? made = null;
        engine.Together(() => made = make(new EngineTeam(engine)));
        return made!;
    }
}
