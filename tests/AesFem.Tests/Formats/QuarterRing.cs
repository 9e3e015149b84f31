using System.Globalization;

namespace AesFem.Tests.Formats;

/// <summary>A quarter ring of inner radius 1, one cell thick and high, as files of second-order cells.</summary>
internal sealed class QuarterRing(double outer)
{
    public const int Around = 4;
    public const double Height = 0.5, Angle = Math.PI / 2 / Around;

    // A node is written as its half steps outwards, around and upwards.
    private const string Brick = "000 200 220 020 002 202 222 022 100 010 001 210 201 120 221 021 102 012 212 122";
    private const string Wedge = "000 200 020 002 202 022 100 010 001 110 201 021 102 012 112";
    private const string Quadrangle = "000 200 220 020 100 210 120 010";

    private static readonly Dictionary<string, (int Gmsh, string Nodes)> Kinds = new()
    {
        ["quad8"] = (16, Quadrangle),
        ["quad9"] = (10, Quadrangle + " 110"),
        ["hex20"] = (17, Brick),
        ["hex27"] = (12, Brick + " 110 101 011 211 121 112 111"),
        ["prism15"] = (18, Wedge),
        ["prism18"] = (13, Wedge + " 101 011 111"),
        ["quad2"] = (0, "000 200 020 220 100 010 110 210 120"),
        ["prism2"] = (0, "000 200 020 002 202 022 100 010 110 001 101 201 011 111 021 102 012 112"),
        ["hex2"] = (0, "000 200 020 220 002 202 022 222 100 010 110 210 120 "
            + "001 101 201 011 111 211 021 121 221 102 012 112 212 122"),
    };

    private readonly Point[] points =
    [
        .. from around in Enumerable.Range(0, (2 * Around) + 1)
           from up in Enumerable.Range(0, 3)
           from outwards in Enumerable.Range(0, 3)
           let radius = double.Lerp(1, outer, outwards / 2.0)
           let turn = Math.SinCos(around * Angle / 2)
           select new Point(radius * turn.Cos, radius * turn.Sin, up * Height / 2),
    ];

    /// <summary>The area between the parabolas. Each adds two thirds of its box to the triangle on its chord.</summary>
    public double Area => Around * ((outer * outer) - 1)
        * ((Math.Sin(Angle) / 2) + (4 * Math.Sin(Angle / 2) * (1 - Math.Cos(Angle / 2)) / 3));

    /// <param name="kind">One of Gmsh's, of COMSOL's, or CHEXA with nodes on its curved edges alone.</param>
    public Mesh Read(string kind) => kind == "CHEXA" ? Meshes.Parse(Nastran(), "ring.bdf")
        : Kinds[kind].Gmsh == 0 ? Meshes.Parse(Comsol(kind), "ring.mphtxt")
        : Meshes.Parse(Meshes.Gmsh(points, [.. Cells(kind).Select(cell => (int[])[Kinds[kind].Gmsh, 1, .. cell])]));

    private static int[] Cell(string nodes, int sector, bool turned = false) =>
    [
        .. from node in nodes.Split(' ')
           let outwards = turned ? '2' - node[0] : node[0] - '0'
           let around = turned ? '2' - node[1] : node[1] - '0'
           select (9 * ((2 * sector) + around)) + (3 * (node[2] - '0')) + outwards,
    ];

    /// <summary>Two wedges fill the place of a brick.</summary>
    private static int[][] Cells(string kind) =>
    [
        .. from sector in Enumerable.Range(0, Around)
           from half in Enumerable.Range(0, kind.StartsWith("prism", StringComparison.Ordinal) ? 2 : 1)
           select Cell(Kinds[kind].Nodes, sector, turned: half == 1),
    ];

    private static string Join(char separator, params double[] numbers) =>
        string.Join(separator, numbers.Select(number => number.ToString("e15", CultureInfo.InvariantCulture)));

    private string Comsol(string kind)
    {
        int[][] cells = Cells(kind);
        return string.Join('\n', [
            $"0 1\n1\n5 mesh1\n1\n3 obj\n0 0 1\n4 Mesh\n4\n3\n{points.Length}\n0",
            .. points.Select(point => Join(' ', point.X, point.Y, point.Z)),
            $"1\n{kind.Length} {kind}\n{cells[0].Length}\n{cells.Length}",
            .. cells.Select(cell => string.Join(' ', cell)),
            $"{cells.Length}",
            .. cells.Select(_ => "1"),
            "",
        ]);
    }

    private string Nastran()
    {
        static string Card(int sector)
        {
            int[] n = [.. Cell(Brick[..31] + " 210 010 212 012", sector).Select(node => node + 1)];
            return $"CHEXA,{sector + 1},1,{string.Join(',', n[..6])}\n,{n[6]},{n[7]},,{n[8]},,{n[9]},,\n"
                + $",,,,{n[10]},,{n[11]}";
        }

        return string.Join('\n', [
            "BEGIN BULK",
            .. points.Select((point, at) => $"GRID,{at + 1},,{Join(',', point.X, point.Y, point.Z)}"),
            .. Enumerable.Range(0, Around).Select(Card),
            "ENDDATA\n",
        ]);
    }
}
