using System.Globalization;

namespace AesFem.Cli.Cases;

/// <summary>A key of a case file with its value, which knows its line so that every complaint can give it.</summary>
/// <param name="file">The case file, as the user named it.</param>
/// <param name="line">The line, from 1; or 0 for the file as a whole.</param>
/// <param name="name">The key as written. An array's items carry the array's key.</param>
/// <param name="value">A number, text, a truth value, an array of entries, or a table as a list of entries.</param>
internal sealed class Entry(string file, int line, string name, object value)
{
    public string File { get; } = file;

    public int Line { get; } = line;

    public string Name { get; } = name;

    public object Value { get; } = value;

    /// <summary>The keys of this table, in the order written.</summary>
    public List<Entry> Children =>
        Value as List<Entry> ?? throw Error($"{Name} must be a table, such as [{Name}], not {Kind}.");

    /// <summary>The number, whether quoted or not, if that is all there is.</summary>
    public double? Number => Value switch
    {
        double number => number,
        string text when double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out double number)
            && double.IsFinite(number) => number,
        _ => null,
    };

    public string Text => Value as string ?? throw Error($"{Name} must be text in quotes, not {Kind}.");

    public bool Flag => Value switch
    {
        bool flag => flag,
        string text when bool.TryParse(text, out bool flag) => flag,
        _ => throw Error($"{Name} must be true or false, not {Kind}."),
    };

    /// <summary>What the value is, for a message that says what it should have been.</summary>
    public string Kind => Value switch
    {
        double number => number.ToString(CultureInfo.InvariantCulture),
        string text => Names.Quote(text),
        bool flag => flag ? "true" : "false",
        Entry[] items => $"a list of {items.Length}",
        _ => "a table",
    };

    /// <summary>The key of this table in any letter case, if it is there.</summary>
    public Entry? this[string key]
    {
        get
        {
            List<Entry> found = Children.FindAll(child => Names.Same(child.Name, key));
            if (found.Count <= 1)
            {
                return found.Count == 0 ? null : found[0];
            }

            // [Boundary.left] and [boundary.right] are parts of one table.
            return found.TrueForAll(entry => entry.Value is List<Entry>)
                ? new Entry(File, found[0].Line, key, found.SelectMany(entry => entry.Children).ToList())
                : throw found[1].Error($"{key} is already given on line {found[0].Line}. Keep one of the two.");
        }
    }

    public InputException Error(string message) => new(Line > 0 ? $"{File}:{Line}: {message}" : $"{File}: {message}");

    /// <summary>Calls the library, and gives whatever it refuses this entry's place.</summary>
    public T Blame<T>(Func<T> call)
    {
        try
        {
            return call();
        }
        catch (Exception fault) when (fault is AesFemException or ArgumentException)
        {
            throw Error(InputException.Describe(fault));
        }
    }

    /// <summary>The items of a list that must have one of the given lengths.</summary>
    public Entry[] Items(int fewest, int most, string example)
    {
        if (Value is Entry[] items && items.Length >= fewest && items.Length <= most)
        {
            return items;
        }

        string count = fewest == most ? $"{most}" : $"{fewest} or {most}";
        string hint = Value is Entry[] many && many.Length > most ? DecimalComma.InList : "";
        throw Error($"{Name} must be a list of {count}, such as {example}, not {Kind}.{hint}");
    }
}
