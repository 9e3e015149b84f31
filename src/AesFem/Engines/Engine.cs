using System.Diagnostics;
using AesFem.Engines;

namespace AesFem;

/// <summary>
/// Processes, called ranks, that share a solve, and the linear solver that spans them. Every rank solves the same
/// problem with the same options, assembles only its own rows, and gets the whole solution. The package AesFem.Petsc
/// has one for MPI; another needs only <see cref="Sum"/> and <see cref="Solve"/>.
/// </summary>
public abstract class Engine
{
    /// <summary>
    /// A busy rank looks for the others' failures this often: prompt for people, and too rare to cost.
    /// </summary>
    private static readonly TimeSpan PulseInterval = TimeSpan.FromSeconds(1);

    private readonly Lock turn = new();
    private long lastCall;
    private bool failureIsShared;

    /// <summary>This process's number, from 0.</summary>
    public abstract int Rank { get; }

    /// <summary>The number of processes.</summary>
    public abstract int Ranks { get; }

    /// <summary>
    /// Does some work on every rank, all of which must call this. If it throws on any, it throws on all, so none is
    /// left waiting. A solve does this by itself.
    /// </summary>
    /// <param name="work">This rank's part.</param>
    public void Together(Action work)
    {
        ArgumentNullException.ThrowIfNull(work);
        lock (turn)
        {
            // Meeting first puts all the ranks in this call, so a failure is shared once at each level of nesting.
            Meet();
            try
            {
                work();
                Meet();
            }
            catch (Exception fault)
            {
                if (!failureIsShared)
                {
                    CallRoll(fault, busy: false);
                }

                failureIsShared = false;
                throw;
            }
        }
    }

    /// <summary>Refuses options that this engine cannot honour, before any work is spent.</summary>
    /// <param name="options">Those of the coming solve.</param>
    /// <exception cref="InvalidProblemException">The engine cannot honour them.</exception>
    protected internal virtual void Check(SolveOptions options)
    {
    }

    /// <summary>
    /// Replaces each element by its sum over the ranks, to the same bits on all. They all call it alike.
    /// </summary>
    /// <param name="values">This rank's terms.</param>
    protected internal abstract void Sum(Span<double> values);

    /// <summary>
    /// Solves a linear system. All the ranks call it, and it must return on all or throw on all: work that can fail
    /// on one alone belongs in <see cref="Together"/>.
    /// </summary>
    /// <param name="system">This rank's rows, and the settings.</param>
    /// <exception cref="ConvergenceException">The tolerance was not reached.</exception>
    protected internal abstract EngineSolution Solve(EngineSystem system);

    /// <summary>Waits for all the ranks, and throws if one has failed.</summary>
    internal void Meet()
    {
        while (CallRoll(null, busy: false))
        {
        }
    }

    /// <summary>Called often during long work, at any points, it throws soon after another rank has failed.</summary>
    internal void Pulse()
    {
        if (Stopwatch.GetElapsedTime(lastCall) > PulseInterval)
        {
            CallRoll(null, busy: true);
        }
    }

    /// <summary>
    /// Whatever a rank is doing, its next message is this one, so a failed rank always has a way to be heard.
    /// Says whether any rank is still busy.
    /// </summary>
    private bool CallRoll(Exception? fault, bool busy)
    {
        Span<double> counts = [fault is null ? 0 : 1, busy ? 1 : 0];
        Sum(counts);
        lastCall = Stopwatch.GetTimestamp();
        if (counts[0] > 0)
        {
            Exception first = Failures.Share(this, fault);
            if (fault is null)
            {
                failureIsShared = true;
                throw first;
            }
        }

        return counts[1] > 0;
    }
}
