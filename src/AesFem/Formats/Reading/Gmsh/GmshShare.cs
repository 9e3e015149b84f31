using System.Globalization;
using System.Numerics;

namespace AesFem.Formats;

/// <summary>
/// One rank's run of the nodes and of the elements of a Gmsh 4.1 file. Every rank sees the heads of all the blocks,
/// and so knows the groups, but passes over the others' rows.
/// </summary>
internal sealed class GmshShare(int rank, int ranks)
{
    private readonly List<Block> blocks = [];
    private MeshDraft? draft;

    /// <summary>A hash of the blocks' heads, which is equal on ranks that read the same file.</summary>
    public uint Fingerprint { get; private set; }

    /// <summary>False once the file has shown something that only the reader of whole files takes.</summary>
    public bool IsSuited { get; set; } = true;

    public List<Core.ShardNode> Nodes { get; } = [];

    public int Dimension => blocks.Count == 0 ? 0 : blocks.Max(block => block.Dimension);

    /// <summary>This rank's rows of a block that starts at a row of its section.</summary>
    public (int First, int Limit) RowsOf(long start, int count, long total)
    {
        Fingerprint = BitOperations.Crc32C(Fingerprint, (ulong)count);
        int Edge(int of) => (int)Math.Clamp((total * of / ranks) - start, 0, count);
        return (Edge(rank), Edge(rank + 1));
    }

    public void Add(int dimension, DraftGroup[] owners, List<Core.ShardElement> elements) =>
        blocks.Add(new Block(dimension, owners, elements));

    /// <summary>Takes the groups and the warnings of a file that has been read to its end.</summary>
    public GmshShare? Finish(MeshDraft read)
    {
        draft = read;
        return IsSuited && Dimension >= 2 ? this : null;
    }

    /// <summary>Hands over what was read, and keeps none of it.</summary>
    public (Core.Shard Shard, MeshOrigin Origin) Take()
    {
        int dimension = Dimension;
        Core.Group[] regions = Groups(dimension), boundaries = Groups(dimension - 1);
        Block[] cells = [.. blocks.Where(block => block.Dimension == dimension)];
        IEnumerable<Core.Mark> marks = Enumerable.Range(0, dimension - 1).SelectMany(
            lower => Groups(lower).Select(group => new Core.Mark(group, lower == 1, [])));
        var shard = new Core.Shard(
            dimension,
            [.. Nodes],
            Labelled(cells.Select((block, zone) => (block, zone))),
            Labelled(blocks.Where(block => block.Dimension == dimension - 1)
                .SelectMany(block => Places(block, boundaries), (block, label) => (block, label))),
            Array.ConvertAll(cells, block => Places(block, regions)),
            regions,
            boundaries,
            [.. marks]);
        blocks.Clear();
        Nodes.Clear();
        Nodes.TrimExcess();
        return (shard, new MeshOrigin(draft!.Format, [], [.. draft.Notes], [.. draft.Warnings]));
    }

    private static int[] Places(Block block, Core.Group[] groups) =>
        [.. block.Owners.Select(owner => Array.FindIndex(groups, group => group.Name == owner.Label)).Distinct()];

    private static Core.ShardElement[] Labelled(IEnumerable<(Block Block, int Label)> runs)
    {
        var all = new Core.ShardElement[runs.Sum(run => run.Block.Elements.Count)];
        int filled = 0;
        foreach ((Block block, int label) in runs)
        {
            foreach (Core.ShardElement element in block.Elements)
            {
                all[filled++] = new(element.Number, label, element.A, element.B, element.C, element.D);
            }
        }

        return all;
    }

    /// <summary>The groups that have elements of a dimension. Those of one name become one.</summary>
    private Core.Group[] Groups(int dimension)
    {
        HashSet<DraftGroup> used =
            [.. blocks.Where(block => block.Dimension == dimension).SelectMany(block => block.Owners)];
        static string Number(DraftGroup group) => group.Number!.Value.ToString(CultureInfo.InvariantCulture);
        return
        [
            .. draft!.Groups.Where(used.Contains).GroupBy(group => group.Label).Select(
                named => new Core.Group(named.Key, [.. named.Select(Number).Where(number => number != named.Key)], [])),
        ];
    }

    private sealed record Block(int Dimension, DraftGroup[] Owners, List<Core.ShardElement> Elements);
}
