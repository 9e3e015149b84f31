namespace AesFem.Tests.Cli;

public class RefusalTests
{
    /// <summary>The text follows the four lines of a sound case.</summary>
    [Theory]
    [InlineData("[equation]\ndifusion = 2", 6, "Did you mean \"diffusion\"?")]
    [InlineData("[equations]", 5, "Did you mean \"equation\"?")]
    [InlineData("degree = 4", 5, "top of the file")]
    [InlineData("[probes]\ndegree = 4", 6, "top of the file")]
    [InlineData("[constants]\nmethod = 1", 6, "top of the file")]
    [InlineData("[constants]\nscale = 0.001", 6, "top of the file")]
    [InlineData("[constants]\ndiffusion = 5", 6, "under [equation]")]
    [InlineData("[equation]\nvalue = 1", 6, "under [boundary.NAME]")]
    [InlineData("[region]\ndiffusion = 1", 6, "needs the name of a group")]
    [InlineData("Value = 1", 5, "already given on line 4")]
    [InlineData("value = 1", 5, "already given on line 4")]
    [InlineData("[boundary.all]", 5, "already stands on line 3")]
    [InlineData("[boundary.ALL]\nvalue = 1", 5, "already has a table on line 3")]
    [InlineData("[[boundary.xmin]]", 5, "single brackets")]
    [InlineData("[boundary.left end]", 5, "in quotes")]
    [InlineData("[boundary.xmn]\nvalue = 0", 5, "Did you mean \"xmin\"?")]
    [InlineData("[region.steel]", 5, "no region \"steel\"")]
    [InlineData("[boundary.inlet]\nwhere = \"x > 7\"\nvalue = 0", 6, "\"inlet\" is empty")]
    [InlineData("[boundary.inlet]\nwhere = \"x + 2\"", 6, "must be a condition")]
    [InlineData("[region.core]\nwhere = \"sqrt(x - 0.5) < 1\"", 6, "undefined at")]
    [InlineData("[boundary.xmin]\ntransfer = 5", 6, "ambient")]
    [InlineData("[boundary.xmin]\nambient = 5", 6, "transfer")]
    [InlineData("[boundary.xmin]\ntransfer = -5\nambient = 0", 6, "0 or more, not -5")]
    [InlineData("[equation]\nsource = \"2*q0\"", 6, "\"q0\" is unknown")]
    [InlineData("[equation]\nsource = \"sin(x\"", 6, "bracket")]
    [InlineData("[equation]\nsource = 2*x", 6, "formulas in quotes")]
    [InlineData("[equation]\nsource = “x”", 6, "curly quotes")]
    [InlineData("[equation]\nsource =\nreaction = 1", 6, "value is missing")]
    [InlineData("[equation]\nvelocity = [1, 2\nreaction = 1", 7, "still open")]
    [InlineData("[equation]\nsource = \"x\\", 6, "as TOML")]
    [InlineData("[equation]\nsource = \"\\UFFFFFFFF\\uD800\"", 6, "as TOML")]
    [InlineData("[equation]\ndiffusion = [\"x - 0.5\", 1]", 6, "positive definite")]
    [InlineData("[equation]\nsource = true", 6, "a number or a formula")]
    [InlineData("[equation]\nsource = nan", 6, "must be finite")]
    [InlineData("[equation]\nsource = \"1/0\"", 6, "must be finite")]
    [InlineData("[equation]\nsource = \"sqrt(x - 2)\"", 6, "source")]
    [InlineData("[equation]\ndiffusion = \"1,5\"", 6, "decimal comma, write \"1.5\"")]
    [InlineData("[equation]\ndiffusion = 1,5", 6, "decimal comma, write \"1.5\"")]
    [InlineData("[equation]\ndiffusion = -1", 6, "positive")]
    [InlineData("[equation]\ndiffusion = \"x - 0.5\"", 6, "positive")]
    [InlineData("[equation]\ndiffusion = [[1, 2], [2, 1]]", 6, "positive definite")]
    [InlineData("[equation]\ndiffusion = [[2, 1], [0, 2]]", 6, "symmetric")]
    [InlineData("[equation]\ndiffusion = [[2, \"x\"], [\"y\", 2]]", 6, "symmetric")]
    [InlineData("[equation]\ndiffusion = [[2, 1], [1]]", 6, "a list of 2")]
    [InlineData("[equation]\nvelocity = 1", 6, "a list of 2 or 3")]
    [InlineData("[equation]\nvelocity = [1,5, 2]", 6, "not a comma")]
    [InlineData(
        "[probes]\nsensor = [3, 3]", 6, "\"sensor\" at (3, 3) is outside the mesh, which spans (0, 0) to (1, 1)")]
    [InlineData("[probes]\nsensor = [0,5, 0,5]", 6, "not a comma")]
    [InlineData("[constants]\na = \"b\"\nb = \"a + 1\"", 6, "a uses b uses a")]
    [InlineData("[constants]\nx = 1", 6, "built in")]
    [InlineData("[constants]\nk-1 = 1", 6, "cannot use the name")]
    [InlineData("[solver]\npreconditioner = \"ilu0\"", 6, "Did you mean \"ilu\"?")]
    [InlineData("[solver]\ntolerance = 0", 6, "between 0 and 1, not 0.")]
    [InlineData("[solver]\nmax_iterations = 2.5", 6, "whole number")]
    [InlineData("[solver]\ncondition = 1", 6, "true or false")]
    public void A_fault_is_refused_with_its_line_and_cause(string text, int line, string cause)
    {
        string message = Tool.Refusal(Tool.Fixed + text);

        Assert.StartsWith($"error: case.toml:{line}: ", message);
        Assert.Contains(cause, message);
        Assert.DoesNotContain("Parameter", message);
    }

    [Theory]
    [InlineData("", "has no mesh")]
    [InlineData("mesh = \"absent.msh\"", "case.toml:1: absent.msh")]
    [InlineData("mesh = \"a.msh\"\n" + Tool.Fixed, "both a mesh and a [grid]")]
    [InlineData("degree = 3\n" + Tool.Fixed, "2, 4 or 6, not 3")]
    [InlineData("scale = 0\n" + Tool.Fixed, "case.toml:1: scale must be positive")]
    [InlineData("exact = \"log(x)\"\n" + Tool.Fixed, "case.toml:1: exact is not finite at (0, 0, 0)")]
    [InlineData("axisymmetric = true\n[grid]\ncells = [2, 2, 2]", "case.toml:1: ")]
    [InlineData("[grid]\ncells = [100000, 100000, 100000]", "case.toml:2: ")]
    [InlineData("[grid]\ncells = [2, 2]\nsize = [1, 1, 1]", "case.toml:3: size must be a list of 2")]
    [InlineData(Tool.Square + "[equation]\nsource = 1", "net")]
    public void A_case_that_cannot_be_solved_is_refused(string text, string cause) =>
        Assert.Contains(cause, Tool.Refusal(text));

    [Theory]
    [InlineData("[", "]")]
    [InlineData("{a=", "}")]
    public void Deeply_nested_TOML_is_refused(string open, string close)
    {
        static string Repeated(string text) => string.Concat(Enumerable.Repeat(text, 100_000));
        Assert.Matches("case.toml:1: .* too deep", Tool.Refusal($"exact = {Repeated(open)}1{Repeated(close)}"));
    }

    [Fact]
    public void Only_open_brackets_count_as_nesting()
    {
        string open = new('[', 65), close = new(']', 65);
        Assert.Contains("too deep", Tool.Refusal($"exact = {open}1{close}"));
        Assert.DoesNotContain("too deep", Tool.Refusal($"# {open}\nexact = \"\\\"{open}\" '{open}'"));
    }

    [Fact]
    public void A_long_chain_of_constants_is_refused()
    {
        string chain = string.Concat(Enumerable.Range(0, 900).Select(i => $"c{i} = \"c{i + 1}\"\n"));
        Assert.Contains("deep", Tool.Refusal($"{Tool.Fixed}[constants]\n{chain}c900 = 1"));
    }

    [Theory]
    [InlineData("--degree: The degree must be 2, 4 or 6, not 3.", "--degree", "3")]
    [InlineData("--threads: give a whole number of 1 or more, not \"many\".", "--threads", "many")]
    [InlineData("--method: there is no method \"fme\". Did you mean \"fem\"?", "--method", "fme")]
    [InlineData("--mesh: the value is empty.", "--mesh", "")]
    [InlineData("solve has no flag --degre. Did you mean \"--degree\"?", "--degre", "4")]
    [InlineData("aesfem solve --help", "--degree")]
    public void A_wrong_flag_is_refused(string cause, params string[] flags) =>
        Assert.Contains(cause, Tool.Refusal(Tool.Fixed, 2, flags));

    [Theory]
    [InlineData("Did you mean \"solve\"?", "slove", "a.toml")]
    [InlineData("aesfem solve a.toml", "a.toml")]
    [InlineData("aesfem solve --help", "solve")]
    [InlineData("no such case file", "solve", "absent.toml")]
    [InlineData("takes a mesh", "inspect", "a.toml")]
    [InlineData("2 or more", "study", "a.toml", "--levels", "1")]
    public void A_wrong_command_is_refused(string cause, params string[] arguments)
    {
        Finished run = Tool.Run(arguments);

        Assert.Equal((2, ""), (run.ExitCode, run.Output));
        Assert.Contains(cause, run.Errors);
    }

    [Fact]
    public void A_mesh_given_as_the_case_points_to_init() =>
        Assert.Contains("aesfem init", Tool.Run("solve", Repository.File("tests/data/cases/l-shape.msh")).Errors);

    [Fact]
    public void A_solver_that_stops_short_exits_with_3() => Assert.Contains("converge", Tool.Refusal(
        Tool.Fixed + "[equation]\nsource = 1\n[solver]\npreconditioner = \"none\"\nmax_iterations = 2", exitCode: 3));

    [Fact]
    public void A_name_cannot_send_commands_to_the_terminal() =>
        Assert.DoesNotContain('\e', Tool.Refusal(Tool.Square + "[boundary.\"\\u001b[2J\"]\nvalue = 0"));
}
