namespace AesFem.Tests.Api;

public sealed class HostileMeshTests
{
    [Theory]
    [InlineData(2)]
    [InlineData(4)]
    [InlineData(6)]
    public void A_mesh_that_defeats_a_high_degree_still_gives_a_sound_answer(int degree)
    {
        // On 932 well-shaped nodes the values run from 0.0424 to 0.0717. Unchecked, degree 4 gives -1.8 to 0.84 here.
        Solution solution = new Problem(Mesh.Load(Repository.File("tests/data/hostile/plate.node")))
            .WithSource(p => 1 + Math.Sin((3 * p.X) + (2 * p.Z)))
            .WithTransfer("all", 1, 0)
            .Solve(new SolveOptions { Degree = degree });

        Assert.Equal(0.0424, solution.Min, tolerance: 0.007);
        Assert.Equal(0.0717, solution.Max, tolerance: 0.007);
        Assert.Contains(solution.Warnings, warning => warning.Code == "degree-lowered");
    }

    [Theory]
    [InlineData(2, 4e-4)]
    [InlineData(4, 3e-5)]
    public void A_bracket_full_of_slivers_keeps_its_accuracy(int degree, double limit)
    {
        static double Wave(Point p) =>
            Math.Sin((4 * p.X) + 0.3) * Math.Sin((4 * p.Y) + 0.3) * Math.Sin((4 * p.Z) + 0.3);

        Solution solution = new Problem(Mesh.Load(Repository.File("tests/data/cases/bracket.msh")))
            .WithSource(p => 48 * Wave(p))
            .WithValue("all", Wave)
            .Solve(new SolveOptions { Degree = degree });

        Assert.InRange(solution.ErrorAgainst(Wave).Max, 0, limit);
    }
}
