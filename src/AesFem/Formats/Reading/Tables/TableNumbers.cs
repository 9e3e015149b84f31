using System.Globalization;
using System.Text.RegularExpressions;

namespace AesFem.Formats;

/// <summary>
/// Reads the numbers of a table, whose decimal mark is a point or a comma throughout. The other mark, a space or an
/// apostrophe may group thousands. If no number tells which mark it is, 1,234 is refused and never guessed.
/// </summary>
internal static partial class TableNumbers
{
    public static bool IsNumber(TableCell cell) => WithPoint().IsMatch(cell.Text) || WithComma().IsMatch(cell.Text);

    public static bool StartsAsNumber(TableCell cell) => cell.Text.TrimStart('+', '-', '\u2212', '.') is [>= '0' and <= '9', ..];

    public static double[] Parse(string path, TableCell[] cells, string separator)
    {
        TableCell? point = Array.Find(cells, cell => !WithComma().IsMatch(cell.Text));
        TableCell? comma = Array.Find(cells, cell => !WithPoint().IsMatch(cell.Text));
        if (point is not null && comma is not null)
        {
            throw TableFile.Fault(
                path, comma, $"{comma.Text} has a decimal comma, but {point.Text} on line {point.Line} has a decimal point. Use one of the two throughout.");
        }

        // Between commas, a point is a decimal point.
        char[] doubtful = separator == "," ? [','] : [',', '.'];
        if (point is null && comma is null && Array.Find(cells, cell => cell.Text.IndexOfAny(doubtful) >= 0) is TableCell either)
        {
            throw TableFile.Fault(
                path, either, $"{either.Text} is ambiguous: its mark may be decimal, or may group thousands. Save the table without grouping, or with other than three decimals.");
        }

        char mark = comma is null ? '.' : ',';
        return Array.ConvertAll(cells, cell =>
        {
            string plain = string.Concat(cell.Text.Select(letter =>
                letter == mark ? "." : letter == '\u2212' ? "-" : char.IsAsciiLetterOrDigit(letter) || letter is '+' or '-' ? $"{letter}" : ""));
            return double.Parse(plain, CultureInfo.InvariantCulture) is var number && double.IsFinite(number)
                ? number
                : throw TableFile.Fault(path, cell, $"{cell.Text} is too large for a number.");
        });
    }

    [GeneratedRegex(@"\A[-+\u2212]?(([0-9]+|[1-9][0-9]{0,2}([, '\u00A0\u2019\u202F][0-9]{3})+)(\.[0-9]*)?|\.[0-9]+)([eE][-+\u2212]?[0-9]+)?\z")]
    private static partial Regex WithPoint();

    [GeneratedRegex(@"\A[-+\u2212]?([0-9]+|[1-9][0-9]{0,2}([. '\u00A0\u2019\u202F][0-9]{3})+)(,[0-9]+)?([eE][-+\u2212]?[0-9]+)?\z")]
    private static partial Regex WithComma();
}
