using System.Globalization;
using MathNet.Numerics.LinearAlgebra;

namespace AesFem.Tests.Api;

public class LinearSystemTests
{
    private static readonly Problem Carried = new Problem(Mesh.Rectangle(7, 5))
        .WithVelocity(new Point(3, 1)).WithSource(at => at.X).WithValue("xmin", at => 1 + at.Y)
        .WithTransfer("xmax", 2, 5);

    [Theory]
    [InlineData(Method.Aes)]
    [InlineData(Method.Aes2)]
    [InlineData(Method.Fem)]
    public void MathNet_solves_the_system_to_the_same_values(Method method)
    {
        var options = new SolveOptions { Method = method, Order = 1 };
        LinearSystem system = Carried.Assemble(options);

        Vector<double> unknowns = Matrix<double>.Build.DenseOfMatrix(system.ToMathNetMatrix())
            .Solve(system.ToMathNetLoad());

        IReadOnlyList<double> values = Carried.Solve(options).Values;
        Assert.Equal(Enumerable.Range(0, 48).Where(node => node % 8 != 0), system.Nodes);
        Assert.All(
            Enumerable.Range(0, system.Size), row => Assert.Equal(values[system.Nodes[row]], unknowns[row], 1e-8));
        Assert.Equal(values, system.NodalValues(unknowns), (first, second) => Math.Abs(first - second) < 1e-8);
    }

    [Fact]
    public void Changing_a_MathNet_copy_leaves_the_system_alone()
    {
        LinearSystem system = Carried.Assemble();
        (double entry, double load) = (system.Values[0], system.Load[0]);

        system.ToMathNetMatrix()[0, system.Columns[0]] = 99;
        system.ToMathNetLoad()[0] = 99;

        Assert.Equal((entry, load), (system.Values[0], system.Load[0]));
    }

    [Fact]
    public void Matrix_Market_files_hold_every_digit()
    {
        using var folder = new TemporaryFolder();
        LinearSystem system = Carried.Assemble();

        system.SaveMatrix(folder.File("A.mtx"));
        system.SaveLoad(folder.File("b.mtx"));

        string[] matrix = File.ReadAllLines(folder.File("A.mtx")), load = File.ReadAllLines(folder.File("b.mtx"));
        static double[] Numbers(string line) =>
            Array.ConvertAll(line.Split(' '), word => double.Parse(word, CultureInfo.InvariantCulture));
        Assert.Equal(["%%MatrixMarket matrix coordinate real general", $"42 42 {matrix.Length - 2}"], matrix[..2]);
        Assert.Equal(
            system.ToMathNetMatrix(),
            Matrix<double>.Build.SparseOfIndexed(
                42,
                42,
                matrix.Skip(2).Select(Numbers).Select(entry => ((int)entry[0] - 1, (int)entry[1] - 1, entry[2]))));
        Assert.Equal(["%%MatrixMarket matrix array real general", "42 1"], load[..2]);
        Assert.Equal(system.Load, load.Skip(2).SelectMany(Numbers));
    }
}
