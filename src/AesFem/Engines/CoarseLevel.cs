namespace AesFem.Engines;

/// <summary>
/// The linear cells within cells of a higher order, as the prolongation from their unknowns to one rank's rows, in
/// compressed sparse rows. Multigrid converges best by smoothing at the higher order around a cycle on these.
/// </summary>
public sealed class CoarseLevel
{
    internal CoarseLevel()
    {
    }

    /// <summary>The number of coarse unknowns on all the ranks together, at least 1.</summary>
    public int Unknowns { get; internal init; }

    /// <summary>The number that are this rank's. They follow those of the lower ranks.</summary>
    public int OwnUnknowns { get; internal init; }

    /// <summary>
    /// Where each row starts in <see cref="Columns"/> and <see cref="Values"/>, and where the last ends.
    /// </summary>
    public ReadOnlyMemory<int> RowStarts { get; internal init; }

    /// <summary>The coarse unknown of each entry, ascending within a row.</summary>
    public ReadOnlyMemory<int> Columns { get; internal init; }

    /// <summary>The value of each entry.</summary>
    public ReadOnlyMemory<double> Values { get; internal init; }
}
