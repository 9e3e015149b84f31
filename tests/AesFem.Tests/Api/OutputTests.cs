using System.Text.Json.Nodes;
using AesFem.Tests.Cli;
using AesFem.Tests.Petsc;

namespace AesFem.Tests.Api;

/// <summary>Outputs, sensitivities and searches from code, on a wall whose resistance is 1/k + 1/h.</summary>
public sealed class OutputTests
{
    private static readonly Mesh Square = Mesh.Rectangle(4, 4);

    private static readonly SolveOptions Options =
        new() { Outputs = [new Output("rth", ["max", "flows.xmin"], x => (x[0] - 20) / x[1])] };

    [Fact]
    public void A_solution_reports_its_outputs_and_refuses_an_unknown_path()
    {
        Solution solution = Wall(3, Square).Heat!.Solve(Options);
        Assert.Equal(5.0 / 6, solution.Outputs["rth"], 1e-9);
        Assert.Equal(-6, solution.Numbers["FLOWS.xmax"], 1e-9);
        Assert.Contains("\"max\"", Assert.Throws<InvalidProblemException>(() => solution.Numbers["maxx"]).Message);
        Assert.Throws<ArgumentException>(() => Options with { Outputs = [Options.Outputs[0], Options.Outputs[0]] });
    }

    [Fact]
    public void A_sensitivity_on_cells_takes_one_more_problem()
    {
        int made = 0;
        Sensitivities found = Sensitivities.Of(new Dictionary<string, double> { ["h"] = 3 }, set =>
        {
            made++;
            return Wall(set["h"], Square);
        });
        Assert.Equal(-1.0 / 9, found.By["h"]["outputs.rth"], 1e-6);
        Assert.Equal(2, made);
    }

    [Fact]
    public void A_constant_that_changes_the_cells_is_refused_by_name() => Assert.Contains(
        "no derivative by n",
        Assert.Throws<InvalidProblemException>(() => Sensitivities.Of(
            new Dictionary<string, double> { ["n"] = 4 },
            set => Wall(3, Mesh.Rectangle(4 + Math.Sign(set["n"] - 4), 4)))).Message);

    [Fact]
    public void A_search_gives_the_answer_at_its_values_or_throws()
    {
        Seek seek = new Seek().Vary("h", 3, upper: 100);
        SeekResult found = seek.Until("outputs.rth", 0.6).Run(set => Wall(set["h"], Square));
        Assert.True(found.IsMet);
        Assert.Equal(10, found.Set["h"], 1e-6);
        Assert.Equal(23.6, found.Numbers.Heat!.Max, 1e-7);
        Assert.Throws<ConvergenceException>(() => seek.Until("outputs.rth", 0.4).Run(set => Wall(set["h"], Square)));
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void Ranks_search_and_differentiate_together(bool isDistributed) => Assert.All(
        ThreadEngine.Run(2, engine =>
        {
            Mesh mesh = isDistributed ? DistributedMesh.Rectangle(engine, 8, 8) : Square;
            Analysis Shared(IReadOnlyDictionary<string, double> set) =>
                Wall(set["h"], mesh) with { Options = Options with { Engine = engine, Threads = 1 } };
            return Sensitivities.Of(new Seek().Vary("h", 3).Until("outputs.rth", 0.6).Run(Shared).Set, Shared);
        }),
        found => Assert.Equal(-0.01, found.By["h"]["outputs.rth"], 1e-5));

    [Fact]
    public void Every_number_that_has_a_derivative_stands_at_the_same_path_in_the_answer()
    {
        static IEnumerable<string> Leaves(JsonNode? node, string path) => node switch
        {
            JsonObject members => members.SelectMany(member => Leaves(member.Value, $"{path}.{member.Key}")),
            JsonArray items => items.SelectMany((item, index) => Leaves(item, $"{path}.{index}")),
            _ => [path],
        };

        JsonNode answer = Tool.Solve("sensitivities = ['c']\n" + Tool.Square + "[constants]\nc = 1\n[equation]\n"
            + "young = 1\npoisson = 0\ndensity = 1\nexpansion = 1\nsource = 'c'\n[region.a]\nwhere = 'x < 0.5'\n"
            + "[region.b]\nwhere = 'x > 0.5'\n[boundary.xmin]\nvalue = 0\nfixed = true\n[probes]\np = [0.3, 0.3]\n"
            + "[stress]\nplane = 'stress'\nreference = 0\nmodes = 2");
        string[] mirrored = [.. Leaves(answer["sensitivities"]!["c"], "")];
        Assert.Empty(mirrored.Except(Leaves(answer, "")));
        Assert.Contains(".exchanges.a.b", mirrored);
        Assert.Contains(".stress.probes.p.principal.2", mirrored);
        Assert.DoesNotContain(".nodes", mirrored);
    }

    private static Analysis Wall(double h, Mesh mesh) =>
        new(new Problem(mesh).WithDiffusion(2).WithFlow("xmin", 6).WithTransfer("xmax", h, 20)) { Options = Options };
}
