namespace AesFem.Cli.Cases;

/// <summary>
/// A number, vector or tensor of a case. It is a constant too where it does not depend on the position.
/// </summary>
internal sealed record Datum<T>(Func<Point, T> At, bool IsConstant)
{
    public T Constant => At(default);
}

/// <summary>
/// Reads the data of a problem: numbers and formulas, and lists of them as points, vectors and tensors.
/// </summary>
internal sealed partial class CaseData(Constants constants, Mesh mesh)
{
    /// <summary>Mirror entries typed in two ways may differ by rounding, relative to the diagonal.</summary>
    private const double SymmetryTolerance = 1e-12;

    private readonly List<Entry> suspects = [];

    private bool InXyPlane { get; } = mesh.Bounds.Min.Z == mesh.Bounds.Max.Z;

    /// <summary>Whether a formula has given a value that its datum probably cannot take.</summary>
    public bool IsSuspect(Entry entry)
    {
        lock (suspects)
        {
            return suspects.Contains(entry);
        }
    }

    public Datum<double> Scalar(Entry entry, double above = double.NegativeInfinity)
    {
        Func<Point, double> function = constants.Function(entry);
        double Watched(Point point)
        {
            double value = function(point);
            return value > above && value <= double.MaxValue ? value : Suspect(entry, value);
        }

        return constants.Formula(entry).Constant is null ? new(Watched, false) : new(function, true);
    }

    public Point Position(Entry entry)
    {
        double[] coordinates = Array.ConvertAll(Components(entry, "[0.5, 0.5]", "[0.5, 0.5, 0]"), constants.Number);
        return new Point(coordinates[0], coordinates[1], coordinates.ElementAtOrDefault(2));
    }

    public Datum<Point> Vector(Entry entry)
    {
        Datum<double>[] parts = Array.ConvertAll(
            Components(entry, "[1, \"2*y\"]", "[1, \"2*y\", 0]"), item => Scalar(item));
        if (InXyPlane && parts is [_, _, not { IsConstant: true, Constant: 0 }])
        {
            throw entry.Error($"{entry.Name} has a third component, but the mesh is flat.{DecimalComma.InList}");
        }

        Func<Point, double> x = parts[0].At, y = parts[1].At, z = parts.Length == 3 ? parts[2].At : _ => 0;
        return new(point => new Point(x(point), y(point), z(point)), Array.TrueForAll(parts, part => part.IsConstant));
    }

    /// <summary>A matrix as a list of rows, or a diagonal one as a plain list.</summary>
    public Datum<SymmetricTensor> Tensor(Entry entry)
    {
        Func<int, int, Entry?> itemAt = Matrix(entry);
        var zero = new Datum<double>(_ => 0, IsConstant: true);
        Datum<double> Item(int i, int j) =>
            itemAt(i, j) is Entry item ? Scalar(item, above: i == j ? 0 : double.NegativeInfinity) : zero;

        Datum<double>[] parts =
        [
            Item(0, 0), Item(1, 1), Item(2, 2),
            Item(0, 1), Item(0, 2), Item(1, 2),
            Item(1, 0), Item(2, 0), Item(2, 1),
        ];
        return new(point => Symmetric(entry, parts, point), Array.TrueForAll(parts, part => part.IsConstant));
    }

    private static SymmetricTensor Symmetric(Entry entry, Datum<double>[] parts, Point point)
    {
        var tensor = new SymmetricTensor(
            parts[0].At(point), parts[1].At(point), parts[2].At(point),
            parts[3].At(point), parts[4].At(point), parts[5].At(point));
        double asymmetry = Math.Abs(tensor.XY - parts[6].At(point)) + Math.Abs(tensor.XZ - parts[7].At(point))
            + Math.Abs(tensor.YZ - parts[8].At(point));
        return asymmetry <= SymmetryTolerance * (Math.Abs(tensor.XX) + Math.Abs(tensor.YY) + Math.Abs(tensor.ZZ))
            || !double.IsFinite(tensor.XX + tensor.YY + tensor.ZZ + tensor.XY + tensor.XZ + tensor.YZ)
            ? tensor
            : throw entry.Error(
                $"{entry.Name} must be a symmetric matrix: each entry equal to its mirror across the diagonal.");
    }

    /// <summary>The entry in a row and a column, or null where the matrix has a zero that is not written.</summary>
    private Func<int, int, Entry?> Matrix(Entry entry)
    {
        Entry[] rows = Components(entry, "[[2, 1], [1, 3]]", "[[2, 1, 0], [1, 3, 0], [0, 0, 1]]");
        bool diagonal = Array.TrueForAll(rows, row => row.Value is not Entry[]);
        if (diagonal && InXyPlane && rows.Length == 3)
        {
            throw entry.Error($"{entry.Name} has three entries, but the mesh is flat.{DecimalComma.InList}");
        }

        return (i, j) => Math.Max(i, j) >= rows.Length || (diagonal && i != j) ? null
            : diagonal ? rows[i]
            : rows[i].Items(rows.Length, rows.Length, "one row of the matrix")[j];
    }

    private Entry[] Components(Entry entry, string inPlane, string inSpace) =>
        InXyPlane ? entry.Items(2, 3, inPlane) : entry.Items(3, 3, inSpace);

    private double Suspect(Entry entry, double value)
    {
        lock (suspects)
        {
            if (!suspects.Contains(entry))
            {
                suspects.Add(entry);
            }
        }

        return value;
    }
}
