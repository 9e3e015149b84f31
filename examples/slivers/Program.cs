// Flattens a band of triangles across a square, and solves a problem whose answer is known. The cells' largest angle
// nears 180°, which locks linear finite elements: the band can no longer bend. AES-FEM keeps its accuracy.
//
//     dotnet run --project examples/slivers

using AesFem;

const int Cells = 64;

foreach (double flatness in new[] { 1, 1e-2, 1e-4, 1e-6 })
{
    Mesh mesh = SquareWithBand(flatness);
    Problem problem = new Problem(mesh).WithSource(p => 32 * Exact(p)).WithValue("all", Exact);
    double Error(Method method) => problem.Solve(new SolveOptions { Method = method }).ErrorAgainst(Exact).Max;

    Console.Write($"largest angle: {mesh.Quality.MaxAngle,8:F4}°   ");
    Console.WriteLine($"fem: {Error(Method.Fem):0.0e0}   aes: {Error(Method.Aes):0.0e0}");
}

static double Exact(Point p) => Math.Sin((4 * p.X) + 0.3) * Math.Sin((4 * p.Y) + 0.3);

// The row of nodes above the middle moves half a cell along, and down to `flatness` of its height above the middle.
static Mesh SquareWithBand(double flatness)
{
    Mesh grid = Mesh.Rectangle(Cells, Cells);
    double[] coordinates = [.. grid.Nodes.SelectMany(p => new[] { p.X, p.Y })];
    for (int column = 1; column < Cells; column++)
    {
        int node = (((Cells / 2) + 1) * (Cells + 1)) + column;
        coordinates[2 * node] -= 0.5 / Cells;
        coordinates[(2 * node) + 1] = 0.5 + (flatness / Cells);
    }

    return Mesh.FromArrays(2, coordinates, [.. grid.Cells]);
}
