namespace AesFem.Cli.Formulas;

/// <summary>
/// A formula as written: a number or a name if it has no operands, and otherwise an operator or a call.
/// </summary>
internal sealed class Syntax(string symbol, params Syntax[] operands)
{
    public string Symbol { get; } = symbol;

    public Syntax[] Operands { get; } = operands;
}

/// <summary>A fault in a formula. Whoever knows where the formula stands adds that.</summary>
internal sealed class FormulaException(string message) : Exception(message);
