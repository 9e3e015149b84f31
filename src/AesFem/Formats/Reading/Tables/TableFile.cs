using System.Text;
using System.Text.RegularExpressions;
using System.Text.Unicode;
using Microsoft.VisualBasic.FileIO;

namespace AesFem.Formats;

/// <summary>A cell of a table that is not empty, with its place, from 1.</summary>
internal sealed record TableCell(long Line, int Column, string Text);

/// <summary>
/// Reads two columns of numbers from a CSV file as spreadsheets and loggers save it: in any of their encodings and
/// separators, with a title, a header and empty rows. .NET's own parser splits the fields.
/// </summary>
internal static partial class TableFile
{
    private const int MostBytes = 16 << 20, LongestLine = 4096;
    private const string EndMark = "end";

    /// <summary>A comma or a space may also stand inside a number, so they come last.</summary>
    private static readonly string[] Separators = ["\t", ";", "|", ",", " "];

    public static (double[] Keys, double[] Values) Read(string path)
    {
        ArgumentException.ThrowIfNullOrWhiteSpace(path);
        try
        {
            using FileStream file = File.OpenRead(path);
            byte[] bytes = GC.AllocateUninitializedArray<byte>(MostBytes + 1);
            int count = file.ReadAtLeast(bytes, bytes.Length, throwOnEndOfStream: false);
            return count <= MostBytes
                ? Parse(path, bytes.AsSpan(0, count))
                : throw new MeshFileException($"{path}: this is too large for a table; the limit is {MostBytes >> 20} MB.");
        }
        catch (Exception fault) when (fault is IOException or UnauthorizedAccessException)
        {
            throw new MeshFileException(
                File.Exists(path) ? $"{path}: the table cannot be read. {fault.Message}" : $"{path}: there is no such table.", fault);
        }
    }

    public static (double[] Keys, double[] Values) Parse(string path, ReadOnlySpan<byte> bytes)
    {
        if (bytes is [(byte)'P', (byte)'K', 3, 4, ..] or [0xD0, 0xCF, 0x11, 0xE0, ..])
        {
            throw new MeshFileException($"{path}: this is a workbook. Save its sheet as CSV.");
        }

        string text = Decode(bytes);
        if (text.Split('\n').Index().FirstOrDefault(line => line.Item.Length > LongestLine) is { Item: not null } endless)
        {
            throw new MeshFileException($"{path}:{endless.Index + 1}: this line is far too long for a table of two columns.");
        }

        text = Comment().Replace(text, "");

        // The first lines tell the separator, and a long file need then be split only once.
        string opening = string.Join('\n', text.Split('\n', 201).Take(200));
        string separator = Separators.MaxBy(candidate => Fitness([.. Rows(opening, candidate)]))!;
        TableCell[][] rows = Body(path, [.. Rows(text, separator)], separator);
        double[] numbers = TableNumbers.Parse(path, [.. rows.SelectMany(row => row)], separator);
        double[] keys = [.. numbers.Where((_, index) => index % 2 == 0)];
        int fall = Enumerable.Range(1, keys.Length - 1).FirstOrDefault(row => keys[row] < keys[row - 1]);
        return fall == 0
            ? (keys, [.. numbers.Where((_, index) => index % 2 == 1)])
            : throw Fault(
                path, rows[fall][0], $"the table is out of order: {rows[fall][0].Text} follows {rows[fall - 1][0].Text}. Sort it by its first column.");
    }

    public static MeshFileException Fault(string path, TableCell cell, string message) => new($"{path}:{cell.Line}: {message}");

    /// <summary>Only digits matter, so the bytes of any legacy code page may be taken as they are.</summary>
    private static string Decode(ReadOnlySpan<byte> bytes)
    {
        Encoding encoding = bytes switch
        {
            [0xFF, 0xFE, 0, 0, ..] => Encoding.UTF32,
            [0xFF, 0xFE, ..] or [not 0, 0, ..] => Encoding.Unicode,
            [0xFE, 0xFF, ..] or [0, not 0, ..] => Encoding.BigEndianUnicode,
            [0xEF, 0xBB, 0xBF, ..] => Encoding.UTF8,
            _ => Utf8.IsValid(bytes) ? Encoding.UTF8 : Encoding.Latin1,
        };
        return encoding.GetString(bytes).Replace("\uFEFF", "", StringComparison.Ordinal).TrimEnd('\u001A').ReplaceLineEndings("\n");
    }

    /// <summary>The rows that have a cell. One whose quotes do not close is a single cell.</summary>
    private static IEnumerable<TableCell[]> Rows(string text, string separator)
    {
        using var parser = new TextFieldParser(new StringReader(text + "\n" + EndMark)) { Delimiters = [separator] };
        long last = text.Count(letter => letter == '\n') + 1;
        while (!parser.EndOfData)
        {
            string[] fields;
            try
            {
                fields = parser.ReadFields() ?? [];
            }
            catch (MalformedLineException)
            {
                fields = [parser.ErrorLine];
            }

            // The parser tells the line after a row, and only while there is one: hence the mark after the text.
            long line = parser.LineNumber < 0 ? last : parser.LineNumber - 1;
            TableCell[] cells = [.. fields.Select((field, at) => new TableCell(line, at + 1, field.Trim())).Where(cell => cell.Text.Length > 0)];
            if (cells.Length > 0 && (parser.LineNumber >= 0 || fields is not [EndMark]))
            {
                yield return cells;
            }
        }
    }

    /// <summary>Where no separator gives a pair, the one that frees the most numbers shows what is wrong.</summary>
    private static (int Pairs, int Numbers) Fitness(TableCell[][] rows) =>
        (rows.Count(IsPair), rows.Count(row => row.Any(TableNumbers.IsNumber)));

    private static bool IsPair(TableCell[] row) => row.Length >= 2 && TableNumbers.IsNumber(row[0]) && TableNumbers.IsNumber(row[1]);

    /// <summary>The rows after the last heading. A row that is partly numbers is never skipped there: it may be a slip.</summary>
    private static TableCell[][] Body(string path, TableCell[][] rows, string separator)
    {
        int firstPair = Array.FindIndex(rows, IsPair), before = firstPair < 0 ? rows.Length : firstPair;
        bool IsHeading(TableCell[] row) => !row.Any(TableNumbers.IsNumber) && !(row.Length > 1 && row.All(TableNumbers.StartsAsNumber));
        TableCell[][] body = rows[(Array.FindLastIndex(rows[..before], IsHeading) + 1)..];
        if (body.Length == 0)
        {
            throw new MeshFileException($"{path}: no row holds two numbers. A table has two columns, such as the time and the power.");
        }

        foreach (TableCell[] row in body)
        {
            string? complaint = Array.Find(row, cell => !TableNumbers.IsNumber(cell)) is TableCell word
                ? $"\"{Text.Printable(word.Text[..Math.Min(word.Text.Length, 40)])}\" is not a number. Give plain numbers, with no unit, date or note, in every row below the header."
                : row.Length == 1 ? "this row has one number, and needs two."
                : row.Length > 2 ? $"this row has {row.Length} numbers, and a table has two columns."
                    + (separator == "," ? " If they have decimal commas, separate them by semicolons." : " Delete the others.")
                : separator is not (" " or "\t") && (row[0].Column, row[1].Column) != (body[0][0].Column, body[0][1].Column)
                    ? "this row's numbers are in other columns than the first row's."
                : null;
            if (complaint is not null)
            {
                throw Fault(path, row[0], complaint);
            }
        }

        return body;
    }

    /// <summary>A line that starts with #, unless that is a cell such as #DIV/0! or ##### before a number or another.</summary>
    [GeneratedRegex(@"^[ \t]*#(?![^\s\p{Ll}\d,;|][^\s\p{Ll},;|]*[,;|\t ]+[-+""#\d][^\s\p{Ll}]*(e[-+]?\d+)?[,;\t ]*$).*", RegexOptions.Multiline)]
    private static partial Regex Comment();
}
