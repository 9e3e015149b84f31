using AesFem.Cli.Formulas;

namespace AesFem.Cli.Cases;

/// <summary>Reads [outputs]: formulas of the answer's numbers, the constants and the outputs above.</summary>
internal static class CaseOutputs
{
    /// <summary>A value, given the number at each path.</summary>
    private delegate double Reader(Func<string, double> numberAt);

    public static List<AesFem.Output> Read(Entry root, Constants constants)
    {
        Dictionary<string, AesFem.Output> above = [];
        return CaseProblem.Distinct(root["outputs"], []).ConvertAll(entry =>
            above[$"outputs.{entry.Name}"] = entry.Blame(() => Read(entry, root, constants, above)));
    }

    /// <summary>Refuses a path that the answer will not have.</summary>
    public static void Check(Entry root, Analysis analysis)
    {
        Analysis plain = analysis with { Options = new SolveOptions() };
        Each(root, analysis.Options.Outputs, plain.CheckPath);
    }

    /// <summary>Refuses one of the few paths that only the solve could rule out.</summary>
    public static void Check(Entry root, IReadOnlyList<AesFem.Output> outputs, ResultNumbers numbers) =>
        Each(root, outputs, path => numbers.StepsOf(path));

    private static void Each(Entry root, IReadOnlyList<AesFem.Output> outputs, Action<string> check)
    {
        foreach ((Entry entry, AesFem.Output output) in (root["outputs"]?.Children ?? []).Zip(outputs))
        {
            foreach (string path in output.Inputs)
            {
                try
                {
                    check(path);
                }
                catch (InvalidProblemException fault)
                {
                    throw entry.Error($"{entry.Name}: " + (Spelling.Guess(path, NamesOf(root)) is string meant
                        ? $"the name {Names.Quote(path)} is unknown. Did you mean the constant {Names.Quote(meant)}?"
                        : fault.Message));
                }
            }
        }
    }

    private static string[] NamesOf(Entry root) => [.. (root["constants"]?.Children ?? []).Select(entry => entry.Name)];

    private static AesFem.Output Read(
        Entry entry, Entry root, Constants constants, Dictionary<string, AesFem.Output> above)
    {
        if (entry.Value is not string text || string.IsNullOrWhiteSpace(text))
        {
            throw entry.Error($"{entry.Name} must be a formula in quotes, such as \"max - min\", not {entry.Kind}. "
                + Schema.Home(entry.Name));
        }

        List<string> inputs = [];
        Reader Resolve(string symbol)
        {
            if (Names.Match(symbol, [.. NamesOf(root), "pi", "π"]) is string name)
            {
                double value = constants.Formula(new Entry(entry.File, entry.Line, entry.Name, name)).Constant
                    ?? throw entry.Error($"{entry.Name} is one number, but {name} depends on x, y, z, t or u.");
                return _ => value;
            }

            string path = ResultPaths.Plain(symbol);
            if (Names.Match(path, above.Keys) is string known && above[known] is var earlier)
            {
                inputs.AddRange(earlier.Inputs.Except(inputs).ToArray());
                return numberAt => earlier.ValueOf(numberAt);
            }

            inputs.AddRange(inputs.Contains(path) ? [] : [path]);
            return numberAt => numberAt(path);
        }

        // Binding folds a formula whose names are all numbers, and so evaluates it.
        Dictionary<string, Reader> readers = [];
        try
        {
            Syntax syntax = Grammar.Parse(text, withPaths: true);
            double Evaluate(Func<string, double> valueOf) => Binder.Fold(syntax, text, valueOf);

            Evaluate(symbol =>
            {
                readers[symbol] = Resolve(symbol);
                return double.NaN;
            });
            return new AesFem.Output(
                entry.Name,
                inputs,
                values => Evaluate(symbol => readers[symbol](path => values[inputs.IndexOf(path)])));
        }
        catch (FormulaException fault)
        {
            throw entry.Error($"{entry.Name}: {fault.Message}");
        }
    }
}
