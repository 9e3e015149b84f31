using System.Runtime.InteropServices;

namespace AesFem.Formats;

/// <summary>Writes a legacy VTK 4.2 unstructured grid in binary, which the format has big-endian.</summary>
internal static class LegacyVtkWriter
{
    public static void Write(Stream stream, Output output)
    {
        stream.Line("# vtk DataFile Version 4.2\nAesFem\nBINARY\nDATASET UNSTRUCTURED_GRID");
        if (output.Regions.Length + output.Boundaries.Length is > 0 and int groups)
        {
            stream.Line($"FIELD FieldData {groups + 1}");
            foreach ((string name, int[] members) in VtkNames.GroupArrays(output))
            {
                WriteArray(stream, $"{Uri.EscapeDataString(name)} 1 {members.Length} int", members);
            }
        }

        WriteArray(stream, $"POINTS {output.NodeCount} double", output.Coordinates);
        int size = output.Dimension + 1;
        int[] cells = new int[(size + 1) * output.CellCount], types = new int[output.CellCount];
        for (int cell = 0; cell < output.CellCount; cell++)
        {
            cells[cell * (size + 1)] = size;
            output.Cells.AsSpan(cell * size, size).CopyTo(cells.AsSpan((cell * (size + 1)) + 1));
            types[cell] = VtkNames.CellType(output.Dimension);
        }

        WriteArray(stream, $"CELLS {output.CellCount} {cells.Length}", cells);
        WriteArray(stream, $"CELL_TYPES {output.CellCount}", types);

        // Readers load every array of a FIELD, but by default only the first SCALARS.
        stream.Line($"CELL_DATA {output.CellCount}\nFIELD FieldData 1");
        WriteArray(stream, $"{VtkNames.CellRegions} 1 {output.CellCount} int", output.CellRegions);
        stream.Line($"POINT_DATA {output.NodeCount}\nFIELD FieldData {output.Fields.Count + 1}");
        foreach (NodeField field in output.Fields)
        {
            WriteArray(
                stream,
                $"{Uri.EscapeDataString(field.Name)} {field.Components} {output.NodeCount} double",
                field.Values);
        }

        // Readers of this version disagree on the name and the size of a 64-bit integer.
        string tags = $"{VtkNames.NodeTags} 1 {output.NodeCount}";
        if (Array.TrueForAll(output.Tags, tag => tag == (int)tag))
        {
            WriteArray(stream, $"{tags} int", Array.ConvertAll(output.Tags, tag => (int)tag));
        }
        else
        {
            WriteArray(stream, $"{tags} double", Array.ConvertAll(output.Tags, tag => (double)tag));
        }
    }

    private static void WriteArray<T>(Stream stream, string heading, T[] values)
        where T : unmanaged
    {
        const int chunk = 4096;
        int size = Marshal.SizeOf<T>();
        stream.Line(heading);
        for (int start = 0; start < values.Length; start += chunk)
        {
            Span<byte> bytes = MemoryMarshal.AsBytes(values[start..Math.Min(values.Length, start + chunk)].AsSpan());
            for (int at = 0; at < bytes.Length && BitConverter.IsLittleEndian; at += size)
            {
                bytes.Slice(at, size).Reverse();
            }

            stream.Write(bytes);
        }

        stream.Line("");
    }
}
