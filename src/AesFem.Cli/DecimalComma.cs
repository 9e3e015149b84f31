namespace AesFem.Cli;

/// <summary>Explains a fault that may come from writing 1,5 for 1.5.</summary>
internal static class DecimalComma
{
    /// <summary>For a list with too many items, which is what TOML makes of [0,5, 1].</summary>
    public const string InList = " Write decimals with a point, not a comma.";

    /// <summary>A sentence to append to a message, or nothing if no comma stands between two digits.</summary>
    public static string Hint(string text)
    {
        for (int comma = 1; comma < text.Length - 1; comma++)
        {
            if (text[comma] == ',' && char.IsAsciiDigit(text[comma - 1]) && char.IsAsciiDigit(text[comma + 1]))
            {
                int start = text.AsSpan(0, comma).LastIndexOfAnyExceptInRange('0', '9') + 1;
                int digits = text.AsSpan(comma + 1).IndexOfAnyExceptInRange('0', '9');
                string number = digits < 0 ? text[start..] : text[start..(comma + 1 + digits)];
                return $" If {Names.Quote(number)} has a decimal comma, write {Names.Quote(number.Replace(',', '.'))};"
                    + " numbers take no thousands separator either.";
            }
        }

        return "";
    }
}
