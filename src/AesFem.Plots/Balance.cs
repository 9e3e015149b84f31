using AesFem.Plots.Geometry;

namespace AesFem.Plots;

/// <summary>One part's account. What enters it is positive.</summary>
/// <param name="Name">The part's name.</param>
/// <param name="Power">What its sources produce.</param>
/// <param name="Boundaries">What enters through its share of each boundary that it touches.</param>
/// <param name="Neighbours">What enters from each other part that it touches, by that one's place in the list.</param>
internal sealed record Account(string Name, double Power, (string Name, double Flow)[] Boundaries, (int Part, double Flow)[] Neighbours)
{
    /// <summary>Zero, but for what the part stores, what a velocity carries off and what reacts.</summary>
    public double Net => Power + Boundaries.Sum(entry => entry.Flow) + Neighbours.Sum(entry => entry.Flow);
}

/// <summary>Follows the heat from the sources through the parts to the boundaries.</summary>
internal static class Balance
{
    /// <summary>
    /// An account for each part. There is one for the whole body if regions overlap, or if a condition acts on the border
    /// of two, since its flow then belongs to neither.
    /// </summary>
    public static Account[] Of(Solution solution, Parts parts)
    {
        if (parts.Names.Length == 1 || parts.Overlap || ActsBetween(solution, parts))
        {
            string name = parts.Names.Length == 1 ? parts.Names[0] : "the body";
            return [new Account(name, solution.Power, [.. Inflows(solution, _ => true)], [])];
        }

        int regions = solution.Mesh.Regions.Count;
        double Exchange(int into, int from) =>
            into == regions ? -Exchange(from, into)
            : from == regions ? solution.Regions[parts.Names[into]].Inflow - Enumerable.Range(0, regions).Sum(other => Exchange(into, other))
            : solution.Exchanges.GetValueOrDefault(parts.Names[into])?.GetValueOrDefault(parts.Names[from]) ?? 0;

        return
        [
            .. parts.Names.Select((name, part) => new Account(
                name,
                part < regions ? solution.Regions[name].Power : solution.Power - solution.Regions.Values.Sum(region => region.Power),
                [.. Inflows(solution, cell => parts.OfCell[cell] == part)],
                [.. Enumerable.Range(0, parts.Names.Length).Where(other => other != part)
                    .Select(other => (Part: other, Flow: Exchange(part, other))).Where(entry => entry.Flow != 0)])),
        ];
    }

    /// <summary>Through each boundary, point and line into some cells. A facet with two values counts for the first.</summary>
    private static IEnumerable<(string Name, double Flow)> Inflows(Solution solution, Func<int, bool> holds)
    {
        Core.Statement statement = solution.Inner.Statement;
        HashSet<int> valued = [];
        foreach (IGrouping<string?, Core.Boundary> same in
            statement.Boundaries.GroupBy(boundary => boundary.Group?.Value.Name))
        {
            bool Counts(int facet) => holds(facet / (solution.Mesh.Dimension + 1)) && !valued.Contains(facet);
            if (same.Any(boundary => boundary.Facets.Any(Counts)))
            {
                yield return (same.First().Name, solution.Inner.Readings.FlowThrough(
                    Microsoft.FSharp.Core.FuncConvert.FromFunc<int, bool>(Counts), same.First().Group));
            }

            valued.UnionWith(same.Where(boundary => boundary.Condition.IsValue).SelectMany(boundary => boundary.Facets));
        }

        foreach (Core.Spot spot in statement.Spots)
        {
            (int[] Cells, double Flow)[] own = [.. Entries(solution, spot).Where(entry => holds(entry.Cells[0]))];
            if (own.Length > 0)
            {
                yield return (spot.Name, own.Sum(entry => entry.Flow));
            }
        }
    }

    /// <summary>What a point or a line puts in, each amount with the cells that share it.</summary>
    private static IEnumerable<(int[] Cells, double Flow)> Entries(Solution solution, Core.Spot spot) =>
        solution.Inner.Readings.FlowsAt(spot).Select(entry => entry.ToValueTuple());

    private static bool ActsBetween(Solution solution, Parts parts)
    {
        int[] siblings = solution.Mesh.Inner.Topology.Siblings;
        int PartAt(int half) => parts.OfCell[half / (solution.Mesh.Dimension + 1)];
        return solution.Inner.Statement.Boundaries
                .Where(boundary => boundary.Condition is not Core.BoundaryCondition.Flux { Item: Core.Datum<double>.Constant { Item: 0 } })
                .SelectMany(boundary => boundary.Facets)
                .Any(facet => siblings[facet] >= 0 && PartAt(facet) != PartAt(siblings[facet]))
            || solution.Inner.Statement.Spots.SelectMany(spot => Entries(solution, spot))
                .Any(entry => entry.Cells.Any(cell => parts.OfCell[cell] != parts.OfCell[entry.Cells[0]]));
    }
}
