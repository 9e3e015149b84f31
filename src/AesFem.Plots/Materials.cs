using AesFem.Plots.Geometry;

namespace AesFem.Plots;

/// <summary>Says in words what some cells are made of, from the data that the solver used.</summary>
internal static class Materials
{
    /// <summary>A datum that varies is read in about this many cells of a region.</summary>
    private const int Samples = 2000;

    /// <summary>The name and the cells of each region, and of what lies in none.</summary>
    public static IEnumerable<(string Name, int[] Cells)> Groups(Scene scene) => scene.Parts.Names.Select((name, part) => (
        name,
        part < scene.Mesh.Regions.Count
            ? scene.Mesh.Inner.Regions[part].Members
            : [.. Enumerable.Range(0, scene.Mesh.CellCount).Where(cell => scene.Parts.OfCell[cell] == part)]));

    public static Func<int[], string> Of(Solution solution, Units units)
    {
        Core.Topology topology = solution.Mesh.Inner.Topology;
        Core.Materials materials = solution.Inner.Statement.Materials;
        Core.Stores? stores = solution is { Time: not null, Stated: Core.Problem stated }
            ? Core.StoresModule.resolve(Core.ProblemModule.onMesh(solution.Mesh.Inner, stated))
            : null;
        Core.Material In(int cell) => materials.All[materials.All.Length == 1 ? 0 : materials.OfCell[cell]];
        T Read<T>(Core.Datum<T> datum, int cell) => Core.Dependent.sampler(datum)(
            Core.TopologyModule.centroid(cell, topology),
            solution.Time ?? double.NaN,
            solution.Inner.Values[topology.Cells[cell * (topology.Dimension + 1)]]);

        return all =>
        {
            int[] cells = Few(all, cell => materials.All.Length == 1 ? 0 : materials.OfCell[cell]);
            Core.Tensor[] tensors = Array.ConvertAll(cells, cell => Read(In(cell).Diffusion, cell));
            List<string> terms = [Term(units.IsHeat ? "conductivity" : "diffusion", Tensors(tensors, topology.Dimension), units.Conductivity)];
            if (cells.Any(cell => In(cell).HasVelocity))
            {
                Point[] velocities = Array.ConvertAll(cells, cell => Mesh.FromCore(Read(In(cell).Velocity, cell)));
                terms.Add(velocities.Distinct().Count() == 1 && solution.Mesh.Inner.Frame.IsIdentity
                    ? Term("velocity", Words.Vector(velocities[0], topology.Dimension), null)
                    : Term("speed", Words.Range(velocities.Select(velocity => velocity.Length())), null));
            }

            if (cells.Any(cell => In(cell).HasReaction))
            {
                terms.Add(Term("reaction", Words.Range(cells.Select(cell => Read(In(cell).Reaction, cell))), null));
            }

            return string.Join("; ", stores is null ? terms : terms.Concat(Storage(stores, Few(all, cell => stores.KindOf[cell]))));
        };

        IEnumerable<string> Storage(Core.Stores known, int[] cells)
        {
            Core.Store StoreOf(int cell) => known.Kinds[known.KindOf[cell]];
            if (Array.FindAll(cells, cell => StoreOf(cell).Capacity is not null) is { Length: > 0 } storing)
            {
                yield return Term(
                    "capacity", Words.Range(storing.Select(cell => Read(StoreOf(cell).Capacity.Value, cell))), units.Capacity);
            }

            foreach (IGrouping<(double, double), int> melting in cells.Where(cell => StoreOf(cell).Latent is not null)
                .GroupBy(cell => (StoreOf(cell).Latent.Value.Item2, StoreOf(cell).Latent.Value.Item3)))
            {
                yield return Term("latent heat", Words.Range(melting.Select(cell => Read(StoreOf(cell).Latent.Value.Item1, cell))), units.Latent)
                    + Term(" over", Words.Range([melting.Key.Item1, melting.Key.Item2]), units.Field);
            }
        }
    }

    public static Func<int[], string> Of(StressSolution solution, Units units) => all =>
    {
        Core.StressStatement model = solution.Inner.Statement;
        int KindOf(int cell) => model.Solids.Kinds.Length == 1 ? 0 : model.Solids.KindOf[cell];
        int[] cells = Few(all, KindOf);
        string? Property(string name, Func<Core.Solid, Core.Datum<double>> pick, string? unit, bool isNeeded = false)
        {
            double[] values = Array.ConvertAll(cells, cell => Core.Dependent.sampler(pick(model.Solids.Kinds[KindOf(cell)]))(
                Core.TopologyModule.centroid(cell, model.Mesh.Topology), double.NaN, double.NaN));
            return isNeeded || Array.Exists(values, value => Math.Abs(value) > 0) ? Term(name, Words.Range(values), unit) : null;
        }

        string?[] terms =
        [
            Property("Young's modulus", solid => solid.Young, units.Stress),
            Property("Poisson's ratio", solid => solid.Poisson, null, isNeeded: true),
            Property("expansion", solid => solid.Expansion, units.Rise is null ? null : $"/{units.Rise}"),
            Property("density", solid => solid.Density, units.Stress == "Pa" ? "kg/m³" : null),
        ];
        return string.Join("; ", terms.OfType<string>());
    };

    private static string Term(string name, string value, string? unit) => $"{name} {Units.With(value, unit)}";

    /// <summary>An even sample, and one cell of each kind besides, however few cells it has.</summary>
    private static int[] Few(int[] cells, Func<int, int> kindOf) =>
        [.. cells.Where((_, index) => index % (1 + (cells.Length / Samples)) == 0).Union(cells.DistinctBy(kindOf))];

    private static string Tensors(Core.Tensor[] tensors, int dimension)
    {
        (string Name, Func<Core.Tensor, double> Of)[] diagonal = [("xx", t => t.XX), ("yy", t => t.YY), ("zz", t => t.ZZ)];
        (string Name, Func<Core.Tensor, double> Of)[] others = [("xy", t => t.XY), ("xz", t => t.XZ), ("yz", t => t.YZ)];
        (diagonal, others) = (diagonal[..dimension], Array.FindAll(others, entry => tensors.Any(tensor => entry.Of(tensor) != 0)));
        return others.Length == 0 && tensors.All(tensor => diagonal.All(entry => entry.Of(tensor) == tensor.XX))
            ? Words.Range(tensors.Select(tensor => tensor.XX))
            : string.Join(", ", diagonal.Concat(others).Select(entry => $"{entry.Name} {Words.Range(tensors.Select(entry.Of))}"));
    }
}
