using System.Buffers;
using System.Buffers.Text;
using System.IO.Compression;

namespace AesFem.Formats;

/// <summary>
/// Unpacks the binary arrays of one .vtu file. No size that the file claims is allocated before the data arrive.
/// </summary>
/// <param name="header">The type of the sizes that come before each array.</param>
/// <param name="bigEndian">The file's byte order.</param>
/// <param name="compressor">The file's compressor, or an empty string.</param>
/// <param name="fileBytes">The size of the file, which bounds what it may unpack to.</param>
internal sealed class VtuData(VtkType header, bool bigEndian, string compressor, int fileBytes)
{
    private readonly long limit = Math.Min(Limits.XmlBytes, Limits.FreeBytes + ((long)Limits.Inflation * fileBytes));
    private long unpacked;

    /// <summary>
    /// Writers encode the sizes and the data together or one by one, so padding may stand in the middle.
    /// </summary>
    public static ArraySegment<byte> FromBase64(ReadOnlySpan<byte> text, Func<string, Exception> error)
    {
        byte[] bytes = new byte[Base64.GetMaxDecodedFromUtf8Length(text.Length)];
        int length = 0;
        while (!(text = text.TrimStart(" \t\r\n"u8)).IsEmpty)
        {
            int padding = text.IndexOf((byte)'=');
            int end = padding < 0 ? text.Length : text.Length - text[padding..].TrimStart("= \t\r\n"u8).Length;
            if (
                Base64.DecodeFromUtf8(text[..end], bytes.AsSpan(length), out _, out int written) != OperationStatus.Done
            )
            {
                throw error("is not valid base64. The file is damaged or was cut short; save or copy it again.");
            }

            length += written;
            text = text[end..];
        }

        return new ArraySegment<byte>(bytes, 0, length);
    }

    /// <summary>The array at the start of some bytes. An error's message goes on from the array's name.</summary>
    public VtkArray Unpack(VtkType type, ArraySegment<byte> bytes, Func<string, Exception> error)
    {
        var sizes = new VtkArray(header, bytes, bigEndian);
        Exception Cut() => error("ends early. The file was cut short, or a count is false; save or copy it again.");
        long Size(long index) =>
            index < sizes.Count && sizes.Integer((int)index) is >= 0 and var size ? size : throw Cut();
        ArraySegment<byte> Slice(long start, long count) =>
            count <= bytes.Count - start ? bytes.Slice((int)start, (int)count) : throw Cut();

        if (compressor.Length == 0)
        {
            ArraySegment<byte> plain = Slice(header.Size, Size(0));
            Spend(plain.Count, error);
            return new VtkArray(type, plain, bigEndian);
        }

        if (compressor != "vtkZLibDataCompressor")
        {
            throw error(
                $"is packed by {Text.Quote(compressor)}, which is not read. Save with ZLib or with no compression.");
        }

        // The count of blocks, the size of a whole one, that of the last or zero if it is whole, then each packed size.
        using var store = new MemoryStream();
        long blocks = Size(0) <= sizes.Count ? Size(0) : throw Cut(), start = (3 + blocks) * header.Size;
        for (long block = 0; block < blocks; start += Size(3 + block++))
        {
            long promised = block == blocks - 1 && Size(2) > 0 ? Size(2) : Size(1);
            Spend(promised, error);
            if (!TryInflate(Slice(start, Size(3 + block)), promised, store))
            {
                throw error(
                    $"has a block that does not unpack to its {promised} bytes. The file is damaged; save it again.");
            }
        }

        return new VtkArray(type, VtkArray.Content(store), bigEndian);
    }

    private static bool TryInflate(ArraySegment<byte> packed, long promised, MemoryStream store)
    {
        using var zlib = new ZLibStream(
            new MemoryStream(packed.Array!, packed.Offset, packed.Count),
            CompressionMode.Decompress);
        Span<byte> chunk = stackalloc byte[1 << 13];
        try
        {
            for (int read; promised >= 0 && (read = zlib.Read(chunk)) > 0; promised -= read)
            {
                store.Write(chunk[..read]);
            }
        }
        catch (Exception fault) when (fault is InvalidDataException or IOException)
        {
            return false;
        }

        return promised == 0;
    }

    private void Spend(long bytes, Func<string, Exception> error)
    {
        if (bytes > limit - unpacked)
        {
            throw error(
                $"would unpack past the limit of {limit} bytes for a file of this size. If it is sound, save it "
                + "without compression, or as a Gmsh file.");
        }

        unpacked += bytes;
    }
}
