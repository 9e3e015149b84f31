using AesFem.Plots.Figures;
using AesFem.Plots.Geometry;

namespace AesFem.Plots.Pages;

/// <summary>The sections by which a reviewer checks the model: its materials, its conditions and its joints.</summary>
internal static class ModelPart
{
    public static void AddRegions(Page page, Scene scene, Solution solution)
    {
        Units units = page.Units;
        Func<int[], string> material = Materials.Of(solution, units);
        Entry[] Numbers(string name, RegionSummary region) =>
        [
            Words.Number(region.Volume, 4),
            region.Power == 0 ? "0" : Number(solution, region.Power, "regions", name, "power"),
            .. Values(solution, region, "regions", name),
            new Entry(scene.View.Describe(region.MaxAt)) { IsLong = true },
        ];

        page.Heading("Materials");
        if (solution.Regions.Count == 0)
        {
            page.Note($"Throughout: {material(Materials.Groups(scene).Single().Cells)}.");
        }
        else
        {
            page.Table(
                ["region", "material", units.VolumeTitle, Units.Title("power", units.Flow), .. Headings(units), "max at"],
                Materials.Groups(scene).Select((group, part) => (Entry[])
                [
                    group.Name,
                    new Entry(material(group.Cells)) { IsLong = true },
                    .. part < solution.Regions.Count ? Numbers(group.Name, solution.Regions[group.Name]) : ["", "", "", "", "", ""],
                ]));
        }

        if (solution.Time is not null || solution.Solver.NonlinearIterations > 0)
        {
            page.Note($"Data that depend on time or on {units.Name} are listed as they are in this solution.");
        }
    }

    public static void AddConditions(Page page, Scene scene, Solution solution, Condition[] conditions)
    {
        Units units = page.Units;
        Paint[] paints = Legend.Of(scene.Patches, solved: true);
        Entry[] Start(Condition condition, double area) =>
        [
            new Entry(condition.Name, Legend.ColourOf(condition, scene.Patches, paints)),
            new Entry(condition.Text!) { IsLong = true },
            Words.Number(area, 4),
        ];

        Entry[] Row(Condition condition)
        {
            BoundarySummary summary = solution.Boundaries[condition.Name];
            return [.. Start(condition, summary.Area), Flow(condition.Name, solution), .. Values(solution, summary, "boundaries", condition.Name)];
        }

        // The patches are measured in the picture, which about an axis is only the section.
        double insulated = scene.Patches.Where(patch => !patch.HasCondition).Sum(patch => patch.Area);
        bool isTurned = solution.Inner.Statement.Measure.Axisymmetric;
        Entry[] rest = [new Entry(Parts.Rest, Colours.Plain), "insulated", isTurned ? "" : Words.Number(insulated, 4), "0", "", "", ""];
        IEnumerable<Entry[]> rows = conditions.Where(condition => condition.Joined is null).Select(Row);

        page.Heading("Boundaries");
        page.Picture("boundaries", MeshFigures.Boundaries(scene, paints, null));
        MeshPart.NoteFaceLabels(page, solution.Mesh);
        page.Table(
            ["boundary", "condition", units.AreaTitle, Units.Title("flow", units.Flow), .. Headings(units)],
            insulated > 0 ? rows.Append(rest) : rows);

        Condition[] joints = Array.FindAll(conditions, condition => condition.Joined is not null);
        page.Table(
            ["joint", "condition", isTurned ? Units.Title("length", units.Length) : units.AreaTitle, Units.Title("flow", units.Flow)],
            joints.Select(joint => (Entry[])[.. Start(joint, joint.Joined!.Value), Crossed(joint.Name, solution)]));
        page.Table(
            ["section", Units.Title("flow", units.Flow)],
            solution.Crossings.Keys.Except(joints.Select(joint => joint.Name))
                .Select(name => new Entry[] { name, Crossed(name, solution) }));
    }

    /// <summary>The section that a boundary with no condition stands for, if it does.</summary>
    public static string? SectionOf(string boundary, Solution solution) =>
        solution.Flow(boundary) == 0
        && Core.Groups.tryMark(boundary, solution.Mesh.Inner) is null
        && Core.Groups.findBoundary(boundary, solution.Mesh.Inner)?.Value.Name is string name
        && solution.Crossings.ContainsKey(name)
            ? name
            : null;

    private static string Number(Solution solution, double value, params string[] path) =>
        Words.Number(value, solution.Uncertainty(path));

    private static string[] Headings(Units units) =>
        [Units.Title("mean", units.Field), Units.Title("min", units.Field), Units.Title("max", units.Field)];

    private static Entry[] Values(Solution solution, Summary summary, string kind, string name) =>
        double.IsFinite(summary.Mean)
        ?
        [
            Number(solution, summary.Mean, kind, name, "mean"),
            Number(solution, summary.Min, kind, name, "min"),
            Number(solution, summary.Max, kind, name, "max"),
        ]
        : ["", "", ""];

    /// <summary>What enters through a boundary; for a section with no condition, what crosses it.</summary>
    private static string Flow(string boundary, Solution solution)
    {
        double flow = solution.Flow(boundary);
        return SectionOf(boundary, solution) is string section
            ? Crossed(section, solution)
            : Number(solution, flow, "flows", boundary) + (flow > 0 ? " (in)" : flow < 0 ? " (out)" : "");
    }

    /// <summary>What crosses a joint or a section, and the way that it is counted.</summary>
    private static string Crossed(string name, Solution solution)
    {
        (double flow, Point direction) = solution.Crossings[name];
        string way = direction == default
            ? "through a closed surface"
            : $"along ({string.Join(", ", new[] { direction.X, direction.Y, direction.Z }.Select(part => Words.Number(Math.Round(part, 3))))})";
        return $"{Number(solution, flow, "crossings", name, "flow")} (crosses {way})";
    }
}
