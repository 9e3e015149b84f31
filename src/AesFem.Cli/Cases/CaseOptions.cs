namespace AesFem.Cli.Cases;

/// <summary>Reads how a case is to be solved: its method, its order or degree, its accuracy and [solver].</summary>
internal static class CaseOptions
{
    public static SolveOptions Read(Entry root, Constants constants)
    {
        var options = new SolveOptions { Bars = true };
        Set(root["method"], entry => options with { Method = Choices.Methods.Parse(entry.Text) });
        Set(root["order"], entry => options with { Order = constants.Count(entry) });
        Set(root["degree"], entry => options with { Degree = constants.Count(entry) });

        Set(root["accuracy"], entry => options with { Accuracy = constants.Number(entry) });
        Set(root["max_nodes"], entry => options with { MaxNodes = constants.Count(entry) });

        Set(root["bars"], entry => options with { Bars = entry.Flag });
        Set(root["aim"], entry => options with { Aim = Array.ConvertAll(Aims(entry), item => item.Text) });

        Entry? solver = root["solver"];
        Set(
            solver?["preconditioner"],
            entry => options with { Preconditioner = Choices.Preconditioners.Parse(entry.Text) });
        Set(solver?["tolerance"], entry => options with { Tolerance = constants.Number(entry) });
        Set(solver?["drop"], entry => options with { DropTolerance = constants.Number(entry) });
        Set(solver?["max_iterations"], entry => options with { MaxIterations = constants.Count(entry) });
        Set(solver?["condition"], entry => options with { EstimateCondition = entry.Flag });
        return options;

        void Set(Entry? entry, Func<Entry, SolveOptions> change) =>
            options = entry?.Blame(() => change(entry)) ?? options;
    }

    /// <summary>The items of `aim`.</summary>
    public static Entry[] Aims(Entry list) => list.Value is Entry[] { Length: > 0 } items
        ? items
        : throw list.Error($"{list.Name} must be a list of paths, such as [\"probes\", \"flows\"], not {list.Kind}.");
}
