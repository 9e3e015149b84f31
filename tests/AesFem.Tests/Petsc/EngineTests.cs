using System.Diagnostics;

namespace AesFem.Tests.Petsc;

/// <summary>What any engine gets from the core and the facade, on ranks that are threads.</summary>
public class EngineTests
{
    public static TheoryData<string> Names { get; } = [.. Samples.All.Keys];

    [Theory]
    [MemberData(nameof(Names))]
    public void Any_number_of_ranks_builds_one_matrix_and_finds_one_solution(string name)
    {
        (Problem problem, SolveOptions options) = Samples.All[name]();
        Solution alone = problem.Solve(options);
        Entry[]? first = null;
        foreach (int ranks in (int[])[1, 2, 5])
        {
            foreach ((Solution solution, List<Entry[]> systems) in
                ThreadEngine.Run(ranks, engine => (problem.Solve(options with { Engine = engine }), engine.Systems)))
            {
                Entry[] matrices = [.. systems.SelectMany(entries => entries).Where(entry => entry.Column >= 0)];
                Assert.True(
                    matrices.AsSpan().SequenceEqual(first ??= matrices), $"the matrix differs on {ranks} ranks");
                Samples.AssertAlike(alone, solution, 1e-8);
            }
        }
    }

    [Theory]
    [InlineData("hostile, nodal", "degree-lowered")]
    [InlineData("floating, nodal", "floating-part")]
    [InlineData("floating", "floating-part")]
    public void The_samples_reach_the_decisions_about_the_whole_mesh(string name, string code)
    {
        (Problem problem, SolveOptions options) = Samples.All[name]();
        Assert.Contains(problem.Solve(options).Warnings, warning => warning.Code == code);
    }

    [Theory]
    [InlineData(1, " (On rank 3 of 4.)")]
    [InlineData(3, "")]
    public void A_failure_on_one_rank_reaches_all_and_leaves_them_in_step(int order, string origin)
    {
        Problem sound = Samples.Walled(32);
        Problem broken = sound.WithReaction(point => point is { X: > 0.9, Y: > 0.9 } ? double.NaN : 1);
        string[] messages = ThreadEngine.Run(4, engine =>
        {
            var options = new SolveOptions { Engine = engine, Threads = 1, Order = order };
            string message = Assert.Throws<InvalidProblemException>(() => broken.Solve(options)).Message;
            Assert.Equal(sound.Solve(new SolveOptions { Order = order }).Max, sound.Solve(options).Max, 1e-8);
            return message;
        });
        Assert.Contains("reaction is NaN", messages[3]);
        Assert.Equal(messages[3] + origin, messages[0]);
    }

    [Fact]
    public void A_failure_keeps_its_kind_through_nested_work()
    {
        Exception?[] faults = ThreadEngine.Run(3, engine => Record.Exception(() => engine.Together(() =>
        {
            engine.Together(() => _ = engine.Rank == 1 ? new long[int.MaxValue] : null);
            Assert.Fail("the work went on");
        })));
        Assert.All(faults, fault => Assert.IsAssignableFrom<OutOfMemoryException>(fault));
    }

    [Fact]
    public void Cancelling_one_rank_cancels_all() => Assert.All(
        ThreadEngine.Run(3, engine => Record.Exception(() => Samples.Walled(8)
            .SolveAsync(new SolveOptions { Engine = engine }, new CancellationToken(
                engine.Rank == 1)).GetAwaiter().GetResult())),
        fault => Assert.IsAssignableFrom<OperationCanceledException>(fault));

    [Fact]
    public void A_busy_rank_hears_of_a_failure_before_its_work_ends() => Assert.All(
        ThreadEngine.Run(2, engine => Record.Exception(() => engine.Together(() =>
        {
            for (var clock = Stopwatch.StartNew(); engine.Rank == 0 && clock.Elapsed.TotalSeconds < 30; Thread.Sleep(5))
            {
                engine.Pulse();
            }

            throw new MeshFileException($"rank {engine.Rank} ended");
        }))),
        fault => Assert.StartsWith("rank 1 ended", fault!.Message));

    [Fact]
    public void Ranks_with_different_meshes_are_refused() => Assert.All(
        ThreadEngine.Run(2, engine => Record.Exception(() =>
            new Problem(Mesh.Rectangle(4, 4, 1 + engine.Rank)).WithValue("all", 1).Solve(
                new SolveOptions { Engine = engine }))),
        fault => Assert.Contains("different meshes", fault!.Message));

    [Fact]
    public void A_rank_that_cannot_write_its_piece_leaves_every_old_file()
    {
        using var folder = new TemporaryFolder();
        string[] earlier =
            [folder.Write("u.pvtu", "kept"), folder.Write("u_0.vtu", "kept"), folder.Write("u_2.vtu", "kept")];
        Directory.CreateDirectory(folder.File("u_1.vtu"));
        Assert.All(
            ThreadEngine.Run(3, engine => Record.Exception(() =>
                Samples.Walled(8).Solve(new SolveOptions { Engine = engine }).Save(folder.File("u.pvtu")))),
            fault => Assert.Contains("u_1.vtu", Assert.IsType<MeshFileException>(fault).Message));
        Assert.Equal(earlier.Order(), Directory.GetFiles(folder.Path).Order());
        Assert.All(earlier, file => Assert.Equal("kept", File.ReadAllText(file)));
    }
}
