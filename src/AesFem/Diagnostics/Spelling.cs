namespace AesFem;

/// <summary>
/// Matches the names that people type against known ones, as the library does for regions and boundaries. Letter case
/// and the way accents are encoded do not count.
/// </summary>
public static class Spelling
{
    /// <summary>Whether two names are alike.</summary>
    /// <param name="first">A name.</param>
    /// <param name="second">Another.</param>
    public static bool Same(string first, string second) => Core.Names.alike(NotNull(first), NotNull(second));

    /// <summary>The name as written if it is known, or else the only known one that is alike; or else null.</summary>
    /// <param name="name">What was typed.</param>
    /// <param name="known">The names that exist.</param>
    public static string? Match(string name, IEnumerable<string> known) =>
        Core.Names.matches(NotNull(name), [.. NotNull(known)]) is [string only] ? only : null;

    /// <summary>The known name that was most likely meant, or null if none is close.</summary>
    /// <inheritdoc cref="Match" path="/param"/>
    public static string? Guess(string name, IEnumerable<string> known) =>
        Core.Names.guess(NotNull(name), [.. NotNull(known)])?.Value;

    private static T NotNull<T>(
        T value, [System.Runtime.CompilerServices.CallerArgumentExpression(nameof(value))] string name = "") =>
        value ?? throw new ArgumentNullException(name);
}
