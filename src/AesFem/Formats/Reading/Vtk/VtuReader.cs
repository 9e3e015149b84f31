using System.Globalization;
using System.Text;
using System.Text.Unicode;
using System.Xml;

namespace AesFem.Formats;

/// <summary>Reads VTK's XML unstructured grid (VTK's documentation, "XML File Formats").</summary>
internal sealed class VtuReader
{
    private readonly string name;
    private readonly MeshDraft draft;
    private readonly List<Piece> pieces = [];
    private readonly List<DataArray> fieldData = [];
    private readonly SortedSet<int> offsets = [];
    private ArraySegment<byte> appended = ArraySegment<byte>.Empty;
    private bool appendedBase64;
    private VtuData? data;

    private VtuReader(string name)
    {
        this.name = name;
        draft = new MeshDraft(message => new MeshFileException($"{name}: {message}")) { Format = "VTK XML" };
    }

    public static MeshDraft Read(Scanner scanner)
    {
        ArraySegment<byte> file =
            scanner.Rest(Limits.XmlBytes)
            ?? throw new MeshFileException(
                $"{scanner.Name}: the file passes the limit of {Limits.XmlBytes} bytes for .vtu. Compress it, or use a "
                + "Gmsh file.");
        var reader = new VtuReader(scanner.Name);
        reader.ReadXml(file);
        var grid = new VtkGrid(reader.draft);
        reader.pieces.ForEach(piece => reader.ReadPiece(piece, grid));
        return reader.draft;
    }

    private MeshFileException Error(int line, string message) => new($"{name}:{line}: {message}");

    private void ReadXml(ArraySegment<byte> file)
    {
        // Appended bytes are not XML, so the parser is given only what comes before them.
        ArraySegment<byte> text = file;
        if (file.AsSpan().IndexOf("<AppendedData"u8) is >= 0 and int start
            && file.AsSpan(start).IndexOf((byte)'_') is >= 0 and int mark)
        {
            (text, appended) = (file[..(start + mark)], file[(start + mark + 1)..]);
        }

        if (text.AsSpan().IndexOf("<!DOCTYPE"u8) is >= 0 and int declaration)
        {
            throw Error(
                text.AsSpan(0, declaration).Count((byte)'\n') + 1,
                "a DOCTYPE can define XML entities, which are refused. VTK writes none; remove it.");
        }

        using var letters = new StreamReader(
            new MemoryStream(text.Array!, text.Offset, text.Count),
            Utf8.IsValid(text) ? Encoding.UTF8 : Text.Windows1252);
        try
        {
            using var xml = XmlReader.Create(letters, new XmlReaderSettings { DtdProcessing = DtdProcessing.Prohibit });
            ReadElements(xml, file.Count);
        }
        catch (XmlException fault)
        {
            throw new MeshFileException(
                $"{name}:{fault.LineNumber}: the XML is damaged or was cut short; save or copy the file again. "
                + Text.Printable(fault.Message[..Math.Min(fault.Message.Length, 200)]),
                fault);
        }
    }

    private void ReadElements(XmlReader xml, int fileBytes)
    {
        string[] path = new string[Limits.Nesting];
        DataArray? open = null;
        while (xml.Read())
        {
            if (
                xml.NodeType is XmlNodeType.Text or XmlNodeType.CDATA
                && xml.Depth > 0
                && path[xml.Depth - 1] == "DataArray")
            {
                open?.Content.Write(Encoding.UTF8.GetBytes(xml.Value));
            }

            if (xml.NodeType != XmlNodeType.Element)
            {
                continue;
            }

            int line = ((IXmlLineInfo)xml).LineNumber;
            if (xml.Depth == Limits.Nesting)
            {
                throw Error(line, $"elements nest past the limit of {Limits.Nesting}. Is this a VTK file?");
            }

            switch (path[xml.Depth] = xml.Name)
            {
                case var root when xml.Depth == 0:
                    ReadRoot(xml, root, line, fileBytes);
                    break;
                case "Piece":
                    pieces.Add(new Piece(line, Count(xml, "NumberOfPoints", 0), Count(xml, "NumberOfCells", 0), []));
                    break;
                case "DataArray":
                    open = ReadAttributes(xml, path[xml.Depth - 1], line);
                    (open.Parent == "FieldData" ? fieldData : pieces.LastOrDefault()?.Arrays)?.Add(open);
                    break;
                case "AppendedData" when appended.Count > 0:
                    appendedBase64 = xml["encoding"] == "base64";
                    return;
            }
        }
    }

    private void ReadRoot(XmlReader xml, string root, int line, int fileBytes)
    {
        if (root != "VTKFile" || xml["type"] != "UnstructuredGrid")
        {
            throw Error(
                line,
                $"the file holds {Text.Quote(xml["type"] ?? root)}, not a VTK UnstructuredGrid. "
                + "In ParaView, apply Append Datasets and save as .vtu.");
        }

        var header = new VtkType(xml["header_type"] == "UInt64" ? 8 : 4);
        data = new VtuData(header, xml["byte_order"] == "BigEndian", xml["compressor"] ?? "", fileBytes);
    }

    private DataArray ReadAttributes(XmlReader xml, string parent, int line)
    {
        string format = xml["format"]?.ToLowerInvariant() ?? "ascii";
        int offset = format == "appended" ? Count(xml, "offset", 0) : 0;
        offsets.Add(offset);
        VtkType? type = VtkType.Parse(xml["type"] ?? "");
        return new DataArray(
            line,
            parent,
            xml["Name"] ?? parent,
            type,
            Count(xml, "NumberOfComponents", 1),
            format,
            offset);
    }

    private int Count(XmlReader xml, string attribute, int otherwise) =>
        xml[attribute] switch
        {
            null or "" => otherwise,
            var text when int.TryParse(text, CultureInfo.InvariantCulture, out int count) && count >= 0 => count,
            var text => throw Error(
                ((IXmlLineInfo)xml).LineNumber,
                $"{attribute} is {Text.Quote(text)}, which is no count within the limit of {int.MaxValue}. Save the "
                + "mesh again."),
        };

    private void ReadPiece(Piece piece, VtkGrid grid)
    {
        if (piece.Cells == 0)
        {
            return;
        }

        DataArray Find(string parent, string? wanted) =>
            piece.Arrays.Find(array => array.Parent == parent && (wanted ?? array.Name) == array.Name)
            ?? throw Error(piece.Line, $"the piece has no array of {wanted ?? "points"}. Save the mesh again.");
        VtkArray Load(DataArray array, int count, int width, string things) => this.Load(array) switch
        {
            var values when values.Count == (long)count * width => values,
            var values => throw Error(
                array.Line,
                $"the piece claims {count} {things}, but {Text.Quote(array.Name)} holds {values.Count / width}. "
                + "The count is false; save the mesh again."),
        };

        draft.Error = message => Error(piece.Line, message);
        DataArray points = Find("Points", null);
        int components = points.Components == 2 ? 2 : 3;
        VtkArray? tags = Options(piece.Arrays, "PointData").Find(array => array.Name == VtkNames.NodeTags)?.Load();
        grid.AddPoints(Load(points, piece.Points, components, "nodes"), components, tags);
        grid.HideGhosts(Options(piece.Arrays, "CellData"), Options(piece.Arrays, "PointData"));
        VtkArray ends = Load(Find("Cells", "offsets"), piece.Cells, 1, "cells");
        VtkArray types = Load(Find("Cells", "types"), piece.Cells, 1, "cells"),
            nodes = this.Load(Find("Cells", "connectivity"));
        for (int cell = 0; cell < piece.Cells; cell++)
        {
            grid.AddCell(types.Integer(cell), nodes, cell == 0 ? 0 : ends.Integer(cell - 1), ends.Integer(cell));
        }

        grid.AddGroups(Options(piece.Arrays, "CellData"), pieces.Count == 1 ? Options(fieldData, "FieldData") : []);
    }

    private List<VtkOption> Options(List<DataArray> arrays, string parent) =>
    [
        .. arrays
            .Where(array => array is { Components: 1, Type: not null } && array.Parent == parent)
            .Select(array => new VtkOption(array.Name, array.Type!.Value.IsReal, () => Load(array))),
    ];

    private VtkArray Load(DataArray array)
    {
        Exception Fault(string message) => Error(array.Line, $"the array {Text.Quote(array.Name)} {message}");
        VtkType type = array.Type ?? throw Fault("has no known type of number. Save the mesh again.");
        ArraySegment<byte> bytes = VtkArray.Content(array.Content);
        switch (array.Format)
        {
            case "ascii":
                var text = new Scanner(new MemoryStream(bytes.Array!, 0, bytes.Count), name, array.Line);
                text.Reading = $"the array {Text.Quote(array.Name)}";
                return VtkArray.FromText(text, type, null);
            case "binary":
                return data!.Unpack(type, VtuData.FromBase64(bytes, Fault), Fault);
            case "appended":
                bytes = appended[Math.Min(array.Offset, appended.Count)..];
                return data!.Unpack(
                    type,
                    appendedBase64 ? VtuData.FromBase64(UpToNext(bytes, array), Fault) : bytes,
                    Fault);
            default:
                throw Fault($"has the format {Text.Quote(array.Format)}; it must be ascii, binary or appended.");
        }
    }

    /// <summary>Appended text runs to the next array, or to the closing tag.</summary>
    private ReadOnlySpan<byte> UpToNext(ReadOnlySpan<byte> text, DataArray array)
    {
        int next = offsets.GetViewBetween(array.Offset, int.MaxValue).Skip(1).FirstOrDefault(int.MaxValue);
        text = text[..Math.Min(text.Length, next - array.Offset)];
        return text.IndexOf((byte)'<') is >= 0 and int end ? text[..end] : text;
    }

    private sealed record Piece(int Line, int Points, int Cells, List<DataArray> Arrays);

    private sealed record DataArray(
        int Line,
        string Parent,
        string Name,
        VtkType? Type,
        int Components,
        string Format,
        int Offset)
    {
        public MemoryStream Content { get; } = new();
    }
}
