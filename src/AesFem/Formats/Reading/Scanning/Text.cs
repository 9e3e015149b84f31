using System.Buffers.Text;
using System.Globalization;
using System.Text;
using System.Text.Unicode;

namespace AesFem.Formats;

/// <summary>Turns a file's bytes into names and numbers, the same in every culture.</summary>
internal static class Text
{
    /// <summary>
    /// UTF-8 where the bytes are valid as that; otherwise Windows-1252, which old Windows tools write.
    /// </summary>
    public static string Decode(ReadOnlySpan<byte> bytes) =>
        (Utf8.IsValid(bytes) ? Encoding.UTF8 : Windows1252).GetString(bytes);

    public static Encoding Windows1252 => CodePagesEncodingProvider.Instance.GetEncoding(1252)!;

    /// <summary>A short piece of a file, safe to print.</summary>
    public static string Quote(ReadOnlySpan<byte> bytes) => Quote(Decode(bytes[..Math.Min(bytes.Length, 200)]));

    /// <summary>A short piece of a file, safe to print.</summary>
    public static string Quote(string text) => $"\"{Printable(text.Length > 60 ? text[..60] + "..." : text)}\"";

    /// <summary>Replaces control characters, which would break a line of a file or drive a terminal.</summary>
    public static string Printable(string text)
    {
        char[] letters = text.ToCharArray();
        for (int i = 0; i < letters.Length; i++)
        {
            letters[i] = char.IsControl(letters[i]) || letters[i] >= '\uFFFE' ? ' ' : letters[i];
        }

        return new string(letters);
    }

    /// <summary>As many whole letters from the start of a text as fit in some bytes.</summary>
    public static string Start(string text, int bytes, Func<Rune, int> bytesOf) =>
        string.Concat(text.EnumerateRunes().TakeWhile(letter => (bytes -= bytesOf(letter)) >= 0));

    /// <summary>Whether some line starts with one of these, in either case.</summary>
    public static bool HasLine(ReadOnlySpan<byte> text, params ReadOnlySpan<string> starts)
    {
        for (int end = 0; end >= 0; text = text[(end + 1)..])
        {
            foreach (string start in starts)
            {
                if (text.Length >= start.Length && Ascii.EqualsIgnoreCase(text[..start.Length], start))
                {
                    return true;
                }
            }

            end = text.IndexOfAny((byte)'\n', (byte)'\r');
        }

        return false;
    }

    /// <summary>"1 node", "2 nodes".</summary>
    public static string Counted(long count, string thing) => $"{count} {thing}{(count == 1 ? "" : "s")}";

    public static bool TryInteger(ReadOnlySpan<byte> word, out long value) =>
        Utf8Parser.TryParse(word, out value, out int used) && used == word.Length;

    public static bool TryReal(ReadOnlySpan<byte> word, out double value) =>
        (Utf8Parser.TryParse(word, out value, out int used) && used == word.Length) || TryRareReal(word, out value);

    /// <summary>In a field of fixed width, an exponent needs no letter: 1.5-3.</summary>
    public static bool TryFortranReal(ReadOnlySpan<byte> word, out double value) =>
        word.LastIndexOfAny("+-"u8) is > 0 and int sign && !char.IsAsciiLetter((char)word[sign - 1])
            ? TryReal([.. word[..sign], (byte)'E', .. word[sign..]], out value)
            : TryReal(word, out value);

    /// <summary>Whether a number that a file keeps as a real, as TetGen does its attributes, is a whole one.</summary>
    public static bool IsWhole(double value) => double.IsInteger(value) && Math.Abs(value) <= 1L << 53;

    /// <summary>Fortran's 1.5D+00, and the ways in which C libraries print what is not finite.</summary>
    private static bool TryRareReal(ReadOnlySpan<byte> word, out double value)
    {
        string text = Encoding.Latin1.GetString(word).ToUpperInvariant();
        string bare = text.TrimStart('+', '-');
        if (bare is "NAN" or "NAN(IND)" or "INF" or "1.#INF" or "1.#IND" or "1.#QNAN")
        {
            value = bare.Contains("INF", StringComparison.Ordinal) ? double.PositiveInfinity : double.NaN;
            return true;
        }

        return double.TryParse(text.Replace('D', 'E'), NumberStyles.Float, CultureInfo.InvariantCulture, out value);
    }
}
