namespace AesFem.Formats;

/// <summary>
/// Fills a draft from a file that numbers its nodes and elements as it likes, and groups them by number.
/// </summary>
internal sealed class TaggedMesh(MeshDraft draft)
{
    private readonly TagIndex nodes = new();
    private readonly TagIndex elements = new();
    private readonly List<long> elementTags = [];

    /// <summary>The draft's index for each of those tags, or -1 for an element that was left out.</summary>
    private readonly List<int> elementIndices = [];

    /// <summary>Adds a node. False if the file has given the same one before.</summary>
    public bool AddNode(long tag, Point at)
    {
        if (nodes.Add(tag))
        {
            draft.AddNode(tag, at.X, at.Y, at.Z);
            return true;
        }

        return draft.Position(nodes.Find(tag)) == at ? false : throw draft.NodeTwice(tag);
    }

    /// <summary>The draft's index of a node, or -1.</summary>
    public int FindNode(long tag) => nodes.Find(tag);

    /// <summary>Adds an element and returns its index. A mid-side node may be 0, or left off the end.</summary>
    public int AddElement(long tag, ElementType type, ReadOnlySpan<long> nodeTags)
    {
        Span<int> own = stackalloc int[type.Nodes];
        for (int at = 0; at < own.Length; at++)
        {
            long node = at < nodeTags.Length ? nodeTags[at] : 0;
            own[at] = node == 0 && !type.IsCorner(at) ? -1
                : at < nodeTags.Length && nodes.Find(node) is >= 0 and int index ? index
                : node != 0 ? throw draft.MissingNode(tag, node)
                : throw draft.Error($"element {tag} lacks a corner node. Save the whole mesh again.");
        }

        return Remember(tag, type.AddTo(draft, own));
    }

    /// <summary>Notes an element that is no part of the mesh, such as a mass, since a group may list it.</summary>
    public void SkipElement(long tag) => Remember(tag, -1);

    /// <summary>Puts a node or an element in a group. False if the file has none of that number.</summary>
    public bool Join(DraftGroup group, bool ofNodes, long tag)
    {
        int found = (ofNodes ? nodes : elements).Find(tag);
        if (found >= 0 && ofNodes)
        {
            draft.CountMembers(1);
            group.Nodes.Add(found);
        }
        else if (found >= 0 && elementIndices[found] >= 0)
        {
            draft.Join(group, elementIndices[found]);
        }

        return found >= 0;
    }

    /// <summary>Puts in a group those of a range that exist, at no more cost than a look at every number.</summary>
    public void Join(DraftGroup group, bool ofNodes, long first, long last)
    {
        List<long> all = ofNodes ? draft.Tags : elementTags;
        int count = (int)Int128.Clamp((Int128)last - first + 1, 0, all.Count);
        for (int at = 0; at < count; at++)
        {
            long tag = count < all.Count ? first + at : all[at];
            if (tag < first || tag > last || !Join(group, ofNodes, tag))
            {
                draft.CountMembers(1);
            }
        }
    }

    private int Remember(long tag, int index)
    {
        if (elements.Add(tag))
        {
            elementTags.Add(tag);
            elementIndices.Add(index);
        }

        return index;
    }
}
