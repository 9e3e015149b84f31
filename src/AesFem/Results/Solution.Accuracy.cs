using System.Collections.ObjectModel;

namespace AesFem;

// Probes, passes and error bars.
public sealed partial class Solution
{
    private ReadOnlyCollection<ErrorBar>? errorBars;
    private ReadOnlyCollection<Pass>? passes;

    /// <summary>
    /// The degree that the answer has. It is below <see cref="Degree"/> where the mesh made the solve fall back.
    /// </summary>
    public int DegreeUsed => Core.SolutionModule.degree(inner);

    /// <summary>The passes of a solve to an accuracy, the last being this one's. Without an accuracy, none.</summary>
    public IReadOnlyList<Pass> Passes =>
        passes ??= new([.. Core.SolutionModule.passes(inner).Select(pass => new Pass(pass))]);

    /// <summary>
    /// Each reported number with its error bar, worked out when first asked for. At order 1 there are none.
    /// </summary>
    public IReadOnlyList<ErrorBar> ErrorBars => errorBars ??= new(ErrorBar.Of(
        Faults.Translate(() => inner.Bars?.Value.Value.Item1.Quantities), () => HeatNumbers.WithCurves(this)));

    /// <summary>The error bar of one of the <see cref="ErrorBars"/>, or null if there is no such number.</summary>
    /// <param name="path">Where it stands in the JSON, such as <c>"max"</c> or <c>"probes", "junction"</c>.</param>
    public double? Uncertainty(params IEnumerable<string> path) =>
        ErrorBars.FirstOrDefault(bar => bar.Path.SequenceEqual(path))?.Uncertainty;

    /// <summary>
    /// The absolute error bar of any number that is read from the solution; infinite if it is singular. It is read from a
    /// dozen nearby solutions, and may be wider than that of the same number among the <see cref="ErrorBars"/>.
    /// </summary>
    /// <param name="quantity">Reads the number, such as <c>s => s.Flow("air")</c>.</param>
    /// <exception cref="InvalidOperationException">The solution has no error bars.</exception>
    public double UncertaintyOf(Func<Solution, double> quantity)
    {
        ArgumentNullException.ThrowIfNull(quantity);
        double Read(Core.Solution pass) => quantity(ReferenceEquals(pass, inner)
            ? this
            : new Solution(Mesh, new SolveOptions { Method = Method }, pass, TimeSpan.Zero));

        return Core.SolutionModule.uncertaintyOf(
                Microsoft.FSharp.Core.FuncConvert.FromFunc<Core.Solution, double>(Read), inner)?.Value
            ?? throw new InvalidOperationException(
                "This solution has no error bars. Solve above order 1, and leave SolveOptions.Bars on.");
    }
}
