namespace AesFem.Benchmarks;

/// <summary>A benchmark's arguments: flags, and names that choose among its parts and cases.</summary>
internal sealed class Request
{
    private readonly string[] words;

    /// <exception cref="UsageException">A word is not among those known.</exception>
    public Request(string[] arguments, string[] known) =>
        words = arguments.Except(known).FirstOrDefault() is string unknown
            ? throw new UsageException($"There is no \"{unknown}\". The choices are: {string.Join(", ", known)}.")
            : arguments;

    /// <summary>Whether to leave out the other program.</summary>
    public bool IsAlone => Has("--alone");

    /// <summary>Whether to find the cheapest settings anew, in place of those in the table.</summary>
    public bool Searches => Has("--search");

    public bool Has(string flag) => words.Contains(flag);

    /// <summary>The items that are named, or all if none is.</summary>
    public T[] Among<T>(T[] items, Func<T, string> name) =>
        Array.FindAll(items, item => Has(name(item))) is [_, ..] named ? named : items;
}

internal sealed class UsageException(string message) : Exception(message);
