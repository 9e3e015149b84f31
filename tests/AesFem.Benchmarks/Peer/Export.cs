using System.Runtime.InteropServices;
using System.Text.Json;

namespace AesFem.Benchmarks.Peer;

/// <summary>Writes what parts.py and stress.py read.</summary>
internal static class Export
{
    /// <summary>Saves a mesh and its probes as raw arrays, and the rest as JSON. It gives the folder.</summary>
    public static string Save(string name, Mesh mesh, Point[] probes, object rest)
    {
        string folder = Directory.CreateDirectory(Path.Combine("artifacts", "parts", name)).FullName;
        void Write<T>(string file, T[] items)
            where T : struct => File.WriteAllBytes(Path.Combine(folder, file), MemoryMarshal.AsBytes(items.AsSpan()));
        Write("points", mesh.Nodes.ToArray());
        Write("cells", mesh.Cells.ToArray());
        Write("probes", probes);
        foreach (Region region in mesh.Regions)
        {
            Write("region-" + region.Name, region.Cells.ToArray());
        }

        foreach (Boundary boundary in mesh.Boundaries)
        {
            Write("boundary-" + boundary.Name, boundary.Facets.ToArray());
        }

        File.WriteAllText(Path.Combine(folder, "part.json"), JsonSerializer.Serialize(rest));
        return folder;
    }
}
