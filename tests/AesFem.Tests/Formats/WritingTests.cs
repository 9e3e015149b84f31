using AesFem.Formats;

namespace AesFem.Tests.Formats;

public sealed class WritingTests : IDisposable
{
    private readonly TemporaryFolder folder = new();

    public void Dispose() => folder.Dispose();

    [Theory]
    [MemberData(nameof(SampleTests.Names), MemberType = typeof(SampleTests))]
    public void Writing_then_reading_is_the_identity(string sample)
    {
        // A region that overlaps the others, awkward names, and coordinates that need all their digits.
        Mesh mesh = Mesh.Load(Meshes.Sample(sample)).Scale(Math.PI * 1e-7)
            .WithRegion("007", at => at.X > 2e-7).WithBoundary("<a & b>: 5% ü", at => at.X < 1e-7);
        foreach (string file in new[] { "a.vtu", "a.vtk", "A.MSH" })
        {
            mesh.Save(folder.File(file));
            Mesh again = Mesh.Load(folder.File(file));
            Assert.Equal(mesh.Nodes, again.Nodes);
            Assert.Equal(mesh.Cells, again.Cells);
            Assert.Equal(Groups(mesh), Groups(again));
            Assert.Equal(
                file == "A.MSH" && mesh.NodeTags[0] == 0 ? mesh.NodeTags.Select(tag => tag + 1) : mesh.NodeTags,
                again.NodeTags);
        }
    }

    [Fact]
    public void A_mesh_of_many_blocks_and_no_groups_reads_back()
    {
        // 2¹⁶ triangles fill whole blocks of some arrays and not of others.
        Mesh mesh = Mesh.Rectangle(256, 128);
        mesh.Save(folder.File("a.vtu"));
        Mesh again = Mesh.Load(folder.File("a.vtu"));
        Assert.True(mesh.Nodes.SequenceEqual(again.Nodes) && mesh.Cells.SequenceEqual(again.Cells));
        Assert.Empty(again.Regions);
    }

    [Fact]
    public void Groups_that_no_longer_fit_the_cells_are_not_used()
    {
        Mesh.Rectangle(1, 1).WithRegion("low", at => at.Y < at.X).Save(folder.File("a.vtk"));
        byte[] bytes = File.ReadAllBytes(folder.File("a.vtk"));
        int cells = bytes.AsSpan().IndexOf("CELLS 2 8\n"u8) + 10;
        Mesh mesh = Meshes.Parse([
            .. bytes[..cells],
            .. bytes[(cells + 16)..(cells + 32)],
            .. bytes[cells..(cells + 16)],
            .. bytes[(cells + 32)..],
        ]);
        Assert.DoesNotContain(mesh.Regions, region => region.Name == "low");
        Assert.Contains(mesh.Notes, note => note.Contains("cells were changed"));
    }

    [Fact]
    public void A_failed_or_cancelled_write_keeps_the_earlier_file_and_leaves_nothing_else()
    {
        string path = folder.Write("a.csv", "kept");
        Assert.Throws<MeshFileException>(() => SafeFile.Write(
            path,
            stream =>
            {
                stream.Write(new byte[1 << 20]);
                throw new IOException("The disk is full.");
            },
            TestContext.Current.CancellationToken));
        Assert.Throws<OperationCanceledException>(() =>
            ResultFile.Save(path, Mesh.Rectangle(1, 1), [], new CancellationToken(true)));
        Assert.Equal([path], Directory.GetFileSystemEntries(folder.Path));
        Assert.Equal("kept", File.ReadAllText(path));
    }

    [Theory]
    [InlineData("a.xyz", ".vtu, .vtk, .msh, .csv or .pvtu")]
    [InlineData("absent/a.vtu", "does not exist")]
    [InlineData("", "folder")]
    public void A_path_that_cannot_be_written_is_refused_beforehand(string file, string words) =>
        Assert.Contains(words, Assert.Throws<MeshFileException>(() => ResultFile.Check(folder.File(file))).Message);

    private static string[] Groups(Mesh mesh) =>
    [
        .. mesh.Regions.Select(region => $"{region.Name}: {string.Join(' ', region.Cells)}").Order(),
        .. mesh.Boundaries.Select(boundary => $"{boundary.Name}: {string.Join(' ', boundary.Facets)}").Order(),
    ];
}
