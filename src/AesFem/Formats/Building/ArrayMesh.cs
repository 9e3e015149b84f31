namespace AesFem.Formats;

/// <summary>Builds a mesh and its groups from a caller's arrays, as a file of that content would give it.</summary>
internal static class ArrayMesh
{
    public static Mesh Build(
        Core.Point[] points,
        Shape shape,
        int[] cells,
        IReadOnlyDictionary<string, int[]>? regions,
        IReadOnlyDictionary<string, int[]>? boundaries,
        int nodesPerFacet)
    {
        var draft = new MeshDraft(message => new ArgumentException(message)) { Format = MeshOrigin.InMemory };
        draft.Reserve(points.Length, cells.Length / shape.NodeCount());
        foreach ((int node, Core.Point point) in points.Index())
        {
            draft.AddNode(node, point.X, point.Y, point.Z);
        }

        var given = new ArrayCells(draft, shape, cells);
        AddRegions(draft, given, regions);
        AddBoundaries(draft, given, boundaries, nodesPerFacet);
        try
        {
            Mesh mesh = MeshBuilder.Build(draft, "the arrays");
            int pieces = mesh.Inner.IsSplit ? 1 << mesh.Dimension : 1;
            return mesh.CellCount == pieces * given.Count ? mesh : throw new ArgumentException(given.FirstRepeat());
        }
        catch (MeshFileException fault)
        {
            throw new ArgumentException(fault.Message, fault);
        }
    }

    private static void AddRegions(MeshDraft draft, ArrayCells cells, IReadOnlyDictionary<string, int[]>? regions)
    {
        foreach ((string name, int[] members) in Named(regions, "region", nameof(regions)))
        {
            DraftGroup group = draft.AddGroup(name);
            foreach (int cell in members)
            {
                draft.Join(group, cell >= 0 && cell < cells.Count ? cell : throw new ArgumentException(
                    $"The region \"{name}\" lists cell {cell}, but the cells are numbered 0 to {cells.Count - 1}.",
                    nameof(regions)));
            }
        }
    }

    private static void AddBoundaries(
        MeshDraft draft, ArrayCells cells, IReadOnlyDictionary<string, int[]>? boundaries, int size)
    {
        int corners = draft.Dimension;
        KeyValuePair<string, int[]>[] named = [.. Named(boundaries, "boundary", nameof(boundaries))];
        if (Array.Find(named, each => each.Value.Length % size != 0) is (string ragged, int[] numbers))
        {
            throw new ArgumentException(
                $"The boundary \"{ragged}\" holds {numbers.Length} node numbers; give {size} for each facet, "
                + "or set nodesPerFacet.",
                nameof(boundaries));
        }

        (int, int, int, int) Key(int[] facet) => ArrayCells.Key(facet.AsSpan(0, corners));
        HashSet<(int, int, int, int)> strays = [.. named.SelectMany(each => each.Value.Chunk(size)).Select(Key)];
        cells.RemoveSides(strays);

        string? FaultOf(int[] facet)
        {
            if (strays.Contains(Key(facet)))
            {
                return $"is no side of any cell. Give {size} nodes for each facet, counted from zero and corners "
                    + "first, or set nodesPerFacet.";
            }

            IEnumerable<int> middles = Enumerable.Range(0, size - corners)
                .Select(edge => cells.MidSide(facet[edge], facet[(edge + 1) % corners]));
            return middles.Order().SequenceEqual(facet.Skip(corners).Order())
                ? null
                : $"has other mid-side nodes than its cell, which has {string.Join(", ", middles)}. Give those.";
        }

        foreach ((string name, int[] nodes) in named)
        {
            DraftGroup group = draft.AddGroup(name);
            foreach ((int index, int[] facet) in nodes.Chunk(size).Index())
            {
                if (FaultOf(facet) is string fault)
                {
                    throw new ArgumentException(
                        $"Facet {index} of the boundary \"{name}\", on nodes {string.Join(", ", facet)}, {fault}",
                        nameof(boundaries));
                }

                draft.Join(group, draft.AddElement(Shapes.Simplex(corners - 1), facet.AsSpan(0, corners)));
            }
        }
    }

    private static IEnumerable<KeyValuePair<string, int[]>> Named(
        IReadOnlyDictionary<string, int[]>? groups, string kind, string argument) => groups?.Select(group =>
            string.IsNullOrWhiteSpace(group.Key)
                ? throw new ArgumentException($"A {kind} has a blank name. Give it one.", argument)
            : group.Value is null or []
                ? throw new ArgumentException($"The {kind} \"{group.Key}\" is empty. Leave it out.", argument)
            : group) ?? [];
}
