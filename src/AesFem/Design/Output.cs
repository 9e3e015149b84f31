using Microsoft.FSharp.Collections;
using Microsoft.FSharp.Core;

namespace AesFem;

/// <summary>
/// A number that is worked out from others of an answer, such as a thermal resistance. List it in
/// <see cref="SolveOptions.Outputs"/>.
/// </summary>
public sealed class Output
{
    /// <summary>An output of some numbers.</summary>
    /// <param name="name">It is reported at the path <c>outputs.</c><i>name</i>.</param>
    /// <param name="inputs">Paths of <see cref="ResultNumbers"/>, other than those of outputs.</param>
    /// <param name="formula">Takes the inputs' values, in their order. It is also called at values near them.</param>
    public Output(string name, IEnumerable<string> inputs, Func<IReadOnlyList<double>, double> formula)
    {
        ArgumentException.ThrowIfNullOrWhiteSpace(name);
        ArgumentNullException.ThrowIfNull(inputs);
        ArgumentNullException.ThrowIfNull(formula);
        Inputs = [.. inputs.Select(path => path ?? throw new ArgumentException("A path is null.", nameof(inputs)))];
        Inner = new Core.Output(name, ListModule.OfSeq(Inputs), FuncConvert.FromFunc<double[], double>(formula));
    }

    /// <summary>Its name.</summary>
    public string Name => Inner.Name;

    /// <summary>The paths of the numbers that it reads, such as <c>regions.die.max</c>.</summary>
    public IReadOnlyList<string> Inputs { get; }

    internal Core.Output Inner { get; }

    /// <summary>Its value for some numbers.</summary>
    /// <param name="numberAt">Gives the number at each of the <see cref="Inputs"/>.</param>
    public double ValueOf(Func<string, double> numberAt)
    {
        ArgumentNullException.ThrowIfNull(numberAt);
        return Core.OutputModule.valueOf(FuncConvert.FromFunc(numberAt), Inner);
    }

    /// <summary>Its name and its inputs.</summary>
    public override string ToString() => $"Output {Name} of {string.Join(", ", Inputs)}";

    /// <summary>A copy of a list of outputs, of which no two may share a name.</summary>
    internal static IReadOnlyList<Output> Distinct(IEnumerable<Output> outputs)
    {
        ArgumentNullException.ThrowIfNull(outputs);
        IReadOnlyList<Output> all = [.. outputs];
        return all.All(output => output is not null) && all.DistinctBy(output => output.Name).Count() == all.Count
            ? all
            : throw new ArgumentException("Each output needs a name of its own.", nameof(outputs));
    }

    internal double UncertaintyOf(Func<string, double> numberAt, Func<string, double> barAt) =>
        Core.OutputModule.uncertainty(FuncConvert.FromFunc(numberAt), FuncConvert.FromFunc(barAt), Inner);
}
