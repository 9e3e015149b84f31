namespace AesFem.Formats;

/// <summary>
/// Reads the files of TetGen and Triangle (TetGen manual, "File formats"; triangle -h): .node, .ele, and the marked
/// facets in .face, .edge or Triangle's output .poly. Each is a header line, then a numbered line for each item.
/// </summary>
internal sealed class TetGenReader
{
    private readonly MeshDraft draft;
    private readonly NumberedGroups groups;
    private readonly TagIndex nodeIndex = new();
    private readonly List<double> row = [];
    private Scanner scanner;
    private int dimension;
    private bool quadratic;
    private bool markedFacets;

    private TetGenReader(Scanner first)
    {
        scanner = first;
        scanner.HashComments = true;
        draft = new MeshDraft(message => scanner.Error(message));
        groups = new NumberedGroups(draft);
    }

    /// <summary>
    /// Where each node of a <see cref="Shape"/> stands in a row. The two programs order mid-sides their own way.
    /// </summary>
    private ReadOnlySpan<byte> Order => dimension == 2 ? [0, 1, 2, 5, 3, 4] : [0, 1, 2, 3, 6, 7, 9, 5, 8, 4];

    public static bool IsNodeHeader(ReadOnlySpan<byte> head) =>
        Text.Decode(head[..Math.Max(0, head.IndexOfAny("\r\n#"u8))])
            .Split([' ', '\t'], StringSplitOptions.RemoveEmptyEntries) is [var count, "2" or "3", _, "0" or "1"]
        && count.All(char.IsAsciiDigit);

    public static MeshDraft Read(Scanner scanner, bool onDisk)
    {
        var reader = new TetGenReader(scanner);
        if (onDisk && Path.GetExtension(scanner.Name).ToLowerInvariant() is ".node" or ".ele" or ".face" or ".edge")
        {
            reader.ReadSet(scanner.Name);
        }
        else
        {
            reader.ReadJoined();
        }

        if (reader.markedFacets)
        {
            reader.draft.Markers.Clear();
        }

        return reader.draft;
    }

    private static string? Beside(string path, string extension) => Array.Find(
        [Path.ChangeExtension(path, extension), Path.ChangeExtension(path, extension.ToUpperInvariant())], File.Exists);

    private void ReadSet(string path)
    {
        string Needed(string extension) =>
            Beside(path, extension)
            ?? throw new MeshFileException(
                $"{path}: {Path.ChangeExtension(path, extension)} is missing. Keep the .node and .ele files in one "
                + "folder.");

        ReadFile(Needed(".node"), ReadNodes);
        ReadFile(Needed(".ele"), ReadCells);
        if (Beside(path, dimension == 3 ? ".face" : ".edge") is { } facets)
        {
            ReadFile(facets, ReadFacets);
        }
        else if (dimension == 2 && Beside(path, ".poly") is { } outline)
        {
            ReadFile(outline, ReadSegments, whole: false);
        }
    }

    private void ReadJoined()
    {
        ReadNodes();
        if (!scanner.SkipSpace())
        {
            throw scanner.Error(
                "the nodes have no cells. Load the files by their path, or put the .ele after the .node.");
        }

        ReadCells();
        if (scanner.SkipSpace())
        {
            ReadFacets();
            ExpectEnd();
        }
    }

    private void ReadFile(string path, Action read, bool whole = true)
    {
        using Stream stream = MeshFile.Open(path);
        scanner = MeshFile.Scan(stream, path);
        scanner.HashComments = true;
        read();
        if (whole)
        {
            ExpectEnd();
        }
    }

    private void ExpectEnd()
    {
        if (scanner.SkipSpace())
        {
            throw scanner.Error($"more lines follow {scanner.Reading}. The count is false; save the mesh again.");
        }
    }

    private void ReadNodes()
    {
        int count = ReadHeader("nodes");
        dimension = Optional(0, 3) is (2 or 3) and int given
            ? given
            : throw scanner.Error($"the dimension is {Optional(0, 3)}; it must be 2 or 3.");
        draft.Format = dimension == 3 ? "TetGen" : "Triangle";
        int attributes = Optional(1, 0), markers = Math.Min(1, Optional(2, 0));
        for (int i = 0; i < count; i++)
        {
            long tag = ReadRow(dimension + attributes + markers);
            if (!nodeIndex.Add(tag))
            {
                throw scanner.Error($"node {tag} is defined twice. Give each node its own number.");
            }

            draft.AddNode(tag, row[0], row[1], dimension == 3 ? row[2] : 0);
            if (markers > 0)
            {
                draft.Markers.Add(Whole(dimension + attributes));
            }
        }
    }

    private void ReadCells()
    {
        int count = ReadHeader("cells"), size = Optional(0, dimension + 1), attributes = Optional(1, 0);
        quadratic = size == Order.Length;
        if (!quadratic && size != dimension + 1)
        {
            throw scanner.Error(
                $"the cells have {size} nodes each, but in {dimension}D they must have {dimension + 1} or "
                + $"{Order.Length}.");
        }

        // Both programs put the region's attribute last.
        var regions = new List<double>();
        for (int i = 0; i < count; i++)
        {
            AddElement(ReadRow(size + attributes), dimension, size);
            if (attributes > 0)
            {
                regions.Add(row[size + attributes - 1]);
            }
        }

        if (!regions.TrueForAll(Text.IsWhole))
        {
            draft.Notes.Add("Made no regions, since the cells' attributes are not whole numbers.");
            return;
        }

        for (int cell = 0; cell < regions.Count; cell++)
        {
            groups.Join((long)regions[cell], cell);
        }
    }

    private void ReadFacets()
    {
        int count = ReadHeader("facets");
        bool marked = Optional(0, 0) > 0;
        for (int i = 0; i < count; i++)
        {
            // With -o2, TetGen lists a face's mid-side nodes before its marker.
            long tag = ReadRow(dimension + (marked ? 1 : 0));
            long marker = marked ? Whole(quadratic && dimension == 3 && row.Count > 6 ? 6 : dimension) : 0;
            if (marker != 0)
            {
                groups.Join(marker, AddElement(tag, dimension - 1, dimension));
                markedFacets = true;
            }
        }
    }

    /// <summary>
    /// A .poly file with no nodes of its own is Triangle's output, and its segments are the mesh's edges.
    /// </summary>
    private void ReadSegments()
    {
        if (ReadHeader("nodes") == 0)
        {
            ReadFacets();
        }
    }

    private int AddElement(long tag, int elementDimension, int size)
    {
        Span<int> nodes = stackalloc int[size];
        for (int i = 0; i < size; i++)
        {
            long node = Whole(Order[i]);
            nodes[i] = nodeIndex.Find(node) is >= 0 and int index ? index : throw draft.MissingNode(tag, node);
        }

        return draft.AddElement(Shapes.Simplex(elementDimension), nodes);
    }

    private int ReadHeader(string things)
    {
        scanner.Reading = $"the header of the {things}";
        int count = scanner.Count(ReadRow(0), things);
        scanner.Reading = $"the {count} {things}";
        return count;
    }

    /// <summary>Returns a line's first number, and puts the others in <see cref="row"/>.</summary>
    private long ReadRow(int least)
    {
        long first = scanner.Integer();
        row.Clear();
        while (scanner.MoreOnLine())
        {
            row.Add(scanner.Real());
        }

        if (row.Count >= least)
        {
            return first;
        }

        MeshFileException tooShort = scanner.Error(
            $"this line of {scanner.Reading} has {row.Count + 1} numbers, but the header asks for {least + 1}. Mend "
            + "either.");
        throw scanner.SkipSpace() ? tooShort : scanner.Cut();
    }

    private int Optional(int column, int otherwise) =>
        column < row.Count ? scanner.Count(Whole(column), "values on a line") : otherwise;

    private long Whole(int column) => Text.IsWhole(row[column])
        ? (long)row[column]
        : throw scanner.Error(FormattableString.Invariant(
            $"expected a whole number in {scanner.Reading}, but found {row[column]}. Save the mesh again."));
}
