using AesFem.Petsc.Binding;

namespace AesFem.Petsc;

/// <summary>
/// An approximate solution, judged as the managed solver's are: by the true residual, both as it is and with each row
/// divided by its diagonal, lest a poor conductor be neglected. Each must meet the tolerance, or be as small as
/// rounding allows. All the ranks call its methods alike, and get the same verdicts.
/// </summary>
internal sealed class Iterate(World world, SplitRows rows, Matrix matrix, double[] load, double[] diagonal)
{
    private const double Epsilon = 2.220446049250313e-16;

    /// <summary>Forming b − A x leaves an error of up to about this share of |A| |x| + |b|.</summary>
    private const double Floor = 2 * Epsilon;

    /// <summary>At that floor, x·b = x·A x must be this share of |x|·|A| |x|, or x is a null vector.</summary>
    private const double LeastEnergy = 100 * Epsilon;

    /// <summary>A floor above this leaves too few digits to call x a solution.</summary>
    private const double HighestFloor = 1e-3;

    private readonly double[] residual = new double[load.Length], bounds = new double[load.Length];
    private double residualNorm, plainFloor, scaledFloor;
    private bool isSignificant;

    public double[] Values { get; } = new double[load.Length];

    /// <summary>|b − A x| / |b|.</summary>
    public double Plain { get; private set; }

    /// <summary>The same for the rows divided by their diagonals.</summary>
    public double Scaled { get; private set; }

    public double Worst => Math.Max(Plain, Scaled);

    /// <summary>The share of the residual that may stay. From 1 up, no iteration can help or none is needed.</summary>
    public double Allowance(double tolerance) =>
        Math.Min(Math.Max(tolerance, plainFloor) / Plain, Math.Max(tolerance, scaledFloor) / Scaled);

    public bool HasConverged(double tolerance) =>
        Worst <= tolerance || (Allowance(tolerance) >= 1 && isSignificant && Math.Min(Plain, Scaled) <= HighestFloor);

    public void Clear()
    {
        Array.Clear(Values);
        Array.Clear(residual);
        Array.Clear(bounds);
        Assess();
    }

    /// <summary>Adds an approximate solution of A e = b − A x. See <see cref="Krylov.Solve"/>.</summary>
    public void Improve(Krylov krylov, double reduction, Func<double, bool> mayGoOn)
    {
        // PETSc's tests for a breakdown are absolute, so it gets a load of length 1.
        for (int row = 0; row < load.Length; row++)
        {
            residual[row] /= residualNorm;
        }

        krylov.Solve(residual, reduction, mayGoOn);
        for (int row = 0; row < load.Length; row++)
        {
            Values[row] += residualNorm * residual[row];
        }

        matrix.Multiply(Values, residual);
        rows.Bound(Values, bounds);
        Assess();
    }

    /// <summary>Takes A x in the residual's place, and |A| |x| in the bounds.</summary>
    private void Assess()
    {
        // The squares of the load, the residual and its bound, plain and then scaled; then x·b and |x|·bound.
        Span<double> sums = stackalloc double[8];
        for (int row = 0; row < load.Length; row++)
        {
            residual[row] = load[row] - residual[row];
            double bound = bounds[row] + Math.Abs(load[row]), weight = diagonal[row] == 0 ? 1 : 1 / diagonal[row];
            ReadOnlySpan<double> terms = [load[row], residual[row], bound];
            for (int kind = 0; kind < terms.Length; kind++)
            {
                sums[kind] += terms[kind] * terms[kind];
                sums[3 + kind] += weight * terms[kind] * weight * terms[kind];
            }

            sums[6] += Values[row] * load[row];
            sums[7] += Math.Abs(Values[row]) * bound;
        }

        world.Sum(sums);
        residualNorm = Math.Sqrt(sums[1]);
        (Plain, Scaled) = sums[0] == 0 ? (0, 0) : (Math.Sqrt(sums[1] / sums[0]), Math.Sqrt(sums[4] / sums[3]));
        (plainFloor, scaledFloor) = (Floor * Math.Sqrt(sums[2] / sums[0]), Floor * Math.Sqrt(sums[5] / sums[3]));
        isSignificant = Math.Abs(sums[6]) > LeastEnergy * sums[7];
    }
}
