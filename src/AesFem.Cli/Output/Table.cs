using System.Text;

namespace AesFem.Cli.Output;

/// <summary>
/// Plain text in columns, the same on a terminal and in a pipe. An empty row starts a new set of columns.
/// </summary>
internal sealed class Table
{
    private readonly List<List<string[]>> blocks = [[]];

    public void Row(params string[] cells) => blocks[^1].Add(Array.ConvertAll(cells, Format.Printable));

    public void Break() => blocks.Add([]);

    public override string ToString()
    {
        var text = new StringBuilder();
        foreach (List<string[]> block in blocks.Where(block => block.Count > 0))
        {
            // A row's last cell may run on, so it widens no column.
            var widths = new int[block.Max(row => row.Length)];
            foreach (string[] row in block)
            {
                for (int column = 0; column < row.Length - 1; column++)
                {
                    widths[column] = Math.Max(widths[column], row[column].Length);
                }
            }

            text.Append(text.Length > 0 ? Environment.NewLine : "");
            foreach (string[] row in block)
            {
                text.AppendLine(
                    string.Join("  ", row.Select((cell, column) => cell.PadRight(widths[column]))).TrimEnd());
            }
        }

        return text.ToString();
    }
}
