namespace AesFem.Engines;

/// <summary>
/// One rank's consecutive rows of a square linear system, in compressed sparse rows; there may be none. All its numbers
/// are finite. To spare a copy, an engine may rearrange the arrays if it puts them back before it returns.
/// </summary>
public sealed class EngineSystem
{
    private readonly Action<double> report;

    internal EngineSystem(SolveOptions options, Action<double> report)
    {
        Options = options;
        this.report = report;
    }

    /// <summary>The number of rows on all the ranks together, at least 1.</summary>
    public int Unknowns { get; internal init; }

    /// <summary>The number of this rank's first row. Lower ranks hold the rows before it.</summary>
    public int FirstRow { get; internal init; }

    /// <summary>
    /// Where each row starts in <see cref="Columns"/> and <see cref="Values"/>, and where the last ends.
    /// </summary>
    public Memory<int> RowStarts { get; internal init; }

    /// <summary>The column of each entry, among all the unknowns, ascending within a row.</summary>
    public Memory<int> Columns { get; internal init; }

    /// <summary>The value of each entry.</summary>
    public Memory<double> Values { get; internal init; }

    /// <summary>The right-hand side of each row.</summary>
    public ReadOnlyMemory<double> Load { get; internal init; }

    /// <summary>The components of the field: one for heat, and two or three for stress.</summary>
    public int Components { get; internal init; }

    /// <summary>For cells of order 2 or more, their coarse level; otherwise null.</summary>
    public CoarseLevel? Coarse { get; internal init; }

    /// <summary>
    /// Whether it only corrects an earlier solution. Its result is then checked, so an iterate that rounding stopped
    /// short of the tolerance will do.
    /// </summary>
    public bool IsCorrection { get; internal init; }

    /// <summary>
    /// What the engine keeps for the next system of this matrix, such as its preconditioner; null at first. That system
    /// has the same arrays and the same pattern, but its values may have drifted. All the ranks dispose of what was
    /// kept in step, when another matrix comes or the solve ends.
    /// </summary>
    public IDisposable? Kept { get; private set; }

    /// <summary>The solver's settings. The tolerance is never null here.</summary>
    public SolveOptions Options { get; }

    /// <summary>
    /// Reports progress. All the ranks call it alike, and it throws on all if the solve is cancelled on any.
    /// </summary>
    /// <param name="residual">The relative residual so far.</param>
    public void Report(double residual) => report(residual);

    /// <summary>Sets <see cref="Kept"/>. What it held before is the engine's to dispose of.</summary>
    /// <param name="state">What serves the next system of this matrix, or null for nothing.</param>
    public void Keep(IDisposable? state) => Kept = state;
}
