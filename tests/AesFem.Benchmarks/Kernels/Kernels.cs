using System.Runtime.Intrinsics;
using BenchmarkDotNet.Attributes;
using MathNet.Numerics.LinearAlgebra;
using MathNet.Numerics.LinearAlgebra.Double.Solvers;
using MathNet.Numerics.LinearAlgebra.Solvers;
using Microsoft.FSharp.Core;

namespace AesFem.Benchmarks.Kernels;

/// <summary>The core's hot kernels on one thread, beside this machine's peaks and Math.NET's equivalents.</summary>
public class Kernels
{
    private const int PeakSteps = 1000, Chains = 10, Cells = 24, PivotStrips = 96, UpdateStrips = 192;

    private static readonly Core.Workers One = Core.WorkersModule.one;
    private static readonly Core.LocalMap Round = new(new(1, 0, 0), new(0, 1, 0), new(0, 0, 1));
    private static readonly int[] Points = [20, 53, 126], Terms = [10, 35, 84];

    private readonly double[] stream = [.. Enumerable.Repeat(1.0, 32_000_000)];
    private readonly Core.Point[] cloud = Cloud();
    private readonly int[] order = [.. Enumerable.Range(0, Points[^1])];
    private readonly Core.Fitter[] fitters =
        [.. Enumerable.Range(1, 3).Select(half => new Core.Fitter(3, Core.FitSettingsModule.ofDegree(2 * half)))];
    private readonly Core.Fitter shortCut = new(3, Core.FitSettingsModule.ofDegree(6)) { MayShortCut = true };
    private readonly Matrix<double> dense = Matrix<double>.Build.Random(Points[1], Terms[1], seed: 1);
    private readonly Core.Scratch scratch = new();
    private readonly Core.SparseMatrix large = Sparse(Wave.On(Mesh.Box(47, 47, 47)).Assemble());
    private readonly LinearSystem small = Wave.On(Mesh.Box(20, 20, 20)).Assemble();
    private readonly Core.SparseMatrix smallMatrix;
    private readonly Matrix<double> smallMathNet;
    private readonly double[] vector, product;
    private readonly Core.Sparse.Triangle front = new(
        new double[8 * PivotStrips * (PivotStrips + 1 + (2 * UpdateStrips))],
        0,
        new double[8 * UpdateStrips * (UpdateStrips + 1)],
        PivotStrips);

    /// <summary>Builds the matrices of the default method that the sparse kernels work on.</summary>
    public Kernels()
    {
        (smallMatrix, smallMathNet) = (Sparse(small), small.ToMathNetMatrix());
        (vector, product) = (stream[..large.Rows], new double[large.Rows]);
    }

    /// <summary>
    /// The operations (or bytes, where the flag is set) of one call of each benchmark that has a count.
    /// </summary>
    internal Dictionary<string, (double Count, bool IsBytes)> Work()
    {
        static double Householder(int size) =>
            (2.0 * Points[size] * Terms[size] * Terms[size]) - (2.0 / 3 * Math.Pow(Terms[size], 3));
        double matrixBytes = (12.0 * large.RowStart[large.Rows]) + (20.0 * large.Rows);
        const double pivots = 4 * PivotStrips, rest = 4 * UpdateStrips;
        return new()
        {
            [nameof(PeakArithmetic)] = (2.0 * PeakSteps * Chains * (Vector512.IsHardwareAccelerated ? 8 : 4), false),
            [nameof(DenseCholesky)] = (((pivots * pivots / 3) + (pivots * rest) + (rest * rest)) * pivots, false),
            [nameof(PeakMemory)] = (8.0 * stream.Length, true),
            [nameof(FitDegree2)] = (Householder(0), false),
            [nameof(FitDegree4)] = (Householder(1), false),
            [nameof(FitDegree6)] = (Householder(2), false),
            [nameof(FitDegree6ByCholesky)] = (Householder(2), false),
            [nameof(MathNetQrOfDegree4)] = (Householder(1), false),
            [nameof(MomentsDegree4)] = (2.0 * Cells * 3 * 3 * (Terms[1] - 1), false),
            [nameof(SparseProduct)] = (matrixBytes, true),
            [nameof(MultigridSetUp)] = (matrixBytes, true),
        };
    }

    /// <summary>Ten independent chains of fused multiply-adds.</summary>
    [Benchmark]
    public double PeakArithmetic() => Vector512.IsHardwareAccelerated ? Wide(stream[0] / 2) : Narrow(stream[0] / 2);

    /// <summary>Eliminates 384 pivots from a dense front of 1,152 rows, which is first filled afresh.</summary>
    [Benchmark]
    public void DenseCholesky()
    {
        Array.Clear(front.Panel);
        Array.Clear(front.Update);
        for (int row = 0; row < 4 * PivotStrips; row++)
        {
            front.Panel[(8 * (row / 4) * ((row / 4) + 1)) + (4 * row) + (row % 4)] = 1;
        }

        Core.Sparse.DenseFront.eliminate(One, true, PivotStrips + UpdateStrips, front, front);
    }

    /// <summary>Reads 256 MB.</summary>
    [Benchmark]
    public int PeakMemory() =>
        System.Runtime.InteropServices.MemoryMarshal.Cast<double, long>(stream.AsSpan()).IndexOf(0L);

    /// <summary>The whole fit of 10 terms to 20 points: weights, matrix, pivoted QR and condition.</summary>
    [Benchmark]
    public void FitDegree2() => Fit(0);

    /// <summary>35 terms to 53 points.</summary>
    [Benchmark]
    public void FitDegree4() => Fit(1);

    /// <summary>84 terms to 126 points.</summary>
    [Benchmark]
    public void FitDegree6() => Fit(2);

    /// <summary>The same through the normal equations, rated by the operations of the QR that it replaces.</summary>
    [Benchmark]
    public void FitDegree6ByCholesky() => shortCut.Fit(cloud, order, Points[2], default, Round);

    /// <summary>A thin QR of 53 × 35, with no pivoting.</summary>
    [Benchmark]
    public object MathNetQrOfDegree4() => dense.QR();

    /// <summary>The means of 35 monomials over 24 tetrahedra.</summary>
    [Benchmark]
    public unsafe void MomentsDegree4()
    {
        double* vertices = (double*)scratch.Reserve((9 + Terms[1] + 1) * Cells);
        Core.Moments.means(vertices, Cells, 4, vertices + (9 * Cells), fitters[1].Monomials);
    }

    /// <summary>The matrix of degree 2 on 48³ nodes, times a vector.</summary>
    [Benchmark]
    public void SparseProduct() => Core.SparseMatrixModule.multiplyRows(large, 1, vector, product, 0, large.Rows - 1);

    /// <summary>The hierarchy for that matrix, rated by the matrix's own bytes.</summary>
    [Benchmark]
    public object MultigridSetUp() =>
        Core.Sparse.Preconditioners.ladder(One, Core.SolverSettingsModule.standard, false, large)
            .Head.Build.Invoke(null!);

    /// <summary>GMRES with multigrid to 1e-10, on 21³ nodes.</summary>
    [Benchmark]
    public object Solve() => Core.LinearSolver.solve(
        One, FuncConvert.FromAction<double>(_ => { }), Core.SolverSettingsModule.standard,
        false, smallMatrix, [.. small.Load]);

    /// <summary>Math.NET's BiCGStab with its compressed-row ILU(0), on the same system.</summary>
    [Benchmark]
    public object MathNetSolve()
    {
        var converged = new Iterator<double>(
            new ResidualStopCriterion<double>(1e-10), new IterationCountStopCriterion<double>(1000));
        Vector<double> solution = smallMathNet.SolveIterative(
            small.ToMathNetLoad(), new BiCgStab(), converged, new MILU0Preconditioner(false));
        return converged.Status == IterationStatus.Converged
            ? solution
            : throw new InvalidOperationException("No convergence.");
    }

    private static Core.Point[] Cloud()
    {
        var random = new Random(1);
        double Next() => random.NextDouble() - 0.5;
        return [default, .. Enumerable.Range(1, Points[^1]).Select(_ => new Core.Point(Next(), Next(), Next()))];
    }

    private static Core.SparseMatrix Sparse(LinearSystem system) =>
        new(system.Size, system.Size, [.. system.RowStarts], [.. system.Columns], [.. system.Values]);

    private void Fit(int size) => fitters[size].Fit(cloud, order, Points[size], default, Round);

    /// <summary>Ten chains of fused multiply-adds, eight doubles wide.</summary>
    private static double Wide(double start)
    {
        Vector512<double> x = Vector512.Create(start), a = x, b = a + x, c = b + x, d = c + x, e = d + x;
        Vector512<double> f = e + x, g = f + x, h = g + x, i = h + x, j = i + x;
        for (int step = 0; step < PeakSteps; step++)
        {
            (a, b, c, d, e) = (Step(a, x), Step(b, x), Step(c, x), Step(d, x), Step(e, x));
            (f, g, h, i, j) = (Step(f, x), Step(g, x), Step(h, x), Step(i, x), Step(j, x));
        }

        return Vector512.Sum(a + b + c + d + e + f + g + h + i + j);

        static Vector512<double> Step(Vector512<double> total, Vector512<double> x) =>
            Vector512.MultiplyAddEstimate(x, x, total);
    }

    /// <summary>The same, four wide, since without wide registers ten chains of eight would spill.</summary>
    private static double Narrow(double start)
    {
        Vector256<double> x = Vector256.Create(start), a = x, b = a + x, c = b + x, d = c + x, e = d + x;
        Vector256<double> f = e + x, g = f + x, h = g + x, i = h + x, j = i + x;
        for (int step = 0; step < PeakSteps; step++)
        {
            (a, b, c, d, e) = (Step(a, x), Step(b, x), Step(c, x), Step(d, x), Step(e, x));
            (f, g, h, i, j) = (Step(f, x), Step(g, x), Step(h, x), Step(i, x), Step(j, x));
        }

        return Vector256.Sum(a + b + c + d + e + f + g + h + i + j);

        static Vector256<double> Step(Vector256<double> total, Vector256<double> x) =>
            Vector256.MultiplyAddEstimate(x, x, total);
    }
}
