using System.Globalization;

namespace AesFem.Formats;

/// <summary>Has Gmsh survey a CAD file and then mesh it, and gives the mesh the file's names and unit.</summary>
internal sealed class GeometryMesher
{
    /// <summary>A mesh this large is kept with its inverted cells, and their warning.</summary>
    private const int TooManyToRetry = 500_000;

    /// <summary>Edges round a circle. Thin curved walls cross unless these are many, so more are tried.</summary>
    private static readonly int[] PerCircle = [12, 24, 48];

    private readonly string path, input;
    private readonly GeometryFile file;
    private readonly GmshProgram gmsh;
    private readonly GeometrySurvey survey;
    private readonly GeometryNames names;
    private readonly double unit;

    private GeometryMesher(string path, GmshProgram gmsh)
    {
        (this.path, this.gmsh, file) = (path, gmsh, new GeometryFile(path));
        (input, unit) = ("part." + file.Kind.ToLowerInvariant(), file.Unit ?? 1);
        File.Copy(path, gmsh.PathOf(input));
        survey = Survey(sew: false);
        if (!(survey.Diagonal > 0))
        {
            throw Error($"Gmsh finds no solid or face in this {file.Kind} file. Export the part again, as a solid.");
        }

        // IGES seldom holds more than the faces. Sewn, flat ones make a solid of no volume.
        const double thinnest = 1e-7;
        if (survey.Dimension == 2
            && Survey(sew: true) is { Dimension: 3 } sewn && sewn.Size > thinnest * Math.Pow(sewn.Diagonal, 3))
        {
            survey = sewn;
        }

        names = new GeometryNames(file, survey);
    }

    public static Mesh Load(string path, double? meshSize, CancellationToken cancellation)
    {
        try
        {
            using var gmsh = new GmshProgram(path, cancellation);
            return new GeometryMesher(path, gmsh).Mesh(meshSize);
        }
        catch (Exception fault) when (fault is IOException or UnauthorizedAccessException)
        {
            throw new MeshFileException($"{path}: the geometry cannot be meshed. {fault.Message}", fault);
        }
    }

    private static string Rough(double number) => number.ToString("g2", CultureInfo.InvariantCulture);

    private MeshFileException Error(string message) => new($"{path}: {message}");

    private GeometrySurvey Survey(bool sew) => gmsh.Run(GmshScripts.Survey(input, sew)) is { } complaint
        ? throw Error($"Gmsh cannot read this {file.Kind} file: {complaint}. Export the part again, as STEP.")
        : new GeometrySurvey(new GeometryFacts(gmsh.PathOf(GmshScripts.Facts)), input, sew);

    private Mesh Mesh(double? asked)
    {
        // A few cells across a compact part, and not too many along a slender one.
        double across = Math.Pow(survey.Size, 1.0 / survey.Dimension) / (survey.Dimension == 3 ? 4 : 10);
        double size = asked ?? GeometryFacts.Number(Rough(Math.Max(across, survey.Diagonal / 50) / unit));

        // A cube of one edge holds about 5 of Gmsh's tetrahedra, each split in 8; a square 2 triangles, each in 4.
        double cells = (survey.Dimension == 3 ? 40 : 8) * survey.Size / Math.Pow(size * unit, survey.Dimension);
        if (cells > Limits.Items)
        {
            throw Error($"a mesh size of {Rough(size)} would make about {Rough(cells)} cells, past the limit of "
                + $"{Limits.Items}. The part measures {Rough(survey.Diagonal / unit)}; give the size in the file's "
                + "unit.");
        }

        (int, int)[] named = [.. names.All.Select(entity => (entity.Dimension, entity.Tag)).Distinct()];
        Mesh? mesh = null;
        string? complaint = null;
        string? Run(int perCircle, bool unfold)
        {
            File.Delete(gmsh.PathOf(GmshScripts.Facts));
            return gmsh.Run(GmshScripts.Mesh(survey, named, new MeshSizes(size * unit, perCircle, unfold), unit));
        }

        bool Settled() => mesh is { Inner.Inverted.Length: 0 } or { CellCount: > TooManyToRetry };
        foreach (int perCircle in PerCircle.TakeWhile(_ => !Settled()))
        {
            // Gmsh gives up on a fold that it cannot undo, though the cell may well be sound once split.
            complaint = Run(perCircle, unfold: true) is null ? null : Run(perCircle, unfold: false);
            mesh = complaint is null ? Read(size) : mesh;
        }

        return mesh ?? throw Error($"Gmsh cannot mesh this geometry: {complaint}. " + (survey.IsSewn
            ? "Its faces may enclose no solid; export it as a solid, in STEP."
            : "Try a smaller mesh size, or remove its smallest features."));
    }

    private Mesh Read(double size)
    {
        using Stream stream = MeshFile.Open(gmsh.PathOf(GmshScripts.Output));
        MeshDraft draft = MeshFile.Read(stream, path, onDisk: false);
        var facts = new GeometryFacts(gmsh.PathOf(GmshScripts.Facts));
        draft.Format = $"{file.Kind}, meshed by Gmsh";
        draft.Notes.Add(FormattableString.Invariant($"Meshed at second order, with a mesh size of {size}."));
        draft.UnitNote = file.UnitNote;
        draft.Notes.AddRange(file.UnitNote is { } note ? [note] : []);
        GeometryGroups.Name(draft, names, facts);
        Doubt(draft, [.. facts.Numbers("size").Select(row => Math.Abs(row[1]))]);
        try
        {
            return MeshBuilder.Build(draft, path);
        }
        catch (MeshFileException fault) when (survey.Dimension == 2 && fault.InnerException is Core.MeshException)
        {
            throw new MeshFileException(
                $"{path}: the faces enclose no solid, and do not lie in one plane. Export the part as a solid.", fault);
        }
    }

    private void Doubt(MeshDraft draft, double[] joinedSizes)
    {
        // Volumes are integrated numerically, and differ a little once faces are cut.
        const double noise = 1e-3;
        if (joinedSizes.Length != survey.Bodies.Count || joinedSizes.Sum() < (1 - noise) * survey.Size)
        {
            draft.Warnings.Add(new Warning(
                "overlapping-solids",
                "Some solids overlap. What they have in common is a region with a number of its own, and bears the "
                + "names of both. Give it a material by that number, or cut one solid from the other."));
        }

        if (survey.LooseFaces > 0)
        {
            draft.Warnings.Add(new Warning(
                "missing-volume",
                $"The geometry has {Text.Counted(survey.LooseFaces, "face")} of no solid, which the mesh leaves out. "
                + "If they are a part, export it as a solid."));
        }

        if (names.Unidentified > 0)
        {
            draft.Warnings.Add(new Warning(
                "lost-names",
                $"The names that the file gives {Text.Counted(names.Unidentified, "solid")}, or faces there, could "
                + "not be matched to the mesh, so a named group may lack them. Use the numbers."));
        }
    }
}
