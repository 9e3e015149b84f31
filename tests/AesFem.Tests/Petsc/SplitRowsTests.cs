using AesFem.Engines;
using AesFem.Petsc;

namespace AesFem.Tests.Petsc;

public class SplitRowsTests
{
    [Fact]
    public void The_blocks_hold_every_entry_and_the_arrays_are_put_back()
    {
        var chance = new Random(1);
        for (int trial = 0; trial < 300; trial++)
        {
            int unknowns = chance.Next(1, 12), first = chance.Next(unknowns + 1);
            int rows = chance.Next(unknowns - first + 1);
            Entry[] entries =
            [
                .. from row in Enumerable.Range(0, rows)
                   from column in Enumerable.Range(0, unknowns)
                   where chance.Next(3) == 0
                   select new Entry(row, column, chance.NextDouble()),
            ];
            int[] starts = [.. Enumerable.Range(0, rows + 1).Select(row => entries.Count(entry => entry.Row < row))];
            int[] columns = [.. entries.Select(entry => entry.Column)];
            double[] values = [.. entries.Select(entry => entry.Value)];
            var system = new EngineSystem(new SolveOptions(), _ => { })
            {
                FirstRow = first,
                RowStarts = starts,
                Columns = columns,
                Values = values,
                Load = new double[rows],
            };

            using (var split = new SplitRows(system, 4))
            {
                ILookup<bool, Entry> byOwnership = entries.ToLookup(
                    entry => entry.Column >= first && entry.Column < first + rows,
                    entry => entry with { Value = 4 * entry.Value });
                Assert.Equal(
                    byOwnership[true], Read(split.Starts, split.Columns.ToArray(), split.Values.ToArray(), first));
                Assert.Equal(byOwnership[false], Read(split.OuterStarts, split.OuterColumns, split.OuterValues, 0));
            }

            Assert.Equal(entries, Read(starts, columns, values, 0));
        }
    }

    private static IEnumerable<Entry> Read(int[] starts, int[] columns, double[] values, int offset) =>
        from row in Enumerable.Range(0, starts.Length - 1)
        from entry in Enumerable.Range(starts[row], starts[row + 1] - starts[row])
        select new Entry(row, offset + columns[entry], values[entry]);
}
