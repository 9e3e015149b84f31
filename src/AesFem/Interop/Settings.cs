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
        void Report(Core.Stage stage, double share) => progress?.Report(new SolveProgress(FromCore(stage), share));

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
            progress: FuncConvert.FromAction<Core.Stage, double>(Report));
    }

    /// <summary>
    /// The accuracy, if there is one, and a listener for the core's options that tells its passes to the user's.
    /// </summary>
    public static (Core.Accuracy? Accuracy, IProgress<SolveProgress>? Progress) AccuracyOf(
        this SolveOptions options, IProgress<SolveProgress>? progress)
    {
        if (options.Accuracy is not double share)
        {
            return options.MaxNodes is null ? (null, progress) : throw new InvalidProblemException(
                "max_nodes limits the refinement for an accuracy, but none is set. Set one, or leave the limit out.");
        }

        var passes = new InPass(progress);
        Core.Accuracy accuracy = Core.AccuracyModule.withProgress(
            FuncConvert.FromAction<int>(pass => passes.Pass = pass + 1),
            Core.AccuracyModule.withMaxNodes(
                options.MaxNodes ?? Core.AccuracyModule.StandardMaxNodes, Core.AccuracyModule.create(share)));
        return (options.GivenDegree is null ? accuracy : Core.AccuracyModule.withFixedDegree(accuracy), passes);
    }

    /// <summary>Refuses an accuracy where no refinement can take place.</summary>
    public static SolveOptions WithoutAccuracy(this SolveOptions options, string what) =>
        options is { Accuracy: null, MaxNodes: null }
            ? options
            : throw new InvalidProblemException($"{what} takes no accuracy and no max_nodes. Leave them out.");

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

    private sealed class InPass(IProgress<SolveProgress>? listener) : IProgress<SolveProgress>
    {
        public int Pass { get; set; }

        public void Report(SolveProgress value) => listener?.Report(value with { Pass = Pass });
    }
}
