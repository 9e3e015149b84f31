using System.Collections.ObjectModel;
using System.Globalization;
using AesFem.Formats;
using Microsoft.FSharp.Core;

namespace AesFem;

/// <summary>Triangles or tetrahedra, with named regions and boundaries. Immutable, and safe to share.</summary>
/// <remarks>
/// Nodes and cells are numbered from zero in the order of the file. A node that no cell uses is left out and none is
/// ever added on reading, so <see cref="NodeTags"/> ties each node, and each value of a solution, to the file.
/// </remarks>
public sealed partial class Mesh
{
    // Each is worked out on first use. Threads that race get equal values, so no lock is needed.
    private ReadOnlyCollection<Point>? nodes;
    private ReadOnlyCollection<long>? nodeTags;
    private ReadOnlyCollection<int>? cells;
    private ReadOnlyCollection<int>? outerFacets;
    private ReadOnlyCollection<Region>? regions;
    private ReadOnlyCollection<Boundary>? boundaries;
    private ReadOnlyCollection<Warning>? warnings;
    private MeshQuality? quality;
    private int[]? givenNodes;
    private int[]? givenCells;

    internal Mesh(Core.Mesh inner, MeshOrigin? origin = null)
    {
        Inner = inner;
        Origin = origin ?? new MeshOrigin(MeshOrigin.InMemory, [], [], []);
    }

    /// <summary>2 for triangles, 3 for tetrahedra.</summary>
    public int Dimension => Core.MeshModule.dimension(Inner);

    /// <summary>The number of nodes. Each is a corner of some cell.</summary>
    public int NodeCount => Core.MeshModule.nodeCount(Inner);

    /// <summary>The number of triangles or tetrahedra.</summary>
    public int CellCount => Core.MeshModule.cellCount(Inner);

    /// <summary>The volume of the mesh; in 2D, its area.</summary>
    public double Volume => Core.MeshModule.volume(Inner);

    /// <summary>The number of parts that share no node with each other.</summary>
    public int Parts => Core.MeshModule.partCount(Inner);

    /// <summary>The lowest and highest corners of the box around the mesh.</summary>
    public (Point Min, Point Max) Bounds
    {
        get
        {
            (Core.Point low, Core.Point high) = Core.MeshModule.bounds(Inner);
            return (FromCore(low), FromCore(high));
        }
    }

    /// <summary>Where each node is, in the file's own coordinates.</summary>
    public IReadOnlyList<Point> Nodes => nodes ??= new(Array.ConvertAll(Core.MeshModule.nodes(Inner), FromCore));

    /// <summary>
    /// The number that the file gives each node. Without a file it is the node's index; nodes that
    /// <see cref="Refine"/> adds count on from the largest.
    /// </summary>
    public IReadOnlyList<long> NodeTags => nodeTags ??= new(Subdomain?.Tags() ?? Origin.TagsFor(NodeCount));

    /// <summary>
    /// The nodes of the cells, end to end, <see cref="Dimension"/> + 1 for each, all wound the same way.
    /// </summary>
    public IReadOnlyList<int> Cells => cells ??= new(Core.MeshModule.cells(Inner));

    /// <summary>
    /// The nodes of the facets that have a cell on one side only, end to end, <see cref="Dimension"/> for each.
    /// Triangles run anticlockwise as seen from outside.
    /// </summary>
    public IReadOnlyList<int> OuterFacets =>
        outerFacets ??= new(FacetNodes(Core.TopologyModule.outerFacets(Inner.Topology)));

    /// <summary>The named sets of cells. They may overlap, and need not cover the mesh.</summary>
    public IReadOnlyList<Region> Regions =>
        regions ??= new(Array.ConvertAll(Inner.Regions, group => new Region(this, group)));

    /// <summary>The named sets of facets, without the built-in <c>xmin</c>, <c>xmax</c>, … and <c>all</c>.</summary>
    public IReadOnlyList<Boundary> Boundaries =>
        boundaries ??= new(Array.ConvertAll(Inner.Boundaries, group => new Boundary(this, group)));

    /// <summary>The shapes of the cells.</summary>
    public MeshQuality Quality => quality ??= new MeshQuality(Inner);

    /// <summary>What the mesh was read from, in words, such as "Gmsh 4.1, binary".</summary>
    public string Format => Origin.Format;

    /// <summary>What was changed or left out on reading and welding, a sentence each.</summary>
    public IReadOnlyList<string> Notes => Array.AsReadOnly(Origin.Notes);

    /// <summary>The one of the <see cref="Notes"/> that gives a CAD file's unit of length, if there is one.</summary>
    public string? UnitNote => Origin.UnitNote;

    /// <summary>Reasons to doubt a result on this mesh. A solution repeats them.</summary>
    public IReadOnlyList<Warning> Warnings => warnings ??= FindWarnings();

    /// <summary>
    /// The pairs of regions that touch without sharing nodes, and that no tie of the file joins. Nothing flows between
    /// them until a contact joins them, or <see cref="Weld"/>.
    /// </summary>
    public IReadOnlyList<(string First, string Second)> TouchingRegions =>
        [.. Core.MeshModule.touchingRegions(Inner).Select(pair => (pair.Item1, pair.Item2))];

    /// <summary>
    /// The boundaries that a Gmsh file pairs as periodic. Only <see cref="Problem.WithPeriodic"/> applies a pairing.
    /// </summary>
    public IReadOnlyList<(string First, string Second)> PeriodicPairs => Array.AsReadOnly(Origin.PeriodicPairs);

    internal Core.Mesh Inner { get; }

    internal MeshOrigin Origin { get; }

    /// <summary>The user's index of each of the core's cells.</summary>
    internal int[] GivenCells => givenCells ??= Core.MeshModule.givenCells(Inner);

    /// <summary>Multiplies every coordinate, as from millimetres to metres.</summary>
    /// <param name="factor">A positive number.</param>
    /// <exception cref="ArgumentException">The factor is not positive, or takes the mesh out of range.</exception>
    public Mesh Scale(double factor) => new(Checked(() => Core.MeshModule.scale(factor, Inner)), Origin);

    /// <summary>
    /// Halves every edge, keeping the groups. The old nodes keep their indices. New nodes follow the mesh's curved
    /// walls; on flat facets they stay flat, unless <see cref="WithCurvedWalls"/> came first.
    /// </summary>
    /// <exception cref="ArgumentException">The result would be too large for this machine.</exception>
    public Mesh Refine() => new(Checked(() => Core.Refinement.refine(Whole("refinement"))), Origin);

    /// <summary>
    /// Joins parts that touch, by merging the nodes that coincide there into the first of them. Where the two sides'
    /// nodes do not match, the <c>unwelded-parts</c> warning stays.
    /// </summary>
    /// <exception cref="MeshFileException">The parts overlap, so that merged they form no mesh.</exception>
    public Mesh Weld()
    {
        try
        {
            long[] tags = Origin.TagsFor(NodeCount);
            (Core.Mesh welded, int[] kept) = Core.Welding.weldNamed(node => $"node {tags[node]}", Whole("welding"));
            string note = $"Welded {Text.Counted(NodeCount - kept.Length, "node")} to others at the same place.";
            MeshOrigin origin = Origin with { Tags = Array.ConvertAll(kept, node => tags[node]) };
            return kept.Length == NodeCount ? this : new(welded, origin with { Notes = [.. Notes, note] });
        }
        catch (Core.MeshException fault)
        {
            throw new MeshFileException($"the welded mesh: {fault.Message}", fault);
        }
    }

    /// <summary>Names the outer facets whose centroid passes a test, in place of any boundary of that name.</summary>
    /// <param name="name">The boundary's name.</param>
    /// <param name="where">The test.</param>
    /// <exception cref="ArgumentException">The name is blank, or no facet passes.</exception>
    public Mesh WithBoundary(string name, Func<Point, bool> where)
    {
        ArgumentException.ThrowIfNullOrWhiteSpace(name);
        FSharpFunc<Core.Point, bool> test = ToCore(where);
        return new(Checked(() => Core.Groups.withBoundary(name, test, Inner)), Origin);
    }

    /// <summary>Names the cells whose centroid passes a test, in place of any region of that name.</summary>
    /// <param name="name">The region's name.</param>
    /// <param name="where">The test.</param>
    /// <exception cref="ArgumentException">The name is blank, or no cell passes.</exception>
    public Mesh WithRegion(string name, Func<Point, bool> where)
    {
        ArgumentException.ThrowIfNullOrWhiteSpace(name);
        FSharpFunc<Core.Point, bool> test = ToCore(where);
        return new(Checked(() => Core.Groups.withRegion(name, test, Inner)), Origin);
    }

    /// <summary>Writes the mesh and its groups. An earlier file is replaced only by a whole new one.</summary>
    /// <param name="path">
    /// Ends in <c>.vtu</c>, <c>.vtk</c>, <c>.msh</c>, <c>.pvtu</c> or, for the nodes alone, <c>.csv</c>.
    /// </param>
    /// <exception cref="MeshFileException">The extension is unknown, or the file cannot be written.</exception>
    public void Save(string path) => ResultFile.Save(path, this, Subdomain?.Engine, () => [], CancellationToken.None);

    /// <summary>The size and the groups, on one line.</summary>
    public override string ToString() => Inner.ToString();

    internal static Point FromCore(Core.Point point) => new(point.X, point.Y, point.Z);

    /// <summary>The number that a file gave a group: its other name, or its only one.</summary>
    internal static long? NumberOf(Core.Group group) =>
        long.TryParse(
            group.Aliases is [var alias, ..] ? alias : group.Name,
            CultureInfo.InvariantCulture,
            out long number)
            ? number
            : null;

    /// <summary>The same mesh, without a warning of its reader's that has been heeded.</summary>
    internal Mesh Without(string code) => Array.Exists(Origin.Warnings, known => known.Code == code)
        ? new(Inner, Origin with { Warnings = Array.FindAll(Origin.Warnings, known => known.Code != code) })
        : this;

    /// <summary>This mesh, or the one that a solve made of it by giving it more nodes.</summary>
    internal Mesh Or(Core.Mesh solved) => ReferenceEquals(solved.Topology, Inner.Topology) ? this : new(solved, Origin);

    /// <summary>The user's nodes of the core's half-facets, end to end.</summary>
    internal int[] FacetNodes(int[] halfFacets)
    {
        int[] given = givenNodes ??= Core.MeshModule.givenNodes(Inner), corners = Inner.Topology.Cells;
        int size = Dimension;
        int[] found = new int[size * halfFacets.Length];
        for (int i = 0; i < found.Length; i++)
        {
            found[i] = given[corners[Core.TopologyModule.turn(size, halfFacets[i / size], (i % size) + 1)]];
        }

        return found;
    }

    private static FSharpFunc<Core.Point, bool> ToCore(Func<Point, bool> where)
    {
        ArgumentNullException.ThrowIfNull(where);
        return FuncConvert.FromFunc((Core.Point point) => where(FromCore(point)));
    }

    /// <summary>
    /// The core refuses a wrong call with its own exception, which users of this API should not meet.
    /// </summary>
    internal static T Checked<T>(Func<T> make)
    {
        try
        {
            return make();
        }
        catch (Core.MeshException fault)
        {
            throw new ArgumentException(fault.Message, fault);
        }
    }

    private ReadOnlyCollection<Warning> FindWarnings()
    {
        var found = new List<Warning>(Origin.Warnings);
        foreach (Core.Warning warning in Core.MeshModule.warnings(Inner))
        {
            found.Add(new Warning(warning.Code, warning.Message));
        }

        return found.AsReadOnly();
    }
}
