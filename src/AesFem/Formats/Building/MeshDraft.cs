using System.Globalization;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace AesFem.Formats;

/// <summary>A group as a file has it. Its elements of full dimension make a region, and the rest a boundary.</summary>
internal sealed class DraftGroup(string? name, long? number)
{
    public string? Name { get; set; } = name;

    public long? Number { get; } = number;

    /// <summary>What the mesh calls it: its name, or else its number.</summary>
    public string Label => Text.Printable(Name ?? "").Trim() is { Length: > 0 } given
        ? given
        : Number?.ToString(CultureInfo.InvariantCulture) ?? "unnamed";

    /// <summary>Further names, beside the number.</summary>
    public List<string> Aliases { get; } = [];

    public List<int> Elements { get; } = [];

    /// <summary>Cells that stand for their sides on the outside of the mesh.</summary>
    public List<int> Skins { get; } = [];

    /// <summary>Nodes that stand for the facets between them.</summary>
    public List<int> Nodes { get; } = [];
}

/// <summary>What a reader found in a file, before <see cref="MeshBuilder"/> cleans it up.</summary>
/// <param name="error">Makes an error at the place that the reader has reached.</param>
internal sealed class MeshDraft(Func<string, Exception> error)
{
    private readonly List<int> elementNodes = [];
    private readonly List<int> elementStarts = [0];
    private readonly List<Shape> shapes = [];
    private readonly int[] cornersOnly = new int[4];
    private readonly List<string> ignoredConstraints = [];
    private long members;

    public Func<string, Exception> Error { get; set; } = error;

    /// <summary>The format and its variant, in words.</summary>
    public string Format { get; set; } = "";

    /// <summary>x, y and z of each node.</summary>
    public List<double> Coordinates { get; } = [];

    public List<long> Tags { get; } = [];

    /// <summary>
    /// A number for each node, from a file that marks its boundary on the nodes alone. Zero is no mark.
    /// </summary>
    public List<long> Markers { get; } = [];

    public List<DraftGroup> Groups { get; } = [];

    public List<DraftTie> Ties { get; } = [];

    public List<(DraftGroup First, DraftGroup Second)> PeriodicPairs { get; } = [];

    /// <summary>All the nodes of the high-order elements that their <see cref="Shape"/> does not keep whole.</summary>
    public Dictionary<int, int[]> FullNodes { get; } = [];

    public List<string> Notes { get; } = [];

    /// <summary>The one of the <see cref="Notes"/> that gives the unit of length.</summary>
    public string? UnitNote { get; set; }

    public List<Warning> Warnings { get; } = [];

    public int ElementCount => shapes.Count;

    /// <summary>The highest dimension of any element.</summary>
    public int Dimension { get; private set; }

    /// <summary>The cells that came with more nodes than their <see cref="Shape"/> keeps.</summary>
    public int ReducedCells => cornersOnly[Dimension];

    public ReadOnlySpan<Shape> AllShapes => CollectionsMarshal.AsSpan(shapes);

    public Shape ShapeOf(int element) => shapes[element];

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public ReadOnlySpan<int> NodesOf(int element) =>
        CollectionsMarshal.AsSpan(elementNodes)[elementStarts[element]..elementStarts[element + 1]];

    public Point Position(int node) =>
        new(Coordinates[3 * node], Coordinates[(3 * node) + 1], Coordinates[(3 * node) + 2]);

    /// <summary>Makes room at once, which is much quicker than growing. The counts must fit the file's size.</summary>
    public void Reserve(int nodes, int elements)
    {
        Tags.EnsureCapacity(Tags.Count + nodes);
        Coordinates.EnsureCapacity(Coordinates.Count + (3 * nodes));
        shapes.EnsureCapacity(shapes.Count + elements);
        elementStarts.EnsureCapacity(elementStarts.Count + elements);
        elementNodes.EnsureCapacity(elementNodes.Count + (Shape.Tetrahedron.NodeCount() * elements));
    }

    public void CheckFinite(long tag, Point position)
    {
        if (!double.IsFinite(position.X) || !double.IsFinite(position.Y) || !double.IsFinite(position.Z))
        {
            throw Error($"node {tag} is at {position}, which is not finite. Mend the node, or mesh again.");
        }
    }

    public void AddNode(long tag, double x, double y, double z)
    {
        CheckFinite(tag, new Point(x, y, z));
        CheckRoom(Tags.Count, "nodes");
        Tags.Add(tag);
        Coordinates.Add(x);
        Coordinates.Add(y);
        Coordinates.Add(z);
    }

    /// <summary>Adds an element of any order, corners first, and returns its index.</summary>
    /// <param name="shape">The shape that its corners make.</param>
    /// <param name="nodes">All its nodes.</param>
    /// <param name="controlPoints">Whether the further nodes only steer its shape, and need not lie on it.</param>
    public int AddElement(Shape shape, ReadOnlySpan<int> nodes, bool controlPoints = false)
    {
        CheckRoom(shapes.Count, "elements");
        shape = (shape, controlPoints ? 0 : nodes.Length) switch
        {
            (Shape.Triangle, 6) => Shape.Triangle6,
            (Shape.Tetrahedron, 10) => Shape.Tetrahedron10,
            _ => shape,
        };
        int kept = shape.NodeCount(), dimension = shape.Dimension();
        cornersOnly[dimension] += nodes.Length > kept ? 1 : 0;
        if (nodes.Length > kept && dimension > 1 && !controlPoints)
        {
            FullNodes[shapes.Count] = nodes.ToArray();
        }

        Dimension = Math.Max(Dimension, dimension);
        foreach (int node in nodes[..kept])
        {
            elementNodes.Add(node);
        }

        elementStarts.Add(elementNodes.Count);
        shapes.Add(shape);
        return shapes.Count - 1;
    }

    /// <summary>Adds elements that have just their shape's nodes, end to end, and puts them in some groups.</summary>
    public void AddElements(Shape shape, ReadOnlySpan<int> nodes, DraftGroup[] owners)
    {
        int size = shape.NodeCount(), count = nodes.Length / size, first = shapes.Count;
        CheckRoom(Math.Min(first + count - 1, Limits.Items), "elements");
        Dimension = Math.Max(Dimension, shape.Dimension());
        CountOff(elementStarts, count, elementNodes.Count + size, size);
        elementNodes.AddRange(nodes);
        CollectionsMarshal.SetCount(shapes, first + count);
        CollectionsMarshal.AsSpan(shapes)[first..].Fill(shape);
        foreach (DraftGroup owner in owners)
        {
            CountMembers(count);
            CountOff(owner.Elements, count, first, 1);
        }
    }

    public DraftGroup AddGroup(string? name, long? number = null)
    {
        if (Groups.Count == Limits.Groups)
        {
            throw Error($"the file passes the limit of {Limits.Groups} groups. Save it with fewer.");
        }

        Groups.Add(new DraftGroup(name, number));
        return Groups[^1];
    }

    /// <summary>Puts an element in a group.</summary>
    public void Join(DraftGroup group, int element)
    {
        CountMembers(1);
        group.Elements.Add(element);
    }

    /// <summary>Keeps groups, which a short file can multiply, in proportion to the mesh.</summary>
    public void CountMembers(long more)
    {
        members += more;
        if (members > Limits.FreeMembers + ((long)Limits.MembersPerItem * (Tags.Count + shapes.Count)))
        {
            throw Error(
                $"the groups pass the limit of {Limits.MembersPerItem} members for each node and element. "
                + "Save the mesh with fewer groups.");
        }
    }

    public Exception MissingNode(long element, long node) =>
        Error($"element {element} uses node {node}, which the file does not define. Save the whole mesh again.");

    public Exception NodeTwice(long node) =>
        Error($"node {node} is defined twice, at different places. Give each node its own number.");

    public void WarnOfPeriodicity() => WarnOnce(
        MeshOrigin.Periodic,
        "The file pairs periodic boundaries, but the pairing is not applied: each side is an ordinary boundary, "
        + "insulated unless it is given a condition. To apply it, add a table [periodic.NAME], or call WithPeriodic.");

    /// <summary>Says, once, that the file's cells are meant as the section of a body of revolution.</summary>
    /// <param name="type">The element type as the file names it, such as DCAX4.</param>
    public void WarnOfAxisymmetry(string type) => WarnOnce(
        MeshOrigin.Axisymmetric,
        $"The elements of type {Text.Quote(type)} are axisymmetric, but are solved as plane ones unless the problem "
        + "says otherwise. Set axisymmetric = true, or call WithAxisymmetry().");

    /// <summary>Says that the file couples nodes in a way that is not applied. One warning lists every kind.</summary>
    /// <param name="kind">One of the format's own keywords, such as *EQUATION or RBE2.</param>
    public void WarnOfConstraint(string kind)
    {
        const string code = "constraints-ignored";
        if (!ignoredConstraints.Contains(kind))
        {
            ignoredConstraints.Add(kind);
            Warnings.RemoveAll(known => known.Code == code);
            Warnings.Add(new Warning(
                code,
                $"The file has constraints that are not applied: {string.Join(", ", ignoredConstraints)}. Nothing "
                + "passes between the parts that they join. Join those in the case, or mesh them as one."));
        }
    }

    private static void CountOff(List<int> list, int count, int first, int step)
    {
        CollectionsMarshal.SetCount(list, list.Count + count);
        Span<int> added = CollectionsMarshal.AsSpan(list)[^count..];
        for (int i = 0; i < added.Length; i++)
        {
            added[i] = first + (i * step);
        }
    }

    private void WarnOnce(string code, string message)
    {
        if (!Warnings.Exists(known => known.Code == code))
        {
            Warnings.Add(new Warning(code, message));
        }
    }

    private void CheckRoom(int count, string things)
    {
        if (count == Limits.Items)
        {
            throw Error($"the mesh passes the limit of {Limits.Items} {things}. Use a coarser one.");
        }
    }
}

/// <summary>The groups of a file that numbers them, each dimension by itself.</summary>
internal sealed class NumberedGroups(MeshDraft draft)
{
    private readonly Dictionary<long, DraftGroup>[] groups = [[], [], [], []];

    public DraftGroup this[int dimension, long number]
    {
        get
        {
            if (!groups[dimension].TryGetValue(number, out DraftGroup? group))
            {
                groups[dimension][number] = group = draft.AddGroup(null, number);
            }

            return group;
        }
    }

    /// <summary>Removes the groups of a number in every dimension below this one.</summary>
    public void RemoveBelow(int dimension, long number)
    {
        for (int lower = 0; lower < dimension; lower++)
        {
            if (groups[lower].Remove(number, out DraftGroup? group))
            {
                draft.Groups.Remove(group);
            }
        }
    }

    /// <summary>Puts an element in the group of that number and of its own dimension.</summary>
    public void Join(long number, int element) => draft.Join(this[draft.ShapeOf(element).Dimension(), number], element);
}
