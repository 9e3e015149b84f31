namespace AesFem.Formats;

// Reads one rank's share of the nodes and elements.
internal sealed partial class GmshReader
{
    private GmshShare? share;

    /// <summary>Null if the file must be read whole.</summary>
    public static GmshShare? ReadShare(Scanner scanner, int rank, int ranks)
    {
        var reader = new GmshReader(scanner) { share = new GmshShare(rank, ranks) };
        GmshShare? read = reader.share.Finish(reader.ReadSections());

        // A flat surface of a solid has its own warning.
        return read is { Dimension: 2 } && reader.entities[3].Count > 0 ? null : read;
    }

    private void ReadShareOfBlocks(GmshShare into, bool nodes)
    {
        string things = nodes ? "nodes" : "elements";
        long blocks = Count($"blocks of {things}"), promised = Size(), found = 0;
        scanner.Reading = $"the {promised} {things}";
        (long least, long greatest) = (Size(), Size());
        into.IsSuited = promised is >= 0 and <= int.MaxValue && (!nodes || (least >= 0 && greatest <= int.MaxValue));
        for (; blocks > 0 && into.IsSuited; blocks--)
        {
            (int dimension, long entity, long kind, long count) = (Dimension(Int()), Int(), Int(), Size());
            if (count < 0 || count > promised - found)
            {
                throw scanner.Error($"the file claims {promised} {things}, but holds more. Save the mesh again.");
            }

            (int first, int limit) = into.RowsOf(found, (int)count, promised);
            var rows = new Rows((int)found, first, limit, (int)count);
            if (nodes)
            {
                ReadShareOfNodes(into, rows, kind != 0 ? dimension : 0);
            }
            else if (GmshElements.Describe(kind) is var (shape, corners)
                && corners == dimension + 1 && shape.Dimension() == dimension)
            {
                into.Add(
                    dimension, entities[dimension].GetValueOrDefault(entity, []), ReadShareOfElements(rows, corners));
            }
            else
            {
                into.IsSuited = false;
            }

            found += count;
        }

        if (into.IsSuited && found != promised)
        {
            throw scanner.Error($"the file claims {promised} {things}, but holds {found}. Save the mesh again.");
        }
    }

    private void ReadShareOfNodes(GmshShare into, Rows rows, int parameters)
    {
        var tags = new List<int>();
        PassOver(rows.First, SizeBytes);
        while (tags.Count < rows.Limit - rows.First)
        {
            tags.Add(NodeTag());
        }

        PassOver(rows.Count - rows.Limit, SizeBytes);
        PassOver((3L + parameters) * rows.First, sizeof(double));
        for (int row = rows.First; row < rows.Limit; row++)
        {
            int tag = tags[row - rows.First];
            into.Nodes.Add(new(tag, rows.Start + row, tag, new Core.Point(Real(), Real(), Real())));
            SkipReals(parameters);
        }

        PassOver((3L + parameters) * (rows.Count - rows.Limit), sizeof(double));
    }

    private List<Core.ShardElement> ReadShareOfElements(Rows rows, int corners)
    {
        var elements = new List<Core.ShardElement>(scanner.Plausible(rows.Limit - rows.First, RowBytes));
        PassOver((1L + corners) * rows.First, SizeBytes);
        for (int row = rows.First; row < rows.Limit; row++)
        {
            Size();
            int a = NodeTag(), b = corners > 1 ? NodeTag() : a, c = corners > 2 ? NodeTag() : b;
            elements.Add(new(rows.Start + row, 0, a, b, c, corners > 3 ? NodeTag() : c));
        }

        PassOver((1L + corners) * (rows.Count - rows.Limit), SizeBytes);
        return elements;
    }

    private int SizeBytes => wideSizes ? sizeof(long) : sizeof(int);

    private int NodeTag() => Size() is >= 0 and <= int.MaxValue and long tag
        ? (int)tag
        : throw scanner.Error("a node's tag lies outside the range that the file claims. Save the mesh again.");

    /// <summary>Text must be looked through, but binary is not even read.</summary>
    private void PassOver(long numbers, int bytesEach)
    {
        if (scanner.Binary)
        {
            scanner.Jump(numbers * bytesEach);
            return;
        }

        for (; numbers > 0; numbers--)
        {
            if (scanner.Word().IsEmpty)
            {
                throw scanner.Cut();
            }
        }
    }

    /// <summary>A block's place in its section, this rank's rows of it, and the count of all its rows.</summary>
    private readonly record struct Rows(int Start, int First, int Limit, int Count);
}
