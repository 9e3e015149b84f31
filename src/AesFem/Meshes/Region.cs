using System.Collections.ObjectModel;

namespace AesFem;

/// <summary>A named set of a mesh's cells, such as one material.</summary>
public sealed class Region
{
    private readonly Mesh mesh;
    private readonly Core.Group group;
    private ReadOnlyCollection<int>? cells;

    internal Region(Mesh mesh, Core.Group group) => (this.mesh, this.group) = (mesh, group);

    /// <summary>The name; for a group that the file only numbers, that number.</summary>
    public string Name => group.Name;

    /// <summary>The file's number for the group, if it has one. A problem may use it in place of the name.</summary>
    public long? Number => Mesh.NumberOf(group);

    /// <summary>The number of cells.</summary>
    public int CellCount => group.Members.Length;

    /// <summary>The volume of the cells; in 2D, their area.</summary>
    public double Volume => group.Members.Sum(cell => Core.TopologyModule.volume(cell, mesh.Inner.Topology));

    /// <summary>The indices of the cells, ascending.</summary>
    public IReadOnlyList<int> Cells
    {
        get
        {
            if (cells is null)
            {
                int[] given = mesh.GivenCells, members = Array.ConvertAll(group.Members, cell => given[cell]);
                Array.Sort(members);
                cells = new(members);
            }

            return cells;
        }
    }

    /// <summary>The name and the size.</summary>
    public override string ToString() => $"{Name}: {Formats.Text.Counted(CellCount, "cell")}";
}
