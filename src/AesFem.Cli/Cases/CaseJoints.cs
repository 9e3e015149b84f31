namespace AesFem.Cli.Cases;

/// <summary>Reads the contacts and the periodic pairs of a case into a problem.</summary>
internal static class CaseJoints
{
    public static Problem Read(Entry root, Problem problem, CaseData data, Constants constants)
    {
        foreach (Entry table in CaseProblem.Distinct(root["contact"], []))
        {
            Contact contact = ReadContact(table, data, constants);
            problem = (table["between"] ?? table).Blame(() => problem.WithContact(table.Name, contact));
        }

        foreach (Entry table in CaseProblem.Distinct(root["periodic"], []))
        {
            Entry between = table["between"] ?? throw table.Error(
                $"[periodic.{table.Name}] needs its two sides, such as between = [\"xmin\", \"xmax\"].");
            (string first, string second) = Sides(between, "[\"xmin\", \"xmax\"]");
            double jump = table["jump"] is Entry entry ? constants.Number(entry) : 0;
            problem = between.Blame(() => problem.WithPeriodic(table.Name, first, second, jump));
        }

        return problem;
    }

    public static Contact ReadContact(Entry table, CaseData data, Constants constants)
    {
        Contact contact = table["between"] is Entry between && Sides(between, "[\"die\", \"lid\"]") is var (a, b)
            ? Contact.Between(a, b)
            : Contact.On(table.Name);
        if (table["gap"] is Entry gap)
        {
            contact = gap.Blame(() => contact.WithGap(constants.Number(gap)));
        }

        Contact Set(Entry entry, Func<double, Contact> constant, Func<Func<Point, double>, Contact> varying)
        {
            Datum<double> datum = data.Scalar(entry, above: -double.Epsilon);
            return entry.Blame(() => datum.IsConstant ? constant(datum.Constant) : varying(datum.At));
        }

        return (table["resistance"], table["conductance"]) switch
        {
            (Entry, Entry both) => throw both.Error("the contact has a resistance and a conductance. Keep one of the two."),
            (Entry resistance, _) => Set(resistance, contact.WithResistance, contact.WithResistance),
            (_, Entry conductance) => Set(conductance, contact.WithConductance, contact.WithConductance),
            _ => contact,
        };
    }

    /// <summary>A group that its file only numbers may be given without quotes.</summary>
    private static (string First, string Second) Sides(Entry between, string example)
    {
        string[] names = Array.ConvertAll(between.Items(2, 2, example), item => item.Value is double ? item.Kind : item.Text);
        return (names[0], names[1]);
    }
}
