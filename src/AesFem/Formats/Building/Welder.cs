namespace AesFem.Formats;

/// <summary>
/// Merges the nodes that coincide on facets where cells touch. Other coincident nodes are left alone.
/// </summary>
internal static class Welder
{
    public static Mesh Weld(Mesh mesh)
    {
        int[] target = Targets(mesh);
        int merged = target.Where((to, node) => to != node).Count();
        if (merged == 0)
        {
            return mesh;
        }

        var draft = new MeshDraft(message => new MeshFileException(message)) { Format = mesh.Format };
        draft.Notes.AddRange([.. mesh.Notes, $"Welded {Text.Counted(merged, "node")} to others at the same place."]);
        draft.Warnings.AddRange(mesh.Origin.Warnings);
        int[] index = new int[target.Length];
        for (int node = 0; node < target.Length; node++)
        {
            index[node] = target[node] == node ? draft.Tags.Count : index[target[node]];
            if (target[node] == node)
            {
                draft.AddNode(mesh.NodeTags[node], mesh.Nodes[node].X, mesh.Nodes[node].Y, mesh.Nodes[node].Z);
            }
        }

        List<int> Add(Shape shape, IReadOnlyList<int> nodes) =>
            [.. nodes.Select(node => index[node]).Chunk(shape.NodeCount()).Select(own => draft.AddElement(shape, own))];

        void Copy(Core.Group group, IEnumerable<int> elements)
        {
            DraftGroup copy = draft.AddGroup(group.Name);
            copy.Aliases.AddRange(group.Aliases);
            copy.Elements.AddRange(elements);
        }

        Add(Shapes.Simplex(mesh.Dimension), mesh.Cells);
        foreach (Core.Group region in mesh.Inner.Regions)
        {
            Copy(region, region.Members.Select(cell => mesh.GivenCells[cell]));
        }

        foreach (Core.Group boundary in mesh.Inner.Boundaries)
        {
            Copy(boundary, Add(Shapes.Simplex(mesh.Dimension - 1), mesh.FacetNodes(boundary.Members)));
        }

        return MeshBuilder.Build(draft, "the welded mesh");
    }

    /// <summary>For each node, the first node at its place: itself, unless it is merged.</summary>
    private static int[] Targets(Mesh mesh)
    {
        int[] target = [.. Enumerable.Range(0, mesh.NodeCount)];
        Dictionary<int, double> reach = Reaches(mesh);

        // Sorted along a direction that no grid follows, only nodes at nearly one place are neighbours.
        Point skew = new Point(1, Math.Sqrt(2), Math.PI).Unit();
        int[] nodes = [.. reach.Keys];
        double[] along = Array.ConvertAll(nodes, node => mesh.Nodes[node].Minus(mesh.Nodes[0]).Dot(skew));
        Array.Sort(along, nodes);
        for (int i = 0; i < nodes.Length; i++)
        {
            double own = reach[nodes[i]];
            for (int j = i + 1; j < nodes.Length && along[j] - along[i] <= own; j++)
            {
                if (mesh.Nodes[nodes[i]].Minus(mesh.Nodes[nodes[j]]).Length() <= Math.Min(own, reach[nodes[j]]))
                {
                    int a = Root(target, nodes[i]), b = Root(target, nodes[j]);
                    target[Math.Max(a, b)] = Math.Min(a, b);
                }
            }
        }

        return Array.ConvertAll(target, node => Root(target, node));
    }

    /// <summary>
    /// How far each node of a touching facet may move: a small share of the shortest edge of those facets.
    /// </summary>
    private static Dictionary<int, double> Reaches(Mesh mesh)
    {
        var reach = new Dictionary<int, double>();
        foreach (int[] facet in mesh.FacetNodes([.. Contacts.Find(mesh.Inner)]).Chunk(mesh.Dimension))
        {
            double shortest = facet
                .Select((node, at) => mesh.Nodes[node].Minus(mesh.Nodes[facet[(at + 1) % facet.Length]]).Length())
                .Min();
            foreach (int node in facet)
            {
                reach[node] = Math.Min(Contacts.Gap * shortest, reach.GetValueOrDefault(node, double.PositiveInfinity));
            }
        }

        return reach;
    }

    private static int Root(int[] target, int node)
    {
        while (target[node] != node)
        {
            node = target[node] = target[target[node]];
        }

        return node;
    }
}
