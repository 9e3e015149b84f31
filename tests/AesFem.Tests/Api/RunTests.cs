using AesFem.Tests.Petsc;

namespace AesFem.Tests.Api;

/// <summary>Runs over time, through the C# API.</summary>
public class RunTests
{
    private static readonly Problem Block = new Problem(Mesh.Rectangle(4, 4)).WithCapacity(2).WithInitial(20);

    /// <summary>Every kind of term that a run treats by itself.</summary>
    private static readonly Problem Everything = Block.WithTemperatureUnit(TemperatureUnit.Celsius)
        .WithDiffusion(Coefficient.OfValue(u => 1 + (u / 50)))
        .WithCapacity(Coefficient.ValueTable([20, 60], [2, 3]))
        .WithLatentHeat(5, 24, 26)
        .WithVelocity(Coefficient.OfTime(t => t), 0, 0)
        .WithSource(Coefficient.Of(Dependence.All, (at, t, u) => at.X * t * u))
        .WithValue("xmin", Coefficient.TimeTable([0, 1], [30, 40]))
        .WithRadiation("xmax", 0.5, 100);

    [Fact]
    public void Any_number_of_ranks_takes_the_same_run()
    {
        var schedule = new Schedule(0.1) { Step = 0.05 };
        Solution alone = Everything.Run(schedule).Last();
        foreach (Solution shared in ThreadEngine.Run(3, engine => Everything.Run(schedule, new() { Engine = engine, Threads = 1 }).Last()))
        {
            Assert.Equal(alone.Values, shared.Values, (a, b) => Math.Abs(a - b) < 1e-5);
            Assert.Equal(alone.Flows.Values, shared.Flows.Values, (a, b) => Math.Abs(a - b) < 1e-3);
            Assert.Equal(alone.Integral, shared.Integral, 1e-5);
        }
    }

    [Fact]
    public void A_datum_that_fails_on_one_rank_is_refused_alike_on_all()
    {
        Problem broken = Block.WithSource(Coefficient.Of(Dependence.All, (at, t, _) => t > 0.5 && at is { X: > 0.9, Y: > 0.9 } ? double.NaN : 1));
        string[] messages = ThreadEngine.Run(3, engine => Assert.Throws<InvalidProblemException>(
            () => broken.Run(new Schedule(1), new() { Engine = engine, Threads = 1 }).Last()).Message);
        Assert.Contains("when t = 0.5", Assert.Single(messages.Distinct()));
    }

    [Fact]
    public void A_run_tells_its_time_and_stops_when_cancelled()
    {
        using var source = new CancellationTokenSource();
        var heard = new Listener();
        List<double> times = [];
        Assert.Throws<OperationCanceledException>(() =>
        {
            foreach (Solution now in Block.WithSource(1).Run(new Schedule(100) { Every = 10 }, null, heard, source.Token))
            {
                times.Add(now.Time!.Value);
                source.CancelAfter(now.Time < 20 ? Timeout.InfiniteTimeSpan : TimeSpan.Zero);
                SpinWait.SpinUntil(() => now.Time < 20 || source.IsCancellationRequested);
            }
        });
        Assert.Equal([0, 10, 20], times);
        Assert.Equal(20, heard.Latest!.Time!.Value, 1e-9);
    }

    [Fact]
    public void A_history_keeps_a_few_fields_from_all_over_the_run_and_goes_on_from_a_solution()
    {
        var history = new History(new Dictionary<string, Point> { ["p"] = new(0.5, 0.5) }, snapshots: 6);
        Block.WithSource(2).Run(new Schedule(50) { Step = 1 }).ToList().ForEach(history.Add);
        Block.WithFlow("xmin", 0).Run(new Schedule(100) { Step = 1, Start = history.Last }).Skip(1).ToList().ForEach(history.Add);

        Assert.Equal(Enumerable.Range(0, 101).Select(t => 20.0 + Math.Min(t, 50)), history.Probes["p"], (a, b) => Math.Abs(a - b) < 1e-5);
        Assert.Equal(51, history.Flows["xmin"].Count(double.IsNaN));
        Assert.Equal((6, 0, 100), (history.Snapshots.Count, history.Snapshots[0].Time, history.Snapshots[^1].Time));
        Assert.All(history.Snapshots.Zip(history.Snapshots.Skip(1)), pair => Assert.InRange(pair.Second.Time - pair.First.Time, 1, 40));
    }

    [Fact]
    public void An_estimate_follows_the_run_at_the_next_order()
    {
        static double Mode(Point at) => Math.Cos(Math.PI * at.X);
        Solution last = Block.WithInitial(Mode).Run(new Schedule(0.2) { Tolerance = 1e-7, Outputs = [] }, new() { EstimateError = true }).Last();
        double error = last.ErrorAgainst(at => Math.Exp(-0.1 * Math.PI * Math.PI) * Mode(at)).Max;
        Assert.InRange(last.Estimate!.Max, 0.5 * error, 2 * error);
    }

    private sealed class Listener : IProgress<SolveProgress>
    {
        public SolveProgress? Latest { get; private set; }

        public void Report(SolveProgress value) => Latest = value;
    }
}
