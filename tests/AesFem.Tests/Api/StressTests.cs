using System.Globalization;
using AesFem.Plots;
using AesFem.Tests.Formats;
using AesFem.Tests.Petsc;
using AesFem.Verification;

namespace AesFem.Tests.Api;

/// <summary>Stress through the C# API, its files and its engines.</summary>
public sealed class StressTests : IDisposable
{
    private readonly TemporaryFolder folder = new();

    /// <summary>A block with every kind of support and load, two materials and two modes.</summary>
    internal static StressProblem Mixed(int cells) =>
        new StressProblem(Mesh.Box(2 * cells, cells, cells).WithRegion("stiff", p => p.X > 0.5).WithPoint("tip", new Point(1, 1, 1)))
            .WithMaterial(1000, 0.3).WithYoung(5000, "stiff").WithDensity(2).WithExpansion(1e-4)
            .WithFixed("xmin").WithSlide("ymin").WithPressure("zmax", p => p.X).WithForce("tip", new Point(0.1, 0, 0))
            .WithGravity(new Point(0, 0, -1)).WithTemperature(p => 10 * p.Z, reference: 0).WithModes(2);

    /// <summary>With μ = 1 and λ = 0, the stress is xx 1, yy 2, zz 3, xy 4, xz 5 and yz 6 thousandths.</summary>
    private static StressProblem Strained => new StressProblem(Mesh.Box(3, 3, 3)).WithMaterial(2, 0).WithDisplacement(
        "all", p => 1e-3 * ((0.5 * p.X) + (4 * p.Y) + (5 * p.Z)), p => 1e-3 * (p.Y + (6 * p.Z)), p => 1.5e-3 * p.Z);

    public void Dispose() => folder.Dispose();

    internal static void AssertAlike(StressSolution alone, StressSolution shared)
    {
        Assert.Equal(1, shared.MaxVonMises().Value / alone.MaxVonMises().Value, 1e-6);
        Assert.Equal(1, shared.Energy / alone.Energy, 1e-6);
        Assert.Equal(1, shared.Reaction("xmin").Z / alone.Reaction("xmin").Z, 1e-6);
        Assert.Equal(alone.Frequencies, shared.Frequencies, (a, b) => Math.Abs(a - b) < 1e-5 * a);
    }

    [Fact]
    public void The_reactions_balance_the_loads()
    {
        StressSolution solution = Mixed(3).Solve();
        Assert.Equal(-0.1, solution.Reactions.Values.Sum(force => force.X), 1e-7);
        Assert.Equal(0, solution.Reactions.Values.Sum(force => force.Y), 1e-7);
        Assert.Equal(2 + 0.5, solution.Reactions.Values.Sum(force => force.Z), 1e-7);
        Assert.Contains("no support", Assert.Throws<ArgumentException>(() => solution.Reaction("zmax")).Message);
        Assert.Throws<ArgumentException>(() => solution.StressAt(new Point(2, 0, 0)));
        Assert.Throws<ArgumentOutOfRangeException>(() => solution.ModeShape(2));
    }

    [Fact]
    public void Ranks_give_the_answer_of_one_process()
    {
        var options = new SolveOptions { Order = 2, Threads = 1 };
        StressSolution alone = Mixed(2).Solve(options);
        Assert.All(
            ThreadEngine.Run(3, engine => Mixed(2).Solve(options with { Engine = engine })),
            shared => AssertAlike(alone, shared));
    }

    [Fact]
    public void A_table_names_each_component()
    {
        Strained.Solve().Save(folder.File("out.csv"));
        string[][] rows = [.. File.ReadLines(folder.File("out.csv")).Select(line => line.Split(','))];
        double Last(string column) => double.Parse(rows[^1][Array.IndexOf(rows[0], column)], CultureInfo.InvariantCulture);
        Assert.All(
            ["xx", "yy", "zz", "xy", "xz", "yz"],
            (string part, int index) => Assert.Equal(1e-3 * (index + 1), Last($"stress_{part}"), 1e-9));
        Assert.Equal(9.5e-3, Last("displacement_x"), 1e-12);
    }

    [Fact]
    public void VTK_and_Gmsh_read_vectors_and_tensors()
    {
        StressSolution solution = Strained.Solve();
        Array.ForEach(["vtu", "vtk", "msh"], extension => solution.Save(folder.File($"out.{extension}")));
        Finished run = Processes.Run(Meshes.Python(), [Repository.File("tests/AesFem.Tests/Api/read_stress.py"), folder.File("out")]);
        Assert.True(run.ExitCode == 0, run.Output + run.Errors);
    }

    [Fact]
    public void The_report_has_the_shape_the_stress_the_modes_and_the_supports()
    {
        Mixed(2).Solve().SaveReport(folder.File("report.html"));
        string page = File.ReadAllText(folder.File("report.html"));
        Assert.All(
            ["id=\"deformed\"", "id=\"von-mises\"", "id=\"mode-2\"", "slides", "force (0.1, 0, 0)"],
            words => Assert.Contains(words, page));
    }

    [Fact]
    public void The_laws_hold_on_a_body_of_two_materials()
    {
        Assert.True(Laws.RigidMotion(Mixed(2)).Holds);
        Assert.True(Laws.Balance(Mixed(2), new SolveOptions { Method = Method.Fem }).Holds);
    }
}
