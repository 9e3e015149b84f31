namespace AesFem.Formats;

/// <summary>Puts an Abaqus file's placed parts in one draft, and turns their sets and surfaces into groups.</summary>
internal sealed class AbaqusAssembly
{
    private readonly MeshDraft draft;
    private readonly AbaqusPart root;
    private readonly AbaqusPart[] instances;
    private readonly Dictionary<AbaqusPart, (Numbering Nodes, Numbering Elements)> numberings = [];
    private readonly Dictionary<string, DraftGroup> groups = new(StringComparer.OrdinalIgnoreCase);

    public AbaqusAssembly(MeshDraft draft, AbaqusPart root, AbaqusPart[] instances)
    {
        (this.draft, this.root, this.instances) = (draft, root, instances);
        Func<string, Exception> atEnd = draft.Error;
        foreach (AbaqusPart part in (AbaqusPart[])[.. instances, root])
        {
            Numbering nodes = AddNodes(part), elements = new();
            part.Blocks.ForEach(block => AddElements(block, nodes, elements));
            numberings[part] = (nodes, elements);
            draft.Error = atEnd;
        }
    }

    public int UnusedNodes()
    {
        bool[] used = new bool[draft.Tags.Count];
        foreach ((AbaqusPart part, (Numbering nodes, _)) in numberings)
        {
            foreach (AbaqusBlock block in part.Blocks)
            {
                foreach (long tag in block.Rows.Where((_, at) => at % (block.Nodes + 1) > 0))
                {
                    used[nodes.Find(tag)] = true;
                }
            }
        }

        return used.Count(isUsed => !isUsed);
    }

    /// <summary>
    /// A set of an instance is called INSTANCE.SET. It goes by SET too, over all instances of its part, unless another
    /// part or the assembly has a set of that name.
    /// </summary>
    public void AddGroups()
    {
        foreach (AbaqusSet set in Visible(root))
        {
            Fill(Group(set.Name), set, root);
        }

        HashSet<string> taken = new(groups.Keys, groups.Comparer);
        IEnumerable<(AbaqusPart Holder, AbaqusSet Set)> held = instances.SelectMany(
            Visible,
            (holder, set) => (holder, set));
        foreach (var alike in held.GroupBy(pair => pair.Set.Name, groups.Comparer))
        {
            bool plain =
                !taken.Contains(alike.Key)
                && alike.DistinctBy(pair => pair.Holder.Original ?? pair.Holder).Count() == 1;
            bool single = plain && alike.DistinctBy(pair => pair.Holder).Count() == 1;
            foreach ((AbaqusPart holder, AbaqusSet set) in alike)
            {
                if (plain)
                {
                    Fill(Group(set.Name), set, holder);
                }

                if (single)
                {
                    Group(set.Name).Aliases.Add($"{holder.Name}.{set.Name}");
                }
                else
                {
                    Fill(Group($"{holder.Name}.{set.Name}"), set, holder);
                }
            }
        }
    }

    private static IEnumerable<AbaqusSet> Visible(AbaqusPart part) => part.Sets.Values.Where(set => !set.Hidden);

    private DraftGroup Group(string name) => groups.GetValueOrDefault(name) ?? (groups[name] = draft.AddGroup(name));

    private Numbering AddNodes(AbaqusPart part)
    {
        var nodes = new Numbering();
        foreach ((long tag, Point position) in part.Nodes)
        {
            if (nodes.Add(tag, draft.Tags.Count))
            {
                draft.AddNode(tag, position.X, position.Y, position.Z);
            }
            else if (draft.Position(nodes.Find(tag)) != position)
            {
                throw draft.NodeTwice(tag);
            }
        }

        return nodes;
    }

    private void AddElements(AbaqusBlock block, Numbering nodes, Numbering elements)
    {
        draft.Error = message => new MeshFileException($"{block.Place}: {message}");
        Span<int> own = stackalloc int[block.Nodes];
        for (int row = 0; row < block.Rows.Count; row += block.Nodes + 1)
        {
            long tag = block.Rows[row];
            for (int i = 0; i < own.Length; i++)
            {
                long node = block.Rows[row + 1 + i];
                own[i] = nodes.Find(node) is >= 0 and int index ? index : throw draft.MissingNode(tag, node);
            }

            // A line of three nodes has its middle one between its ends.
            if (block.Shape == Shape.Line)
            {
                own[1..].Reverse();
            }

            if (
                !elements.Add(tag, block.Shape is { } shape ? draft.AddElement(shape, own) : -1)
                && block.Shape is not null)
            {
                throw draft.Error($"element {tag} is defined twice. Give each element its own number.");
            }
        }
    }

    private void Fill(DraftGroup group, AbaqusSet set, AbaqusPart holder)
    {
        bool ofNodes = set.Kind is AbaqusKind.Nodes or AbaqusKind.NodeSurface;
        foreach (AbaqusRun run in set.Runs)
        {
            (Numbering nodes, Numbering elements) = numberings[run.Owner ?? holder];
            foreach (int member in (ofNodes ? nodes : elements).Within(run, draft))
            {
                if (ofNodes)
                {
                    group.Nodes.Add(member);
                }
                else if (run.Side > 0)
                {
                    group.Elements.Add(AddSide(member, run.Side, set));
                }
                else
                {
                    bool skin = set.Kind == AbaqusKind.Surface && draft.ShapeOf(member).Dimension() == draft.Dimension;
                    (skin ? group.Skins : group.Elements).Add(member);
                }
            }
        }
    }

    private int AddSide(int element, int side, AbaqusSet surface)
    {
        Shape shape = draft.ShapeOf(element);
        if (4 * side > shape.Sides().Length)
        {
            throw draft.Error(
                $"the surface {Text.Quote(surface.Name)} takes side {side} of an element with fewer. Mend it.");
        }

        ReadOnlySpan<byte> corners = shape.Sides().Slice(4 * (side - 1), 4);
        ReadOnlySpan<int> all = draft.NodesOf(element);
        ReadOnlySpan<int> own = [all[corners[0]], all[corners[1]], all[corners[2]], all[corners[3]]];
        Shape facet = corners[2] != corners[3] ? Shape.Quadrilateral : Shapes.Simplex(shape.Dimension() - 1);
        return draft.AddElement(facet, own[..facet.NodeCount()]);
    }

    /// <summary>The draft's index for each tag of one part; -1 for what is not there.</summary>
    private sealed class Numbering
    {
        private readonly TagIndex order = new();
        private readonly List<long> tags = [];
        private readonly List<int> indices = [];

        public bool Add(long tag, int index)
        {
            if (!order.Add(tag))
            {
                return false;
            }

            tags.Add(tag);
            indices.Add(index);
            return true;
        }

        public int Find(long tag) => order.Find(tag) is >= 0 and int at ? indices[at] : -1;

        /// <summary>A run may span gaps, or far more tags than exist; the shorter of the two is walked.</summary>
        public IEnumerable<int> Within(AbaqusRun run, MeshDraft draft)
        {
            long steps = (run.Last - run.First) / run.Step;
            draft.CountMembers(Math.Min(steps, tags.Count) + 1);
            IEnumerable<long> listed = steps < tags.Count
                ? Enumerable.Range(0, (int)steps + 1).Select(step => run.First + (step * run.Step))
                : tags.Where(tag => tag >= run.First && tag <= run.Last && (tag - run.First) % run.Step == 0);
            return listed.Select(Find).Where(index => index >= 0);
        }
    }
}
