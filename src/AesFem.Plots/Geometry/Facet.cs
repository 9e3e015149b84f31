namespace AesFem.Plots.Geometry;

/// <summary>An edge in 2D, where <paramref name="C"/> is -1, or a triangle in 3D.</summary>
/// <param name="A">The first node.</param>
/// <param name="B">The second node.</param>
/// <param name="C">The third node.</param>
/// <param name="Patch">The number of the patch that it belongs to.</param>
/// <param name="IsOuter">Whether it has a cell on one side only. Then it is wound as that cell is.</param>
internal readonly record struct Facet(int A, int B, int C, int Patch = 0, bool IsOuter = false)
{
    /// <summary>The same for any order of the nodes.</summary>
    public (int Least, int Middle, int Greatest) Key
    {
        get
        {
            int least = Math.Min(A, Math.Min(B, C)), greatest = Math.Max(A, Math.Max(B, C));
            return (least, A ^ B ^ C ^ least ^ greatest, greatest);
        }
    }

    public int[] Nodes => C < 0 ? [A, B] : [A, B, C];

    public static IEnumerable<Facet> All(IReadOnlyList<int> nodes, int dimension)
    {
        for (int start = 0; start < nodes.Count; start += dimension)
        {
            yield return new Facet(nodes[start], nodes[start + 1], dimension == 3 ? nodes[start + 2] : -1);
        }
    }

    public bool Has(int node) => A == node || B == node || C == node;

    public Facet Renumber(Func<int, int> number) =>
        this with { A = number(A), B = number(B), C = C < 0 ? C : number(C) };

    /// <summary>The normal, as long as the facet's length or area.</summary>
    public Vector Normal(Vector[] points) =>
        (points[B] - points[A]).Cross(C < 0 ? new Vector(0, 0, 1) : 0.5 * (points[C] - points[A]));
}
