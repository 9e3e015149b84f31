using System.Runtime.InteropServices;

namespace AesFem.Formats;

/// <summary>An array of one component that is unpacked only if it is wanted.</summary>
internal sealed record VtkOption(string Name, bool IsReal, Func<VtkArray> Load);

/// <summary>What VTK's XML and legacy files share: the cell types, and groups from arrays.</summary>
internal sealed class VtkGrid(MeshDraft draft)
{
    private const int Polyline = 4, Strip = 6, Polygon = 7, Pixel = 8, Voxel = 11, FirstBezier = 75;

    /// <summary>An unknown array that numbers this many cells one by one holds their ids, not their regions.</summary>
    private const int FewCells = 32;

    /// <summary>What programs call the array of regions, without case or punctuation, the likeliest first.</summary>
    private static readonly string[] RegionNames =
    [
        "region", "regions", "regionid", "material", "materials", "materialid", "materialids", "matid", "gmshphysical",
        "cellentityids", "attribute", "meditref", "tetgenref", "subdomain", "subdomains", "domain", "celltags",
    ];

    private readonly NumberedGroups groups = new(draft);
    private readonly List<int> nodes = [];

    /// <summary>Where each cell of this piece begins among the draft's elements; a strip gives several.</summary>
    private readonly List<int> firstElement = [];
    private int firstNode;
    private VtkGhosts? ghosts;
    private int hiddenCells;

    private int CellCount => firstElement.Count - 1;

    /// <summary>Starts a piece whose points are the draft's nodes from <paramref name="first"/> on.</summary>
    public void StartPiece(int first)
    {
        firstNode = first;
        firstElement.Clear();
        firstElement.Add(draft.ElementCount);
    }

    /// <summary>Starts a piece. Its tags are the indices of its points unless the file has its own.</summary>
    public void AddPoints(VtkArray points, int components, VtkArray? tags)
    {
        StartPiece(draft.Tags.Count);
        int count = points.Count / components;
        for (int node = 0, at = 0; node < count; node++, at += components)
        {
            long tag = tags?.Count == count ? tags.Integer(node) : firstNode + node;
            draft.AddNode(tag, points.Real(at), points.Real(at + 1), components == 3 ? points.Real(at + 2) : 0);
        }
    }

    /// <summary>Leaves out the cells of this piece that its arrays mark as hidden, or as another piece's.</summary>
    public void HideGhosts(List<VtkOption> cellArrays, List<VtkOption> pointArrays) =>
        ghosts = new VtkGhosts(cellArrays, pointArrays, firstNode);

    /// <summary>Adds the cell whose nodes lie between two positions of an array.</summary>
    public void AddCell(long type, VtkArray connectivity, long start, long end)
    {
        if (start < 0 || end < start || end > connectivity.Count)
        {
            throw draft.Error(
                $"cell {CellCount} reaches outside the {connectivity.Count} node numbers that the cells have. "
                + "A count or an offset is false; save the mesh again.");
        }

        nodes.Clear();
        for (int at = (int)start; at < end; at++)
        {
            nodes.Add(Node(connectivity.Integer(at)));
        }

        if (ghosts?.Hides(CellCount, CollectionsMarshal.AsSpan(nodes)) == true)
        {
            hiddenCells++;
        }
        else
        {
            AddElements(type, CollectionsMarshal.AsSpan(nodes));
        }

        firstElement.Add(draft.ElementCount);
    }

    /// <summary>Takes the groups from the arrays that AesFem writes, or else from the likeliest cell array.</summary>
    public void AddGroups(List<VtkOption> cellArrays, List<VtkOption> fieldArrays)
    {
        if (hiddenCells > 0)
        {
            const string why = " that VTK marks as hidden or as a copy.";
            draft.Notes.RemoveAll(note => note.EndsWith(why, StringComparison.Ordinal));
            draft.Notes.Add($"Left out {Text.Counted(hiddenCells, "ghost cell")}{why}");
        }

        if (AddOwnGroups(fieldArrays))
        {
            return;
        }

        VtkOption[] candidates =
        [
            .. cellArrays
                .Where(array => Rank(array) < RegionNames.Length || !(array.IsReal || IsBookkeeping(array.Name)))
                .OrderBy(Rank),
        ];
        foreach (VtkOption candidate in candidates)
        {
            if (TryRegions(candidate))
            {
                IEnumerable<string> others = candidates
                    .Where(other => other != candidate)
                    .Take(5)
                    .Select(other => Text.Quote(other.Name));
                string note = $"Took the groups from the cell array {Text.Quote(candidate.Name)}"
                    + (candidates.Length > 1 ? $", not from {string.Join(" or ", others)}." : ".");
                draft.Notes.Remove(note);
                draft.Notes.Add(note);
                return;
            }
        }
    }

    private static bool IsBookkeeping(string name) => name.StartsWith("vtk", StringComparison.Ordinal);

    private static int Rank(VtkOption array) =>
        Array.IndexOf(RegionNames, string.Concat(array.Name.Where(char.IsLetter)).ToLowerInvariant())
            is >= 0
                and int rank
            ? rank
            : RegionNames.Length;

    /// <summary>The shape of a type, and the fewest nodes it has; zero where its corners are enough.</summary>
    private static (Shape Shape, int Nodes)? Describe(long type, int count) => type switch
    {
        3 => (Shape.Line, 2),
        21 => (Shape.Line, 3),
        35 or 68 or 75 => (Shape.Line, 0),
        5 => (Shape.Triangle, 3),
        22 => (Shape.Triangle, 6),
        34 or 69 or 76 => (Shape.Triangle, 0),
        Pixel or 9 => (Shape.Quadrilateral, 4),
        23 or 28 or 30 or 70 or 77 => (Shape.Quadrilateral, 0),
        Polygon when count <= 4 => (count == 4 ? Shape.Quadrilateral : Shape.Triangle, 0),
        10 => (Shape.Tetrahedron, 4),
        24 => (Shape.Tetrahedron, 10),
        71 or 78 => (Shape.Tetrahedron, 0),
        Voxel or 12 => (Shape.Hexahedron, 8),
        25 or 29 or 33 or 72 or 79 => (Shape.Hexahedron, 0),
        13 => (Shape.Prism, 6),
        26 or 31 or 32 or 73 or 80 => (Shape.Prism, 0),
        14 => (Shape.Pyramid, 5),
        27 or 37 or 74 or 81 => (Shape.Pyramid, 0),
        _ => null,
    };

    private int Node(long index) =>
        index >= 0 && index < draft.Tags.Count - firstNode
            ? firstNode + (int)index
            : throw draft.MissingNode(CellCount, index);

    private void AddElements(long type, Span<int> own)
    {
        if (type is Polyline or Strip)
        {
            Shape link = type == Strip ? Shape.Triangle : Shape.Line;
            for (; own.Length >= link.NodeCount(); own = own[1..])
            {
                draft.AddElement(link, own[..link.NodeCount()]);
            }
        }
        else if (type is not (0 or 1 or 2))
        {
            (Shape shape, int count) = Describe(type, own.Length) ?? throw draft.Error(
                $"cell {CellCount} is of type {type} with {own.Length} nodes; polygons, polyhedra and the like are not "
                + "read. In ParaView, apply Tetrahedralize and save again.");

            // Gmsh gives the linear type to the high-order cells that it knows no type for.
            if (own.Length < Math.Max(count, shape.NodeCount()))
            {
                throw draft.Error(
                    $"cell {CellCount} has {own.Length} nodes, which type {type} cannot. Save the mesh again.");
            }

            // Pixels and voxels list their corners row by row, not round the face.
            for (int face = 0; type is Pixel or Voxel && face < count; face += 4)
            {
                own.Slice(face + 2, 2).Reverse();
            }

            draft.AddElement(shape, own, controlPoints: type >= FirstBezier);
        }
    }

    private bool TryRegions(VtkOption option)
    {
        VtkArray values = option.Load();
        if (values.Count != CellCount)
        {
            throw draft.Error(
                $"the array {Text.Quote(option.Name)} has {values.Count} values for {CellCount} cells. Save the mesh "
                + "again.");
        }

        var distinct = new HashSet<long>();
        for (int cell = 0; cell < CellCount && distinct.Count <= Limits.Groups; cell++)
        {
            distinct.Add(values.Integer(cell));
        }

        bool ids = Rank(option) == RegionNames.Length
            && (distinct.Count > Limits.Groups || (distinct.Count == CellCount && CellCount > FewCells));
        if (ids || distinct.Contains(long.MinValue))
        {
            return false;
        }

        // AesFem writes zero for a cell in no region.
        bool noRegions = option.Name == VtkNames.CellRegions && distinct.SetEquals([0]);
        for (int cell = 0; cell < CellCount && !noRegions; cell++)
        {
            for (int element = firstElement[cell]; element < firstElement[cell + 1]; element++)
            {
                groups.Join(values.Integer(cell), element);
            }
        }

        return !noRegions;
    }

    private bool AddOwnGroups(List<VtkOption> fieldArrays)
    {
        // A filter in ParaView changes the cells but hands the field data on, which then no longer fits them.
        if (fieldArrays.Find(array => array.Name == VtkNames.Checksum)?.Load() is not { Count: 1 } saved)
        {
            return false;
        }

        long checksum = 0;
        for (int element = 0; element < draft.ElementCount; element++)
        {
            checksum = VtkNames.AddToChecksum(checksum, draft.NodesOf(element));
        }

        if (saved.Integer(0) != checksum)
        {
            draft.Notes.Add("Left out the named groups, since the cells were changed after AesFem saved them.");
            return false;
        }

        int cells = draft.ElementCount;
        ILookup<string, VtkOption> wholeNames = fieldArrays.ToLookup(array => array.Name);
        foreach (VtkOption array in fieldArrays)
        {
            if (VtkNames.ParseGroup(array.Name) is (string kind, int number, string name))
            {
                name = wholeNames[VtkNames.WholeName(array.Name)].FirstOrDefault()?.Load().AsText() ?? name;
                AddMembers(draft.AddGroup(name, number), array.Load(), kind, cells);
            }
        }

        return true;
    }

    private void AddMembers(DraftGroup group, VtkArray members, string kind, int cells)
    {
        int corners = kind switch { "points" => 1, "lines" => 2, _ => Math.Max(2, draft.Dimension) };
        Span<int> facet = stackalloc int[corners];
        for (int at = 0; at < members.Count; at++)
        {
            long member = members.Integer(at);
            if (kind == "region")
            {
                draft.Join(
                    group,
                    member >= 0 && member < cells
                        ? (int)member
                        : throw draft.Error(
                            $"the region {Text.Quote(group.Name!)} lists cell {member}, which the file lacks. Save the "
                            + "mesh again."));
                continue;
            }

            facet[at % facet.Length] = Node(member);
            if ((at + 1) % facet.Length == 0)
            {
                draft.Join(group, draft.AddElement(Shapes.Simplex(facet.Length - 1), facet));
            }
        }
    }
}
