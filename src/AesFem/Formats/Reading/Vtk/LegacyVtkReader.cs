using System.Text;

namespace AesFem.Formats;

/// <summary>
/// Reads legacy VTK unstructured grids and polygonal data, to version 5.1, text and binary (VTK's documentation,
/// "Simple Legacy Formats").
/// </summary>
internal sealed class LegacyVtkReader
{
    private const int Strips = 6;

    private readonly Scanner scanner;
    private readonly MeshDraft draft;
    private readonly List<CellList> cellLists = [];
    private readonly List<VtkOption> fieldArrays = [], cellArrays = [], pointArrays = [];
    private VtkArray? points;
    private VtkArray? cellTypes;

    /// <summary>Where the arrays now being read belong, and how many tuples each has.</summary>
    private List<VtkOption> arrays;
    private int tuples;
    private int lastComponents;

    private LegacyVtkReader(Scanner scanner)
    {
        this.scanner = scanner;
        draft = new MeshDraft(scanner.Error);
        arrays = fieldArrays;
    }

    public static MeshDraft Read(Scanner scanner)
    {
        var reader = new LegacyVtkReader(scanner);
        reader.ReadHeader();
        while (scanner.SkipSpace())
        {
            reader.ReadSection(reader.Keyword());
        }

        return reader.Finish();
    }

    private void ReadHeader()
    {
        string version = Text.Printable(Text.Decode(scanner.Line()).Trim().Split(' ')[^1]);
        scanner.NextLine();
        scanner.NextLine();
        string encoding = Keyword();
        if (encoding is not ("ASCII" or "BINARY"))
        {
            throw scanner.Error(
                $"the third line must say ASCII or BINARY, not {Text.Quote(encoding)}. Is this a VTK file?");
        }

        (scanner.Binary, scanner.BigEndian) = (encoding == "BINARY", true);
        draft.Format = $"legacy VTK {version}, {(scanner.Binary ? "binary" : "text")}";
        if ((Keyword(), Keyword()) is not ("DATASET", "UNSTRUCTURED_GRID" or "POLYDATA") and var found)
        {
            throw scanner.Error(
                $"the data set is {Text.Quote(found.Item2)}, not an UNSTRUCTURED_GRID. "
                + "In ParaView, apply Append Datasets and save again.");
        }
    }

    private void ReadSection(string keyword)
    {
        string before = scanner.Reading;
        scanner.Reading = $"the section {Text.Quote(keyword)}";
        switch (keyword)
        {
            case "POINTS":
                int count = Count("nodes");
                scanner.Reading = $"the {count} nodes";
                points = ReadValues(Word(), count, 3);
                break;
            case "CELLS" or "VERTICES" or "LINES" or "POLYGONS" or "TRIANGLE_STRIPS":
                ReadCells(
                    keyword switch
                    {
                        "VERTICES" => 2,
                        "LINES" => 4,
                        "TRIANGLE_STRIPS" => Strips,
                        "POLYGONS" => 7,
                        _ => null,
                    });
                break;
            case "CELL_TYPES":
                cellTypes = ReadValues("int", Count("cells"), 1);
                break;
            case "CELL_DATA" or "POINT_DATA":
                (arrays, tuples) = (keyword == "CELL_DATA" ? cellArrays : pointArrays, Count("values"));
                break;
            case "FIELD":
                ReadField();
                break;
            case "METADATA":
                SkipMetadata();
                break;
            case "SCALARS":
                ReadScalars();
                break;
            case "VECTORS" or "NORMALS" or "TENSORS" or "TENSORS6" or "GLOBAL_IDS" or "PEDIGREE_IDS" or "EDGE_FLAGS":
                Word();
                ReadValues(
                    Word(),
                    tuples,
                    keyword switch
                    {
                        "VECTORS" or "NORMALS" => 3,
                        "TENSORS" => 9,
                        "TENSORS6" => 6,
                        _ => 1,
                    });
                break;
            case "COLOR_SCALARS":
                ReadColours();
                break;
            case "TEXTURE_COORDINATES" or "LOOKUP_TABLE":
                Word();
                int size = Count("values");
                string type = keyword == "TEXTURE_COORDINATES" ? Word() : scanner.Binary ? "unsigned_char" : "float";
                ReadValues(type, keyword == "LOOKUP_TABLE" ? 4 : tuples, size);
                break;
            default:
                throw scanner.Error(
                    $"found {Text.Quote(keyword)} after {before}, where a keyword belongs. "
                    + "A count is false or the file was cut short; save the mesh again.");
        }
    }

    private void ReadCells(int? type)
    {
        int count = Count("cells");
        long size = Math.Clamp(scanner.Integer(), 0, int.MaxValue);
        scanner.Reading = $"the {count} cells";
        if (!NextIs("OFFSETS"u8))
        {
            cellLists.Add(new CellList(type, count, null, ReadValues("int", size, 1)!));
            return;
        }

        // Since version 5 the count is of offsets, one more than the cells.
        Word();
        VtkArray? offsets = ReadValues(Word(), count, 1);
        SkipAnyMetadata();
        Word();
        VtkArray? connectivity = ReadValues(Word(), size, 1);
        cellLists.Add(offsets is null || connectivity is null
            ? throw scanner.Error("the cells are not given as numbers. Save the mesh again.")
            : new CellList(type, Math.Max(0, count - 1), offsets, connectivity));
    }

    private void ReadScalars()
    {
        string name = Word(), type = Word();
        int components = scanner.MoreOnLine() ? Count("components") : 1;
        if (NextIs("LOOKUP_TABLE"u8))
        {
            Word();
            Word();
        }

        Keep(name, type, tuples, components);
    }

    /// <summary>VTK saves scalars of one byte as colours, which text gives from 0 to 1.</summary>
    private void ReadColours()
    {
        string name = Uri.UnescapeDataString(Word());
        int components = Count("components");
        VtkArray values = ReadValues(scanner.Binary ? "unsigned_char" : "float", tuples, components)!;
        if (components == 1)
        {
            arrays.Add(new VtkOption(name, false, scanner.Binary ? () => values : values.FractionsAsBytes));
        }
    }

    private void ReadField()
    {
        Word();
        for (int left = Count("arrays"); left > 0; left--)
        {
            if (Word() is var name and not "NULL_ARRAY")
            {
                int components = Count("components"), count = Count("values");
                Keep(name, Word(), count, components);
                SkipAnyMetadata();
            }
        }
    }

    private void Keep(string name, string type, int count, int components)
    {
        scanner.Reading = $"the array {Text.Quote(name)}";
        if (ReadValues(type, count, components) is { } values && components == 1)
        {
            arrays.Add(new VtkOption(Uri.UnescapeDataString(name), VtkType.Parse(type)!.Value.IsReal, () => values));
        }
    }

    /// <summary>Reads the data that follow a heading; null if they are bits or strings.</summary>
    private VtkArray? ReadValues(string typeName, long count, int components)
    {
        lastComponents = components;
        count *= components;
        if (scanner.Binary)
        {
            scanner.NextLine();
        }

        if (VtkType.Parse(typeName) is { } type)
        {
            return scanner.Binary ? VtkArray.FromBytes(scanner, type, count) : VtkArray.FromText(scanner, type, count);
        }

        switch (typeName.ToLowerInvariant())
        {
            case "bit":
                _ = scanner.Binary
                    ? VtkArray.FromBytes(scanner, new VtkType(1), (count + 7) / 8)
                    : VtkArray.FromText(scanner, new VtkType(1), count);
                return null;
            case "string" or "utf8_string":
                SkipStrings(count);
                return null;
            default:
                throw scanner.Error(
                    $"{Text.Quote(typeName)} is no type of number, in {scanner.Reading}. If the file is whole, save it "
                    + "as .vtu.");
        }
    }

    private void SkipStrings(long count)
    {
        for (; count > 0; count--)
        {
            if (!scanner.Binary)
            {
                SkipLine();
                continue;
            }

            // The top two bits say whether the length takes 8, 4, 2 or 1 bytes.
            byte first = scanner.Bytes(1)[0];
            long length = first & 0x3F;
            foreach (byte next in scanner.Bytes((8 >> (first >> 6)) - 1))
            {
                length = (length << 8) | next;
            }

            VtkArray.FromBytes(scanner, new VtkType(1), length);
        }
    }

    private void SkipAnyMetadata()
    {
        if (scanner.SkipSpace() && NextIs("METADATA"u8) && scanner.Peek(9)[^1] <= ' ')
        {
            SkipMetadata();
        }
    }

    /// <summary>A blank line ends the metadata, except where it is the name of a component.</summary>
    private void SkipMetadata()
    {
        ReadOnlySpan<byte> line;
        do
        {
            scanner.NextLine();
            line = scanner.Line().Trim(" \t"u8);
            int names = Ascii.EqualsIgnoreCase(line, "COMPONENT_NAMES"u8) ? lastComponents : 0;
            for (; names > 0; names--)
            {
                SkipLine();
            }
        }
        while (!line.IsEmpty);
    }

    /// <summary>Moves to the end of the next line.</summary>
    private void SkipLine()
    {
        scanner.NextLine();
        _ = scanner.Peek(1).IsEmpty ? throw scanner.Cut() : scanner.Line();
    }

    private MeshDraft Finish()
    {
        if (points is null || cellLists.Count == 0 || (cellLists[0].Type is null && cellTypes is null))
        {
            throw scanner.Error(
                "the file ends without its POINTS, CELLS or CELL_TYPES. It was cut short; save it again.");
        }

        var grid = new VtkGrid(draft);
        draft.Error = message => new MeshFileException($"{scanner.Name}: {message}");
        grid.AddPoints(points, 3, pointArrays.Find(array => array.Name == VtkNames.NodeTags)?.Load());
        grid.HideGhosts(cellArrays, pointArrays);

        // Whatever the order of the sections, cell data go by vertices, lines, polygons and then strips.
        IEnumerable<CellList> ordered = cellLists.OrderBy(list => list.Type == Strips ? int.MaxValue : list.Type);
        foreach ((int? type, int count, VtkArray? offsets, VtkArray nodes) in ordered)
        {
            if (type is null && cellTypes?.Count != count)
            {
                throw draft.Error(
                    $"there are {count} CELLS but {cellTypes?.Count ?? 0} CELL_TYPES. Save the mesh again.");
            }

            // Before version 5, each cell starts with the count of its nodes.
            long end = 0;
            for (int cell = 0; cell < count; cell++)
            {
                long start = offsets?.Integer(cell) ?? end + 1;
                end = offsets?.Integer(cell + 1) ?? start + (end < nodes.Count ? nodes.Integer((int)end) : 0);
                grid.AddCell(type ?? cellTypes!.Integer(cell), nodes, start, end);
            }

            if (end != nodes.Count)
            {
                throw draft.Error(
                    $"the {count} cells use {end} of their {nodes.Count} numbers. A count is false; save again.");
            }
        }

        grid.AddGroups(cellArrays, fieldArrays);
        return draft;
    }

    private bool NextIs(ReadOnlySpan<byte> keyword) =>
        scanner.Peek(64).TrimStart(" \t\r\n"u8) is var next
        && next.Length >= keyword.Length
        && Ascii.EqualsIgnoreCase(next[..keyword.Length], keyword);

    private string Word() => scanner.Word() is { IsEmpty: false } word ? Text.Decode(word) : throw scanner.Cut();

    private string Keyword() => Word().ToUpperInvariant();

    private int Count(string things) => scanner.Count(scanner.Integer(), things);

    /// <summary>Cells of one type, or of the types in CELL_TYPES.</summary>
    private sealed record CellList(int? Type, int Count, VtkArray? Offsets, VtkArray Nodes);
}
