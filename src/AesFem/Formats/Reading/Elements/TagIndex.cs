using System.Runtime.CompilerServices;

namespace AesFem.Formats;

/// <summary>Finds a node or an element by the tag that a file gives it. Consecutive tags cost no memory.</summary>
internal sealed class TagIndex
{
    private Dictionary<long, int>? scattered;
    private long first;

    public int Count { get; private set; }

    /// <summary>Gives the tag the next index. False if it has one already.</summary>
    public bool Add(long tag)
    {
        if (Count == 0)
        {
            first = tag;
        }

        if (scattered is null && tag != first + Count)
        {
            scattered = new Dictionary<long, int>(Count);
            for (int index = 0; index < Count; index++)
            {
                scattered[first + index] = index;
            }
        }

        bool added = scattered?.TryAdd(tag, Count) ?? true;
        Count += added ? 1 : 0;
        return added;
    }

    /// <summary>The tag's index, or -1.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public int Find(long tag)
    {
        if (scattered is null)
        {
            return (ulong)(tag - first) < (ulong)Count ? (int)(tag - first) : -1;
        }

        return scattered.TryGetValue(tag, out int index) ? index : -1;
    }
}
