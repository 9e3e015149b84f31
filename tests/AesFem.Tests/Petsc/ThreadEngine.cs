using AesFem.Engines;

namespace AesFem.Tests.Petsc;

/// <summary>A stored entry of a linear system. Column -1 is the load.</summary>
internal readonly record struct Entry(int Row, int Column, double Value);

/// <summary>
/// Ranks that are threads, so that all but the binding is tested without MPI. It solves by gathering.
/// </summary>
internal sealed class ThreadEngine(int rank, Barrier barrier, object[] mail) : Engine
{
    public override int Rank => rank;

    public override int Ranks => mail.Length;

    /// <summary>The whole of each system that was solved.</summary>
    public List<Entry[]> Systems { get; } = [];

    /// <summary>Something that was kept for each matrix. It can be read until it is disposed.</summary>
    public List<MemoryStream> Kept { get; } = [];

    /// <summary>The loosest tolerance that it takes. A small one makes it stand for a direct solver.</summary>
    public double Loosest { get; set; } = 1;

    /// <summary>Runs the work on a thread for each rank, and gives their results.</summary>
    public static T[] Run<T>(int ranks, Func<ThreadEngine, T> work)
    {
        using var barrier = new Barrier(ranks);
        object[] mail = new object[ranks];
        return Task.WhenAll(Enumerable.Range(0, ranks).Select(rank => Task.Factory.StartNew(
            () => work(new ThreadEngine(rank, barrier, mail)), TaskCreationOptions.LongRunning))).Result;
    }

    protected internal override void Sum(Span<double> values)
    {
        double[][] terms = Gather(values.ToArray());
        values.Clear();
        foreach (double[] term in terms)
        {
            Assert.Equal(values.Length, term.Length);
            for (int index = 0; index < term.Length; index++)
            {
                values[index] += term[index];
            }
        }
    }

    /// <summary>Whether to leave the exchanges to <see cref="Engine"/>'s own, which is slower.</summary>
    public bool ExchangesBySums { get; set; }

    protected internal override void Exchange(
        ReadOnlySpan<int> sent, ReadOnlySpan<int> sentCounts, Span<int> received, ReadOnlySpan<int> receivedCounts)
    {
        if (ExchangesBySums)
        {
            base.Exchange(sent, sentCounts, received, receivedCounts);
            return;
        }

        int[] mine = [.. Gather<int>([.. sentCounts, .. sent]).SelectMany(
            post => post.Skip(Ranks + post[..rank].Sum()).Take(post[rank]))];
        Assert.Equal(received.Length, mine.Length);
        mine.CopyTo(received);
    }

    protected internal override EngineSolution Solve(EngineSystem system)
    {
        Entry[] whole = [.. Gather(Entries(system).ToArray()).SelectMany(entries => entries)];
        Systems.Add(whole);
        if (system.Kept is null)
        {
            Kept.Add(new MemoryStream());
            system.Keep(Kept[^1]);
        }

        Core.LinearSolution solved = Gather(
            rank == 0 ? [SolveWhole(system, whole)] : Array.Empty<Core.LinearSolution>())[0][0];
        system.Report(solved.Residual);
        return new EngineSolution(
            solved.Values[system.FirstRow..][..system.Load.Length], "threads", solved.Residual, solved.History,
            default);
    }

    private static IEnumerable<Entry> Entries(EngineSystem system)
    {
        for (int row = 0; row < system.Load.Length; row++)
        {
            yield return new Entry(system.FirstRow + row, -1, system.Load.Span[row]);
            for (int entry = system.RowStarts.Span[row]; entry < system.RowStarts.Span[row + 1]; entry++)
            {
                yield return new Entry(system.FirstRow + row, system.Columns.Span[entry], system.Values.Span[entry]);
            }
        }
    }

    private Core.LinearSolution SolveWhole(EngineSystem system, Entry[] whole) => Core.LinearSolver.solve(
        Core.WorkersModule.one,
        Microsoft.FSharp.Core.FuncConvert.FromAction((double _) => { }),
        new Core.SolverSettings(
            Core.Preconditioner.Auto, Math.Min(system.Options.Tolerance!.Value, Loosest), 1e-3, 1000),
        symmetric: false,
        Core.SparseMatrixModule.ofEntries(
            system.Unknowns,
            system.Unknowns,
            whole.Where(entry => entry.Column >= 0).Select(
                entry => Tuple.Create(entry.Row, entry.Column, entry.Value))),
        [.. whole.Where(entry => entry.Column < 0).Select(entry => entry.Value)]);

    private T[][] Gather<T>(T[] own)
    {
        mail[rank] = own;
        Wait();
        T[][] all = [.. mail.Cast<T[]>()];
        Wait();
        return all;
    }

    private void Wait() => Assert.True(barrier.SignalAndWait(TimeSpan.FromMinutes(1)), "a rank was left waiting");
}
