using System.Collections.ObjectModel;
using Microsoft.FSharp.Core;
using Solved = AesFem.Core.StressSolutionModule;

namespace AesFem;

// Passes and error bars.
public sealed partial class StressSolution
{
    private ReadOnlyCollection<ErrorBar>? errorBars;
    private ReadOnlyCollection<Pass>? passes;

    /// <inheritdoc cref="Solution.Passes"/>
    public IReadOnlyList<Pass> Passes => passes ??= new([.. Solved.passes(Inner).Select(pass => new Pass(pass))]);

    /// <inheritdoc cref="Solution.ErrorBars"/>
    public IReadOnlyList<ErrorBar> ErrorBars => errorBars ??= new(ErrorBar.Of(
        Faults.Translate(() => Inner.Bars?.Value.Value.Quantities), () => StressNumbers.For(this)));

    /// <summary>The error bar of one of the <see cref="ErrorBars"/>, or null if there is no such number.</summary>
    /// <param name="path">
    /// Where it stands in the JSON, such as <c>"stress", "max_von_mises"</c> or <c>"stress", "frequencies", "[0]"</c>.
    /// </param>
    public double? Uncertainty(params IEnumerable<string> path) =>
        ErrorBars.FirstOrDefault(bar => bar.Path.SequenceEqual(path))?.Uncertainty;

    /// <inheritdoc cref="Solution.UncertaintyOf"/>
    /// <param name="quantity">Reads the number, such as <c>s => s.MaxVonMises().Value</c>.</param>
    public double UncertaintyOf(Func<StressSolution, double> quantity)
    {
        ArgumentNullException.ThrowIfNull(quantity);
        var options = new SolveOptions { Method = Method };
        double Read(Core.StressSolution pass) =>
            quantity(ReferenceEquals(pass, Inner) ? this : new StressSolution(Mesh, options, pass, Heat, TimeSpan.Zero));

        return Solved.uncertaintyOf(FuncConvert.FromFunc<Core.StressSolution, double>(Read), Inner)?.Value
            ?? throw new InvalidOperationException(
                "This solution has no error bars. Solve above order 1, and leave SolveOptions.Bars on.");
    }
}
