namespace AesFem;

/// <summary>How a problem is solved. The defaults suit most; a value out of range throws when it is set.</summary>
public sealed record SolveOptions
{
    /// <summary>The discretisation; <see cref="Method.Aes"/> unless set.</summary>
    public Method Method
    {
        get;
        init => field = Require.That(
            value, value is >= Method.Aes and <= Method.Fem, "The method must be one of those named", nameof(Method));
    }

    /// <summary>
    /// The order of the cells, 2 to 4; or 1 for the nodal form, which takes steady linear problems in one scalar. Unless
    /// it or a <see cref="Degree"/> is set, it is 3, or 2 if that would pass 500,000 unknowns.
    /// </summary>
    public int? Order
    {
        get;
        init => field = Require.That(
            value, value is null or (>= 1 and <= 4), "The order must be from 1 to 4", nameof(Order));
    }

    /// <summary>
    /// The degree of the nodal form's fits: 2, or with <see cref="Method.Aes"/> also 4 or 6. Setting it chooses that
    /// form. Where that does not serve, they stand for order 2, 3 and 4.
    /// </summary>
    public int Degree
    {
        get => GivenDegree ?? 2;
        init => GivenDegree = Require.That(value, value is 2 or 4 or 6, "The degree must be 2, 4 or 6", nameof(Degree));
    }

    /// <summary>
    /// If set, the mesh is refined until the error of each reported number is at most this share of its scale, and
    /// <see cref="Solution.ErrorBars"/> gives the bars. The scale of a value is the span of the field and the
    /// ambients; of a flow, the largest flow; of the integral, the span times the volume.
    /// </summary>
    public double? Accuracy
    {
        get;
        init => field = Require.That(
            value, value is null or (>= Core.AccuracyModule.Finest and < 1), "The accuracy must lie between 1e-12 and 1", nameof(Accuracy));
    }

    /// <summary>
    /// The numbers that must reach the <see cref="Accuracy"/>, by their paths in the JSON or the beginnings of those,
    /// such as <c>flows</c> or <c>probes.die</c>; all unless set. The rest still get error bars.
    /// </summary>
    public IReadOnlyList<string> Aim
    {
        get;
        init => field = [.. Require.That(value, value?.All(path => path is not null) == true, "The aims must be paths", nameof(Aim))!];
    } = [];

    /// <summary>
    /// Whether error bars are worked out with the solve, or never. Unless set, they are when first asked for: a run
    /// is then made again, and with an <see cref="Engine"/> the rank that asks finds them alone.
    /// </summary>
    public bool? Bars { get; init; }

    /// <summary>
    /// Whether a solve to an <see cref="Accuracy"/> that is cancelled after its first pass gives its last whole
    /// answer, with the warning <c>accuracy-not-reached</c>, in place of an exception.
    /// </summary>
    public bool KeepLastPass { get; init; }

    /// <summary>Refinement for an <see cref="Accuracy"/> stops at this many nodes; 2,000,000 unless set.</summary>
    public int? MaxNodes
    {
        get;
        init => field = Require.That(
            value, value is null or >= 1, "The limit on nodes must be 1 or more", nameof(MaxNodes));
    }

    /// <summary>
    /// The most threads to use; one for each core unless set. The results do not depend on it, to the last bit.
    /// </summary>
    public int Threads
    {
        get;
        init => field = Require.That(value, value >= 1, "The threads must be 1 or more", nameof(Threads));
    } = Environment.ProcessorCount;

    /// <summary>The linear solver's preconditioner; <see cref="Preconditioner.Auto"/> unless set.</summary>
    public Preconditioner Preconditioner
    {
        get;
        init => field = Require.That(
            value,
            value is >= Preconditioner.Auto and <= Preconditioner.None,
            "The preconditioner must be one of those named",
            nameof(Preconditioner));
    }

    /// <summary>
    /// The relative residual to reach. Unless set, it is chosen to keep the solver's error below the method's.
    /// </summary>
    public double? Tolerance
    {
        get;
        init => field = Require.That(
            value, value is null or (> 0 and < 1), "The tolerance must lie between 0 and 1", nameof(Tolerance));
    }

    /// <summary>The relative size below which the threshold factorisations drop an entry; 0.001 unless set.</summary>
    public double DropTolerance
    {
        get;
        init => field = Require.That(
            value, value is >= 0 and < 1, "The drop tolerance must be 0 or more and below 1", nameof(DropTolerance));
    } = 1e-3;

    /// <summary>The most iterations, over all the preconditioners tried; 1000 unless set.</summary>
    public int MaxIterations
    {
        get;
        init => field = Require.That(
            value, value >= 1, "The limit on iterations must be 1 or more", nameof(MaxIterations));
    } = 1000;

    /// <summary>
    /// Whether to fill in <see cref="SolverStatistics.Condition"/>, at the cost of several more linear solves.
    /// </summary>
    public bool EstimateCondition { get; init; }

    /// <summary>
    /// Whether to fill in <see cref="Solution.Estimate"/>, by solving again at the neighbouring order or degree.
    /// </summary>
    public bool EstimateError { get; init; }

    /// <summary>
    /// The processes that share the solve, and their solver; this process and the managed solvers unless set.
    /// </summary>
    public Engine? Engine { get; init; }

    /// <summary>Formulas of the answer's numbers, for <see cref="Solution.Outputs"/>; none unless set.</summary>
    public IReadOnlyList<Output> Outputs
    {
        get;
        init => field = Output.Distinct(value);
    } = [];

    internal int? GivenDegree { get; private init; }

    /// <summary>The same options with an order, and above 1 without any degree that they have.</summary>
    /// <param name="order">1 to 4.</param>
    public SolveOptions WithOrder(int order) =>
        this with { Order = order, GivenDegree = order > 1 ? null : GivenDegree };
}
