namespace AesFem.Plots.Pages;

/// <summary>The sections about an answer's outputs and its derivatives.</summary>
internal static class OutputsPart
{
    /// <summary>The options' own numbers take the place of the solution's.</summary>
    public static void Add(Page page, ResultNumbers own, ReportOptions options)
    {
        ResultNumbers numbers = options.Numbers ?? own;
        if (numbers.Outputs.Count > 0)
        {
            page.Heading("Outputs");
            page.Facts(numbers.Outputs.Select(output =>
                (output.Key, Words.Number(output.Value, numbers.Uncertainty($"outputs.{output.Key}")))));
        }

        if (options.Sensitivities is Sensitivities all)
        {
            string Title(string path)
            {
                Reported number = all.Numbers.Find(path);
                return page.Units.Title(number.BarPath, number.Kind);
            }

            page.Heading("Sensitivities");
            page.Note("Each is the change of a result for each unit by which a constant changes.");
            page.Table(
                ["derivative of", .. all.By.Keys.Select(constant => $"by {constant}")],
                all.Numbers.MainPaths.Select(path =>
                    (Entry[])[Title(path), .. all.By.Values.Select(slopes => Words.Number(slopes[path], 5))]));
        }
    }
}
