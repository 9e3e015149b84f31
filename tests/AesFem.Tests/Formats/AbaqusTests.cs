namespace AesFem.Tests.Formats;

public class AbaqusTests
{
    /// <summary>A brick of 1 × 2 × 3 from the origin, its element line broken in two.</summary>
    private const string Brick = """
        *Node, nset=all
        1, 0., 0., 0.
        2, 1.
        3, 1., 2.
        4, , 2., 0.
        5, 0., 0., 3.
        6, 1., 0., 3.
        7, 1., 2., 3.
        8, 0., 2., 3.
        *Element,
          type=DC3D8, elset="the, brick"
        10, 1, 2, 3, 4,
          5, 6, 7, 8

        """;

    [Theory]
    [InlineData("S1", 2, 0)]
    [InlineData("S2", 2, 3)]
    [InlineData("S3", 1, 0)]
    [InlineData("S4", 0, 1)]
    [InlineData("S5", 1, 2)]
    [InlineData("S6", 0, 0)]
    public void A_surface_is_the_side_that_the_manual_numbers(string side, int axis, double level)
    {
        Mesh mesh = Meshes.Parse(Brick + $"*Surface, name=face\n\"THE, BRICK\", {side}\n");
        Assert.Equal(2, mesh.Boundary("face").FacetCount);
        Assert.All(
            mesh.Boundary("face").Facets.Select(node => mesh.Nodes[node]),
            at => Assert.Equal(level, new[] { at.X, at.Y, at.Z }[axis]));
    }

    [Fact]
    public void Surfaces_may_be_free_sides_nodes_or_unions()
    {
        Mesh mesh = Meshes.Parse(Brick + """
            *Nset, nset=top, generate
            5, 2000000000
            *Surface, name=skin
            10,
            *Surface, name=lid, type=NODE
            top
            *Surface, name=a
            10, S1
            *Surface, name=b
            10, S4
            *Surface, name=both, combine=union
            a, b
            """);
        Assert.Equal(
            [22, 2, 2, 8],
            new[] { "skin", "top", "lid", "both" }.Select(name => Math.Round(mesh.Boundary(name).Area, 9)));
    }

    [Fact]
    public void An_instance_is_moved_and_then_turned()
    {
        Mesh mesh = Meshes.Parse($"""
            *Part, name=Brick
            {Brick}*End Part
            *Assembly
            *Instance, name=A, part=brick
            *End Instance
            *Instance, name=B, part=Brick
            10., 0., 0.
            1., 0., 0., 1., 0., 5., 90.
            *End Instance
            *Node
            1, 50., 50., 50.
            *Nset, nset=base
            B.1, B.2, B.3, B.4
            *Surface, name=lid
            B."the, brick", S2
            *End Assembly
            """);
        Assert.Equal(new Point(1, 9, 0), mesh.Nodes[8]);
        Assert.Equal(new Point(-1, 10, 3), mesh.Nodes[14]);
        Assert.Equal(
            (2, 12, 6),
            (mesh.Parts, mesh.Region("the, brick").CellCount, mesh.Region("B.the, brick").CellCount));
        Assert.Equal([8, 9, 10, 11], mesh.Boundary("base").Facets.Distinct().Order());
        Assert.Equal([12, 13, 14, 15], mesh.Boundary("lid").Facets.Distinct().Order());
    }

    [Fact]
    public void Two_parts_sets_of_one_name_are_not_mixed()
    {
        Mesh mesh = Meshes.Parse($"""
            *Part, name=P
            {Brick}*End Part
            *Part, name=Q
            *End Part
            *Instance, name=A, part=P
            *End Instance
            *Instance, name=B, part=Q
            1., 0., 0.
            {Brick}*End Instance
            """);
        Assert.Equal(["A.the, brick", "B.the, brick"], mesh.Regions.Select(region => region.Name));
        Assert.Equal(["unwelded-parts"], mesh.Codes());
        Assert.Equal(12, mesh.Weld().NodeCount);
    }

    [Fact]
    public void Nodes_follow_their_system_and_may_come_from_another_file()
    {
        using var folder = new TemporaryFolder();
        Directory.CreateDirectory(folder.File("mesh"));
        folder.Write("mesh/nodes.inp", "1, 0., 0.\n2, 2., 0.\n3, 2., 90.\n");
        Mesh mesh = Mesh.Load(folder.Write("job.inp", """
            *ELEMENT, TYPE=CAX3
            1, 1, 2, 3
            *SYSTEM
            5., 5., 0., 5., 6., 0.
            *NODE, SYSTEM=C
            *INCLUDE, INPUT=mesh\nodes.inp
            *NODE PRINT
            NT
            """));
        Assert.Equal([new Point(5, 5), new Point(5, 7), new Point(3, 5)], mesh.Nodes);
        string loop = folder.Write("loop.inp", "*Include, input=loop.inp\n");
        Assert.Contains("include itself", Assert.Throws<MeshFileException>(() => Mesh.Load(loop)).Message);
    }

    [Fact]
    public void A_node_set_inside_the_mesh_is_a_sheet_of_facets()
    {
        Mesh grid = Mesh.Load(Meshes.Sample("abaqus-gmsh.inp"));
        IEnumerable<long> middle = grid.NodeTags.Where((_, node) => Math.Abs(grid.Nodes[node].X - 1) < 1e-9);
        Mesh mesh = Meshes.Parse(
            $"{File.ReadAllText(Meshes.Sample("abaqus-gmsh.inp"))}*Nset, nset=wall\n{string.Join(',', middle)}\n");
        Assert.Equal(1, mesh.Boundary("wall").Area, 1e-9);
    }

    [Fact]
    public void What_may_be_missing_is_reported()
    {
        Assert.Empty(Meshes.Parse(Brick + "*Element, type=MASS\n11, 1\n").Warnings);
        Assert.Equal(["unknown-elements"], Meshes.Parse(Brick + "*Element, type=U1\n11, 1, 2, 3, 5\n").Codes());
        string[] lines = File.ReadAllLines(Meshes.Sample("abaqus-gmsh.inp"));
        Assert.Contains("possibly-cut", Meshes.Parse(string.Join('\n', lines[..380]) + "\n").Codes());
    }
}
