namespace AesFem.Formats;

/// <summary>An array in a netCDF or HDF5 file. It is read only when asked for, and within the file's limits.</summary>
internal interface IStoredArray
{
    /// <summary>Its length in each dimension; the last varies fastest.</summary>
    long[] Shape { get; }

    byte[] Bytes();

    VtkArray Numbers();

    /// <summary>An attribute that is text, or null.</summary>
    string? Label(string attribute);

    /// <summary>An error that names the file and this array.</summary>
    MeshFileException Error(string message);
}

/// <summary>What readers want of an <see cref="IStoredArray"/>.</summary>
internal static class StoredArrays
{
    /// <summary>How many values an array of a shape has. As a real it cannot overflow.</summary>
    public static double Size(IEnumerable<long> shape) => shape.Aggregate(1.0, (product, length) => product * length);

    /// <summary>The numbers, of which there must be as many as another array asks for.</summary>
    public static VtkArray Numbers(this IStoredArray array, long count)
    {
        VtkArray numbers = array.Numbers();
        return numbers.Count == count
            ? numbers
            : throw array.Error(
                $"the array has {numbers.Count} values where {count} belong. The file is damaged; save it again.");
    }

    /// <summary>Names in fields of one width, each padded with spaces or ended by a zero.</summary>
    public static IEnumerable<string> Names(this IStoredArray array, long width) =>
        array.Bytes().Chunk((int)Math.Clamp(width, 1, int.MaxValue)).Select(Name);

    public static string Name(byte[] field) =>
        Text.Decode(field.AsSpan(0, Array.IndexOf(field, (byte)0) is >= 0 and int end ? end : field.Length)).Trim();
}
