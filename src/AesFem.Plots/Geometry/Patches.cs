namespace AesFem.Plots.Geometry;

/// <summary>The facets that lie in just these groups, and in no other.</summary>
internal sealed record Patch(Condition[] Groups)
{
    /// <summary>The area; in 2D, the length.</summary>
    public double Area { get; set; }

    public bool HasCondition => Groups.Any(group => group.Text is not null);
}

/// <summary>Cuts overlapping groups into patches that do not overlap, so that no colour hides another.</summary>
internal static class Patches
{
    /// <summary>
    /// Every outer facet and every facet of a group, once. Patch 0 is in no group. A group without a condition gets
    /// only the facets that no condition has.
    /// </summary>
    /// <param name="mesh">The mesh.</param>
    /// <param name="points">Its nodes in the picture.</param>
    /// <param name="groups">Those with a condition first.</param>
    public static (Facet[] Facets, Patch[] Patches) Of(Mesh mesh, Vector[] points, IEnumerable<Condition> groups)
    {
        var facets = Facet.All(mesh.OuterFacets, mesh.Dimension)
            .ToDictionary(facet => facet.Key, facet => facet with { IsOuter = true });
        List<Patch> patches = [new([])];
        foreach (Condition group in groups)
        {
            var successors = new Dictionary<int, int>();
            foreach (Facet member in Facet.All(group.Facets, mesh.Dimension))
            {
                Facet facet = facets.GetValueOrDefault(member.Key, member);
                if (group.Text is null && patches[facet.Patch].HasCondition)
                {
                    continue;
                }

                if (successors.TryAdd(facet.Patch, patches.Count))
                {
                    patches.Add(new Patch([.. patches[facet.Patch].Groups, group]));
                }

                facets[member.Key] = facet with { Patch = successors[facet.Patch] };
            }
        }

        foreach (Facet facet in facets.Values)
        {
            patches[facet.Patch].Area += facet.Normal(points).Length;
        }

        return ([.. facets.Values], [.. patches]);
    }
}
