using Tomlyn;
using Tomlyn.Parsing;
using Tomlyn.Syntax;

namespace AesFem.Cli.Cases;

/// <summary>Reads TOML into entries. Tomlyn's syntax tree keeps the lines, and needs no reflection.</summary>
internal sealed class Toml
{
    private readonly string file;
    private readonly Dictionary<Entry, Dictionary<string, Entry>> keysByTable = [];

    private Toml(string file) => this.file = file;

    public static Entry Parse(string file, string text) =>
        Complaint(text, out DocumentSyntax? document) is (int line, string complaint)
            ? throw Malformed(file, text, line, complaint)
            : new Toml(file).Read(document!);

    /// <summary>The parser's first complaint, or null if the text is well formed.</summary>
    private static (int Line, string Message)? Complaint(string text, out DocumentSyntax? document)
    {
        try
        {
            // Without the line break, Tomlyn fails in wording its complaint about a backslash that ends the text.
            document = SyntaxParser.Parse(text + '\n', sourceName: null, validate: false);
        }
        catch (TomlException fault)
        {
            document = null;
            return (fault.Line ?? 1, fault.Message);
        }

        // The end of the file has the line -1, and must come last.
        DiagnosticMessage? first = document.HasErrors
            ? document.Diagnostics.MinBy(message => (uint)message.Span.Start.Line)
            : null;
        return first is null ? null : (first.Span.Start.Line + 1, first.Message);
    }

    private Entry Read(DocumentSyntax document)
    {
        Entry root = NewTable(0, "");
        Fill(root, document.KeyValues);
        var headed = new Dictionary<Entry, int>();
        foreach (TableSyntaxBase header in document.Tables)
        {
            int line = LineOf(header.Name!);
            List<string> path = PathOf(header.Name!);
            Entry table = Descend(root, path, line);
            if (header is TableArraySyntax)
            {
                throw At(
                    line, "a case file has no [[lists of tables]]. Use single brackets and a name: [boundary.inlet].");
            }

            if (!headed.TryAdd(table, line))
            {
                throw At(line, $"[{string.Join('.', path)}] already stands on line {headed[table]}. Join the two.");
            }

            Fill(table, header.Items);
        }

        return root;
    }

    private void Fill(Entry table, IEnumerable<KeyValueSyntax> pairs)
    {
        foreach (KeyValueSyntax pair in pairs)
        {
            int line = LineOf(pair.Key!);
            List<string> path = PathOf(pair.Key!);
            Add(Descend(table, path[..^1], line), Convert(path[^1], line, pair.Value));
        }
    }

    private Entry Convert(string name, int line, ValueSyntax? value)
    {
        if (value is InlineTableSyntax inline)
        {
            Entry table = NewTable(line, name);
            Fill(table, inline.Items.Select(item => item.KeyValue!));
            return table;
        }

        return new Entry(file, line, name, value switch
        {
            IntegerValueSyntax integer => (double)integer.Value,
            FloatValueSyntax real => real.Value,
            BooleanValueSyntax flag => flag.Value,
            StringValueSyntax text => text.Value ?? "",
            ArraySyntax array => array.Items.Select(item => Convert(name, line, item.Value)).ToArray(),
            _ => throw At(line, $"{name} must be a number, text or a list. Put a formula in quotes."),
        });
    }

    private Entry Descend(Entry table, List<string> path, int line)
    {
        foreach (string name in path)
        {
            table = keysByTable[table].TryGetValue(name, out Entry? child) && child.Value is List<Entry>
                ? child
                : Add(table, NewTable(line, name));
        }

        return table;
    }

    private Entry NewTable(int line, string name)
    {
        var table = new Entry(file, line, name, new List<Entry>());
        keysByTable[table] = [];
        return table;
    }

    private Entry Add(Entry table, Entry child)
    {
        if (!keysByTable[table].TryAdd(child.Name, child))
        {
            throw child.Error(
                $"{child.Name} is already given on line {keysByTable[table][child.Name].Line}. Keep one of the two.");
        }

        table.Children.Add(child);
        return child;
    }

    private InputException At(int line, string message) => new($"{file}:{line}: {message}");

    private static int LineOf(SyntaxNode node) => node.Span.Start.Line + 1;

    private static List<string> PathOf(KeySyntax key) =>
        [NameOf(key.Key), .. key.DotKeys.Select(item => NameOf(item.Key))];

    private static string NameOf(BareKeyOrStringValueSyntax? key) =>
        (key is BareKeySyntax bare ? bare.Key?.Text : (key as StringValueSyntax)?.Value) ?? "";

    /// <summary>The parser's own words are about tokens, so the usual slips get words of ours.</summary>
    private static InputException Malformed(string file, string text, int line, string complaint)
    {
        string[] lines = text.Split('\n');
        line = line >= 1 && line <= lines.Length ? line : lines.Length;
        string written = lines[line - 1].Trim();
        string advice = CaseText.MeshHint(file) is { Length: > 0 } hint ? hint
            : NestsTooDeep(lines[..line]) ? " Its lists or tables nest too deep."
            : line > 1 && IsSound(written) && !IsSound(string.Join('\n', lines[..(line - 1)]))
                ? " A bracket or quote above it is still open."
            : Advice(written.Split('#')[0]);
        string cause = advice.Length > 0 ? advice : $" {complaint[..Math.Min(complaint.Length, 200)].TrimEnd('.')}.";
        return new InputException($"{file}:{line}: cannot read {Names.Quote(written)} as TOML.{cause}");
    }

    /// <summary>Whether brackets, outside quotes and comments, open as deep as the parser will go.</summary>
    private static bool NestsTooDeep(string[] lines)
    {
        const int parserLimit = 64;
        int depth = 0;
        foreach (string line in lines)
        {
            char? quote = null;
            for (int at = 0; at < line.Length && (quote is not null || line[at] != '#'); at++)
            {
                switch (quote, line[at])
                {
                    case (null, '"' or '\''):
                        quote = line[at];
                        break;
                    case (null, '[' or '{') when ++depth >= parserLimit:
                        return true;
                    case (null, ']' or '}'):
                        depth--;
                        break;
                    case ('"', '\\'):
                        at++;
                        break;
                    case ('"', '"') or ('\'', '\''):
                        quote = null;
                        break;
                }
            }
        }

        return false;
    }

    private static bool IsSound(string text) => Complaint(text, out _) is null;

    private static string Advice(string written)
    {
        string value = written[(written.IndexOf('=') + 1)..].Trim();
        return written switch
        {
            _ when written.AsSpan().ContainsAny("“”„‘’") => " It has curly quotes; type straight ones.",
            ['[', .., ']'] or ['[', .., ']', ' '] =>
                " Put a name with spaces, accents or signs in quotes: [boundary.\"left end\"].",
            ['`', ..] => " Remove the Markdown fence.",
            [';', ..] or ['/', '/', ..] => " A comment starts with #.",
            _ when !written.Contains('=') => "",
            _ when value is ['[', ..] && value.Contains(';') =>
                " Separate a list's items with commas, and write decimals with a point.",
            _ when value is [] => " The value is missing.",
            _ when value is ['"' or '\'' or '[' or '{', ..] => "",
            _ when DecimalComma.Hint(value) is { Length: > 0 } hint => hint,
            _ => " Put text and formulas in quotes; write numbers like 0.5 or 1e-3, without a unit,"
                + " and true or false in lower case.",
        };
    }
}
