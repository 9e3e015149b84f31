using System.Globalization;
using System.Text;
using System.Text.Json;

namespace AesFem.Tests.Formats;

/// <summary>One block, 2 × 1 × 1 with a material in each half, saved in every form.</summary>
public class SampleTests
{
    private static readonly JsonElement Index = JsonElement.Parse(File.ReadAllText(Meshes.Sample("index.json")));

    public static TheoryData<string> Names => [.. Index.EnumerateObject().Select(entry => entry.Name)];

    [Theory]
    [MemberData(nameof(Names))]
    public void Every_form_gives_the_block_and_its_groups(string name)
    {
        Mesh mesh = Mesh.Load(Meshes.Sample(name));
        Assert.Equal(Index.GetProperty(name).GetProperty("dimension").GetInt32(), mesh.Dimension);
        Assert.Equal(2, mesh.Volume, 1e-9);
        Assert.Equal(mesh.Dimension == 3 ? 10 : 6, mesh.Surface(), 1e-9);
        Assert.Equal((1, 0, 0), (mesh.Parts, mesh.Quality.Flat, mesh.Quality.Inverted));
        Assert.Equal(name == "periodic.msh" ? ["periodic-ignored"] : [], mesh.Codes());
        string[] groups = Index.GetProperty(name).GetProperty("case").GetString() switch
        {
            "named" => ["hard", "left", "right"],
            "numbered" => ["2", "3", "4"],
            "spaces" => ["Stahl gehärtet", "left end", "côté droit"],
            "regions" => ["2"],
            _ => [],
        };
        foreach (string region in groups.Take(1))
        {
            int size = mesh.Dimension + 1;
            Assert.Equal(1, mesh.Region(region).Volume, 1e-9);
            Assert.All(
                mesh.Region(region).Cells,
                cell => Assert.InRange(mesh.Nodes[mesh.Cells[size * cell]].X, 1 - 1e-9, 3));
        }

        foreach ((string boundary, double x) in groups.Skip(1).Zip([0.0, 2.0]))
        {
            Assert.Equal(1, mesh.Boundary(boundary).Area, 1e-9);
            Assert.All(mesh.Boundary(boundary).Facets, node => Assert.Equal(x, mesh.Nodes[node].X, 1e-9));
        }
    }

    [Theory]
    [MemberData(nameof(Names))]
    public void The_content_tells_the_format_in_any_stream_and_any_culture(string name)
    {
        Mesh expected = Mesh.Load(Meshes.Sample(name));
        CultureInfo.CurrentCulture = new CultureInfo("")
        {
            NumberFormat = { NumberDecimalSeparator = ",", NegativeSign = "−" },
        };
        using var stream = new Trickle(Meshes.Bytes(name));
        Mesh mesh = Mesh.Load(stream, "misnamed.mesh");
        Assert.Equal(expected.Nodes, mesh.Nodes);
        Assert.Equal(expected.Cells, mesh.Cells);
        Assert.Equal(expected.ToString(), mesh.ToString());
        Assert.True(stream.CanRead);
    }

    [Theory]
    [InlineData("spaces.msh")]
    [InlineData("text.vtu")]
    [InlineData("legacy-51.vtk")]
    [InlineData("abaqus-cae.inp")]
    [InlineData("medit.mesh")]
    [InlineData("tetgen1.1.ele")]
    public void Text_may_come_as_any_editor_saves_it(string name)
    {
        string text = Encoding.UTF8.GetString(Meshes.Bytes(name)), expected = Meshes.Parse(text).ToString();
        foreach (Encoding encoding in new[] { Encoding.UTF8, Encoding.Unicode, Encoding.BigEndianUnicode })
        {
            foreach (string lineEnd in new[] { "\r\n", "\r", " \n" })
            {
                byte[] bytes = [.. encoding.Preamble, .. encoding.GetBytes(text.ReplaceLineEndings(lineEnd).TrimEnd())];
                Assert.Equal(expected, Meshes.Parse(bytes).ToString());
            }
        }
    }

    [Theory]
    [InlineData("WINDOWS.MSH")]
    [InlineData("v22-binary.msh")]
    [InlineData("legacy-51-binary.vtk")]
    [InlineData("abaqus-cae.inp")]
    public void Any_byte_may_fall_at_the_end_of_the_buffer(string name)
    {
        const int buffer = 1 << 16;
        byte[] bytes = Meshes.Bytes(name);
        int firstLine = bytes.AsSpan().IndexOfAny("\r\n"u8);
        string expected = Meshes.Parse(bytes).ToString();
        for (int before = 0; before < 150; before++)
        {
            byte[] padding = Encoding.ASCII.GetBytes(new string(' ', buffer - firstLine - before));
            Assert.Equal(expected, Meshes.Parse([.. bytes[..firstLine], .. padding, .. bytes[firstLine..]]).ToString());
        }
    }

    [Fact]
    public void Nodes_keep_the_order_and_the_tags_of_the_file()
    {
        Mesh mesh = Meshes.Parse("""
            $MeshFormat
            2.2 0 8
            $EndMeshFormat
            $PhysicalNames
            1
            2 7 "plate"
            $EndPhysicalNames
            $Nodes
            4
            9000000000 0 1 0
            5 9 9 9
            70 1.0D+00 0 0
            2 0 0 0
            $EndNodes
            $Elements
            1
            1 2 1 7 2 70 9000000000
            $EndElements
            """);
        Assert.Equal([9_000_000_000, 70, 2], mesh.NodeTags);
        Assert.Equal([new Point(0, 1), new Point(1, 0), new Point(0, 0)], mesh.Nodes);
        Assert.Equal(["Left out 1 node that no cell uses."], mesh.Notes);
        Assert.Equal(7, mesh.Region("plate").Number);
        Assert.Equal([9_000_000_001, 9_000_000_002, 9_000_000_003], mesh.Refine().NodeTags.Skip(3));
    }

    [Fact]
    public void A_cell_in_two_groups_is_one_cell()
    {
        Mesh mesh = Mesh.Load(Meshes.Sample("two-groups-v22.msh"));
        Assert.Equal((368, 368, 184), (mesh.CellCount, mesh.Region("block").CellCount, mesh.Region("hard").CellCount));
        Assert.Equal(2, mesh.Boundary("ends").Area, 1e-9);
        Mesh alone = Meshes.Parse(Meshes.Gmsh([new(0, 0), new(1, 0), new(0, 1)], [2, 1, 0, 1, 2], [2, 2, 2, 1, 0]));
        Assert.Equal((1, 2), (alone.CellCount, alone.Regions.Count));
    }

    [Fact]
    public void Other_projects_meshes_have_their_size()
    {
        string folder = Repository.File("../shared/acceptance/public");
        Repository.Require(Directory.Exists(folder), "the public meshes");
        foreach (
            JsonProperty entry in JsonElement
                .Parse(File.ReadAllText(Path.Combine(folder, "index.json")))
                .EnumerateObject())
        {
            Mesh mesh = Mesh.Load(Path.Combine(folder, entry.Name));
            double volume = entry.Value.GetProperty("volume").GetDouble();
            Assert.Equal(volume, mesh.Volume, volume * (entry.Value.GetProperty("curved").GetBoolean() ? 0.01 : 1e-6));
            Assert.DoesNotContain("unwelded-parts", mesh.Codes());
        }
    }

    /// <summary>A stream that cannot seek and gives a few bytes at a time, so that words straddle every read.</summary>
    private sealed class Trickle(byte[] bytes) : MemoryStream(bytes)
    {
        public override bool CanSeek => false;

        public override int Read(Span<byte> buffer) => base.Read(buffer[..Math.Min(buffer.Length, 7)]);
    }
}
