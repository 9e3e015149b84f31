namespace AesFem;

/// <summary>
/// The meshes, the order and the time steps that an answer ended on. A difference of two solves is a derivative only if
/// both have the same, since a solve that chose its own would add the change of its error.
/// </summary>
internal sealed class Discretisation
{
    /// <summary>Times closer than this share of the run are one.</summary>
    private const double SameTime = 1e-9;

    /// <summary>With an accuracy, a step may err by this share of it.</summary>
    private const double OfAccuracy = 0.1;

    private readonly Analysis given;
    private readonly ResultNumbers answer;

    /// <summary>Of a run: the ends of its steps and the times of its history, as shares of the whole.</summary>
    private readonly double[] steps = [], kept = [];

    public Discretisation(Analysis given, ResultNumbers answer, CancellationToken cancellation)
    {
        (this.given, this.answer) = (given, answer);
        if (given.Schedule is Schedule schedule)
        {
            double start = schedule.Start?.Time ?? 0;
            double Share(double time) => (time - start) / (schedule.End - start);
            kept = [.. answer.History!.Times.Select(Share)];
            IEnumerable<double> more = schedule is { Every: null, Outputs: null, } or { Step: not null } ? []
                : StepsOf(schedule, cancellation).Select(Share).Where(share => !IsKept(share));
            steps = [.. kept.Concat(more).Order()];
        }
    }

    /// <summary>Whether the answer itself is what <see cref="Impose"/> makes of its analysis.</summary>
    public bool IsAsGiven => given is { Options.Accuracy: null, Schedule: null };

    /// <summary>An analysis near the given one, to be solved on this discretisation.</summary>
    /// <param name="near">Its mesh has the same cells.</param>
    public Analysis Impose(Analysis near)
    {
        near = OnFinalMeshes(near);
        if (near.Schedule is not Schedule schedule)
        {
            return near;
        }

        // A fixed step is cut short at each output, so the outputs are the steps.
        double start = schedule.Start?.Time ?? 0, length = schedule.End - start;
        return near with
        {
            Schedule = schedule with
            {
                Every = null,
                Outputs = [.. steps[1..^1].Select(share => start + (share * length))],
                Tolerance = null,
                Step = schedule.Step ?? length,
            },
            Keeps = time => IsKept((time - start) / length),
        };
    }

    private bool IsKept(double share)
    {
        int after = Array.BinarySearch(kept, share - SameTime) is var place && place < 0 ? ~place : place;
        return after < kept.Length && kept[after] <= share + SameTime;
    }

    /// <summary>A run with stated outputs does not tell its steps, so it is made again without them.</summary>
    private double[] StepsOf(Schedule schedule, CancellationToken cancellation)
    {
        Analysis again = OnFinalMeshes(given);
        schedule = schedule with
        {
            Every = null,
            Outputs = null,
            Tolerance = schedule.Tolerance ?? (OfAccuracy * given.Options.Accuracy),
        };
        return [.. again.Heat!.Run(schedule, again.Options, null, cancellation).Select(frame => frame.Time!.Value)];
    }

    private Analysis OnFinalMeshes(Analysis near)
    {
        SolveOptions plain = near.Options with
        {
            Accuracy = null,
            MaxNodes = null,
            Aim = [],
            Bars = false,
            EstimateError = false,
            EstimateCondition = false,
        };
        if (given.Options.Accuracy is null)
        {
            return near with { Options = plain };
        }

        Mesh Moved(Mesh refined) => MeshChange.Follow(given.Mesh, near.Mesh, refined);
        return near with
        {
            Heat = near.Heat?.OnMesh(Moved(answer.Heat!.Mesh)),
            Stress = near.Stress?.OnMesh(Moved(answer.Stress!.Mesh)),
            Options = near.Heat is null ? plain : plain.WithOrder(answer.Heat!.Order),
            Imposed = answer.Stress?.Order > 1 ? plain.WithOrder(answer.Stress.Order) : plain,
        };
    }
}
