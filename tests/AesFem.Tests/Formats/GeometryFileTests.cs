using System.Text.Json.Nodes;
using System.Text.RegularExpressions;
using AesFem.Plots.Figures;
using AesFem.Plots.Geometry;
using AesFem.Tests.Cli;

namespace AesFem.Tests.Formats;

/// <summary>Meshes from STEP, IGES and BREP files.</summary>
public sealed class GeometryFileTests : IDisposable
{
    private const string Cube = "Box(1) = {0, 0, 0, 1, 1, 1};";

    private readonly TemporaryFolder folder = new();

    private static CancellationToken Token => TestContext.Current.CancellationToken;

    public void Dispose() => folder.Dispose();

    [Fact]
    public void A_tube_carries_its_exact_flow()
    {
        Repository.Program("gmsh");
        JsonNode answer = Tool.Solve($"geometry = '{Repository.File("tests/data/cases/tube.step")}'\nmesh_size = 0.3\n"
            + "[boundary.zmin]\nvalue = 0\n[boundary.zmax]\nvalue = 1");
        Assert.Equal(0.75 * Math.PI, answer.At("flows.zmax"), 1e-3);
    }

    [Fact]
    public void Solids_that_touch_share_their_faces_and_keep_their_names()
    {
        // Gmsh lists a box's faces as xmin, xmax, ymin, ymax, zmin, zmax.
        string step = File.ReadAllText(folder.Draw(Geometries.Stack))
            .Named("ADVANCED_FACE", "", "side", "side", @"50% d''\X2\00E9\X0\", "NONE", "top", "7", "", "", "", "foot")
            .Named("MANIFOLD_SOLID_BREP", "board")
            .Named("PRODUCT", "stack", "", "chip/1");
        step = Regex.Replace(step, @"(PRODUCT\('([^']+)',\s*)'[^']*'", "$1'$2'");
        Mesh mesh = Mesh.FromGeometry(folder.Write("named.step", step), 2, Token);

        Assert.Equal((1, 0), (mesh.Parts, mesh.Warnings.Count));
        Assert.Equal(
            [("board", 1, 16), ("chip/1", 2, 4)],
            mesh.Regions.Select(region => (region.Name, region.Number, Math.Round(region.Volume, 9))));
        Assert.Equal(Enumerable.Range(1, 12), mesh.Boundaries.Select(face => (int?)face.Number).OfType<int>());
        Assert.Equal(
            [("50% d'é", 4), ("foot", 4), ("side", 8), ("top", 12)],
            mesh.Boundaries.Where(face => face.Name != $"{face.Number}")
                .Select(face => (face.Name, Math.Round(face.Area, 9))).Order());
        Assert.All(mesh.Boundary("50% d'é").Facets, node => Assert.Equal(4, mesh.Nodes[node].Y));
    }

    [Fact]
    public void A_part_that_an_assembly_moves_keeps_the_names_of_its_faces()
    {
        // The last placement in the assembly's own list is that of the second solid: up by 5, and upside down.
        string step = File.ReadAllText(folder.Draw(Geometries.Stack))
            .Named("ADVANCED_FACE", [.. Enumerable.Repeat("", 11), "lid"]);
        step = Regex.Replace(
            step,
            @"#20 = .*\s*#21 = .*",
            "#20 = CARTESIAN_POINT('',(0.,4.,5.));#21 = DIRECTION('',(0.,0.,-1.));");
        Mesh mesh = Mesh.FromGeometry(folder.Write("moved.step", step), 2, Token);
        Assert.Equal((2, 4), (mesh.Parts, Math.Round(mesh.Bounds.Max.Z, 9)));
        Assert.All(mesh.Boundary("lid").Facets, node => Assert.Equal(3, mesh.Nodes[node].Z, 1e-9));
    }

    [Fact]
    public void Names_that_could_be_either_solids_are_not_guessed()
    {
        string step = File.ReadAllText(folder.Draw(Cube + "Box(2) = {0, 0, 0, 1, 1, 1};"))
            .Named("MANIFOLD_SOLID_BREP", "one", "other");
        Mesh mesh = Mesh.FromGeometry(folder.Write("same.step", step), 1, Token);
        Assert.Equal(["overlapping-solids", "lost-names"], mesh.Codes());
        Assert.Equal("1", Assert.Single(mesh.Regions).Name);
    }

    [Theory]
    [InlineData("SI_UNIT($,.METRE.) );", "Lengths are in metres.")]
    [InlineData(
        "CONVERSION_BASED_UNIT('INCH',#9001) );#9001=LENGTH_MEASURE_WITH_UNIT(LENGTH_MEASURE(2.54),#9002);"
        + "#9002=(LENGTH_UNIT() NAMED_UNIT(*) SI_UNIT(.CENTI.,.METRE.));"
        + "#9003=DIMENSIONAL_EXPONENTS(1.,0.,0.,0.,0.,0.,0.);",
        "Lengths are in inches; a scale of 0.0254 gives metres.")]
    public void Lengths_stay_in_the_files_unit(string unit, string note)
    {
        string step = Regex.Replace(
            File.ReadAllText(folder.Draw(Cube)),
            @"LENGTH_UNIT\(\) NAMED_UNIT\(\*\) SI_UNIT\(.MILLI.,.METRE.\) \);",
            _ => unit.StartsWith('S')
                ? $"LENGTH_UNIT() NAMED_UNIT(*) {unit}"
                : unit.Replace("#9001) )", "#9001) LENGTH_UNIT() NAMED_UNIT(#9003) )"));
        Mesh mesh = Mesh.FromGeometry(folder.Write("unit.step", step), 0.5, Token);
        Assert.Equal(1, mesh.Volume, 1e-9);
        Assert.InRange(mesh.CellCount, 8 * 8 * 5, 8 * 8 * 30);
        Assert.Contains(note, mesh.Notes);
        Assert.Equal(note, mesh.UnitNote);
    }

    [Theory]
    [InlineData(1, "INCH", "inches")]
    [InlineData(2, "MM", "millimetres")]
    public void Loose_faces_are_sewn_into_a_solid(int flag, string unit, string words)
    {
        Repository.Program("gmsh");
        Mesh mesh = Mesh.FromGeometry(folder.Write("part.igs", Geometries.IgesBox(flag, unit)), 2, Token);
        Assert.Equal((6, 6), (Math.Round(mesh.Volume, 9), mesh.Boundaries.Count));
        Assert.Contains(mesh.Notes, note => note.Contains(words));
    }

    [Fact]
    public void Flat_faces_are_regions_and_their_edges_boundaries()
    {
        const string shapes = "Rectangle(1) = {0, 0, 0, 2, 2}; Rectangle(2) = {2, 0, 0, 1, 1};"
            + "Rotate{{1, 0, 0}, {0, 0, 0}, 0.5}{ Surface{1, 2}; }";
        Mesh mesh = Mesh.FromGeometry(folder.Draw(shapes, "part.brep"), null, Token);
        Assert.Equal((2, 1, 8), (mesh.Dimension, mesh.Parts, mesh.Boundaries.Count));
        Assert.Equal([4, 1], mesh.Regions.Select(region => Math.Round(region.Volume, 9)));
    }

    [Theory]
    [InlineData("Box(2) = {0.5, 0, 0, 1, 1, 1};", "overlapping-solids")]
    [InlineData("Rectangle(9) = {5, 0, 0, 1, 1};", "missing-volume")]
    public void What_is_doubtful_is_warned_of(string more, string code) =>
        Assert.Equal([code], Mesh.FromGeometry(folder.Draw(Cube + more, "part.brep"), 1, Token).Codes());

    [Fact]
    public void A_file_name_is_only_data()
    {
        string drawn = folder.Draw(Cube);
        string[] names = OperatingSystem.IsWindows() ? ["-a %s;.Stp"] : ["-a %s;.Stp", "é\"; Abort; $(x) `y`\\.step"];
        foreach (string name in names)
        {
            // Gmsh would run a file of options that lay beside the geometry.
            File.Copy(drawn, folder.File(name));
            folder.Write(name + ".opt", "Error(\"ran\");");
            Assert.Equal(1, Mesh.FromGeometry(folder.File(name), 1, Token).Volume, 1e-9);
        }
    }

    [Fact]
    public void What_cannot_be_meshed_is_refused()
    {
        string step = File.ReadAllText(folder.Draw(Cube));
        string Refusal(string file, double? size = null) =>
            Assert.Throws<MeshFileException>(() => Mesh.FromGeometry(file, size, Token)).Message;
        Assert.Contains("no such file", Refusal(folder.File("absent.step")));
        Assert.Contains("no STEP, IGES or BREP file", Refusal(folder.Write("script.step", Cube)));
        Assert.Contains("cut short", Refusal(folder.Write("cut.step", step[..(step.Length / 2)])));
        Assert.Contains("Export the part again", Refusal(folder.Write("bad.step", "ISO-10303-21;END-ISO-10303-21;")));
        string linked = step.Replace("DATA;", "DATA;#9000=DOCUMENT_FILE('lid.stp','',$,#1,'',$);");
        Assert.Contains("other files, such as \"lid.stp\"", Refusal(folder.Write("linked.step", linked)));
        Assert.Contains("give the size in the file's unit", Refusal(folder.File("part.step"), 1e-3));
        string open = folder.Draw(Cube + "Delete{ Volume{1}; Surface{6}; }", "open.brep");
        Assert.Contains("enclose no solid", Refusal(open));
        Assert.Throws<ArgumentOutOfRangeException>(() => Mesh.FromGeometry(folder.File("part.step"), 0, Token));
    }

    [Fact]
    public void Cancelling_ends_Gmsh()
    {
        // Left alone, this would make 40 million cells.
        string part = folder.Draw(Cube);
        using var source = new CancellationTokenSource(TimeSpan.FromSeconds(1));
        Assert.ThrowsAny<OperationCanceledException>(() => Mesh.FromGeometry(part, 0.01, source.Token));
    }

    [Fact]
    public void Without_Gmsh_the_remedy_is_named()
    {
        Finished run = Processes.Run(
            Repository.Program("dotnet"), [Tool.Assembly, "inspect", "a.step"], folder.Path, new() { ["PATH"] = "." });
        Assert.Equal(2, run.ExitCode);
        Assert.Contains("apt install gmsh", run.Errors);
    }

    [Fact]
    public void Every_command_takes_a_geometry()
    {
        string part = folder.Draw(Geometries.Stack), written = folder.File("case.toml");
        JsonNode found = Tool.Json("inspect", part, "--mesh-size", "3", "--report", folder.File("faces.html"));
        Assert.Equal(0, Tool.Run("init", part, "--mesh-size", "3", "--out", written).ExitCode);
        string unrefined = File.ReadAllText(written).Replace("\naccuracy", "\n# accuracy");
        File.WriteAllText(written, unrefined + "[boundary.zmin]\nvalue = 0\n[boundary.zmax]\nflow = 5\n");
        JsonNode solved = Tool.Json("solve", written);
        Assert.Equal(found.At("nodes"), solved.At("nodes"));
        Assert.Equal(-5, solved.At("flows.zmin"), 1e-6);
        Assert.Equal(2, Tool.Json("study", written, "--levels", "2")["levels"]!.AsArray().Count);
        Assert.Equal(found.At("nodes"), Core.MeshModule.nodeCount(Core.Files.Mesh.ofGeometry(3, part)));
    }

    [Theory]
    [InlineData("mesh_size = 1\n" + Tool.Fixed, "case.toml:1: mesh_size needs a geometry")]
    [InlineData("mesh = 'a.msh'\ngeometry = 'a.step'", "case.toml:2: the case has both a mesh and a geometry")]
    [InlineData("geometry = 'a.step'\n" + Tool.Fixed, "both a geometry and a [grid]")]
    [InlineData("geometry = 'a.step'\nmesh_size = -1", "positive")]
    public void A_case_says_one_way_where_its_mesh_comes_from(string text, string words) =>
        Assert.Contains(words, Tool.Refusal(text));

    [Fact]
    public void Each_face_is_numbered_on_the_side_from_which_it_is_seen()
    {
        Mesh mesh = Mesh.FromGeometry(folder.Draw(Geometries.Stack), 1, Token);
        FaceLabel[] labels = FaceLabels.Of(new Scene(mesh, [], [], null, Token), AesFem.Plots.Figures.Space.Eye);
        Assert.Equal(12, labels.Length);
        Assert.All(labels, label =>
        {
            Point[] nodes = [.. mesh.Boundary(label.Text.Trim('(', ')')).Facets.Select(node => mesh.Nodes[node])];
            Assert.InRange(label.Position.X, nodes.Min(at => at.X), nodes.Max(at => at.X));
            Assert.InRange(label.Position.Z, nodes.Min(at => at.Z), nodes.Max(at => at.Z));
            bool between = nodes.All(at => at is { Z: 1, X: > 0.5 and < 3.5 });
            bool behind = nodes.All(at => at.X < 2) || nodes.All(at => at.Y < 2) || nodes.All(at => at.Z == 0);
            Assert.Equal(between, label.Text.StartsWith('('));
            Assert.True(between || behind == label.IsBehind);
        });
    }
}
