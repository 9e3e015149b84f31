using System.Text;
using AesFem.Cli.Output;

namespace AesFem.Cli.Cases;

/// <summary>The case files that `init` writes. Taking the # off any one setting leaves a valid case.</summary>
internal static class Templates
{
    public const string OnGrid = """
        # A plate that is heated near its middle, held at 20 along its left edge, and cooled along its top.
        # The equation is -div(diffusion grad u) + velocity . grad u + reaction u = source.
        accuracy = 1e-3            # refines until each number is this close, as a share of its scale

        [grid]                     # in place of this table, a first line mesh = "part.msh" reads a file
        cells = [64, 32]
        size = [2, 1]

        [constants]
        power = 500

        [equation]                 # each datum is a number, or a formula in x, y, z and the constants
        diffusion = 1
        source = "power * exp(-20 * ((x - 1)^2 + (y - 0.5)^2))"

        [boundary.xmin]
        value = 20

        [boundary.ymax]            # the sides that no table names are insulated
        transfer = 5
        ambient = 20

        [probes]
        middle = [1, 0.5]

        """;

    public static string OnMesh(Mesh mesh, string path, double? meshSize)
    {
        var text = new StringBuilder();
        void Add(string lines) => text.Append(lines).Append('\n');

        bool unwelded = mesh.Warnings.Any(warning => warning.Code == "unwelded-parts");
        Add($"""
            # {Format.Size(mesh)}, from {Format.Bounds(mesh)}.
            # The equation is -div(diffusion grad u) + velocity . grad u + reaction u = source.
            # Each datum is a number, or a formula in quotes such as "20 + 5*x". Take the # off the lines you need.
            {Source(mesh, path, meshSize)}
            # scale = 0.001            # multiplies the coordinates, here from mm to m; all else is in the new units
            accuracy = 1e-2            # refines until each number is this close, as a share of its scale
                                       # without it, this mesh is solved as it is, on cells of order 3
            """);
        text.Append(unwelded ? "# weld = true              # merges the nodes that coincide where parts touch\n" : "");
        text.Append(mesh.Dimension == 2 ? "# axisymmetric = true      # x is the radius\n" : "");
        Add($"""

            [equation]
            {(mesh.Regions.Count > 1 ? "# diffusion = 1            # wherever no region has its own" : "diffusion = 1")}
            # velocity = {(mesh.Bounds.Min.Z == mesh.Bounds.Max.Z ? "[1, 0]" : "[1, 0, 0]")}
            # reaction = 0
            # source = 1
            """);

        foreach (Region region in mesh.Regions)
        {
            Add($"\n{Header("region", region.Name, InspectOutput.Describe(region, mesh))}");
            Add("# diffusion = 1\n# source = 1\n# power = 1                # a total, such as watts");
        }

        text.Append(Joints(mesh));
        Add("""

            # An outer boundary is insulated unless it has a condition. Flux and flow are positive into the domain.
            #   value      fixes u
            #   flux       is per unit area, and flow is a total
            #   transfer   with ambient, gives the flux transfer * (ambient - u)
            """);
        const string Sources = "# value = 0\n# flow = 1";
        const string Conditions = Sources + "\n# transfer = 10\n# ambient = 20";
        foreach (Boundary boundary in mesh.Boundaries)
        {
            Add($"\n{Header("boundary", boundary.Name, InspectOutput.Describe(boundary, mesh))}");
            Add(boundary.IsInterior ? "# Heat passes here, and what crosses is reported.\n" + Sources : Conditions);
        }

        // A name that a boundary has means the boundary.
        bool IsFree(Mark mark) =>
            !mesh.Boundaries.Any(other => Names.Same(other.Name, mark.Name) || $"{other.Number}" == mark.Name);
        foreach (Mark mark in mesh.Marks.Where(IsFree).DistinctBy(mark => mark.Name, StringComparer.OrdinalIgnoreCase))
        {
            Add($"\n{Header("boundary", mark.Name, InspectOutput.Describe(mark))}\n{Sources}");
        }

        if (!mesh.Boundaries.Any(boundary => Names.Same(boundary.Name, "all")))
        {
            Add("\n# [boundary.all]           # every outer facet that no other table names; or xmin, xmax, ymin, ...");
            Add(Conditions);
        }

        Point inside = Centroid(mesh, mesh.CellCount / 2);
        Add($"""

            [probes]
            # inside = [{Format.Point(inside, mesh).Trim('(', ')')}]
            """);
        return text.ToString();
    }

    /// <summary>Regions that touch are joined. A pairing changes the physics, so it waits to be asked for.</summary>
    private static string Joints(Mesh mesh)
    {
        var names = new HashSet<string>(StringComparer.OrdinalIgnoreCase);
        string Table(string kind, (string First, string Second) pair, string remark)
        {
            string name = $"{pair.First}-{pair.Second}";
            while (!names.Add(name))
            {
                name += "_";
            }

            return $"{Header(kind, name, remark)}\nbetween = [{Quoted(pair.First)}, {Quoted(pair.Second)}]\n";
        }

        IEnumerable<string> contacts = mesh.TouchingRegions.Select(pair =>
            $"\n{Table("contact", pair, "these touch without sharing nodes")}"
            + "# resistance = 1e-4        # per unit area; without it the contact is perfect\n");
        IEnumerable<string> periodic = mesh.PeriodicPairs.Select(pair =>
            $"\n# {Table("periodic", pair, "the file pairs these; take the # off both lines")}".Replace(
                "\nbetween", "\n# between", StringComparison.Ordinal)
            + "# jump = 0                 # u on the second less u on the first\n");
        return string.Concat(contacts.Concat(periodic));
    }

    private static string Source(Mesh mesh, string path, double? meshSize)
    {
        if (!Mesh.IsGeometry(path))
        {
            return $"mesh = {Quoted(path)}";
        }

        const int acrossPart = 20;
        string size = meshSize is double given
            ? $"mesh_size = {Format.Number(given, 15)}"
            : $"# mesh_size = {Format.Number(Format.Width(mesh) / acrossPart, 2)}";
        return string.Join('\n', [
            .. mesh.UnitNote is string note ? [$"# {note}"] : Array.Empty<string>(),
            "# `aesfem inspect FILE --report faces.html` shows which face has which number.",
            $"geometry = {Quoted(path)}",
            $"{size,-26} # the length of an edge, in the file's unit; without it, chosen from the shape",
        ]);
    }

    private static Point Centroid(Mesh mesh, int cell)
    {
        Point[] corners =
            [.. mesh.Cells.Skip(cell * (mesh.Dimension + 1)).Take(mesh.Dimension + 1).Select(node => mesh.Nodes[node])];
        return new Point(
            corners.Average(corner => corner.X),
            corners.Average(corner => corner.Y),
            corners.Average(corner => corner.Z));
    }

    private static string Header(string kind, string name, string remark)
    {
        bool bare = name.Length > 0
            && name.All(character => char.IsAsciiLetterOrDigit(character) || character is '_' or '-');
        return $"{$"[{kind}.{(bare ? name : Quoted(name))}]",-26} # {remark}";
    }

    private static string Quoted(string text) => $"\"{string.Concat(text.Select(Escaped))}\"";

    private static string Escaped(char character) =>
        character is '"' or '\\' || char.IsControl(character) ? $"\\u{(int)character:X4}" : character.ToString();
}
