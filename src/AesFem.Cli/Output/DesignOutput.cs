using AesFem.Cli.Cases;

namespace AesFem.Cli.Output;

/// <summary>What [outputs], sensitivities and [seek] add to the output.</summary>
internal static class DesignOutput
{
    public static void Write(Json json, Answer answer)
    {
        if (answer.Numbers.Outputs.Count > 0)
        {
            json.Map("outputs", answer.Numbers.Outputs, output => json.Number(output.Key, output.Value));
        }

        if (answer.Sensitivities is Sensitivities all)
        {
            json.Map("sensitivities", answer.Case.Differentiated.Keys, constant => Nest(
                json,
                constant,
                [.. all.By[constant].Select(slope => (all.Numbers.StepsOf(slope.Key), slope.Value))],
                depth: 0));
        }

        if (answer.Found is SeekResult found)
        {
            json.Object("seek", () =>
            {
                json.Number("solves", found.Solves);
                json.Map("misses", answer.Case.Seek!.Goals, goal =>
                    json.Number(goal.Path, answer.Numbers[goal.Path] - goal.Target));
            });
        }
    }

    public static string Summary(Answer answer)
    {
        ResultNumbers numbers = answer.Numbers;
        var table = new Table();
        foreach ((string name, double value) in numbers.Outputs)
        {
            table.Row("output", name, numbers.Uncertainty($"outputs.{name}") is double bar
                ? ErrorBar.Format(value, bar)
                : Format.Number(value));
        }

        table.Break();
        if (answer.Found is SeekResult found)
        {
            table.Row("seek", $"{(found.IsMet ? "met" : "fitted by least squares")}, after "
                + Format.Count(found.Solves, "solve", "solves"));
            foreach (Goal goal in answer.Case.Seek!.Goals)
            {
                table.Row("", $"{goal.Path} = {Format.Number(numbers[goal.Path])}, for {Format.Number(goal.Target)}");
            }
        }

        table.Break();
        if (answer.Sensitivities is Sensitivities all)
        {
            string[] constants = [.. answer.Case.Differentiated.Keys];
            table.Row(["derivative of", .. constants.Select(constant => $"by {constant}")]);
            foreach (string path in numbers.MainPaths)
            {
                table.Row([path, .. constants.Select(constant => Format.Number(all.By[constant][path], 5))]);
            }
        }

        return table.ToString() is { Length: > 0 } text ? Environment.NewLine + text : "";
    }

    /// <summary>An output may divide by a flow that turns out to be zero.</summary>
    public static IEnumerable<Warning> Warnings(ResultNumbers numbers) =>
        from output in numbers.Outputs
        where !double.IsFinite(output.Value)
        select new Warning(
            "undefined-output",
            $"the output {output.Key} is not finite. Look for a division by zero, or the root of a negative number.");

    /// <summary>Nests some numbers as the answer nests them.</summary>
    private static void Nest(
        Json json, string? name, (IReadOnlyList<NumberStep> Steps, double Value)[] numbers, int depth)
    {
        if (numbers[0].Steps.Count == depth)
        {
            json.Number(name, numbers[0].Value);
            return;
        }

        var members = numbers.GroupBy(number => number.Steps[depth]);
        if (numbers[0].Steps[depth].Index is null)
        {
            json.Map(name!, members, member => Nest(json, member.Key.Name, [.. member], depth + 1));
        }
        else
        {
            json.List(name, members, item => Nest(json, null, [.. item], depth + 1));
        }
    }
}
