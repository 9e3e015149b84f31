using Binary = System.Func<double, double, double>;
using Ternary = System.Func<double, double, double, double>;
using Unary = System.Func<double, double>;

namespace AesFem.Cli.Formulas;

/// <summary>
/// Everything that a formula can do. Each operation is a static method, so the same code folds constants and is
/// inlined into compiled formulas. True is 1 and false is 0. NaN is "unknown" and spreads wherever it decides the
/// result, so a comparison never hides a square root of a negative number.
/// </summary>
internal static class Operations
{
    public const string Negation = "(-)";

    private static readonly Dictionary<string, Delegate> Table = new(StringComparer.OrdinalIgnoreCase)
    {
        [Negation] = (Unary)Negate,
        ["+"] = (Binary)Add,
        ["-"] = (Binary)Subtract,
        ["*"] = (Binary)Multiply,
        ["/"] = (Binary)Divide,
        ["^"] = (Binary)Math.Pow,
        ["<"] = (Binary)Less,
        ["<="] = (Binary)AtMost,
        [">"] = (Binary)Greater,
        [">="] = (Binary)AtLeast,
        ["=="] = (Binary)Equal,
        ["!="] = (Binary)Unequal,
        ["and"] = (Binary)And,
        ["or"] = (Binary)Or,
        ["not"] = (Unary)Not,
        ["if"] = (Ternary)If,
        ["abs"] = (Unary)Math.Abs,
        ["sign"] = (Unary)Sign,
        ["min"] = (Binary)Math.Min,
        ["max"] = (Binary)Math.Max,
        ["floor"] = (Unary)Math.Floor,
        ["ceil"] = (Unary)Math.Ceiling,
        ["round"] = (Unary)Round,
        ["mod"] = (Binary)Modulo,
        ["sqrt"] = (Unary)Math.Sqrt,
        ["cbrt"] = (Unary)Math.Cbrt,
        ["pow"] = (Binary)Math.Pow,
        ["hypot"] = (Binary)double.Hypot,
        ["exp"] = (Unary)Math.Exp,
        ["log"] = (Unary)Math.Log,
        ["ln"] = (Unary)Math.Log,
        ["log2"] = (Unary)Math.Log2,
        ["log10"] = (Unary)Math.Log10,
        ["sin"] = (Unary)Math.Sin,
        ["cos"] = (Unary)Math.Cos,
        ["tan"] = (Unary)Math.Tan,
        ["asin"] = (Unary)Math.Asin,
        ["acos"] = (Unary)Math.Acos,
        ["atan"] = (Unary)Math.Atan,
        ["atan2"] = (Binary)Math.Atan2,
        ["sinh"] = (Unary)Math.Sinh,
        ["cosh"] = (Unary)Math.Cosh,
        ["tanh"] = (Unary)Math.Tanh,
        ["asinh"] = (Unary)Math.Asinh,
        ["acosh"] = (Unary)Math.Acosh,
        ["atanh"] = (Unary)Math.Atanh,
        ["erf"] = (Unary)Erf,
        ["erfc"] = (Unary)Erfc,
    };

    public static string[] Functions =>
        [.. Table.Keys.Where(name => char.IsLetter(name[0])).Except(["and", "or", "not"])];

    public static Delegate? Find(string symbol) => Table.GetValueOrDefault(symbol);

    public static int Arity(Delegate operation) => operation switch { Unary => 1, Binary => 2, _ => 3 };

    public static double Apply(Delegate operation, double[] operands) => operation switch
    {
        Unary unary => unary(operands[0]),
        Binary binary => binary(operands[0], operands[1]),
        _ => ((Ternary)operation)(operands[0], operands[1], operands[2]),
    };

    private static double Negate(double a) => -a;

    private static double Add(double a, double b) => a + b;

    private static double Subtract(double a, double b) => a - b;

    private static double Multiply(double a, double b) => a * b;

    private static double Divide(double a, double b) => a / b;

    private static double Less(double a, double b) => a < b ? 1 : a >= b ? 0 : double.NaN;

    private static double Greater(double a, double b) => Less(b, a);

    private static double AtMost(double a, double b) => 1 - Less(b, a);

    private static double AtLeast(double a, double b) => 1 - Less(a, b);

    private static double Unequal(double a, double b) => Less(a, b) + Less(b, a);

    private static double Equal(double a, double b) => 1 - Unequal(a, b);

    private static double Not(double a) => Equal(a, 0);

    private static double And(double a, double b) => a == 0 || b == 0 ? 0 : Unequal(a, 0) * Unequal(b, 0);

    private static double Or(double a, double b) => Not(And(Not(a), Not(b)));

    private static double If(double condition, double a, double b) =>
        condition == 0 ? b : double.IsNaN(condition) ? double.NaN : a;

    private static double Sign(double a) => Less(0, a) - Less(a, 0);

    private static double Round(double a) => Math.Round(a, MidpointRounding.AwayFromZero);

    private static double Modulo(double a, double b) => a - (b * Math.Floor(a / b));

    // Wrapped so that Math.NET is loaded only by a formula that needs it.
    private static double Erf(double a) => MathNet.Numerics.SpecialFunctions.Erf(a);

    private static double Erfc(double a) => MathNet.Numerics.SpecialFunctions.Erfc(a);
}
