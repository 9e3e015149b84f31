using System.Globalization;
using AesFem.Tests.Cli;
using AesFem.Tests.Plots;

namespace AesFem.Tests.Api;

/// <summary>The field inside the cells, on a subdivided mesh and in the files of <c>--fine</c>.</summary>
public sealed class FineTests : IDisposable
{
    /// <summary>For a field that the cells hold: the solver's tolerance, times a small mesh's condition.</summary>
    private const double Solved = 1e-7;

    private const string Wall = "[grid]\ncells = [10, 1]\nsize = [1, 0.1]\n[equation]\nsource = 800\n"
        + "[boundary.ymin]\nvalue = 0\n[boundary.ymax]\nvalue = 0\n";

    private readonly TemporaryFolder folder = new();

    public void Dispose() => folder.Dispose();

    [Theory]
    [InlineData(2, 2)]
    [InlineData(2, 3)]
    [InlineData(2, 4)]
    [InlineData(3, 2)]
    [InlineData(3, 3)]
    [InlineData(3, 4)]
    public void The_pieces_fill_the_mesh_keep_its_groups_and_have_the_exact_field(int dimension, int order)
    {
        Mesh mesh = dimension == 2 ? Mesh.Rectangle(2, 2) : Mesh.Box(2, 2, 2).WithLine("edge", at => at.X + at.Y == 0);
        mesh = mesh.WithRegion("left", at => at.X < 0.5).WithBoundary("low", at => at.Y == 0);
        static double Exact(Point at) => (at.X * at.X) + (at.X * at.Y) - (at.Z * at.Y);
        Solution solution = new Problem(mesh).WithDiffusion(3).WithSource(-6).WithValue("all", Exact)
            .Solve(new() { Order = order });

        solution.SaveFine(folder.File("fine.vtu"));
        Mesh saved = Mesh.Load(folder.File("fine.vtu"));
        int pieces = (int)Math.Pow(order, dimension);
        Assert.Equal(Math.Pow((2 * order) + 1, dimension), saved.NodeCount);
        Assert.Equal(pieces * mesh.CellCount, saved.CellCount);
        Assert.Equal(mesh.Nodes, saved.Nodes.Take(mesh.NodeCount));
        Assert.Equal(pieces / order * mesh.OuterFacets.Count, saved.OuterFacets.Count);
        Assert.Equal(1, saved.Volume, 1e-13);
        Assert.Empty(saved.Warnings);
        Assert.InRange(saved.Quality.MinAngle, 0.5 * mesh.Quality.MinAngle, 90);
        Assert.Equal(mesh.Regions[0].Cells, saved.Regions[0].Cells.Select(cell => cell / pieces).Distinct());
        Assert.Equal(0.5, saved.Regions[0].Volume, 1e-13);
        Assert.Equal(1, saved.Boundaries[0].Area, 1e-13);
        Assert.All(saved.Boundaries[0].Facets, node => Assert.Equal(0, saved.Nodes[node].Y, 1e-15));
        Assert.Equal(mesh.Marks.Sum(mark => order * mark.Nodes.Count), saved.Marks.Sum(mark => mark.Nodes.Count));

        Subdivision fine = Fine(solution);
        Assert.Equal(saved.Nodes, fine.Mesh.Nodes);
        foreach ((Point at, double value, Point flux) in saved.Nodes.Zip(fine.Values, fine.Fluxes()))
        {
            Assert.Equal(Exact(at), value, Solved);
            var gradient = new Point((2 * at.X) + at.Y, at.X - at.Z, dimension == 3 ? -at.Y : 0);
            Assert.InRange(flux.DistanceTo(-3 * gradient), 0, 100 * Solved);
        }
    }

    [Theory]
    [InlineData(2, 2, 1)]
    [InlineData(2, 3, 2)]
    [InlineData(3, 3, 2)]
    [InlineData(3, 4, 2)]
    public void Second_order_cells_take_half_the_order_and_the_new_nodes_follow_their_curves(
        int dimension, int order, int level)
    {
        Mesh mesh = SecondOrder.Grid(dimension, 2).Bent().ToMesh();
        Subdivision fine = Fine(new Problem(mesh).WithValue("all", at => at.X + at.Y).Solve(new() { Order = order }));
        Assert.Equal(Math.Pow(level, dimension) * mesh.CellCount, fine.Mesh.CellCount);
        foreach ((Point at, double value, Point flux) in fine.Mesh.Nodes.Zip(fine.Values, fine.Fluxes()))
        {
            // Unbent, each node lies on the lattice of the grid.
            double steps = 4 * level * (at.Y - (at.X * at.X / 4)) / (1 + (at.X / 2));
            Assert.Equal(Math.Round(steps), steps, 1e-12);
            Assert.Equal(at.X + at.Y, value, Solved);
            Assert.InRange(flux.DistanceTo(new Point(-1, -1)), 0, 100 * Solved);
        }
    }

    [Theory]
    [InlineData(2)]
    [InlineData(3)]
    public void The_sides_of_a_contact_stay_apart(int dimension)
    {
        // A flow of 1 crosses two halves of resistance 1/2, and between them one of 2.
        Mesh mesh = (dimension == 2 ? Mesh.Rectangle(2, 2) : Mesh.Box(2, 2, 2))
            .WithRegion("a", at => at.X < 0.5).WithRegion("b", at => at.X > 0.5);
        Subdivision fine = Fine(
            new Problem(mesh).WithContact("paste", "a", "b", 2).WithValue("xmin", 0).WithValue("xmax", 3).Solve());
        Assert.Equal(2, fine.Mesh.Parts);
        Assert.Equal(8 * Math.Pow(7, dimension - 1), fine.Mesh.NodeCount);
        int[][] cells = [.. fine.Mesh.Cells.Chunk(dimension + 1)];
        Assert.All(fine.Mesh.Regions, region => Assert.All(
            region.Cells.SelectMany(cell => cells[cell]),
            node => Assert.Equal(fine.Mesh.Nodes[node].X + (region.Name == "b" ? 2 : 0), fine.Values[node], Solved)));
    }

    [Fact]
    public void On_an_interface_the_flux_is_the_mean_of_the_sides()
    {
        Mesh mesh = Mesh.Rectangle(2, 2).WithRegion("b", at => at.Y > 0.5);
        Subdivision fine = Fine(
            new Problem(mesh).WithDiffusion(5, "b").WithValue("xmin", 1).WithValue("xmax", 0).Solve());
        Assert.All(
            fine.Mesh.Nodes.Zip(fine.Fluxes()).Where(node => node.First.X is > 0.01 and < 0.99),
            node => Assert.Equal(3 + (2 * Math.Sign(Math.Round(node.First.Y - 0.5, 9))), node.Second.X, 100 * Solved));
    }

    [Fact]
    public void Flat_cells_have_values_and_fluxes_too()
    {
        // Node 4 lies on the diagonal, so the last cell has no area.
        Mesh mesh = Mesh.FromArrays(2, [0, 0, 1, 0, 1, 1, 0, 1, 0.4, 0.4], [0, 1, 4, 1, 2, 4, 0, 2, 3, 0, 4, 2]);
        Subdivision fine = Fine(new Problem(mesh).WithValue("all", at => at.X - (2 * at.Y)).Solve());
        Assert.Equal(36, fine.Mesh.CellCount);
        Assert.All(
            fine.Mesh.Nodes.Zip(fine.Values),
            node => Assert.Equal(node.First.X - (2 * node.First.Y), node.Second, Solved));
        Assert.All(fine.Fluxes(), flux => Assert.InRange(flux.DistanceTo(new Point(-1, 2)), 0, 100 * Solved));
    }

    [Fact]
    public void A_tilted_plane_keeps_its_nodes_and_its_flux_in_space()
    {
        Mesh mesh = Shapes.Plate(2, 4, at => new Point(0.6 * at.X, at.Y, 3 + (0.8 * at.X)));
        Subdivision fine = Fine(new Problem(mesh).WithValue("all", at => at.X / 0.6).Solve());
        Assert.All(fine.Mesh.Nodes, at => Assert.Equal(3 + (at.X * 0.8 / 0.6), at.Z, 1e-13));
        Assert.All(fine.Fluxes(), flux => Assert.InRange(flux.DistanceTo(new Point(-0.6, 0, -0.8)), 0, 100 * Solved));
    }

    [Fact]
    public void The_flag_saves_the_parabola_of_a_thin_wall_and_without_it_the_file_is_that_of_the_mesh()
    {
        Tool.Solve(Wall, "--out", folder.File("plain.csv"), "--estimate");
        Tool.Solve(Wall, "--out", folder.File("fine.csv"), "--estimate", "--fine");
        string[] plain = File.ReadAllLines(folder.File("plain.csv")), fine = File.ReadAllLines(folder.File("fine.csv"));
        Assert.Equal((1 + 22, 1 + (31 * 4)), (plain.Length, fine.Length));
        Assert.Equal(plain, fine[..plain.Length]);
        Assert.All(
            fine[1..].Select(line => Array.ConvertAll(
                line.Split(','), text => double.Parse(text, CultureInfo.InvariantCulture))),
            row => Assert.Equal(400 * row[1] * (0.1 - row[1]), row[3], Solved));
    }

    [Theory]
    [InlineData(Wall, "order 1, a degree", "--order", "1")]
    [InlineData(Wall, "order 1, a degree", "--degree", "2")]
    [InlineData(Wall, "any method but aes", "--method", "fem")]
    public void The_flag_is_refused_before_a_solve_in_the_nodal_form(string text, string reason, params string[] flags)
    {
        string refusal = Tool.Refusal(text, 2, ["--fine", .. flags]);
        Assert.Contains("--fine", refusal);
        Assert.Contains(reason, refusal);
    }

    [Theory]
    [InlineData("accuracy = 0.5\n", "source = 1")]
    [InlineData("", "source = 1\ndiffusion = '1 + u^2'")]
    [InlineData("", "source = 1\ninitial = 0\ncapacity = 1\n[time]\nend = 1")]
    [InlineData("degree = 2\n", "source = 1\ninitial = 0\ncapacity = 1\n[time]\nend = 1")]
    public void The_flag_serves_an_accuracy_a_nonlinear_case_and_a_run(string keys, string equation)
    {
        var answer = Tool.Solve($"{keys}{Tool.Fixed}[equation]\n{equation}", "--out", folder.File("u.vtu"), "--fine");
        Assert.Equal(answer.At("cells") * Math.Pow(answer.At("order"), 2), Mesh.Load(folder.File("u.vtu")).CellCount);
    }

    [Fact]
    public void The_flag_is_refused_without_one_file_and_for_a_stress()
    {
        string wall = folder.Write("wall.toml", Wall);
        string stress = Repository.File("examples/bimetal/bimetal.toml");
        string[][] commands = [[wall], [wall, "--out", folder.File("a.pvd")], [stress, "--out", folder.File("a.vtu")]];
        foreach (Finished run in commands.Select(arguments => Tool.Run(["solve", .. arguments, "--fine"])))
        {
            Assert.Equal((2, ""), (run.ExitCode, run.Output));
            Assert.Contains("--fine", run.Errors);
        }

        Assert.Single(Directory.GetFiles(folder.Path));
    }

    [Fact]
    public void A_refused_or_cancelled_save_leaves_the_earlier_file_alone_and_FSharp_saves_too()
    {
        Problem problem = new Problem(Mesh.Rectangle(2, 2)).WithSource(1).WithValue("all", 0);
        (SolveOptions nodal, string path) = (new() { Order = 1 }, folder.Write("fine.msh", "kept"));
        Assert.Equal((true, false), (problem.IsSolvedOnCells(new()), problem.IsSolvedOnCells(nodal)));
        Assert.Contains(
            "nodal form", Assert.Throws<InvalidProblemException>(() => problem.Solve(nodal).SaveFine(path)).Message);
        Assert.ThrowsAny<OperationCanceledException>(() => problem.Solve().SaveFine(path, new CancellationToken(true)));
        Assert.Throws<MeshFileException>(() => problem.Solve().SaveFine(folder.File("fine.pvd")));
        Assert.Equal("kept", File.ReadAllText(Assert.Single(Directory.GetFiles(folder.Path))));

        Core.Files.Solution.saveFine(path, Core.Solver.solve(problem.Inner));
        Assert.Equal(49, Mesh.Load(path).NodeCount);
    }

    private static Subdivision Fine(Solution solution) =>
        new(solution, Subdivision.FullLevel(solution), CancellationToken.None);
}
