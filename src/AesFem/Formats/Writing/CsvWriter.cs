namespace AesFem.Formats;

/// <summary>Writes a row for each node: x, y, z and each scalar field.</summary>
internal static class CsvWriter
{
    public static void Write(Stream stream, Output output)
    {
        NodeField[] columns = [.. output.Fields.Where(field => field.Components == 1)];
        stream.Line(string.Join(',', ["x", "y", "z", .. columns.Select(field => field.Name)]));
        double[] row = new double[3 + columns.Length];
        for (int node = 0; node < output.NodeCount; node++)
        {
            output.Coordinates.AsSpan(3 * node, 3).CopyTo(row);
            for (int column = 0; column < columns.Length; column++)
            {
                row[3 + column] = columns[column].Values[node];
            }

            stream.Reals(row, ',', '\n');
        }
    }
}
