using System.Diagnostics;
using System.Globalization;
using System.Text.Json.Nodes;

namespace AesFem.Tests.Cli;

public class SolveCommandTests
{
    public const string Wave = """
        exact = "u"
        [constants]
        u = "sin(4*x + 0.3)*sin(4*y + 0.3)"
        [grid]
        cells = [16, 16]
        [equation]
        source = "32*u"
        [boundary.all]
        value = "u"
        [probes]
        p = [0.3, 0.4]

        """;

    [Fact]
    public void The_JSON_has_the_promised_members()
    {
        JsonNode plain = Tool.Solve(Tool.Fixed), full =
            Tool.Solve(Wave + "[solver]\ncondition = true", "--estimate", "--order", "1");

        Assert.Equal(
            [
                "method", "order", "degree", "degree_used", "dimension", "nodes", "cells", "unknowns", "min", "max",
                "integral", "probes", "flows", "min_at", "max_at", "power", "regions", "boundaries", "exchanges",
                "crossings", "imbalance", "uncertainty", "solver", "seconds", "warnings",
            ],
            plain.Keys());
        Assert.Equal(["error", "estimate"], full.Keys().Except(plain.Keys()));
        Assert.Equal(["name", "iterations", "nonlinear_iterations", "residual"], plain["solver"].Keys());
        Assert.Equal(["read", "assemble", "solve", "total", "split"], plain["seconds"].Keys());
        Assert.Equal(
            (2, 81, 128, 25 * 25), (plain.At("dimension"), plain.At("nodes"), plain.At("cells"), plain.At("unknowns")));
        Assert.Empty(plain.Codes());
        Assert.InRange(full.At("solver.condition"), 10, 1e4);
        Assert.Equal(1, full.At("estimate.max") / full.At("error.max"), 0.3);
        Assert.InRange(
            full.At("seconds.read") + full.At("seconds.assemble") + full.At("seconds.solve"),
            1e-6,
            full.At("seconds.total"));
    }

    [Theory]
    [InlineData("aes", "auto", "cholesky")]
    [InlineData("aes", "amg", "cg+amg")]
    [InlineData("aes1", "Gauss_Seidel", "gmres+gauss-seidel")]
    [InlineData("aes2", "ilu", "gmres+ilu")]
    [InlineData("gfd", "ilut", "gmres+ilut")]
    [InlineData("fem", "ic", "cg+ic")]
    [InlineData("fem", "amg", "cg+amg")]
    public void The_case_chooses_the_method_and_the_preconditioner(string method, string preconditioner, string solver)
    {
        JsonNode answer = Tool.Solve($"method = \"{method}\"\n{Wave}[solver]\npreconditioner = \"{preconditioner}\"");

        Assert.Equal((method, solver), ((string)answer["method"]!, (string)answer["solver"]!["name"]!));
        Assert.InRange(answer.At("error.max"), 1e-6, 0.02);
    }

    [Fact]
    public void The_tolerance_and_the_drop_reach_the_solver()
    {
        static double Iterations(string settings) =>
            Tool.Solve($"{Wave}[solver]\npreconditioner = \"ilut\"\n{settings}").At("solver.iterations");

        Assert.True(Iterations("drop = 0.1\ntolerance = 1e-3") < Iterations("drop = 0.1"));
        Assert.True(Iterations("drop = 1e-8") < Iterations("drop = 0.1"));
    }

    [Fact]
    public void Flags_override_the_case()
    {
        using var folder = new TemporaryFolder();
        Mesh.Rectangle(12, 12).Save(folder.File("other.msh"));

        JsonNode answer = Tool.Solve(
            "method = \"fem\"\ndegree = 6\n" + Wave, "--method=AES", "--degree=4", "--mesh", folder.File("other.msh"));

        Assert.Equal(("aes", 4, 169), ((string)answer["method"]!, answer.At("degree"), answer.At("nodes")));
        Assert.Equal(2, Tool.Solve("degree = 6\n" + Wave, "--method", "fem").At("degree"));
    }

    [Fact]
    public void The_saved_table_is_the_solution_on_any_number_of_threads()
    {
        using var folder = new TemporaryFolder();
        JsonNode answer = Tool.Solve(Wave, "--threads", "1", "--out", folder.File("one.csv"));
        Tool.Solve(Wave, "--threads", "3", "--out", folder.File("three.csv"));

        string[] lines = File.ReadAllLines(folder.File("one.csv"));
        Assert.Equal("x,y,z,u", lines[0]);
        Assert.All(
            lines.Skip(1)
                .Select(line => line.Split(',').Select(word => double.Parse(word, CultureInfo.InvariantCulture)).ToArray()),
            row => Assert.Equal(Math.Sin((4 * row[0]) + 0.3) * Math.Sin((4 * row[1]) + 0.3),
                row[3], answer.At("error.max") + 1e-15));
        Assert.Equal(lines, File.ReadAllLines(folder.File("three.csv")));
    }

    [Theory]
    [InlineData("part.msh", "is an input")]
    [InlineData("link/part.msh", "is an input")]
    [InlineData("alias.msh", "is an input")]
    [InlineData("part.txt", "extension")]
    [InlineData("absent/part.vtu", "does not exist")]
    public void A_bad_output_path_is_refused_before_the_mesh_is_read(string target, string cause)
    {
        Assert.SkipWhen(OperatingSystem.IsWindows(), "symbolic links need a privilege");
        using var folder = new TemporaryFolder();
        string mesh = folder.Write("part.msh", "not read");
        Directory.CreateSymbolicLink(folder.File("link"), ".");
        File.CreateSymbolicLink(folder.File("alias.msh"), "link/part.msh");

        Finished run = Tool.Run(
            "solve", folder.Write("case.toml", "mesh = \"part.msh\""), "--out", folder.File(target));

        Assert.Equal(2, run.ExitCode);
        Assert.Contains(cause, run.Errors);
        Assert.Equal("not read", File.ReadAllText(mesh));
    }

    [Fact]
    public void The_program_prints_plain_text_to_a_pipe()
    {
        using var folder = new TemporaryFolder();
        string path = folder.Write(
            "case.toml",
            Tool.Square + "[boundary.xmin]\nvalue = 0\n[boundary.xmax]\nflow = 2\n[probes]\n\"[red]é\" = [1, 1]");

        Finished run = Processes.Run("dotnet", [Tool.Assembly, "solve", path]);

        Assert.Equal((0, ""), (run.ExitCode, run.Errors));
        Assert.Matches(@"probe +\[red\]é +2 +at \(1, 1\)", Tool.WithoutBars(run.Output));
        Assert.Matches(@"flow +xmin +-2 +out", Tool.WithoutBars(run.Output));
        Assert.DoesNotContain('\e', run.Output);
    }

    [Fact]
    public void A_signal_during_the_solve_leaves_earlier_output_as_it_was()
    {
        string kill = Repository.Program("kill");
        using var folder = new TemporaryFolder();
        string earlier = folder.Write("earlier.csv", "kept");
        string costly = string.Join('+', Enumerable.Range(0, 2000).Select(term => $"erf(sin(x+{term}))"));
        string slow = folder.Write("case.toml", $"""
            degree = 6
            grid.cells = [300, 300]
            equation.source = "{costly}"
            boundary.all.value = 0
            """);
        var start = new ProcessStartInfo("dotnet", [Tool.Assembly, "solve", slow, "--out", earlier]);
        start.RedirectStandardError = true;
        using Process process = Process.Start(start)!;
        try
        {
            // Processor time, unlike the clock, shows that the solve has begun on a busy machine too.
            while (!process.WaitForExit(50) && process.TotalProcessorTime < TimeSpan.FromSeconds(3))
            {
                process.Refresh();
            }

            // A shell starts background jobs with SIGINT ignored; SIGTERM takes the same path.
            Processes.Run(kill, ["-TERM", $"{process.Id}"]);
            Assert.True(process.WaitForExit(TimeSpan.FromMinutes(1)));
            Assert.Equal(
                (130, "error: interrupted. No file was changed."),
                (process.ExitCode, process.StandardError.ReadToEnd().Trim()));
            Assert.Equal("kept", File.ReadAllText(earlier));
            Assert.Equal(2, Directory.GetFiles(folder.Path).Length);
        }
        finally
        {
            process.Kill();
        }
    }
}
