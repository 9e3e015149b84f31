using System.Diagnostics;
using AesFem.Engines;
using Microsoft.FSharp.Core;

namespace AesFem;

// Running over time.
public sealed partial class Problem
{
    /// <summary>
    /// The solutions over time. The run is lazy: it takes steps only as its solutions are asked for, and keeps none of
    /// them, so a program can stop on a condition, or change a load that <see cref="Coefficient.OfTime"/> reads. Each
    /// enumeration runs anew. On an <see cref="Engine"/>, all the ranks must read it alike.
    /// </summary>
    /// <param name="schedule">The end, the outputs and the steps.</param>
    /// <param name="options">The order and the solver's settings; the defaults unless given.</param>
    /// <param name="progress">Hears each stage, and then the time that has been reached.</param>
    /// <param name="cancellationToken">Stops the run with an <see cref="OperationCanceledException"/>.</param>
    /// <exception cref="InvalidProblemException">
    /// The capacity or the start is missing, or a datum is out of range somewhere, at some time.
    /// </exception>
    /// <exception cref="ConvergenceException">The step shrank to nothing, or a steady start was not found.</exception>
    public IEnumerable<Solution> Run(
        Schedule schedule,
        SolveOptions? options = null,
        IProgress<SolveProgress>? progress = null,
        CancellationToken cancellationToken = default)
    {
        ArgumentNullException.ThrowIfNull(schedule);
        SolveOptions given = Mesh.Suited(options ?? new SolveOptions());
        Core.Schedule inner = schedule.ToCore();
        FSharpOption<Core.Solution>? start = schedule.Start is null ? null : FSharpOption<Core.Solution>.Some(schedule.Start.Inner);
        IProgress<SolveProgress>? clocked = progress is null ? null : new InTime(progress, schedule.Start?.Time ?? 0, schedule.End);
        Core.Options core = given.ToCore(clocked, cancellationToken);
        return Frames(given, () =>
        {
            cancellationToken.ThrowIfCancellationRequested();
            EngineSolver.Begin(given, Mesh);
            return Core.Transient.from(core, inner, start, Inner);
        });
    }

    private IEnumerable<Solution> Frames(SolveOptions options, Func<IEnumerable<Core.Solution>> run)
    {
        var clock = new Stopwatch();
        IEnumerator<Core.Solution>? frames = null;
        Solution? latest = null;
        void Advance()
        {
            clock.Start();
            frames ??= Faults.Translate(() => run().GetEnumerator());
            latest = Faults.Translate(frames.MoveNext)
                ? new Solution(latest?.Mesh ?? Mesh, options, frames.Current, clock.Elapsed) { Stated = Inner }
                : null;
            clock.Stop();
            if (latest is null)
            {
                options.Engine?.Forget();
            }
        }

        try
        {
            do
            {
                (options.Engine is null ? work => work() : (Action<Action>)options.Engine.Together)(Advance);
                if (latest is not null)
                {
                    yield return latest;
                }
            }
            while (latest is not null);
        }
        finally
        {
            frames?.Dispose();
        }
    }

    /// <summary>In a run, the core's share of the solving is a share of its time.</summary>
    private sealed class InTime(IProgress<SolveProgress> listener, double start, double end) : IProgress<SolveProgress>
    {
        public void Report(SolveProgress value) => listener.Report(
            value.Stage == SolveStage.Solver ? value with { Time = double.Lerp(start, end, value.Fraction) } : value);
    }
}
