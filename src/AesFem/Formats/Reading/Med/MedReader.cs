namespace AesFem.Formats;

/// <summary>
/// Reads Salome's MED, versions 2 to 4. Tables are stored column by column. Each node and element has one family, and a
/// family lists the groups that its members are in.
/// </summary>
internal sealed class MedReader
{
    private const int GroupNameBytes = 80;

    private readonly MeshDraft draft;
    private readonly Dictionary<string, DraftGroup> named = [];
    private readonly Dictionary<long, List<DraftGroup>> elementFamilies = [];
    private readonly Dictionary<long, List<DraftGroup>> nodeFamilies = [];
    private readonly NumberedGroups bareFamilies;

    private MedReader(Hdf5Node mesh)
    {
        draft = new MeshDraft(mesh.Error) { Format = "MED" };
        bareFamilies = new NumberedGroups(draft);
    }

    public static MeshDraft Read(Hdf5Node root, Hdf5Node meshes)
    {
        Hdf5Node mesh = meshes.Children.FirstOrDefault() ?? throw meshes.Error("there is no mesh. Export one.");
        if (mesh.Number("TYP") > 0 || mesh.Number("REP") > 0)
        {
            throw mesh.Error(
                "the mesh is a structured grid, or is not in Cartesian coordinates. Open it in Salome, and export it "
                + "as an unstructured mesh.");
        }

        // From version 3, the mesh lies in the first step of a computation, and its families lie apart.
        Hdf5Node step = mesh.Children.Prepend(mesh).FirstOrDefault(group => group["NOE"] is not null)
            ?? throw mesh.Error("the mesh has no nodes. Compute it, and export it again.");
        var reader = new MedReader(mesh);
        if ((mesh["FAS"] ?? root["FAS"]?[mesh.Name]) is { } families)
        {
            reader.ReadFamilies(families["ELEME"] ?? families, reader.elementFamilies);
            reader.ReadFamilies(families["NOEUD"] ?? families, reader.nodeFamilies);
        }

        reader.ReadNodes(step.Required("NOE"), mesh.Number("ESP") ?? mesh.Number("DIM") ?? 3);
        foreach (string entities in new[] { "MAI", "FAC", "ARE" })
        {
            foreach (Hdf5Node block in step[entities]?.Children ?? [])
            {
                reader.ReadElements(block);
            }
        }

        if ((mesh["EQS"] ?? root["EQS"]?[mesh.Name])?.Children.Any() == true)
        {
            reader.draft.WarnOfConstraint("MED equivalences");
        }

        reader.draft.WarnOfOtherMeshes(mesh.Name, meshes.Children.Count() - 1);
        return reader.draft;
    }

    private static ElementType? Describe(string type) => type switch
    {
        "SE2" or "SE3" or "SE4" => new(Shape.Line, type[2] - '0'),
        "TR3" or "TR6" or "TR7" => new(Shape.Triangle, type[2] - '0'),
        "QU4" or "QU8" or "QU9" => new(Shape.Quadrilateral, type[2] - '0'),
        "TE4" => new(Shape.Tetrahedron, 4),
        "T10" => new(Shape.Tetrahedron, 10),
        "PY5" => new(Shape.Pyramid, 5),
        "P13" => new(Shape.Pyramid, 13),
        "PE6" => new(Shape.Prism, 6),
        "P15" => new(Shape.Prism, 15),
        "P18" => new(Shape.Prism, 18),
        "HE8" => new(Shape.Hexahedron, 8),
        "H20" => new(Shape.Hexahedron, 20),
        "H27" => new(Shape.Hexahedron, 27),
        _ => null,
    };

    /// <summary>The rows of a table, which says how many it has.</summary>
    private static (VtkArray Values, int Rows) Table(Hdf5Node table, int columns)
    {
        VtkArray values = table.Number("NBR") is { } rows ? table.Numbers(rows * columns) : table.Numbers();
        return values.Count % columns == 0
            ? (values, values.Count / columns)
            : throw table.Error($"{values.Count} values make no rows of {columns}. Save the mesh again.");
    }

    private void ReadFamilies(Hdf5Node families, Dictionary<long, List<DraftGroup>> groupsOf)
    {
        foreach (Hdf5Node family in families.Children)
        {
            if (family.Number("NUM") is not { } number || family["GRO"]?["NOM"] is not { } names)
            {
                continue;
            }

            groupsOf[number] = [];
            foreach (string name in names.Names(GroupNameBytes).Where(name => name.Length > 0).Distinct())
            {
                groupsOf[number].Add(named.GetValueOrDefault(name) ?? (named[name] = draft.AddGroup(name)));
            }
        }
    }

    private void ReadNodes(Hdf5Node nodes, long dimension)
    {
        Hdf5Node table = nodes.Required("COO");
        draft.Error = table.Error;
        if (dimension is not (2 or 3))
        {
            throw table.Error($"the dimension is {dimension}; it must be 2 or 3.");
        }

        (VtkArray xyz, int count) = Table(table, (int)dimension);
        VtkArray? tags = nodes["NUM"]?.Numbers(count), families = nodes["FAM"]?.Numbers(count);
        for (int node = 0; node < count; node++)
        {
            double z = dimension == 3 ? xyz.Real((2 * count) + node) : 0;
            draft.AddNode(tags?.Integer(node) ?? node + 1, xyz.Real(node), xyz.Real(count + node), z);
            if (nodeFamilies.TryGetValue(families?.Integer(node) ?? 0, out List<DraftGroup>? groups))
            {
                draft.CountMembers(groups.Count);
                groups.ForEach(group => group.Nodes.Add(node));
            }
        }
    }

    private void ReadElements(Hdf5Node block)
    {
        if (block.Name is "PO1" or "MED_BALL" or "MED_PARTICLE")
        {
            return;
        }

        ElementType type = Describe(block.Name) ?? throw block.Error(
            "polygons, polyhedra and the like are not read. In Salome, mesh with triangles or tetrahedra.");
        Hdf5Node table = block.Required("NOD");
        draft.Error = table.Error;
        (VtkArray connectivity, int count) = Table(table, type.Nodes);
        VtkArray? families = block["FAM"]?.Numbers(count);
        Span<int> nodes = stackalloc int[type.Nodes];
        for (int row = 0; row < count; row++)
        {
            for (int at = 0; at < nodes.Length; at++)
            {
                nodes[at] = draft.NodeAt(connectivity.Integer((at * count) + row), 1, row + 1);
            }

            Join(families?.Integer(row), type.AddTo(draft, nodes));
        }
    }

    /// <summary>
    /// Where no group has a name, as when meshio converts numbered regions, the families stand for them.
    /// </summary>
    private void Join(long? family, int element)
    {
        if (elementFamilies.TryGetValue(family ?? 0, out List<DraftGroup>? groups))
        {
            foreach (DraftGroup group in groups)
            {
                draft.Join(group, element);
            }
        }
        else if (elementFamilies.Count == 0 && family is not (null or 0))
        {
            bareFamilies.Join(family.Value, element);
        }
    }
}
