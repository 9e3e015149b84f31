using System.Globalization;

namespace AesFem.Cli.Formulas;

/// <summary>
/// Gives a formula's names their meaning, folds its constant parts, and shares the parts that repeat.
/// </summary>
/// <param name="constants">The names that the user defined.</param>
/// <param name="define">The formula behind one of those names.</param>
/// <param name="isTimed">Whether the case runs over time.</param>
internal sealed class Binder(IReadOnlyCollection<string> constants, Func<string, Formula> define, bool isTimed = false)
{
    /// <summary>
    /// Up to this power, multiplying is faster than <see cref="Math.Pow"/> and errs by a few units in the last place.
    /// </summary>
    private const int LargestMultipliedPower = 8;

    private readonly Dictionary<long, Formula> numbers = [];
    private readonly Dictionary<(Delegate, Formula, Formula?, Formula?), Formula> applications = [];

    public static IReadOnlyList<string> BuiltIn { get; } = ["x", "y", "z", "pi"];

    /// <summary>Whether a u has been taken for a constant called U.</summary>
    public bool HasTakenU { get; private set; }

    public Formula Bind(string text) => Bind(Grammar.Parse(text), text, Name);

    /// <summary>The value of a formula whose names and paths all stand for numbers.</summary>
    public static double Fold(Syntax root, string text, Func<string, double> valueOf) =>
        new Binder([], _ => Formula.Value).Bind(root, text, symbol => new Formula(valueOf(symbol))).Constant!.Value;

    private Formula Bind(Syntax root, string text, Func<string, Formula> named)
    {
        var bound = new Dictionary<Syntax, Formula>();
        foreach (Syntax node in Trees.LeavesFirst(root, node => node.Operands))
        {
            Formula[] operands = Array.ConvertAll(node.Operands, operand => bound[operand]);
            bound[node] = operands.Length > 0 ? Call(node, operands, text)
                : ResultPaths.Length(node.Symbol) > 0 ? named(node.Symbol)
                : Share(new Formula(double.Parse(node.Symbol, CultureInfo.InvariantCulture)));
        }

        return bound[root];
    }

    /// <summary>
    /// t and u yield to constants of those names. In a steady case they also yield to T and U, as any name may be written
    /// in either case. A capital alone is never taken for them: T could mean either.
    /// </summary>
    private Formula Name(string name)
    {
        string? known = Names.Match(name, [.. BuiltIn, "π", .. constants]);
        if (name is "t" or "u" && known != name && (known is null || isTimed))
        {
            return name == "t" ? Formula.Time : Formula.Value;
        }

        HasTakenU |= (name, known) is ("u", "U");
        return Known(name, known);
    }

    private Formula Known(string name, string? known) => known switch
    {
        null when name is "T" or "U" => throw new FormulaException(
            $"the name {Names.Quote(name)} is unknown. The solution is u and the time is t, in lower case."),
        "x" => Formula.X,
        "y" => Formula.Y,
        "z" => Formula.Z,
        "pi" or "π" => Share(new Formula(Math.PI)),
        string constant => Share(define(constant)),
        null when Operations.Functions.Contains(name, StringComparer.OrdinalIgnoreCase) =>
            throw new FormulaException($"{name} is a function, and takes its arguments in brackets: {name}(...)."),
        null => throw new FormulaException(
            $"the name {Names.Quote(name)} is unknown. "
            + Names.Suggest(name, [.. constants, .. BuiltIn], "The names are")
            + (name == "e" ? " For Euler's number write exp(1)." : " Define others under [constants].")),
    };

    private Formula Call(Syntax call, Formula[] operands, string text)
    {
        string symbol = call.Symbol;
        Delegate operation = Operations.Find(symbol) ?? throw new FormulaException(
            Names.Match(symbol, [.. BuiltIn, .. constants]) is not null
                ? $"{Names.Quote(symbol)} is not a function. To multiply, write {symbol}*(...)."
                : $"there is no function {Names.Quote(symbol)}. "
                    + Names.Suggest(symbol, Operations.Functions, "There are"));
        int arity = Operations.Arity(operation);
        if (operands.Length > arity && symbol.ToLowerInvariant() is "min" or "max" or "hypot")
        {
            // max(x, 0,5) would otherwise be read, without a word, as the largest of three.
            IEnumerable<string> neighbours = call.Operands.Zip(
                call.Operands.Skip(1), (left, right) => $"{Edge(left, ^1)},{Edge(right, 0)}");
            return neighbours.Where(text.Contains).Select(DecimalComma.Hint).Max() is { Length: > 0 } hint
                ? throw new FormulaException(
                    $"the arguments of {symbol} are ambiguous. Put a space after each comma.{hint}")
                : operands.Aggregate((left, right) => Apply(operation, left, right));
        }

        if (operands.Length != arity)
        {
            string wanted = arity == 1 ? "1 argument" : $"{arity} arguments";
            throw new FormulaException($"{symbol} takes {wanted}, not {operands.Length}.{DecimalComma.Hint(text)}");
        }

        return (symbol, operands) is ("^", [{ Constant: null }, { Constant: >= 1 and double power }])
            && power <= LargestMultipliedPower && double.IsInteger(power)
            ? Power(operands[0], (int)power)
            : Apply(operation, operands);
    }

    /// <summary>The first or last number or name in an argument.</summary>
    private static string Edge(Syntax node, Index side)
    {
        while (node.Operands.Length > 0)
        {
            node = node.Operands[side];
        }

        return node.Symbol;
    }

    private Formula Power(Formula basis, int power) =>
        power == 1 ? basis : Apply(Operations.Find("*")!, Power(basis, power / 2), Power(basis, power - (power / 2)));

    private Formula Apply(Delegate operation, params Formula[] operands)
    {
        var key = (operation, operands[0], operands.ElementAtOrDefault(1), operands.ElementAtOrDefault(2));
        return applications.TryGetValue(key, out Formula? known)
            ? known
            : applications[key] = Share(Formula.Apply(operation, operands));
    }

    private Formula Share(Formula formula)
    {
        if (formula.Constant is not double value)
        {
            return formula;
        }

        long bits = BitConverter.DoubleToInt64Bits(value);
        return numbers.TryAdd(bits, formula) ? formula : numbers[bits];
    }
}
