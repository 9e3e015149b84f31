using AesFem.Cli.Cases;

namespace AesFem.Cli.Output;

/// <summary>All that one solve of a case gives: its heat, its stress, or both.</summary>
internal sealed record Answer(Case Case, Result? Heat, StressSolution? Stress)
{
    public ResultNumbers Numbers { get; } = new(Heat?.Solution, Heat?.History, Stress);

    public Sensitivities? Sensitivities { get; init; }

    /// <summary>What the case's search found.</summary>
    public SeekResult? Found { get; init; }

    /// <summary>False if an interruption came between the heat and the stress that an output may read.</summary>
    public bool HasOutputs => Case.Stress is null || Stress is not null;

    public IEnumerable<Warning> Warnings => (Heat?.Warnings ?? Case.Warnings).Union(Stress?.Warnings ?? [])
        .Union(HasOutputs ? DesignOutput.Warnings(Numbers) : []);

    public IReadOnlyList<ErrorBar> OutputBars => HasOutputs ? Numbers.OutputBars : [];

    public void Write(Json json)
    {
        SweepOutput.WriteSet(json, Case.Set);
        if (Stress is null)
        {
            SolveOutput.WriteResults(json, Heat!, OutputBars);
        }
        else
        {
            new StressOutput(Case, Heat, Stress).Write(json, OutputBars);
        }

        if (HasOutputs)
        {
            DesignOutput.Write(json, this);
        }

        json.Warnings(Warnings);
    }

    public string Summary() =>
        (Case.Set.Count > 0 ? $"With {SweepOutput.Describe(Case.Set)}:{Environment.NewLine}" : "")
        + (Stress is null ? SolveOutput.Summary(Heat!) : new StressOutput(Case, Heat, Stress).Summary())
        + (HasOutputs ? DesignOutput.Summary(this) : "")
        + AccuracyOutput.Advice(this);

    public SweepRun AddTo(Sweep sweep) => sweep.Add(Case.Set, Numbers, Sensitivities);
}
