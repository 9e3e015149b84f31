namespace AesFem.Cli.Cases;

/// <summary>The stress analysis that a case asks for with [stress]: its materials, supports and loads.</summary>
internal sealed class CaseStress
{
    private static readonly string[] BoundaryKeys = Array.ConvertAll(Keys.Loads, key => key.Name);
    private static readonly Choices<bool> Planes = new("plane", ["stress", "strain"], [true, false]);

    private readonly CaseData data;
    private readonly Constants constants;

    /// <summary>The temperature of no strain, if the temperature is to come from the case's heat solution.</summary>
    private double? reference;

    private StressProblem problem;

    private CaseStress(Entry root, Entry table, Mesh mesh, CaseData data, Constants constants)
    {
        (this.data, this.constants, problem) = (data, constants, table.Blame(() => new StressProblem(mesh)));
        HasHeat = IsThermal(root);
        ReadBody(root, table);
        ReadTemperature(table);
        ReadMaterial(root["equation"], null);
        (root["region"]?.Children ?? []).ForEach(region => ReadMaterial(region, region.Name));
        (root["boundary"]?.Children ?? []).ForEach(ReadBoundary);
        Set(table["gravity"], entry => problem.WithGravity(Constant(entry)));
        Set(table["modes"], entry => problem.WithModes(constants.Count(entry)));
        if (!HasHeat && (root["exact"] ?? root["line"]) is Entry idle)
        {
            throw idle.Error($"{idle.Name} is for the temperature, and this case has no thermal condition. Remove it.");
        }
    }

    /// <summary>Whether the case states a heat problem too.</summary>
    public bool HasHeat { get; }

    /// <summary>The analysis, or null if the case asks for none.</summary>
    public static CaseStress? Read(Entry root, Mesh mesh, IEnumerable<Probe> probes, CaseData data, Constants constants)
    {
        if (root["stress"] is Entry table)
        {
            var stress = new CaseStress(root, table, mesh, data, constants);
            stress.problem = probes.Aggregate(stress.problem, (all, probe) => all.WithProbe(probe.Name, probe.Position));
            return stress;
        }

        return KeysOf(root, "boundary").FirstOrDefault(key => Has(BoundaryKeys, key)) is Entry idle
            ? throw idle.Error($"{idle.Name} is for a stress analysis. Ask for one with a table [stress].")
            : null;
    }

    /// <summary>The problem, given the case's heat solution if it has one.</summary>
    public StressProblem Problem(Solution? heat) =>
        heat is not null && reference is double level ? problem.WithTemperature(heat, level) : problem;

    /// <summary>The same as an analysis, after the case's heat if it has one.</summary>
    public Analysis After(Analysis heat) => HasHeat ? heat.WithStress(problem, reference) : new Analysis(problem);

    private static bool Has(string[] keys, Entry key) => Array.Exists(keys, known => Names.Same(known, key.Name));

    private static IEnumerable<Entry> KeysOf(Entry root, string kind) =>
        (root[kind]?.Children ?? []).SelectMany(group => group.Children);

    private static bool IsThermal(Entry root) =>
        root["time"] is not null
        || KeysOf(root, "boundary").Any(key => !Has([.. BoundaryKeys, "where", "at"], key))
        || KeysOf(root, "region").Concat(root["equation"]?.Children ?? []).Any(key => Has(["source", "power"], key));

    private void ReadBody(Entry root, Entry table)
    {
        if (root["periodic"]?.Children is [Entry pair, ..])
        {
            throw pair.Error("a stress analysis takes no periodic pair. Model the whole part, or a mirror plane with slide.");
        }

        Set(root["axisymmetric"], entry => entry.Flag ? problem.WithAxisymmetry() : problem);
        double thickness = table["thickness"] is Entry given ? constants.Positive(given) : 1;
        Set(table["plane"], entry =>
            Planes.Parse(entry.Text) ? problem.WithPlaneStress(thickness) : problem.WithPlaneStrain(thickness));
        if (table["plane"] is null && table["thickness"] is Entry idle)
        {
            throw idle.Error("thickness is for a flat 2D body, with plane = \"stress\" or \"strain\". Set that, or remove it.");
        }

        foreach (Entry contact in root["contact"]?.Children ?? [])
        {
            Set(contact, entry => problem.WithContact(entry.Name, CaseJoints.ReadContact(entry, data, constants)));
        }
    }

    private void ReadTemperature(Entry table)
    {
        Entry? temperature = table["temperature"], level = table["reference"];
        if (level is null && (temperature is not null || HasHeat))
        {
            throw (temperature ?? table).Error(
                "thermal strain needs the temperature at which the part has none. Give it under [stress], such as "
                + "reference = 20.");
        }

        if (level is not null && temperature is null && !HasHeat)
        {
            throw level.Error("reference needs a temperature: give one under [stress], or give a thermal condition.");
        }

        double from = level is null ? 0 : constants.Number(level);
        reference = temperature is null && HasHeat ? from : null;
        Set(temperature, value => problem.WithTemperature(value, from), at => problem.WithTemperature(at, from));
    }

    private void ReadMaterial(Entry? table, string? region)
    {
        Set(table?["young"], value => problem.WithYoung(value, region), at => problem.WithYoung(at, region), above: 0);
        Set(table?["poisson"], value => problem.WithPoisson(value, region), at => problem.WithPoisson(at, region));
        Set(table?["expansion"], value => problem.WithExpansion(value, region), at => problem.WithExpansion(at, region));
        Set(table?["density"], value => problem.WithDensity(value, region), at => problem.WithDensity(at, region));
    }

    private void ReadBoundary(Entry table)
    {
        string name = table.Name;
        Entry? held = table["fixed"] is { Flag: true } still ? still : null;
        Entry? slides = table["slide"] is { Flag: true } slide ? slide : null;
        if (new[] { held, slides, table["displacement"] }.OfType<Entry>().ToArray() is [Entry first, Entry second, ..])
        {
            throw second.Error($"{Names.Quote(name)} has both {first.Name} and {second.Name}. Keep one of the two.");
        }

        // A table with no condition leaves its facets free, and keeps them out of `all`.
        if (table.Children.TrueForAll(key => Has(["where", "at"], key) || key.Value is false))
        {
            Set(table, _ => problem.WithTraction(name, new Point(0, 0)));
        }

        Set(held, _ => problem.WithFixed(name));
        Set(slides, _ => problem.WithSlide(name));
        Set(table["displacement"], entry => Displacement(name, entry));
        Set(table["force"], entry => problem.WithForce(name, Constant(entry)));
        Set(table["pressure"], value => problem.WithPressure(name, value), at => problem.WithPressure(name, at));
        Set(table["traction"], entry => data.Vector(entry) is var traction && traction.IsConstant
            ? problem.WithTraction(name, traction.Constant)
            : problem.WithTraction(name, traction.At));
    }

    private StressProblem Displacement(string name, Entry entry)
    {
        int count = problem.Mesh.Dimension;
        Func<Point, double>?[] parts = Array.ConvertAll(
            entry.Items(count, count, count == 2 ? "[0, \"free\"]" : "[0, \"free\", \"0.01*x\"]"),
            item => item.Value is string text && Names.Same(text.Trim(), "free") ? null : data.Scalar(item).At);
        return problem.WithDisplacement(name, parts[0], parts[1], parts.ElementAtOrDefault(2));
    }

    private Point Constant(Entry entry) => data.Vector(entry) is { IsConstant: true } vector
        ? vector.Constant
        : throw entry.Error($"{entry.Name} must not depend on the position. For a load that varies, use traction.");

    private void Set(Entry? entry, Func<Entry, StressProblem> change) =>
        problem = entry?.Blame(() => change(entry)) ?? problem;

    private void Set(
        Entry? entry,
        Func<double, StressProblem> constant,
        Func<Func<Point, double>, StressProblem> varying,
        double above = double.NegativeInfinity) =>
        Set(entry, given => data.Scalar(given, above) is var datum && datum.IsConstant
            ? constant(datum.Constant)
            : varying(datum.At));
}
