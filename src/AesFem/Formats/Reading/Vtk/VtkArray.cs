using System.Buffers.Binary;
using System.Runtime.InteropServices;

namespace AesFem.Formats;

/// <summary>One of VTK's number types.</summary>
internal readonly record struct VtkType(int Size, bool IsReal = false, bool IsSigned = true)
{
    /// <summary>The type that an XML or a legacy file names; null if it holds no numbers.</summary>
    public static VtkType? Parse(string name) =>
        name.ToLowerInvariant().Replace("vtktype", "", StringComparison.Ordinal) switch
        {
            "int8" or "char" or "signed_char" => new(1),
            "uint8" or "unsigned_char" => new(1, IsSigned: false),
            "int16" or "short" => new(2),
            "uint16" or "unsigned_short" => new(2, IsSigned: false),
            "int32" or "int" or "vtkidtype" => new(4),
            "uint32" or "unsigned_int" => new(4, IsSigned: false),
            "int64" or "long" or "uint64" or "unsigned_long" => new(8),
            "float32" or "float" => new(4, IsReal: true),
            "float64" or "double" => new(8, IsReal: true),
            _ => null,
        };
}

/// <summary>The numbers of a VTK array, kept as the file's bytes. Each store grows only as data arrives.</summary>
internal sealed class VtkArray(VtkType type, ArraySegment<byte> bytes, bool bigEndian)
{
    public int Count { get; } = bytes.Count / type.Size;

    /// <summary>Reads numbers as text: <paramref name="count"/> of them, or all that are left.</summary>
    public static VtkArray FromText(Scanner scanner, VtkType type, long? count)
    {
        using var store = new MemoryStream();
        for (long read = 0; count is null ? scanner.SkipSpace() : read < count; read++)
        {
            long bits = type.IsReal ? BitConverter.DoubleToInt64Bits(scanner.Real()) : scanner.Integer();
            store.Write(MemoryMarshal.AsBytes(new ReadOnlySpan<long>(in bits)));
        }

        return new VtkArray(new VtkType(8, type.IsReal), Content(store), !BitConverter.IsLittleEndian);
    }

    public static VtkArray FromBytes(Scanner scanner, VtkType type, long count)
    {
        const int chunk = 1 << 15;
        using var store = new MemoryStream();
        for (long left = count * type.Size; left > 0; left -= chunk)
        {
            store.Write(scanner.Bytes((int)Math.Min(left, chunk)));
        }

        return new VtkArray(type, Content(store), scanner.BigEndian);
    }

    public static ArraySegment<byte> Content(MemoryStream store) => new(store.GetBuffer(), 0, (int)store.Length);

    /// <summary>Numbers from 0 to 1, as whole ones from 0 to 255.</summary>
    public VtkArray FractionsAsBytes() => new(
        new VtkType(1, IsSigned: false),
        Enumerable.Range(0, Count).Select(index => byte.CreateSaturating(Math.Round(255 * Real(index)))).ToArray(),
        bigEndian: false);

    /// <summary>The text whose bytes these numbers are.</summary>
    public string AsText() => Text.Decode([.. Enumerable.Range(0, Count).Select(index => (byte)Integer(index))]);

    public double Real(int index) => type switch
    {
        { IsReal: false } => Bits(index),
        { Size: 4 } => BitConverter.Int32BitsToSingle((int)Bits(index)),
        _ => BitConverter.Int64BitsToDouble(Bits(index)),
    };

    /// <summary>A real that is not whole gives the lowest integer, which no index or count can be.</summary>
    public long Integer(int index) =>
        !type.IsReal ? Bits(index) : Text.IsWhole(Real(index)) ? (long)Real(index) : long.MinValue;

    private long Bits(int index)
    {
        ReadOnlySpan<byte> value = bytes.AsSpan(index * type.Size, type.Size);
        long signed = type.Size switch
        {
            1 => (sbyte)value[0],
            2 => bigEndian ? BinaryPrimitives.ReadInt16BigEndian(value) : BinaryPrimitives.ReadInt16LittleEndian(value),
            4 => bigEndian ? BinaryPrimitives.ReadInt32BigEndian(value) : BinaryPrimitives.ReadInt32LittleEndian(value),
            _ => bigEndian ? BinaryPrimitives.ReadInt64BigEndian(value) : BinaryPrimitives.ReadInt64LittleEndian(value),
        };
        return type.IsSigned ? signed : signed & ((1L << (8 * type.Size)) - 1);
    }
}
