using System.Buffers.Text;
using System.Text;

namespace AesFem.Formats;

/// <summary>Writes UTF-8 text to a buffered stream. Numbers have the fewest digits that read back exactly.</summary>
internal static class TextOutput
{
    private const int LongestNumber = 32;

    public static void Line(this Stream stream, string text) => stream.Write(Encoding.UTF8.GetBytes(text + "\n"));

    public static void Integer(this Stream stream, long value, char after)
    {
        Span<byte> digits = stackalloc byte[LongestNumber];
        Utf8Formatter.TryFormat(value, digits, out int length);
        digits[length] = (byte)after;
        stream.Write(digits[..(length + 1)]);
    }

    /// <summary>Writes numbers with a separator between them, and another after the last.</summary>
    public static void Reals(this Stream stream, ReadOnlySpan<double> values, char between, char after)
    {
        Span<byte> digits = stackalloc byte[LongestNumber];
        for (int i = 0; i < values.Length; i++)
        {
            Utf8Formatter.TryFormat(values[i], digits, out int length);
            digits[length] = (byte)(i + 1 < values.Length ? between : after);
            stream.Write(digits[..(length + 1)]);
        }
    }
}
