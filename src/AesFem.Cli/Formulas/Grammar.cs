using Parlot;
using Parlot.Fluent;
using static Parlot.Fluent.Parsers;

namespace AesFem.Cli.Formulas;

/// <summary>Reads a formula. Only brackets make the parser recurse, so limiting their depth bounds the stack.</summary>
internal static class Grammar
{
    public const int MaxLength = 50_000;
    public const int MaxDepth = 64;

    private static readonly Parser<Syntax> Whole = Build(Word());
    private static readonly Lazy<Parser<Syntax>> WithPaths =
        new(() => Build(Terms.Scan(ResultPaths.Length, "").Then(text => text.ToString())));

    public static Syntax Parse(string written, bool withPaths = false)
    {
        if (written.Length > MaxLength)
        {
            throw new FormulaException(
                $"the formula is too long: {written.Length} characters, and the limit is {MaxLength}.");
        }

        // Text pasted from a document brings its own signs and spaces.
        string text = string.Concat(written.Select(PastedSpace.Plain)).Trim()
            .Replace('−', '-').Replace('×', '*').Replace('·', '*');
        CheckBrackets(text);
        var context = new ParseContext(new Scanner(text));
        var result = default(ParseResult<Syntax>);
        try
        {
            if ((withPaths ? WithPaths.Value : Whole).Parse(context, ref result) && context.Scanner.Cursor.Eof)
            {
                return result.Value;
            }

            throw Unexpected(text, context.Scanner.Cursor.Offset, "an operator such as * or +");
        }
        catch (ParseException fault)
        {
            throw Unexpected(text, fault.Position.Offset, fault.Message);
        }
    }

    private static Parser<Syntax> Build(Parser<string> name)
    {
        Deferred<Syntax> formula = Deferred<Syntax>();
        Parser<char> close = Terms.Char(')').ElseError("an operator or )");
        Parser<Syntax> number = Terms.Scan(NumberLength, "0123456789.").Then(text => new Syntax(text.ToString()));
        Parser<IReadOnlyList<Syntax>> arguments = Between(Terms.Char('('), Separated(Terms.Char(','), formula), close);
        Parser<Syntax> named = name.And(arguments.Else([])).Then(call => new Syntax(call.Item1, [.. call.Item2]));
        Parser<Syntax> atom = OneOf(number, named, Between(Terms.Char('('), formula, close))
            .ElseError("a number, a name or (");

        Parser<Syntax> power = Separated(Symbols("^", "**"), ZeroOrMany(Symbols("-", "+")).And(atom)).Then(Powers);
        Parser<Syntax> product = Chain(power, Symbols("*", "/"));
        Parser<Syntax> sum = Chain(product, Symbols("+", "-"));
        Parser<Syntax> comparison = sum.And(ZeroOrMany(Symbols("<=", ">=", "==", "!=", "<", ">").And(sum)))
            .Then(chain => Comparisons(chain.Item1, chain.Item2));
        Parser<Syntax> negation = ZeroOrMany(Keyword("not")).And(comparison)
            .Then(parts => parts.Item1.Aggregate(parts.Item2, (operand, not) => new Syntax(not, operand)));
        formula.Parser = Chain(Chain(negation, Keyword("and")), Keyword("or"));
        return formula;
    }

    private static Parser<string> Word() =>
        Terms.Scan(NameLength, "").Then(text => text.ToString());

    private static Parser<string> Keyword(string word) => Word().When((_, found) => Names.Same(found, word)).Then(word);

    private static Parser<string> Symbols(params string[] symbols) =>
        OneOf([.. symbols.Select(text => Terms.Text(text))]);

    private static Parser<Syntax> Chain(Parser<Syntax> operand, Parser<string> symbol) =>
        operand.And(ZeroOrMany(symbol.And(operand))).Then(chain =>
            chain.Item2.Aggregate(chain.Item1, (left, next) => new Syntax(next.Item1, left, next.Item2)));

    /// <summary>
    /// Powers group from the right and bind tighter than the sign before them: -a^-b^c is -(a^-(b^c)).
    /// </summary>
    private static Syntax Powers(IReadOnlyList<(IReadOnlyList<string> Signs, Syntax Atom)> tower)
    {
        Syntax? exponent = null;
        foreach ((IReadOnlyList<string> signs, Syntax atom) in tower.Reverse())
        {
            Syntax power = exponent is null ? atom : new Syntax("^", atom, exponent);
            exponent = signs.Count(sign => sign == "-") % 2 == 1 ? new Syntax(Operations.Negation, power) : power;
        }

        return exponent!;
    }

    /// <summary>As in mathematics, a &lt; b &lt; c means that both comparisons hold.</summary>
    private static Syntax Comparisons(Syntax left, IReadOnlyList<(string Symbol, Syntax Right)> rest)
    {
        Syntax? all = null;
        foreach ((string symbol, Syntax right) in rest)
        {
            var comparison = new Syntax(symbol, left, right);
            (all, left) = (all is null ? comparison : new Syntax("and", all, comparison), right);
        }

        return all ?? left;
    }

    /// <summary>The length of the name that the text starts with, or 0.</summary>
    public static int NameLength(ReadOnlySpan<char> text)
    {
        int length = 0;
        while (length < text.Length
            && (char.IsLetter(text[length]) || text[length] == '_' || (length > 0 && char.IsAsciiDigit(text[length]))))
        {
            length++;
        }

        return length;
    }

    private static int NumberLength(ReadOnlySpan<char> text)
    {
        int whole = DigitsEnd(text, 0);
        int end = text[whole..].StartsWith('.') ? DigitsEnd(text, whole + 1) : whole;
        if (whole == 0 && end <= 1)
        {
            return 0;
        }

        int exponent =
            text[end..] switch { ['e' or 'E', '+' or '-', ..] => end + 2, ['e' or 'E', ..] => end + 1, _ => end };
        return DigitsEnd(text, exponent) > exponent ? DigitsEnd(text, exponent) : end;
    }

    private static int DigitsEnd(ReadOnlySpan<char> text, int start) =>
        text[start..].IndexOfAnyExceptInRange('0', '9') is >= 0 and int count ? start + count : text.Length;

    private static void CheckBrackets(string text)
    {
        int depth = 0;
        foreach (char character in text)
        {
            depth += character switch { '(' => 1, ')' => -1, _ => 0 };
            if (depth is < 0 or > MaxDepth)
            {
                throw new FormulaException(depth < 0
                    ? $"{Names.Quote(text)} closes a bracket that it never opened. Add a ( or remove a )."
                    : $"the formula nests brackets more than {MaxDepth} deep. Name its parts under [constants].");
            }
        }

        if (depth > 0)
        {
            throw new FormulaException($"{Names.Quote(text)} leaves a bracket open. Add the missing ).");
        }
    }

    private static FormulaException Unexpected(string text, int offset, string expected)
    {
        string rest = text[Math.Min(offset, text.Length)..].TrimStart();
        string where = rest.Length == 0
            ? "at its end"
            : $"at character {text.Length - rest.Length + 1}, before {Names.Quote(rest)}";
        string hint = rest switch
        {
            [',', ..] => DecimalComma.Hint(text),
            ['=', ..] => " To compare, write ==.",
            ['&' or '|' or '!', ..] => " Conditions are joined with the words and, or, not.",
            _ => "",
        };
        return new FormulaException($"the formula {Names.Quote(text)} needs {expected} {where}.{hint}");
    }
}
