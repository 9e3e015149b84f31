namespace AesFem.Cli;

/// <summary>Matches the names that people type against the known ones.</summary>
internal static class Names
{
    private const int MostListed = 40;
    private const int LongestQuote = 60;

    public static bool Same(string first, string second) =>
        string.Equals(first, second, StringComparison.OrdinalIgnoreCase);

    /// <summary>The name as written if it is known, or else the only one that differs from it in letter case.</summary>
    public static string? Match(string name, IEnumerable<string> known)
    {
        List<string> alike = [.. known.Where(candidate => Same(candidate, name))];
        return alike.Contains(name) ? name : alike.Count == 1 ? alike[0] : null;
    }

    /// <summary>The known name that was most likely meant, if any is close, and then the known names.</summary>
    public static string Suggest(string name, IReadOnlyCollection<string> known, string lead)
    {
        string? nearest = known.MinBy(candidate => Distance(name, candidate));
        bool close = nearest is not null && Distance(name, nearest) <= (Math.Max(name.Length, nearest.Length) + 1) / 3;
        string list = string.Join(", ", known.Take(MostListed)) + (known.Count > MostListed ? ", ..." : "");
        return (close ? $"Did you mean {Quote(nearest!)}? " : "") + $"{lead}: {list}.";
    }

    /// <summary>The user's text in quotes, cut short so that it cannot bury the message.</summary>
    public static string Quote(string text) =>
        text.Length <= LongestQuote ? $"\"{text}\"" : $"\"{text.AsSpan(0, LongestQuote)}...\"";

    /// <summary>Levenshtein's distance in any letter case, with a swap of neighbours counted as one slip.</summary>
    private static int Distance(string typed, string known)
    {
        string a = typed[..Math.Min(typed.Length, LongestQuote)].ToUpperInvariant();
        string b = known[..Math.Min(known.Length, LongestQuote)].ToUpperInvariant();
        var cost = new int[a.Length + 1, b.Length + 1];
        for (int i = 0; i <= a.Length; i++)
        {
            for (int j = 0; j <= b.Length; j++)
            {
                if (i == 0 || j == 0)
                {
                    cost[i, j] = i + j;
                    continue;
                }

                int replaced = cost[i - 1, j - 1] + (a[i - 1] == b[j - 1] ? 0 : 1);
                cost[i, j] = Math.Min(replaced, Math.Min(cost[i - 1, j], cost[i, j - 1]) + 1);
                if (i > 1 && j > 1 && a[i - 1] == b[j - 2] && a[i - 2] == b[j - 1])
                {
                    cost[i, j] = Math.Min(cost[i, j], cost[i - 2, j - 2] + 1);
                }
            }
        }

        return cost[a.Length, b.Length];
    }
}
