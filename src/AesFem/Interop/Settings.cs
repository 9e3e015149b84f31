using AesFem.Engines;
using Microsoft.FSharp.Collections;
using Microsoft.FSharp.Core;

namespace AesFem;

/// <summary>Turns the public options of a solve into the core's.</summary>
internal static class Settings
{
    /// <summary>Each thread has scratch of its own, and threads beyond the cores gain nothing.</summary>
    private static readonly int MostThreads = Math.Max(Environment.ProcessorCount, 8);

    public static Core.Options ToCore(
        this SolveOptions options, IProgress<SolveProgress>? progress, CancellationToken cancellation)
    {
        var listener = new Listener(options.Engine, progress);

        return new Core.Options(
            method: ToCore(options.Method),
            order: options.Order is int order ? FSharpOption<int>.Some(order) : null,
            degree: options.GivenDegree ?? 0,
            preconditioner: ToCore(options.Preconditioner),
            tolerance: options.Tolerance is double tolerance ? FSharpOption<double>.Some(tolerance) : null,
            drop: options.DropTolerance,
            maxIterations: options.MaxIterations,
            condition: options.EstimateCondition,
            estimate: options.EstimateError,
            workers: new Core.Workers(Math.Min(options.Threads, MostThreads), cancellation),
            progress: FuncConvert.FromAction<Core.Stage, double>(listener.Report),
            accuracy: AccuracyOf(options, listener) is Core.Accuracy accuracy ? new(accuracy) : null,
            bars: options.Bars is bool bars ? FSharpOption<bool>.Some(bars) : null,
            engine: options.Engine is Engine engine ? new(EngineSolver.ToCore(engine, options, cancellation)) : null);
    }

    /// <summary>Refuses an accuracy where no refinement can take place.</summary>
    public static SolveOptions WithoutAccuracy(this SolveOptions options, string what) =>
        options is { Accuracy: null, MaxNodes: null }
            ? options
            : throw new InvalidProblemException($"{what} takes no accuracy and no max_nodes. Leave them out.");

    private static Core.Accuracy? AccuracyOf(SolveOptions options, Listener listener)
    {
        if (options.Accuracy is not double share)
        {
            string? idle = options.MaxNodes is not null ? "max_nodes limits" : options.Aim.Count > 0 ? "aim steers" : null;
            return idle is null ? null : throw new InvalidProblemException(
                $"{idle} the refinement for an accuracy, but none is set. Set one, or leave that out.");
        }

        return new Core.Accuracy(
            share,
            options.MaxNodes ?? Core.AccuracyModule.StandardMaxNodes,
            choosesOrder: true,
            ListModule.OfSeq(options.Aim),
            ListModule.OfSeq(options.Outputs.Select(output => output.Inner)),
            FuncConvert.FromAction<int>(listener.Start),
            FuncConvert.FromAction<Core.Pass>(listener.Finish),
            options.KeepLastPass);
    }

    private static Core.Method ToCore(Method method) => method switch
    {
        Method.Aes => Core.Method.Aes,
        Method.Aes1 => Core.Method.Aes1,
        Method.Aes2 => Core.Method.Aes2,
        Method.Gfd => Core.Method.Gfd,
        Method.Fem => Core.Method.Fem,
        _ => throw new ArgumentOutOfRangeException(nameof(method)),
    };

    private static Core.Preconditioner ToCore(Preconditioner preconditioner) => preconditioner switch
    {
        Preconditioner.Auto => Core.Preconditioner.Auto,
        Preconditioner.Amg => Core.Preconditioner.Amg,
        Preconditioner.Ilu => Core.Preconditioner.Ilu,
        Preconditioner.Ilut => Core.Preconditioner.Ilut,
        Preconditioner.Ic => Core.Preconditioner.Ic,
        Preconditioner.GaussSeidel => Core.Preconditioner.GaussSeidel,
        Preconditioner.None => Core.Preconditioner.None,
        _ => throw new ArgumentOutOfRangeException(nameof(preconditioner)),
    };

    private static SolveStage FromCore(Core.Stage stage) =>
        stage.IsPreparing ? SolveStage.Initialization
        : stage.IsAssembling ? SolveStage.Assembly
        : stage.IsSolving ? SolveStage.Solver
        : SolveStage.Estimate;

    /// <summary>Tells the user's listener the core's stages and passes. An engine's ranks look for trouble then.</summary>
    private sealed class Listener(Engine? engine, IProgress<SolveProgress>? progress)
    {
        private int pass;

        public void Start(int number) => pass = number + 1;

        public void Finish(Core.Pass finished) =>
            progress?.Report(new SolveProgress(SolveStage.Estimate, 1) { Pass = pass, Finished = new Pass(finished) });

        public void Report(Core.Stage stage, double share)
        {
            engine?.Pulse();
            progress?.Report(new SolveProgress(FromCore(stage), share) { Pass = pass });
        }
    }
}
