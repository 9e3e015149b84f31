namespace AesFem.Formats;

/// <summary>
/// Reads Medit's text format (Frey, INRIA report RT-0253, and libMeshb's keywords for higher orders).
/// </summary>
internal static class MeditReader
{
    public static MeshDraft Read(Scanner scanner)
    {
        scanner.HashComments = true;
        var draft = new MeshDraft(scanner.Error) { Format = "Medit" };
        var groups = new NumberedGroups(draft);
        long dimension = 3;
        for (string keyword; (keyword = Text.Decode(scanner.Word()).ToUpperInvariant()) != "END";)
        {
            if (keyword.Length == 0)
            {
                throw scanner.Error("the file ends without End. It was cut short; if it is whole, add that line.");
            }

            if (!char.IsAsciiLetter(keyword[0]))
            {
                throw scanner.Error(
                    $"found {Text.Quote(keyword)} after {scanner.Reading}, where a keyword belongs. "
                    + "A count is false; save the mesh again.");
            }

            if (keyword == "DIMENSION")
            {
                dimension = scanner.Integer();
                if (dimension is not (2 or 3))
                {
                    throw scanner.Error($"the dimension is {dimension}; it must be 2 or 3.");
                }
            }
            else if (keyword == "VERTICES")
            {
                ReadVertices(scanner, draft, dimension);
            }
            else if (Describe(keyword) is { Nodes: > 0 } element)
            {
                ReadElements(scanner, draft, groups, element.Shape, new int[element.Nodes], keyword.ToLowerInvariant());
            }
            else
            {
                SkipSection(scanner);
            }
        }

        // A reference of zero on a facet is no mark.
        groups.RemoveBelow(draft.Dimension, 0);
        return draft;
    }

    private static (Shape Shape, int Nodes) Describe(string keyword) => keyword switch
    {
        "EDGES" => (Shape.Line, 2),
        "EDGESP2" => (Shape.Line, 3),
        "EDGESP3" => (Shape.Line, 4),
        "TRIANGLES" => (Shape.Triangle, 3),
        "TRIANGLESP2" => (Shape.Triangle, 6),
        "TRIANGLESP3" => (Shape.Triangle, 10),
        "QUADRILATERALS" => (Shape.Quadrilateral, 4),
        "QUADRILATERALSQ2" => (Shape.Quadrilateral, 9),
        "TETRAHEDRA" => (Shape.Tetrahedron, 4),
        "TETRAHEDRAP2" => (Shape.Tetrahedron, 10),
        "TETRAHEDRAP3" => (Shape.Tetrahedron, 20),
        "PYRAMIDS" => (Shape.Pyramid, 5),
        "PYRAMIDSP2" => (Shape.Pyramid, 14),
        "PRISMS" or "PENTAHEDRA" => (Shape.Prism, 6),
        "PRISMSP2" => (Shape.Prism, 18),
        "HEXAHEDRA" or "HEXAEDRA" => (Shape.Hexahedron, 8),
        "HEXAHEDRAQ2" => (Shape.Hexahedron, 27),
        _ => default,
    };

    private static void ReadVertices(Scanner scanner, MeshDraft draft, long dimension)
    {
        int count = scanner.Count(scanner.Integer(), "nodes");
        scanner.Reading = $"the {count} nodes";
        for (int node = 0; node < count; node++)
        {
            draft.AddNode(draft.Tags.Count + 1, scanner.Real(), scanner.Real(), dimension == 3 ? scanner.Real() : 0);
            scanner.Real();
        }
    }

    private static void ReadElements(
        Scanner scanner, MeshDraft draft, NumberedGroups groups, Shape shape, int[] nodes, string things)
    {
        int count = scanner.Count(scanner.Integer(), things);
        scanner.Reading = $"the {count} {things}";
        for (int row = 1; row <= count; row++)
        {
            for (int i = 0; i < nodes.Length; i++)
            {
                long node = scanner.Integer();
                nodes[i] = node >= 1 && node <= draft.Tags.Count ? (int)node - 1 : throw draft.MissingNode(row, node);
            }

            groups.Join(scanner.Integer(), draft.AddElement(shape, nodes));
        }
    }

    private static void SkipSection(Scanner scanner)
    {
        while (scanner.SkipSpace() && !char.IsAsciiLetter((char)scanner.Peek(1)[0]))
        {
            if (scanner.Peek(1)[0] == '"')
            {
                scanner.Line();
            }
            else
            {
                scanner.Word();
            }
        }
    }
}
