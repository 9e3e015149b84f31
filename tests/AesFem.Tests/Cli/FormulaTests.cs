using System.Globalization;
using AesFem.Cli.Formulas;

namespace AesFem.Tests.Cli;

public class FormulaTests
{
    private static Formula Bind(string text) =>
        new Binder(["k0", "T", "t"], name => new Formula(name switch { "k0" => 200, "T" => 5, _ => 7 })).Bind(text);

    [Theory]
    [InlineData("1/2", 0.5)]
    [InlineData("-2^2", -4)]
    [InlineData("2^3^2", 512)]
    [InlineData("2**-1", 0.5)]
    [InlineData("2^-1^2 * 3", 1.5)]
    [InlineData("1e-3*1E3", 1)]
    [InlineData(".5 + 5.", 5.5)]
    [InlineData("8 - 4 - 2", 2)]
    [InlineData("8 / 4 / 2", 1)]
    [InlineData("2*-3", -6)]
    [InlineData("1 - -+-1", 0)]
    [InlineData(" 2 *\n ( 1 + 2 ) ", 6)]
    [InlineData("3 − 2×2", -1)]
    [InlineData("log(exp(2)) + log10(100)", 4)]
    [InlineData("max(1, 2) - atan2(0, 1)", 2)]
    [InlineData("min(3, 1, 4) + max(1,2)", 3)]
    [InlineData("if(1 < 2 and not (2 < 1), 7, 8)", 7)]
    [InlineData("1 or 1 and 0", 1)]
    [InlineData("not 1 > 2", 1)]
    [InlineData("3 > 2 > 1", 1)]
    [InlineData("0 < 5 < 2", 0)]
    [InlineData("(1 <= 1) + (1 >= 2) + (1 == 1) + (1 != 1)", 2)]
    [InlineData("COS(Pi) * K0", -200)]
    [InlineData("T - t", -2)]
    [InlineData("mod(-1, 3) + sign(-2) + round(2.5) + erf(0) + erfc(0)", 5)]
    [InlineData("if(0, sqrt(-1), 3) + (0 and sqrt(-1)) + (1 or sqrt(-1))", 4)]
    [InlineData("if(sqrt(-1) > 0, 1, 2)", double.NaN)]
    public void A_formula_without_coordinates_folds_to_its_value(string text, double expected) =>
        Assert.Equal(expected, Bind(text).Constant!.Value, 1e-14);

    [Theory]
    [InlineData("2*q0", "\"q0\" is unknown. Did you mean \"k0\"?")]
    [InlineData("sin(x", "leaves a bracket open")]
    [InlineData("x)", "never opened")]
    [InlineData("1,5", "decimal comma, write \"1.5\"")]
    [InlineData("(1,5)*x", "decimal comma")]
    [InlineData("sin(0,5)", "decimal comma")]
    [InlineData("max(x, 0,5)", "decimal comma")]
    [InlineData("2x", "needs an operator such as * or + at character 2")]
    [InlineData("2 *", "at its end")]
    [InlineData("x = 1", "write ==")]
    [InlineData("x > 0 && y > 0", "and, or, not")]
    [InlineData("sine(x)", "Did you mean \"sin\"?")]
    [InlineData("sin", "is a function")]
    [InlineData("x(1 - x)", "write x*(...)")]
    [InlineData("atan2(x)", "takes 2 arguments, not 1")]
    [InlineData("e^x", "exp(1)")]
    [InlineData("System.IO.File.Delete(1)", "needs an operator")]
    public void A_faulty_formula_is_refused_with_its_cause(string text, string cause) =>
        Assert.Contains(cause, Assert.Throws<FormulaException>(() => Bind(text)).Message);

    [Fact]
    public void Nesting_and_length_are_limited()
    {
        static string Nested(int depth) => new string('(', depth) + "1" + new string(')', depth);
        Assert.Equal(1, Bind(Nested(Grammar.MaxDepth)).Constant);
        Assert.Contains("deep", Assert.Throws<FormulaException>(() => Bind(Nested(Grammar.MaxDepth + 1))).Message);
        Assert.Contains("too long", Assert.Throws<FormulaException>(() => Bind(Nested(100_000))).Message);
    }

    [Theory]
    [InlineData("x+", 12_001)]
    [InlineData("-", 1)]
    [InlineData("x^", 1)]
    [InlineData("not ", 1)]
    public void A_long_chain_does_not_exhaust_the_stack(string link, double expected) =>
        Assert.Equal(expected, Bind(string.Concat(Enumerable.Repeat(link, 12_000)) + "x").Compile()(new Point(1, 0)));

    [Fact]
    public void Compiled_code_equals_the_formula_folded_at_the_same_point()
    {
        var random = new Random(1);
        string[] operators = ["+", "-", "*", "/", "<", ">=", "==", " and ", " or "], functions = Operations.Functions;
        string Any(int depth) => random.Next(depth == 0 ? 2 : 6) switch
        {
            0 => $"{{{random.Next(3)}}}",
            1 => $"{random.Next(1, 9)}",
            2 => Call(functions[random.Next(functions.Length)], depth),
            3 => $"(-{Any(depth - 1)})",
            _ => $"({Any(depth - 1)}{operators[random.Next(operators.Length)]}{Any(depth - 1)})",
        };
        string Call(string name, int depth)
        {
            int arity = Operations.Arity(Operations.Find(name)!);
            return $"{name}({string.Join(", ", Enumerable.Range(0, arity).Select(_ => Any(depth - 1)))})";
        }

        for (int trial = 0; trial < 300; trial++)
        {
            string pattern = Any(4);
            var at = new Point(random.NextDouble(), 2 * random.NextDouble(), 3 * random.NextDouble());
            Formula folded = Bind(string.Format(CultureInfo.InvariantCulture, pattern, at.X, at.Y, at.Z));
            Formula compiled = Bind(string.Format(CultureInfo.InvariantCulture, pattern, "x", "y", "z"));
            Assert.Equal(folded.Constant, compiled.Compile()(at));
        }
    }

    [Fact]
    public void Small_whole_powers_equal_the_library_function()
    {
        for (int power = -2; power <= 10; power++)
        {
            Assert.Equal(1, Bind($"x^{power}").Compile()(new Point(-1.3, 0)) / Math.Pow(-1.3, power), 1e-15);
        }
    }
}
