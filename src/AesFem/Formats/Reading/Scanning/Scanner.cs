using System.Buffers.Binary;
using System.Runtime.CompilerServices;

namespace AesFem.Formats;

/// <summary>
/// Reads words, numbers, lines and binary values from a stream through one small buffer, and knows where it is.
/// A span that it returns lasts until the next call.
/// </summary>
internal sealed class Scanner(Stream stream, string name, int firstLine = 1)
{
    private byte[] buffer = new byte[1 << 16];
    private int position;
    private int end;
    private long bytesDropped;
    private long line = firstLine;
    private int linesCountedTo;

    /// <summary>The file's name, for messages.</summary>
    public string Name { get; } = name;

    /// <summary>What is being read, such as "the 142 nodes", for messages.</summary>
    public string Reading { get; set; } = "the header";

    /// <summary>Whether the file holds binary data, so that a place is an offset and not a line.</summary>
    public bool Binary { get; set; }

    /// <summary>Whether binary values have their high byte first.</summary>
    public bool BigEndian { get; set; }

    /// <summary>Whether <c>#</c> starts a comment that runs to the end of the line.</summary>
    public bool HashComments { get; set; }

    /// <summary>The file and the line or offset reached.</summary>
    public string Place => Binary ? $"{Name}, byte {Offset}" : $"{Name}:{LineNumber()}";

    /// <summary>How many bytes have been read.</summary>
    public long Offset => bytesDropped + position;

    public bool AtEnd => !Has(1);

    public long LineNumber()
    {
        line += buffer.AsSpan(linesCountedTo..position).Count((byte)'\n');
        linesCountedTo = position;
        return line;
    }

    public MeshFileException Error(string message) => new($"{Place}: {message}");

    public MeshFileException Cut() => Error(
        $"the file ends in the middle of {Reading}. It was cut short, or a count is false; save or copy it again.");

    /// <summary>The error for a word that is not what the format has here.</summary>
    public MeshFileException Unexpected(string wanted, ReadOnlySpan<byte> word)
    {
        string found = Text.Quote(word);
        bool comma = word.Contains((byte)',') && word.Trim("0123456789+-eE,"u8).IsEmpty;
        string remedy = comma
            ? "Numbers take a decimal point, not a decimal comma, and spaces part them."
            : "A count is false or the file is damaged; save the mesh again.";
        return word.IsEmpty || !Has(1) && !comma
            ? Cut()
            : Error($"expected {wanted} in {Reading}, but found {found}. {remedy}");
    }

    /// <summary>Up to <paramref name="count"/> of the next bytes, which stay unread.</summary>
    public ReadOnlySpan<byte> Peek(int count)
    {
        Has(count);
        return buffer.AsSpan(position, Math.Min(count, end - position));
    }

    /// <summary>Moves to the next word. False at the end of the file.</summary>
    public bool SkipSpace()
    {
        while (position < end || Has(1))
        {
            byte next = buffer[position];
            if (next <= ' ')
            {
                position++;
            }
            else if (next == '#' && HashComments)
            {
                Line();
            }
            else
            {
                return true;
            }
        }

        return false;
    }

    /// <summary>Whether another word follows on this line.</summary>
    public bool MoreOnLine()
    {
        while (Has(1) && buffer[position] is (byte)' ' or (byte)'\t')
        {
            position++;
        }

        return Has(1) && buffer[position] > ' ' && !(HashComments && buffer[position] == '#');
    }

    /// <summary>The next word; empty at the end of the file.</summary>
    public ReadOnlySpan<byte> Word()
    {
        SkipSpace();
        int length = HashComments ? 0 : Math.Max(0, buffer.AsSpan(position..end).IndexOfAnyInRange((byte)0, (byte)' '));
        while ((position + length < end || Has(length + 1)) && buffer[position + length] is > (byte)' ' and var next
            && !(next == '#' && HashComments))
        {
            length++;
        }

        position += length;
        return buffer.AsSpan(position - length, length);
    }

    /// <summary>The rest of the line. The line's end stays unread, so that an error still names this line.</summary>
    public ReadOnlySpan<byte> Line()
    {
        int length;
        while ((length = buffer.AsSpan(position, end - position).IndexOfAny((byte)'\n', (byte)'\r')) < 0)
        {
            if (!Has(end - position + 1))
            {
                length = end - position;
                break;
            }
        }

        position += length;
        return buffer.AsSpan(position - length, length);
    }

    /// <summary>Moves to the start of the next line.</summary>
    public void NextLine()
    {
        Line();
        Bytes(Peek(2).SequenceEqual("\r\n"u8) ? 2 : Peek(1).Length);
    }

    /// <summary>Moves past the next occurrence of a marker.</summary>
    public void SkipPast(ReadOnlySpan<byte> marker)
    {
        int found;
        while ((found = buffer.AsSpan(position, end - position).IndexOf(marker)) < 0)
        {
            position = Math.Max(position, end - marker.Length);
            if (!Has(end - position + 1))
            {
                throw Cut();
            }
        }

        position += found + marker.Length;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public long Integer()
    {
        // Nearly all of a mesh is short runs of digits, which are read here without a second look.
        const int safeDigits = 18;
        ReadOnlySpan<byte> bytes = buffer.AsSpan(0, end);
        int at = position;
        while (at < bytes.Length && bytes[at] <= ' ')
        {
            at++;
        }

        int start = at;
        long value = 0;
        for (; at < bytes.Length && (uint)(bytes[at] - '0') <= 9; at++)
        {
            value = (value * 10) + (bytes[at] - '0');
        }

        if (at < bytes.Length && bytes[at] <= ' ' && at - start <= safeDigits)
        {
            position = at;
            return value;
        }

        return OddInteger();
    }

    public double Real()
    {
        ReadOnlySpan<byte> word = Word();
        return Text.TryReal(word, out double value) ? value : throw Unexpected("a number", word);
    }

    /// <summary>Checks a count from the file. It bounds a loop, and never sizes an array.</summary>
    public int Count(long count, string things) =>
        count is >= 0 and <= Limits.Items
            ? (int)count
            : throw Error(
                $"the file claims {count} {things}, but the limit is {Limits.Items}. If the count is false, save the "
                + "mesh again.");

    /// <summary>As much of a count as the rest of the file has room for; none if its length is unknown.</summary>
    public int Plausible(int count, int bytesEach) =>
        stream.CanSeek ? (int)Math.Clamp((stream.Length - stream.Position) / bytesEach, 0, count) : 0;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public ReadOnlySpan<byte> Bytes(int count)
    {
        if (end - position < count && !Has(count))
        {
            position = end;
            throw Cut();
        }

        position += count;
        return buffer.AsSpan(position - count, count);
    }

    public void Skip(long count)
    {
        const int chunk = 1 << 15;
        for (; count > 0; count -= chunk)
        {
            Bytes((int)Math.Min(count, chunk));
        }
    }

    /// <summary><see cref="Skip"/> over binary data, without reading what is not yet at hand.</summary>
    public void Jump(long count)
    {
        long beyond = count - (end - position);
        if (beyond <= 0 || !stream.CanSeek || beyond > stream.Length - stream.Position)
        {
            Skip(count);
            return;
        }

        stream.Position += beyond;
        (bytesDropped, position, end, linesCountedTo) = (bytesDropped + end + beyond, 0, 0, 0);
    }

    public int Int32() =>
        BigEndian ? BinaryPrimitives.ReadInt32BigEndian(Bytes(4)) : BinaryPrimitives.ReadInt32LittleEndian(Bytes(4));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public long Int64() =>
        BigEndian ? BinaryPrimitives.ReadInt64BigEndian(Bytes(8)) : BinaryPrimitives.ReadInt64LittleEndian(Bytes(8));

    public double Double() => BitConverter.Int64BitsToDouble(Int64());

    /// <summary>All that is left of the file, or null if that is more than <paramref name="limit"/> bytes.</summary>
    public ArraySegment<byte>? Rest(int limit)
    {
        long known = end - position + (stream.CanSeek ? stream.Length - stream.Position : 0);
        if (known > limit)
        {
            return null;
        }

        using var rest = new MemoryStream((int)known);
        for (; Has(1); position = end)
        {
            if (rest.Length + end - position > limit)
            {
                return null;
            }

            rest.Write(buffer, position, end - position);
        }

        return new ArraySegment<byte>(rest.GetBuffer(), 0, (int)rest.Length);
    }

    /// <summary>
    /// The stream at its first unread byte, or a copy of the rest if it cannot seek. The scanner is then spent.
    /// </summary>
    public Stream Seekable()
    {
        if (stream.CanSeek)
        {
            stream.Position -= end - position;
            return stream;
        }

        ArraySegment<byte> rest = Rest(Limits.XmlBytes) ?? throw new MeshFileException(
            $"{Name}: the stream cannot seek, and passes the limit of {Limits.XmlBytes} bytes. Load it by its path.");
        return new MemoryStream(rest.Array!, 0, rest.Count);
    }

    private long OddInteger()
    {
        ReadOnlySpan<byte> word = Word();
        return Text.TryInteger(word, out long value) ? value : throw Unexpected("a whole number", word);
    }

    /// <summary>Reads until <paramref name="count"/> unread bytes are at hand. False if the file ends first.</summary>
    private bool Has(int count)
    {
        if (end - position >= count)
        {
            return true;
        }

        if (count > Limits.LineBytes)
        {
            throw Error($"a word or line in {Reading} passes the limit of {Limits.LineBytes} bytes. Is this a mesh?");
        }

        (line, linesCountedTo) = (LineNumber(), 0);
        bytesDropped += position;
        byte[] target = count > buffer.Length ? new byte[2 * count] : buffer;
        buffer.AsSpan(position, end - position).CopyTo(target);
        (buffer, end, position) = (target, end - position, 0);
        end += stream.ReadAtLeast(buffer.AsSpan(end), count - end, throwOnEndOfStream: false);
        return end >= count;
    }
}
