using AesFem.Core;

namespace AesFem.Formats;

/// <summary>
/// Finds outer facets that are not really outside: just beyond them lies another cell, to which nothing can flow.
/// Parts meshed one by one give these, with matching nodes or not, and so do hanging nodes.
/// </summary>
internal static class Contacts
{
    /// <summary>
    /// A gap below this share of a facet's size is no gap. It covers coordinates saved to six digits.
    /// </summary>
    public const double Gap = 1e-3;

    /// <summary>Two facets at a node face each other when the cosine between their normals is below this.</summary>
    private const double Facing = -0.9;

    /// <summary>A facet this much smaller than its cell has collapsed, and its normal is rounding.</summary>
    private const double Collapsed = 1e-6;

    /// <summary>Bounds the pairs tried at the tip of a cone.</summary>
    private const int FacetsCompared = 24;

    public static Warning? Warn(Core.Mesh mesh)
    {
        if (Find(mesh) is not [int first, ..] facets)
        {
            return null;
        }

        Core.Point place = FrameModule.toSpace(mesh.Frame, TopologyModule.facetCentroid(first, mesh.Topology));
        return new Warning(
            "unwelded-parts",
            $"Cells touch without sharing their nodes on {Text.Counted(facets.Count, "facet")}, the first at {place}, "
            + "so nothing flows across there. If the nodes coincide, join them with weld = true or Mesh.Weld(). If "
            + "not, mesh the parts as one (in Gmsh, BooleanFragments or Coherence).");
    }

    /// <summary>The core's outer half-facets that touch another cell.</summary>
    public static List<int> Find(Core.Mesh mesh)
    {
        Topology topology = mesh.Topology;
        int[] outer = TopologyModule.outerFacets(topology);

        // Within one part, a contact ends in a fold. Inverted cells fold the boundary too, and have their own warning.
        bool possible = MeshModule.partCount(mesh) > 1 || (mesh.Inverted.Length == 0 && HasFold(topology, outer));
        return possible ? [.. outer.Where(facet => Touches(mesh, facet))] : [];
    }

    private static bool HasFold(Topology topology, int[] outer)
    {
        // Each node's facets so far, as a linked list of (facet, vertex) entries counted from one.
        int size = topology.Dimension;
        int[] latest = new int[topology.Points.Length], earlier = new int[size * outer.Length];
        var normals = new Point[outer.Length];
        for (int facet = 0, entry = 0; facet < outer.Length; facet++)
        {
            normals[facet] = Mesh.FromCore(TopologyModule.facetVector(outer[facet], topology)).Unit();
            for (int vertex = 1; vertex <= size; vertex++)
            {
                int node = topology.Cells[TopologyModule.turn(size, outer[facet], vertex)];
                int left = FacetsCompared;
                for (int other = latest[node]; other > 0 && left-- > 0; other = earlier[other - 1])
                {
                    if (normals[(other - 1) / size].Dot(normals[facet]) < Facing)
                    {
                        return true;
                    }
                }

                earlier[entry] = latest[node];
                latest[node] = ++entry;
            }
        }

        return false;
    }

    private static bool Touches(Core.Mesh mesh, int facet)
    {
        Topology topology = mesh.Topology;
        int own = facet / (topology.Dimension + 1);
        Simplex cell = TopologyModule.simplexAt(facet, topology);
        Point outward = Mesh.FromCore(TopologyModule.facetVector(facet, topology));
        double width = topology.Dimension == 2
            ? outward.Length()
            : 2 * outward.Length() / SimplexModule.longestEdge(2, new Simplex(cell.B, cell.C, cell.D, cell.D));
        if (!(width > Collapsed * SimplexModule.longestEdge(topology.Dimension, cell)))
        {
            return false;
        }

        (double x, double y, double z) =
            Mesh.FromCore(TopologyModule.facetCentroid(facet, topology)).Plus(outward.Unit().Times(Gap * width));
        var beyond = new Core.Point(x, y, z);

        // The locator also answers for points just outside a cell. One on a facet between two cells is inside.
        const double rounding = 1e-9;
        int found = LocatorModule.find(beyond, mesh.Locator.Value);
        return found >= 0 && found != own && LocatorModule.barycentric(found, beyond, topology).Min() > -rounding;
    }
}
