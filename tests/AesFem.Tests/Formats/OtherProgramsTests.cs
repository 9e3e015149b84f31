using AesFem.Formats;

namespace AesFem.Tests.Formats;

/// <summary>Files that TetGen, Gmsh, VTK and meshio write afresh, and our files as they read them.</summary>
public class OtherProgramsTests
{
    [Theory]
    [InlineData("-pqAQa0.1", "box.1.ele")]
    [InlineData("-pqAQa0.1o2", "box.1.node")]
    [InlineData("-pqAQa0.1fnnz", "box.1.face")]
    [InlineData("-pqAQa0.1g", "box.1.mesh")]
    public void TetGen_gives_regions_and_marked_faces(string switches, string file)
    {
        using var folder = new TemporaryFolder();
        string corners = string.Concat(
            Enumerable.Range(0, 8).Select(i => $"{i + 1} {2 * (i & 1)} {(i >> 1) & 1} {i >> 2}\n"));
        string[] faces = ["1 3 7 5", "2 4 8 6", "1 2 6 5", "3 4 8 7", "1 2 4 3", "5 6 8 7"];
        folder.Write(
            "box.poly",
            $"8 3 0 0\n{corners}6 1\n{string.Concat(faces.Select((face, i) => $"1 0 {i - 7}\n4 {face}\n"))}0\n1\n1 .5 "
            + ".5 .5 7 1\n");
        Assert.Equal(0, Processes.Run(Repository.Program("tetgen"), [switches, "box.poly"], folder.Path).ExitCode);
        Mesh mesh = Mesh.Load(folder.File(file));
        Assert.Equal(2, mesh.Region("7").Volume, 1e-9);
        Assert.Equal(10, mesh.Surface(), 1e-9);
        Assert.Equal(1, mesh.Boundary("-6").Area, 1e-9);
        Assert.Equal((0, 0), (mesh.Quality.Flat, mesh.Quality.Inverted));
    }

    [Theory]
    [InlineData("a.msh", "-format msh22 -bin -part 3 -part_ghosts")]
    [InlineData("a.msh", "-format msh41 -bin -part 3 -part_ghosts -order 2")]
    [InlineData("a.msh", "-format msh40 -part 3")]
    [InlineData("a.msh", "-format msh22 -save_parametric -order 4")]
    [InlineData("a.inp", "-order 2")]
    public void Gmsh_gives_the_same_groups_with_any_options(string file, string options)
    {
        using var folder = new TemporaryFolder();
        folder.Write("a.geo", """
            SetFactory("OpenCASCADE");
            Box(1) = {0, 0, 0, 2, 1, 1};
            Physical Volume("block", 1) = {1};
            Physical Surface("left", 1) = {1};
            """);
        Assert.Equal(
            0,
            Processes
                .Run(Repository.Program("gmsh"), ["-3", "a.geo", "-o", file, .. options.Split(' ')], folder.Path)
                .ExitCode);
        Mesh mesh = Mesh.Load(folder.File(file));
        Assert.Equal(2, mesh.Region("block").Volume, 1e-9);
        Assert.Equal(1, mesh.Boundary("left").Area, 1e-9);
        Assert.Equal(10, mesh.Surface(), 1e-9);
        Assert.Empty(mesh.Warnings);
    }

    [Fact]
    public void VTK_and_meshio_give_the_block_in_every_encoding()
    {
        using var folder = new TemporaryFolder();
        RunScript("save_again.py", Meshes.Sample("text.vtu"), folder.Path);
        string[] files = Directory.GetFiles(folder.Path);
        Assert.Equal(26, files.Length);
        Mesh expected = Mesh.Load(Meshes.Sample("text.vtu"));
        Assert.All(files.Select(Mesh.Load), mesh =>
        {
            Assert.Equal(expected.Cells, mesh.Cells);
            Assert.Equal(expected.Region("2").Cells, mesh.Region("2").Cells);
            Assert.Equal(2, mesh.Volume, 1e-9);
        });
    }

    [Theory]
    [InlineData("spaces.msh")]
    [InlineData("xz-plane.msh")]
    public void VTK_meshio_and_Gmsh_read_back_what_was_written(string sample)
    {
        using var folder = new TemporaryFolder();
        Mesh mesh = Mesh.Load(Meshes.Sample(sample)).WithBoundary("=1+1 <é&> 100%", at => at.X > 1.9);
        NodeField[] fields =
        [
            new("u", 1, [.. mesh.Nodes.Select(at => (at.X / 3) - (at.Y * at.Z))]),
            new("flux", 3, [.. mesh.Nodes.SelectMany(at => new[] { at.Z, at.X, -at.Y })]),
        ];
        foreach (string extension in new[] { "vtu", "vtk", "msh", "csv" })
        {
            ResultFile.Save(folder.File("out." + extension), mesh, fields, TestContext.Current.CancellationToken);
        }

        for (int rank = 0; rank < 3; rank++)
        {
            ResultFile.SavePiece(folder.File("out.pvtu"), mesh, fields, rank, 3, TestContext.Current.CancellationToken);
        }

        RunScript("read_back.py", folder.File("out"), $"{mesh.NodeCount}", $"{mesh.CellCount}", "=1+1 <é&> 100%");
    }

    private static void RunScript(string script, params string[] arguments)
    {
        Finished run = Processes.Run(
            Meshes.Python(),
            [Repository.File("tests/AesFem.Tests/Formats/" + script), .. arguments]);
        Assert.True(run.ExitCode == 0, run.Output + run.Errors);
    }
}
