using System.Text.RegularExpressions;

namespace AesFem.Formats;

/// <summary>
/// Reads COMSOL's native text (the COMSOL Programming Reference Manual, "The COMSOL File Formats"): a list of objects,
/// of which the mesh and the named selections count. A string is its length, a space and its letters.
/// </summary>
internal sealed partial class ComsolReader
{
    private const int FirstWithoutParameters = 4;

    private readonly Scanner scanner;
    private readonly MeshDraft draft;
    private readonly Dictionary<(long Dimension, long Index), DraftGroup> entities = [];
    private long spaceDimension;
    private long lowestNode;

    private ComsolReader(Scanner scanner)
    {
        this.scanner = scanner;
        draft = new MeshDraft(scanner.Error) { Format = "COMSOL" };
    }

    public static bool Recognises(ReadOnlySpan<byte> head) =>
        head is [(byte)'#' or (byte)'0', ..] && (head.IndexOf("3 obj"u8) > 0 || head.IndexOf("4 Mesh"u8) > 0);

    public static MeshDraft Read(Scanner scanner)
    {
        scanner.HashComments = true;
        if (scanner.Integer() != 0 || scanner.Integer() != 1)
        {
            throw scanner.Error("a COMSOL file starts with its version, 0 1. Export the mesh again as .mphtxt.");
        }

        var reader = new ComsolReader(scanner);
        List<string> tags = reader.Strings();
        reader.Strings();
        reader.ReadObjects(tags);
        return reader.draft;
    }

    /// <summary>
    /// The corners, and then all other nodes, go row by row as on a grid. So those on edges must be picked out from
    /// between the centres of faces.
    /// </summary>
    private static ElementType? Describe(string type) => type switch
    {
        "vtx" => new(Shape.Point, 1),
        "edg" => new(Shape.Line, 2),
        "edg2" => new(Shape.Line, 3),
        "tri" => new(Shape.Triangle, 3),
        "tri2" => new(Shape.Triangle, 6, 0, 1, 2, 3, 5, 4),
        "quad" => new(Shape.Quadrilateral, 4, 0, 1, 3, 2),
        "quad2" => new(Shape.Quadrilateral, 9, 0, 1, 3, 2, 4, 5, 7, 8),
        "tet" => new(Shape.Tetrahedron, 4),
        "tet2" => new(Shape.Tetrahedron, 10, 0, 1, 2, 3, 4, 6, 5),
        "pyr" => new(Shape.Pyramid, 5, 0, 1, 3, 2),
        "pyr2" => new(Shape.Pyramid, 14, 0, 1, 3, 2, 4, 5, 6, 8, 9, 10, 11, 12, 13),
        "prism" => new(Shape.Prism, 6),
        "prism2" => new(Shape.Prism, 18, 0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 11, 14, 15, 16, 17),
        "hex" => new(Shape.Hexahedron, 8, 0, 1, 3, 2, 4, 5, 7, 6),
        "hex2" => new(Shape.Hexahedron, 27, 0, 1, 3, 2, 4, 5, 7, 6, 8, 9, 11, 12, 13, 15, 19, 21, 22, 23, 25, 26),
        _ => null,
    };

    [GeneratedRegex(@"^(?:0 0 1 +)?\d+ ([A-Z]\w*) *(?:#|$)")]
    private static partial Regex ClassLine();

    private int Count(string things)
    {
        scanner.Reading = $"the {things}";
        return scanner.Count(scanner.Integer(), things);
    }

    private List<string> Strings()
    {
        var strings = new List<string>();
        for (int left = Count("tags and types"); left > 0; left--)
        {
            strings.Add(String());
        }

        return strings;
    }

    private string String()
    {
        var bytes = new List<byte>();
        for (int left = scanner.Count(scanner.Integer(), "letters"); left > 0; left--)
        {
            bytes.AddRange(scanner.Bytes(bytes.Count == 0 ? 2 : 1));

            // The length counts letters, and one of UTF-8 may take several bytes.
            while (bytes[^1] >= 0x80 && scanner.Peek(1) is [>= 0x80 and < 0xC0])
            {
                bytes.AddRange(scanner.Bytes(1));
            }
        }

        return Text.Decode([.. bytes]).Trim();
    }

    /// <summary>
    /// Other objects, such as geometry, have no stated length, so the next is found by its class's line.
    /// </summary>
    private void ReadObjects(List<string> tags)
    {
        int objects = 0, meshes = 0;
        string meshTag = "";
        while (scanner.SkipSpace())
        {
            Match found = ClassLine().Match(Text.Decode(scanner.Line()));
            if (found.Groups[1].Value == "Mesh" && meshes++ == 0)
            {
                meshTag = tags.ElementAtOrDefault(objects) ?? "";
                ReadMesh();
            }
            else if (found.Groups[1].Value == "Selection")
            {
                ReadSelection(meshes > 1 ? meshTag : null);
            }

            objects += found.Success ? 1 : 0;
        }

        scanner.Reading = $"the {tags.Count} objects";
        if (objects < tags.Count || meshes == 0)
        {
            throw objects < tags.Count
                ? scanner.Cut()
                : scanner.Error("the file holds geometry, but no mesh. In COMSOL, build the mesh and export that.");
        }

        draft.WarnOfOtherMeshes(meshTag, meshes - 1);
    }

    private void ReadMesh()
    {
        long version = scanner.Integer();
        spaceDimension = scanner.Integer();
        if (spaceDimension is not (2 or 3))
        {
            throw scanner.Error($"the dimension is {spaceDimension}; it must be 2 or 3.");
        }

        int count = version > FirstWithoutParameters ? SkipGeometricModel() : Count("nodes");
        scanner.SkipSpace();
        scanner.Reading = $"the {count} nodes";
        bool statesLowest = version <= FirstWithoutParameters
            || scanner.Peek(32).IndexOf("# lowest"u8) >= 0;
        lowestNode = statesLowest ? scanner.Integer() : 0;
        for (int node = 0; node < count; node++)
        {
            draft.AddNode(lowestNode + node, scanner.Real(), scanner.Real(), spaceDimension == 3 ? scanner.Real() : 0);
        }

        for (int left = Count("element types"); left > 0; left--)
        {
            ReadElements(hasParameters: version < FirstWithoutParameters);
        }
    }

    /// <summary>Later versions describe the geometry first. The count of nodes is then known by its comment.</summary>
    private int SkipGeometricModel()
    {
        while (scanner.SkipSpace())
        {
            ReadOnlySpan<byte> line = scanner.Line();
            if (line.IndexOf("# number of mesh vertices"u8) is > 0 and int comment
                && Text.TryInteger(line[..comment].Trim(" \t"u8), out long count))
            {
                return scanner.Count(count, "nodes");
            }
        }

        throw scanner.Cut();
    }

    private void ReadElements(bool hasParameters)
    {
        string name = String();
        if (Describe(name) is not { } type || scanner.Integer() != type.Nodes)
        {
            throw scanner.Error($"elements of type {Text.Quote(name)}, or with that many nodes, are not read.");
        }

        int count = Count($"{name} elements"), first = draft.ElementCount;
        Span<int> nodes = stackalloc int[type.Nodes];
        for (int row = 0; row < count; row++)
        {
            for (int at = 0; at < nodes.Length; at++)
            {
                nodes[at] = draft.NodeAt(scanner.Integer(), lowestNode, row + 1);
            }

            type.AddTo(draft, nodes);
        }

        // A row of parameters has more values than it says, so rows are skipped as lines.
        bool rows = hasParameters && scanner.Integer() > 0;
        for (int left = hasParameters ? Count("parameters") : 0; rows && left > 0 && scanner.SkipSpace(); left--)
        {
            scanner.Line();
        }

        ReadEntities(type.Shape.Dimension(), first, count);
        for (int left = hasParameters ? 2 * Count("up and down pairs") : 0; left > 0; left--)
        {
            scanner.Integer();
        }
    }

    /// <summary>
    /// The file counts domains from 1 and all else from 0. COMSOL shows them all from 1, and so do we.
    /// </summary>
    private void ReadEntities(int dimension, int first, int elements)
    {
        int count = Count("entity indices");
        if (count != 0 && count != elements)
        {
            throw scanner.Error($"{elements} elements have {count} entity indices. Export the mesh again.");
        }

        for (int row = 0; row < count; row++)
        {
            long index = scanner.Integer();
            if (dimension > 0 && (dimension >= 2 || dimension == spaceDimension - 1))
            {
                DraftGroup group = entities.GetValueOrDefault((dimension, index))
                    ?? (entities[(dimension, index)] =
                        draft.AddGroup(null, index + (dimension < spaceDimension ? 1 : 0)));
                draft.Join(group, first + row);
            }
        }
    }

    /// <param name="meshTag">The tag that it must refer to; null where there is one mesh.</param>
    private void ReadSelection(string? meshTag)
    {
        scanner.Reading = "a selection";
        scanner.Integer();
        (string label, string of, long dimension) = (String(), String(), scanner.Integer());
        DraftGroup group = draft.AddGroup(label);
        for (int left = Count("selected entities"); left > 0; left--)
        {
            if (entities.TryGetValue((dimension, scanner.Integer()), out DraftGroup? entity) && of == (meshTag ?? of))
            {
                entity.Elements.ForEach(element => draft.Join(group, element));
            }
        }
    }
}
