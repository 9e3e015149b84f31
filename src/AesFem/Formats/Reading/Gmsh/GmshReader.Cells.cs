using System.Runtime.CompilerServices;

namespace AesFem.Formats;

// The sections of nodes and of elements: lists in version 2, and blocks in version 4.
internal sealed partial class GmshReader
{
    private void ReadNodeList(bool parametric)
    {
        for (int left = StartList("nodes"); left > 0; left--)
        {
            ReadNode(Int());
            if (parametric)
            {
                int dimension = Dimension(Int());
                Int();
                SkipReals(dimension % 3);
            }
        }
    }

    private void ReadElementList()
    {
        for (long left = StartList("elements"); left > 0;)
        {
            // Text repeats the type and the count of tags on each line. Binary gives them once for a run.
            long tag = scanner.Binary ? 0 : Int();
            (Shape shape, int nodeCount) = ElementType();
            int run = scanner.Binary ? scanner.Count(Int(), "elements") : 1;
            int tagCount = scanner.Count(Int(), "tags");
            for (left -= run; run > 0; run--)
            {
                tag = scanner.Binary ? Int() : tag;
                long physical = tagCount > 0 ? Magnitude(Int()) : 0;
                long entity = tagCount > 1 ? Int() : 0;
                SkipInts(tagCount - 2);
                int element = ReadElement(tag, shape, nodeCount);
                if (physical != 0)
                {
                    groups.Join(physical, element);
                    NoteOwner(shape.Dimension(), entity, physical);
                }
            }
        }
    }

    /// <summary>Version 2 lists no entities, so their groups are learnt from their lines and faces.</summary>
    private void NoteOwner(int dimension, long entity, long physical)
    {
        if (dimension is 1 or 2 && entities[dimension].GetValueOrDefault(entity, []) is var known
            && !known.Contains(groups[dimension, physical]))
        {
            entities[dimension][entity] = [.. known, groups[dimension, physical]];
        }
    }

    private int StartList(string things)
    {
        int count = scanner.Count(scanner.Integer(), things);
        Expect(count, things);
        if (scanner.Binary)
        {
            scanner.NextLine();
        }

        return count;
    }

    private void Expect(int count, string things)
    {
        scanner.Reading = $"the {count} {things}";
        int room = scanner.Plausible(count, RowBytes);
        draft.Reserve(things == "nodes" ? room : 0, things == "nodes" ? 0 : room);
    }

    private void ReadBlocks(bool nodes)
    {
        string things = nodes ? "nodes" : "elements";
        int blocks = Count($"blocks of {things}"), promised = Count(things);
        Expect(promised, things);
        if (version == 41)
        {
            Size();
            Size();
        }

        long found = 0;
        for (; blocks > 0; blocks--)
        {
            long first = Int(), second = Int();
            (int dimension, long entity) = version == 41 ? (Dimension(first), second) : (Dimension(second), first);
            found += nodes ? ReadNodeBlock(dimension) : ReadElementBlock(dimension, entity);
        }

        if (found != promised)
        {
            throw scanner.Error($"the file claims {promised} {things}, but holds {found}. Save the mesh again.");
        }
    }

    private int ReadNodeBlock(int dimension)
    {
        int parameters = Int() != 0 ? dimension : 0, count = Count("nodes");
        var tags = new List<long>();
        while (version == 41 && tags.Count < count)
        {
            tags.Add(Size());
        }

        for (int i = 0; i < count; i++)
        {
            ReadNode(version == 41 ? tags[i] : Int());
            SkipReals(parameters);
        }

        return count;
    }

    private int ReadElementBlock(int dimension, long entity)
    {
        (Shape shape, int nodeCount) = ElementType();
        int count = Count("elements");
        DraftGroup[] owners = entities[dimension].GetValueOrDefault(entity, []);
        if (owners is [DraftGroup only])
        {
            only.Elements.EnsureCapacity(only.Elements.Count + scanner.Plausible(count, RowBytes));
        }

        if (nodeCount == shape.NodeCount())
        {
            ReadLinearElements(shape, count, owners);
            return count;
        }

        for (int i = 0; i < count; i++)
        {
            int element = ReadElement(Tag(), shape, nodeCount);
            foreach (DraftGroup owner in owners)
            {
                draft.Join(owner, element);
            }
        }

        return count;
    }

    /// <summary>Most of a file, so it goes to the draft a batch at a time.</summary>
    private void ReadLinearElements(Shape shape, int count, DraftGroup[] owners)
    {
        // A method that allocates on the stack is optimised from its first call.
        Span<int> batch = stackalloc int[BatchNodes];
        int size = shape.NodeCount();
        for (int left = count; left > 0; left -= BatchNodes / size)
        {
            Span<int> nodes = batch[..(size * Math.Min(left, BatchNodes / size))];
            for (int first = 0; first < nodes.Length; first += size)
            {
                ReadNodesOf(Tag(), nodes.Slice(first, size));
            }

            draft.AddElements(shape, nodes, owners);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void ReadNodesOf(long element, Span<int> nodes)
    {
        for (int i = 0; i < nodes.Length; i++)
        {
            long node = Tag();
            if ((nodes[i] = nodeIndex.Find(node)) < 0)
            {
                throw scanner.Peek(1).IsEmpty ? scanner.Cut() : draft.MissingNode(element, node);
            }
        }
    }

    private void ReadNode(long tag)
    {
        var position = new Point(Real(), Real(), Real());
        if (nodeIndex.Add(tag))
        {
            draft.AddNode(tag, position.X, position.Y, position.Z);
        }
        else if (draft.Position(nodeIndex.Find(tag)) != position)
        {
            throw draft.NodeTwice(tag);
        }
    }

    private int ReadElement(long tag, Shape shape, int nodeCount)
    {
        Span<int> nodes = elementNodes.AsSpan(0, nodeCount);
        ReadNodesOf(tag, nodes);
        if (shape == Shape.Tetrahedron && nodeCount == 10)
        {
            (nodes[8], nodes[9]) = (nodes[9], nodes[8]);
        }

        return draft.AddElement(shape, nodes);
    }

    private (Shape Shape, int Nodes) ElementType()
    {
        long type = Int();
        return GmshElements.Describe(type) is { Nodes: > 0 } known
            ? known
            : throw scanner.Error($"elements of type {type} are not read. Mesh with triangles or tetrahedra.");
    }
}
