using AesFem.Cli.Formulas;

namespace AesFem.Cli.Cases;

/// <summary>The [constants] of a case, which may use each other in any order, and the formulas that use them.</summary>
internal sealed class Constants
{
    public const int MaxCount = 1000;
    public const int MaxChain = 200;

    private readonly Dictionary<string, Entry> entries = [];
    private readonly Dictionary<string, Formula> defined = [];
    private readonly List<string> beingDefined = [];
    private readonly HashSet<string> used = [];
    private readonly Dictionary<string, List<string>> needs = [];

    /// <summary>The constants that formulas outside [constants] have named, in order.</summary>
    private readonly List<string> named = [];
    private Binder? binder;

    /// <param name="table">The constants as written.</param>
    /// <param name="isTimed">Whether the case runs over time.</param>
    /// <param name="set">Values in place of some of them.</param>
    public Constants(Entry? table, bool isTimed, IReadOnlyDictionary<string, double>? set = null)
    {
        (IsTimed, Set) = (isTimed, set ?? new Dictionary<string, double>());
        foreach (Entry entry in table?.Children ?? [])
        {
            if (Binder.BuiltIn.Contains(entry.Name) || entry.Name.ToLowerInvariant() is "and" or "or" or "not" or "π")
            {
                throw entry.Error($"{entry.Name} is built in, and cannot be redefined. Choose another name.");
            }

            if (entry.Name.Length == 0 || Grammar.NameLength(entry.Name) != entry.Name.Length)
            {
                throw entry.Error($"a formula cannot use the name {Names.Quote(entry.Name)}. Start with a letter, "
                    + "and go on with letters, digits and underscores.");
            }

            if (!entries.TryAdd(entry.Name, entry) || entries.Count > MaxCount)
            {
                throw entry.Error(entries.Count > MaxCount
                    ? $"there are too many constants; the limit is {MaxCount}."
                    : $"{entry.Name} is already given on line {entries[entry.Name].Line}. Keep one of the two.");
            }
        }

        foreach (string name in entries.Keys)
        {
            Define(name);
        }
    }

    /// <summary>Whether the case runs over time.</summary>
    public bool IsTimed { get; }

    public IReadOnlyDictionary<string, double> Set { get; }

    public IEnumerable<Warning> Warnings =>
    [
        .. binder is { HasTakenU: true }
            ? [new("ambiguous-name", "a formula's u was taken for the constant U, not for the solution. Write U, or rename the constant.")]
            : Array.Empty<Warning>(),
        .. Set.Keys.Except(Behind(named)).Select(name => new Warning(
            "unused-constant", $"nothing in the case uses the constant {name}, so setting it changes nothing.")),
    ];

    /// <summary>A warning for each of some constants, to be differentiated by, that nothing uses.</summary>
    public IEnumerable<Warning> Idle(IEnumerable<string> names) => names.Except(Behind(named)).Select(name =>
        new Warning("unused-constant", $"nothing in the case uses the constant {name}, so its derivatives are zero."));

    /// <summary>The constants that no formula read so far has used.</summary>
    public IEnumerable<Entry> Unused => entries.Values.Where(entry => !used.Contains(entry.Name));

    /// <summary>What some work gives, and the constants that it used, directly or through others.</summary>
    public (T Result, string[] Uses) Watch<T>(Func<T> work)
    {
        int before = named.Count;
        return (work(), [.. Behind(named.Skip(before))]);
    }

    /// <summary>For work that an earlier case has done for this one.</summary>
    public void MarkUsed(string[] names) => Array.ForEach(names, name => Use(name));

    /// <summary>A number or a formula. Plain numbers never reach the formula parser, which is slow to start.</summary>
    public Formula Formula(Entry entry)
    {
        Formula formula = entry.Number is double number ? new Formula(number) : Parse(entry);
        return formula.Constant is double value && !double.IsFinite(value)
            ? throw entry.Error($"{entry.Name} must be finite, but {entry.Kind} is not. Look for a division by zero, "
                + "or the root or logarithm of a negative number.")
            : formula;
    }

    public Func<Point, double> Function(Entry entry) => (Formula(entry).Reads & ~Dependence.Position) == 0
        ? Blaming(entry, Formula(entry).Compile)
        : throw entry.Error($"{entry.Name} may depend on x, y and z, but not on t or u.");

    /// <summary>A function of the position, t and u.</summary>
    public Func<Point, double, double, double> LiveFunction(Entry entry) => Blaming(entry, Formula(entry).CompileLive);

    public double Number(Entry entry) =>
        Formula(entry).Constant ?? throw entry.Error($"{entry.Name} is one number, and cannot depend on x, y or z, nor on t or u.");

    /// <summary>A constant's value, if it is one number. Asking is no use of it.</summary>
    public double? ValueOf(string name) => defined[name].Constant;

    public double Positive(Entry entry) =>
        Number(entry) is > 0 and double value
            ? value
            : throw entry.Error($"{entry.Name} must be positive, not {entry.Kind}.");

    public int Count(Entry entry) => Number(entry) switch
    {
        > int.MaxValue => throw entry.Error($"{entry.Name} is too large: the limit is {int.MaxValue}."),
        >= 1 and double value when double.IsInteger(value) => (int)value,
        _ => throw entry.Error($"{entry.Name} must be a whole number of 1 or more, not {entry.Kind}."),
    };

    private Formula Parse(Entry entry)
    {
        if (entry.Value is not string text || string.IsNullOrWhiteSpace(text))
        {
            throw entry.Error($"{entry.Name} must be a number or a formula in quotes, not {entry.Kind}.");
        }

        return Blaming(entry, () => (binder ??= new Binder(entries.Keys, Use, IsTimed)).Bind(text));
    }

    private static T Blaming<T>(Entry entry, Func<T> work)
    {
        try
        {
            return work();
        }
        catch (FormulaException fault)
        {
            throw entry.Error($"{entry.Name}: {fault.Message}");
        }
    }

    private Formula Use(string name)
    {
        used.Add(name);
        (beingDefined.Count == 0 ? named : needs[beingDefined[^1]]).Add(name);
        return Define(name);
    }

    private HashSet<string> Behind(IEnumerable<string> names)
    {
        HashSet<string> found = [];
        for (var waiting = new Stack<string>(names); waiting.TryPop(out string? name);)
        {
            if (found.Add(name))
            {
                needs[name].ForEach(waiting.Push);
            }
        }

        return found;
    }

    /// <summary>A setting that takes a word, typed below [constants], would otherwise be refused as a faulty formula.</summary>
    private Formula Written(Entry entry)
    {
        try
        {
            return Formula(entry);
        }
        catch (InputException) when (Keys.Top.Any(key => key.Shape != Shape.Number && key.Name == entry.Name))
        {
            throw entry.Error(Schema.Misplaced(entry));
        }
    }

    private Formula Define(string name)
    {
        if (defined.TryGetValue(name, out Formula? known))
        {
            return known;
        }

        if (beingDefined.IndexOf(name) is >= 0 and int start)
        {
            throw entries[name].Error(
                $"{name} depends on itself: {string.Join(" uses ", [.. beingDefined[start..], name])}.");
        }

        if (beingDefined.Count == MaxChain)
        {
            throw entries[name].Error(
                $"constants nest more than {MaxChain} deep. Define each before those that use it.");
        }

        beingDefined.Add(name);
        needs[name] = [];
        defined[name] = Set.TryGetValue(name, out double value) ? new Formula(value) : Written(entries[name]);
        beingDefined.Remove(name);
        return defined[name];
    }
}
