namespace AesFem.Cli.Output;

/// <summary>What `sweep` prints, for programs and for people.</summary>
internal static class SweepOutput
{
    /// <summary>More would not fit a terminal. The JSON and the CSV table have them all.</summary>
    private const int MostColumns = 8;

    public static string Describe(IReadOnlyDictionary<string, double> set) =>
        string.Join(", ", set.Select(value => $"{value.Key} = {Format.Number(value.Value, 15)}"));

    public static void WriteSet(Json json, IReadOnlyDictionary<string, double> set)
    {
        if (set.Count > 0)
        {
            json.Map("set", set, value => json.Number(value.Key, value.Value));
        }
    }

    public static void WriteFailure(Json json, SweepRun run, int exitCode)
    {
        WriteSet(json, run.Set);
        json.Object("failure", () =>
        {
            json.Number("exit_code", exitCode);
            json.Text("message", run.Failure!);
        });
    }

    public static string Summary(Sweep sweep)
    {
        IReadOnlyList<string> main = sweep.MainColumns;
        string[] columns = [.. main.Take(MostColumns)];
        var table = new Table();
        string[] constants = [.. sweep.Runs.SelectMany(run => run.Set.Keys).Distinct()];
        table.Row([.. constants, .. columns]);
        foreach (SweepRun run in sweep.Runs)
        {
            string Cell(string name) => !run.Numbers.TryGetValue(name, out double value) ? ""
                : run.Uncertainties.TryGetValue(name, out double bar) ? ErrorBar.Format(value, bar)
                : Format.Number(value);
            table.Row(
            [
                .. constants.Select(name =>
                    run.Set.TryGetValue(name, out double value) ? Format.Number(value, 15) : ""),
                .. run.Failure is null ? columns.Select(Cell) : ["failed"],
            ]);
        }

        if (main.Count > columns.Length)
        {
            table.Break();
            table.Row($"These are {columns.Length} of {sweep.Columns.Count} results. For all, use --table or --json.");
        }

        return table.ToString();
    }
}
