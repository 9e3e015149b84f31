using AesFem.Plots.Figures;
using AesFem.Plots.Geometry;

namespace AesFem.Plots.Pages;

/// <summary>The section about where the heat comes from, and where it goes.</summary>
internal static class BalancePart
{
    /// <summary>More bands would hide each other, and two make no picture. The table lists them all.</summary>
    private const int MostBands = 40;

    /// <summary>A flow below this share of the total is the solver's noise.</summary>
    private const double Noise = 1e-7;

    public static void Add(Page page, Scene scene, Solution solution)
    {
        Units units = page.Units;
        Account[] accounts = Balance.Of(solution, scene.Parts);
        string[] sinks =
        [
            .. solution.Time is null ? Array.Empty<string>() : ["stored"],
            .. solution.Inner.Statement.Materials.All.Any(material => material.HasVelocity)
                ? ["carried"] : Array.Empty<string>(),
            .. solution.Inner.Statement.Materials.All.Any(material => material.HasReaction)
                ? ["reacted"] : Array.Empty<string>(),
        ];
        string? rest = sinks.Length > 0 ? string.Join(" or ", sinks) : null;
        Band[] bands = [.. Bands(accounts, rest)];
        double total = bands.Where(band => !band.From.IsPart).Sum(band => band.Flow);
        bands = Array.FindAll(bands, band => band.Flow > Noise * total);

        page.Heading((units.IsHeat ? "Heat balance" : "Balance") + (solution.Time is null ? "" : " at the end"));
        page.Note((solution.Time is null ? "Flows, sources, convection and reaction balance" : "Over the run, what is stored and what is taken in balance")
            + $" to {Words.Rough(solution.Imbalance)} of their size.");
        if (accounts.Length < scene.Parts.Names.Length)
        {
            page.Note("The body has one account, since its regions overlap or a condition acts on the border of two.");
        }

        if (bands.Length is > 2 and <= MostBands && !solution.Inner.Readings.IsUniform)
        {
            page.Graph("balance", Sankey.Of(bands, units.Flow));
        }

        string Flow(double flow) => Words.Number(Math.Abs(flow) > Noise * total ? flow : 0, 5);
        page.Table(
            ["from", "into", Units.Title("flow", units.Flow), "share"],
            bands.Select(band => new Entry[]
            {
                band.From.Name, band.Into.Name, Flow(band.Flow), $"{Words.Number(100 * band.Flow / total, 3)}%",
            }));
        page.Table(
            ["part", Units.Title("power", units.Flow), "from other parts", "through boundaries", rest ?? "left over"],
            accounts.Select(account => new Entry[]
            {
                account.Name,
                Flow(account.Power),
                Flow(account.Neighbours.Sum(entry => entry.Flow)),
                Flow(account.Boundaries.Sum(entry => entry.Flow)),
                rest is null ? Words.Rough(account.Net) : Flow(account.Net),
            }));
    }

    /// <summary>Each flow the way that it runs: what enters the body, what passes between parts, and what leaves.</summary>
    private static IEnumerable<Band> Bands(Account[] accounts, string? rest)
    {
        Station Part(int part) => new(accounts[part].Name, part);
        (string Name, int Part, double Flow)[] outer =
        [
            .. accounts.Select((account, part) => (account.Power > 0 ? "sources" : "sinks", part, account.Power)),
            .. accounts.SelectMany((account, part) => account.Boundaries.Select(entry => (entry.Name, part, entry.Flow))),
            .. accounts.Select((account, part) => (rest ?? "", part, rest is null ? 0 : -account.Net)),
        ];
        return
        [
            .. outer.Where(entry => entry.Flow > 0).Select(entry => new Band(new(entry.Name, Station.Inlet), Part(entry.Part), entry.Flow)),
            .. accounts.SelectMany((account, part) => account.Neighbours.Where(entry => entry.Flow > 0)
                .Select(entry => new Band(Part(entry.Part), Part(part), entry.Flow))),
            .. outer.Where(entry => entry.Flow < 0).Select(entry => new Band(Part(entry.Part), new(entry.Name, Station.Outlet), -entry.Flow)),
        ];
    }
}
