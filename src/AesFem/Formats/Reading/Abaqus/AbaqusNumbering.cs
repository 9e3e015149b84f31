namespace AesFem.Formats;

/// <summary>What each tag of one Abaqus part stands for. Of a tag that is defined again, the last holds.</summary>
internal sealed class AbaqusNumbering<T>
{
    private readonly TagIndex order = new();

    /// <summary>In the order in which the tags first came.</summary>
    public List<(long Tag, T Value)> Items { get; } = [];

    /// <summary>The tags whose meaning a later definition changed.</summary>
    public List<long> Redefined { get; } = [];

    public void Define(long tag, T value, Func<T, T, bool> same)
    {
        if (order.Add(tag))
        {
            Items.Add((tag, value));
        }
        else if (!same(Items[Find(tag)].Value, value))
        {
            Items[Find(tag)] = (tag, value);
            Redefined.Add(tag);
        }
    }

    /// <summary>The tag's place among the items, or -1.</summary>
    public int Find(long tag) => order.Find(tag);

    /// <summary>A run may span gaps, or far more tags than exist; the shorter of the two is walked.</summary>
    public IEnumerable<int> Within(AbaqusRun run, MeshDraft draft)
    {
        long steps = (run.Last - run.First) / run.Step;
        draft.CountMembers(Math.Min(steps, Items.Count) + 1);
        IEnumerable<long> listed = steps < Items.Count
            ? Enumerable.Range(0, (int)steps + 1).Select(step => run.First + (step * run.Step))
            : Items.Select(item => item.Tag)
                .Where(tag => tag >= run.First && tag <= run.Last && (tag - run.First) % run.Step == 0);
        return listed.Select(Find).Where(index => index >= 0);
    }
}
