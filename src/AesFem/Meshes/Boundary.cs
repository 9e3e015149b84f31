using System.Collections.ObjectModel;

namespace AesFem;

/// <summary>A named set of a mesh's facets: edges in 2D, triangles in 3D. They may lie inside the mesh.</summary>
public sealed class Boundary
{
    private readonly Mesh mesh;
    private readonly Core.Group group;
    private ReadOnlyCollection<int>? facets;

    internal Boundary(Mesh mesh, Core.Group group) => (this.mesh, this.group) = (mesh, group);

    /// <summary>The name; for a group that the file only numbers, that number.</summary>
    public string Name => group.Name;

    /// <summary>The file's number for the group, if it has one. A problem may use it in place of the name.</summary>
    public long? Number => Mesh.NumberOf(group);

    /// <summary>The number of facets.</summary>
    public int FacetCount => group.Members.Length;

    /// <summary>The area of the facets; in 2D, their length.</summary>
    public double Area => group.Members.Sum(facet => Core.TopologyModule.wallArea(facet, mesh.Inner.Topology));

    /// <summary>Whether some of the facets have a cell on both sides.</summary>
    public bool IsInterior => group.Members.Any(facet => mesh.Inner.Topology.Siblings[facet] >= 0);

    /// <summary>The nodes of the facets, end to end, <see cref="Mesh.Dimension"/> for each.</summary>
    public IReadOnlyList<int> Facets => facets ??= new(mesh.FacetNodes(group.Members));

    /// <summary>The name and the size.</summary>
    public override string ToString() => $"{Name}: {Formats.Text.Counted(FacetCount, "facet")}";
}
