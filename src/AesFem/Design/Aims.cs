namespace AesFem;

/// <summary>Shares the aims of an analysis between its solves, each of which knows only its own numbers.</summary>
internal static class Aims
{
    /// <summary>Refuses an aim that no number lies under.</summary>
    public static void Check(string aim, IEnumerable<Reported> numbers)
    {
        ArgumentNullException.ThrowIfNull(aim);
        if (numbers.Any(number => number.IsUnder(aim)))
        {
            return;
        }

        int Shared(string known) => known.Zip(aim)
            .TakeWhile(pair => char.ToUpperInvariant(pair.First) == char.ToUpperInvariant(pair.Second)).Count();
        string[] beginnings =
        [
            .. numbers.SelectMany(number => number.Steps.Select((_, at) => string.Join('.', number.Steps.Take(at + 1))))
                .Distinct().OrderByDescending(Shared),
        ];
        throw new InvalidProblemException($"the aim \"{aim}\" is the path of no number in the answer. "
            + $"The nearest is \"{Spelling.Guess(aim, beginnings) ?? beginnings[0]}\".");
    }

    /// <summary>The aims under which one solve has numbers, or outputs of them, as its refinement names them.</summary>
    public static string[] Of(SolveOptions options, IEnumerable<Reported> numbers)
    {
        Reported[] own = [.. numbers];
        IEnumerable<string> Direct(string aim) => own.Any(number => Reported.Holds(aim, number.BarName))
            ? [aim]
            : own.Where(number => number.IsUnder(aim)).Select(number => number.BarName);

        // The refinement cannot follow an output through a point of a history, so it aims at that whole curve.
        IEnumerable<string> Derived(string aim) =>
            from output in options.Outputs
            let path = $"outputs.{output.Name}"
            where Reported.Holds(aim, path)
            from input in own
            where output.Inputs.Contains(input.Path, StringComparer.OrdinalIgnoreCase)
            select input.BarName == input.Path ? path : input.BarName;

        return [.. options.Aim.SelectMany(aim => Direct(aim).Concat(Derived(aim))).Distinct()];
    }
}
