using AesFem.Plots.Figures;
using AesFem.Plots.Geometry;

namespace AesFem.Plots.Pages;

/// <summary>The sections about a stress solution.</summary>
internal static class StressPart
{
    /// <summary>A browser draws only 16 solids on a page, and a temperature takes 7. The table lists every frequency.</summary>
    private const int MostShapes = 6, MostShapesWithHeat = 3;

    /// <summary>The longest displacement is drawn as about this share of the mesh's size.</summary>
    private const double Shown = 0.1;

    public static void Add(Page page, StressSolution solution, ReportOptions options)
    {
        double[] vonMises = [.. solution.Stresses.Select(stress => stress.VonMises)];
        Condition[] conditions = Conditions.Of(solution);
        Scene scene = page.SceneOf(solution.Mesh, conditions, [vonMises]);

        // A page has one mesh to read off and cut, which the temperature may have brought.
        bool isReadable = solution.Heat is null
            || (!scene.IsThinned && solution.Heat.Mesh.Nodes.SequenceEqual(solution.Mesh.Nodes));
        Canvas? canvas = solution.Heat is not null && isReadable ? new Canvas(page, solution.Heat, scene) : null;
        if (solution.Heat is null)
        {
            page.Geometry(scene.Apart);
        }

        if (solution.MaxDisplacement().Value > 0 || solution.Frequencies.Count == 0)
        {
            AddStress(page, scene, solution, options, vonMises, isReadable, canvas);
        }

        AddModes(page, scene, solution);
        AddConditions(page, scene, solution, conditions);
        AccuracyPart.Add(page, scene, solution.Passes, solution.ErrorBars, "stress-");
        if (solution.Heat is Solution heat)
        {
            SolutionPart.Add(page, heat, options, "Temperature", canvas: canvas);
        }
        else
        {
            MeshPart.AddCells(page, scene);
            SolutionPart.AddSolver(page, solution.Solver);
        }
    }

    private static string Number(StressSolution solution, double value, params string[] path) =>
        Words.Number(value, solution.Uncertainty(["stress", .. path]));

    private static string Components(Point vector, Scene scene) => Words.Vector(vector, scene.View.Dimension);

    private static void AddStress(
        Page page,
        Scene scene,
        StressSolution solution,
        ReportOptions options,
        double[] vonMises,
        bool isReadable,
        Canvas? canvas)
    {
        double longest = solution.MaxDisplacement().Value;
        Units units = page.Units;
        var stress = new Quantity("von Mises stress", units.Stress);
        page.Heading("Deformed shape");
        page.Facts([
            ("largest displacement", Units.With(Number(solution, longest, "max_displacement"), units.Length)),
            ("largest von Mises stress", Units.With(Number(solution, solution.MaxVonMises().Value, "max_von_mises"), units.Stress)),
            ("strain energy", Units.With(Number(solution, solution.Energy, "energy"), units.Stress == "Pa" ? "J" : null)),
        ]);
        AccuracyPart.NoteAbsence(page, solution.ErrorBars);
        double factor = longest > 0 ? Rounded(Shown * (scene.View.High - scene.View.Low).Length / longest) : 1;
        page.Note($"Displacements are drawn at {Words.Number(factor)} times their size, over the outline at rest.");
        AddShape(page, scene, "deformed", solution.Displacements, factor, stress, vonMises);
        page.Table(
            ["probe", Units.Title("displacement", units.Length), Units.Title("von Mises", units.Stress), "position"],
            options.Probes?.Select(probe => new Entry[]
            {
                probe.Key,
                Components(solution.DisplacementAt(probe.Value), scene),
                Number(solution, solution.StressAt(probe.Value).VonMises, "probes", probe.Key, "von_mises"),
                scene.View.Describe(probe.Value),
            }) ?? []);

        page.Heading("Stress");
        if (isReadable)
        {
            Point peak = solution.MaxVonMises().Position;
            KeyValuePair<string, Point>[] labels = [.. options.Probes ?? new Dictionary<string, Point>(), new("largest", peak)];
            IReadOnlyList<double> field = canvas?.Linear(vonMises) ?? vonMises;
            FieldPart.Add(page, canvas?.Scene ?? scene.Apart, "von-mises", stress, field, labels, peak);
        }

        Entry Where(Peak peak, string? region, string key)
        {
            string[] path = region is null ? ["stress", key] : ["stress", "regions", region, key];
            double? bar = solution.Uncertainty(path);
            string value = bar is null ? Words.Number(peak.Value, 5) : Words.Number(peak.Value, bar);
            return $"{value} at {scene.View.Describe(peak.Position)}";
        }

        string?[] regions = solution.Mesh.Regions.Count > 1 ? [.. solution.Mesh.Regions.Select(r => r.Name)] : [null];
        page.Table(
            ["region", Units.Title("largest von Mises", units.Stress), "most tensile", "most compressive"],
            regions.Select(region => new[]
            {
                region ?? "the whole",
                Where(solution.MaxVonMises(region), region, "max_von_mises"),
                Where(solution.MaxPrincipal(region), region, "max_principal"),
                Where(solution.MinPrincipal(region), region, "min_principal"),
            }));
    }

    private static void AddModes(Page page, Scene scene, StressSolution solution)
    {
        (int Index, double Item)[] modes = [.. solution.Frequencies.Index()];
        if (modes.Length == 0)
        {
            return;
        }

        page.Heading("Natural frequencies");
        page.Table(
            ["mode", page.Units.Time is null ? "cycles per unit time" : "frequency, Hz"],
            modes.Select(mode => new Entry[]
            {
                Words.Count(mode.Index + 1), mode.Item > 0 ? Number(solution, mode.Item, "frequencies", $"[{mode.Index}]") : "0, a rigid motion",
            }));
        foreach ((int mode, double frequency) in modes.Where(mode => mode.Item > 0).Take(solution.Heat is null ? MostShapes : MostShapesWithHeat))
        {
            IReadOnlyList<Point> shape = solution.ModeShape(mode);
            page.Note($"Mode {mode + 1}, at {Units.With(Words.Number(frequency, 5), page.Units.Time is null ? null : "Hz")}.");
            double factor = Shown * (scene.View.High - scene.View.Low).Length;
            AddShape(page, scene, $"mode-{mode + 1}", shape, factor, new Quantity("motion", null), [.. shape.Select(v => Vector.Of(v).Length)]);
        }
    }

    private static void AddConditions(Page page, Scene scene, StressSolution solution, Condition[] conditions)
    {
        Paint[] paints = Legend.Of(scene.Patches, solved: true, rest: "free");
        Func<int[], string> material = Materials.Of(solution, page.Units);
        page.Heading("Solids");
        page.Table(
            ["region", "material"],
            Materials.Groups(scene).Select(group => new[] { group.Name, new Entry(material(group.Cells)) { IsLong = true } }));
        page.Heading("Supports and loads");

        // A reaction below the last digit shown of the largest is the solver's noise.
        double noise = 1e-7 * solution.Reactions.Values.Select(force => Vector.Of(force).Length).DefaultIfEmpty().Max();
        string Reaction(Point force) => Components(Vector.Of(force).Length < noise ? default : force, scene);
        page.Picture("supports", MeshFigures.Boundaries(scene, paints, null));
        page.Table(
            ["boundary", "condition", Units.Title("reaction", page.Units.Force)],
            conditions.Select(condition => new[]
            {
                new Entry(condition.Name, Legend.ColourOf(condition, scene.Patches, paints)),
                new Entry(condition.Text!) { IsLong = true },
                solution.Reactions.TryGetValue(condition.Name, out Point force) ? Reaction(force) : "",
            }));
    }

    private static void AddShape(
        Page page, Scene scene, string id, IReadOnlyList<Point> motion, double factor, Quantity quantity, double[] field)
    {
        Scene moved = scene.Moved(node => factor * Vector.Of(motion[node]));
        double[] values = scene.Sketch.Sample(field);
        Figure figure = FieldFigure.Still(moved, quantity, values, new Scale(values));
        object faint = new { line = new { color = Colours.Plain, width = scene.View.Dimension == 2 ? 1 : 2 } };
        page.Picture(id, figure.AddEdges(scene, scene.Sketch.Outline(), faint));
    }

    /// <summary>The nearest of 1, 2 and 5 times a power of ten.</summary>
    private static double Rounded(double factor)
    {
        double decade = Math.Pow(10, Math.Floor(Math.Log10(factor)));
        return decade * (factor < 1.5 * decade ? 1 : factor < 3.5 * decade ? 2 : factor < 7.5 * decade ? 5 : 10);
    }
}
