namespace AesFem.Formats;

/// <summary>One Abaqus part's nodes and elements, put in a draft, where its sets can then find them.</summary>
internal sealed class AbaqusPlacedPart
{
    private readonly MeshDraft draft;
    private readonly AbaqusNumbering<Point> nodes = new();
    private readonly AbaqusNumbering<(AbaqusBlock Block, int Row)> elements = new();
    private readonly int firstNode, firstElement;

    public AbaqusPlacedPart(MeshDraft draft, AbaqusPart part)
    {
        (this.draft, firstNode, firstElement) = (draft, draft.Tags.Count, draft.ElementCount);
        part.Nodes.ForEach(node => nodes.Define(node.Tag, node.Position, (one, other) => one == other));
        nodes.Items.ForEach(node => draft.AddNode(node.Tag, node.Value.X, node.Value.Y, node.Value.Z));
        foreach (AbaqusBlock block in part.Blocks.Where(block => block.Type is not null))
        {
            for (int row = 0; row < block.Count; row++)
            {
                elements.Define(block.TagOf(row), (block, row), (one, other) =>
                    one.Block.NodesOf(one.Row).SequenceEqual(other.Block.NodesOf(other.Row)));
            }
        }

        elements.Items.ForEach(element => AddElement(element.Value.Block, element.Value.Row));
    }

    public List<long> MovedNodes => nodes.Redefined;

    public List<long> ReplacedElements => elements.Redefined;

    public int UnusedNodes()
    {
        bool[] used = new bool[nodes.Items.Count];
        foreach ((_, (AbaqusBlock block, int row)) in elements.Items)
        {
            foreach (long tag in block.NodesOf(row))
            {
                used[nodes.Find(tag)] = true;
            }
        }

        return used.Count(isUsed => !isUsed);
    }

    /// <summary>Adds what a run of this part's tags stands for to a group.</summary>
    public void Fill(DraftGroup group, AbaqusRun run)
    {
        if (run.Role == AbaqusRole.Node)
        {
            group.Nodes.AddRange(nodes.Within(run, draft).Select(node => firstNode + node));
            return;
        }

        foreach (int at in elements.Within(run, draft))
        {
            (AbaqusBlock block, int row) = elements.Items[at].Value;
            if (run.Role != AbaqusRole.NodesOfElement)
            {
                Join(group, firstElement + at, block.Type!, run.Role);
                continue;
            }

            draft.CountMembers(block.NodesOf(row).Length);
            foreach (long node in block.NodesOf(row))
            {
                group.Nodes.Add(firstNode + nodes.Find(node));
            }
        }
    }

    private void AddElement(AbaqusBlock block, int row)
    {
        ReadOnlySpan<long> tags = block.NodesOf(row);
        Span<int> own = stackalloc int[tags.Length];
        for (int i = 0; i < own.Length; i++)
        {
            if (nodes.Find(tags[i]) is not (>= 0 and int index))
            {
                draft.Error = message => new MeshFileException($"{block.Place}: {message}");
                throw draft.MissingNode(block.TagOf(row), tags[i]);
            }

            own[i] = firstNode + index;
        }

        // A line of three nodes has its middle one between its ends.
        if (block.Type!.Shape == Shape.Line)
        {
            own[1..].Reverse();
        }

        draft.AddElement(block.Type.Shape, own);
    }

    /// <summary>
    /// The face of a sheet is the element itself. CalculiX calls a shell's faces S1 and S2, and its edges S3 and on,
    /// where Abaqus has SNEG, SPOS and E1 and on.
    /// </summary>
    private void Join(DraftGroup group, int element, AbaqusType type, AbaqusRole role)
    {
        switch (role, type.Shape.Dimension())
        {
            case (AbaqusRole.Nothing, _) or (AbaqusRole.FreeEdges or >= AbaqusRole.E1, 3):
                break;
            case (AbaqusRole.Element, _) or (_, 1) or (AbaqusRole.Face, 2):
            case (AbaqusRole.Free or AbaqusRole.S1 or AbaqusRole.S2, _) when type.IsShell:
                group.Elements.Add(element);
                break;
            case (AbaqusRole.Free or AbaqusRole.FreeEdges, int dimension):
                (dimension == draft.Dimension ? group.Skins : role == AbaqusRole.Free ? group.Elements : null)
                    ?.Add(element);
                break;
            default:
                AbaqusRole first = role >= AbaqusRole.E1 ? AbaqusRole.E1 : type.IsShell ? AbaqusRole.S3 : AbaqusRole.S1;
                group.Elements.Add(role >= first && 4 * (role - first) < type.Shape.Sides().Length
                    ? AddSide(element, type.Shape, role - first)
                    : throw draft.Error(
                        $"the surface {Text.Quote(group.Label)} takes the side "
                        + $"{(role == AbaqusRole.Face ? "SPOS or SNEG" : role)} of an element that has none. "
                        + "Mend it."));
                break;
        }
    }

    private int AddSide(int element, Shape shape, int side)
    {
        ReadOnlySpan<byte> corners = shape.Sides().Slice(4 * side, 4);
        ReadOnlySpan<int> all = draft.NodesOf(element);
        ReadOnlySpan<int> own = [all[corners[0]], all[corners[1]], all[corners[2]], all[corners[3]]];
        Shape facet = corners[2] != corners[3] ? Shape.Quadrilateral : Shapes.Simplex(shape.Dimension() - 1);
        return draft.AddElement(facet, own[..facet.NodeCount()]);
    }
}
