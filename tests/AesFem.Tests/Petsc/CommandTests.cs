using System.Text.Json.Nodes;
using AesFem.Tests.Cli;

namespace AesFem.Tests.Petsc;

/// <summary>The command line under mpirun.</summary>
public sealed class CommandTests : IDisposable
{
    private const string Heated = Tool.Fixed + "[equation]\nsource = 1\n";

    private readonly TemporaryFolder folder = new();

    private string Case => folder.Write("case.toml", Heated);

    public void Dispose() => folder.Dispose();

    [Fact]
    public void One_rank_prints_and_each_writes_a_piece()
    {
        string sink = Repository.File("examples/heat-sink/heat-sink.toml");
        Finished job = Mpi.Run(
            Mpi.Solve(2, sink, "--order", "2", "--no-bars", "--json", "--out", folder.File("u.pvtu")));
        Assert.True(job.ExitCode == 0, job.Errors);
        JsonNode shared = JsonNode.Parse(job.Output)!, alone = Tool.Json("solve", sink, "--order", "2");
        Assert.Equal(2, shared.At("solver.ranks"));
        Assert.All(
            ["max", "integral", "probes.corner", "flows.air"],
            key => Assert.Equal(1, shared.At(key) / alone.At(key), 1e-8));
        Assert.Equal(alone.At("cells"), Mesh.Load(folder.File("u_0.vtu")).CellCount + Mesh.Load(
            folder.File("u_1.vtu")).CellCount);
        Assert.Contains("u_1.vtu", File.ReadAllText(folder.File("u.pvtu")));
    }

    [Fact]
    public void A_distributed_case_gives_the_numbers_and_the_file_of_one_process()
    {
        string sink = Repository.File("examples/heat-sink/heat-sink.toml");
        Finished job = Mpi.Run(
            Mpi.Solve(2, sink, "--distribute", "--order", "2", "--json", "--out", folder.File("u.vtu")));
        Assert.True(job.ExitCode == 0, job.Errors);
        JsonNode shared = JsonNode.Parse(job.Output)!, alone = Tool.Json("solve", sink, "--order", "2");
        Assert.All(
            ["nodes", "cells", "max", "integral", "probes.corner", "flows.air"],
            key => Assert.Equal(1, shared.At(key) / alone.At(key), 1e-8));
        Assert.Equal(1, shared.At("uncertainty.probes.corner") / alone.At("uncertainty.probes.corner"), 0.03);
        Assert.Equal(alone.At("cells"), Mesh.Load(folder.File("u.vtu")).CellCount);
    }

    [Fact]
    public void A_mesh_is_not_distributed_without_an_engine() =>
        Assert.Contains("Add --engine petsc", Tool.Refusal(Heated, 2, "--distribute"));

    [Fact]
    public void Two_ranks_run_over_time_and_the_first_saves_the_series()
    {
        string run = folder.Write("run.toml", """
            temperature_unit = "K"
            grid = { cells = [4, 4] }
            equation = { diffusion = "u/300", capacity = 1, initial = 300 }
            boundary.xmin = { emissivity = 0.5, ambient = 400 }
            time = { end = 0.02, step = 0.01 }
            """);
        Finished job = Mpi.Run(Mpi.Solve(2, run, "--json", "--out", folder.File("u.pvd")));
        Assert.True(job.ExitCode == 0, job.Errors);
        Assert.Equal(Tool.Json("solve", run).At("max"), JsonNode.Parse(job.Output)!.At("max"), 1e-4);
        Assert.Equal(3, Directory.GetFiles(folder.File("u_frames")).Length);
    }

    [Fact]
    public void PETSc_options_win_and_a_single_file_is_whole()
    {
        Finished job = Mpi.Run(
            Mpi.Solve(2, Case, "--order", "1", "--json", "--out", folder.File("u.vtu")),
            settings: Mpi.Settings("-ksp_type bcgs -pc_type gamg -ksp_rtol 1e-3"));
        Assert.True(job.ExitCode == 0, job.Errors);
        JsonNode solver = JsonNode.Parse(job.Output)!["solver"]!;
        Assert.Equal("bcgs+gamg", (string?)solver["name"]);
        Assert.InRange(solver.At("iterations"), 1, 4);
        Assert.Equal(81, Mesh.Load(folder.File("u.vtu")).NodeCount);
    }

    [Theory]
    [InlineData("-pc_type nonsense", 2, "nonsense")]
    [InlineData("-pc_type none -ksp_max_it 2", 3, "did not converge: after 2 iterations")]
    public void A_solver_that_fails_says_so_once(string options, int exitCode, string words) =>
        Assert.Contains(words, Mpi.Refusal(Mpi.Run(Mpi.Solve(2, Case), settings: Mpi.Settings(options)), exitCode));

    [Fact]
    public void A_file_that_one_rank_lacks_ends_them_all()
    {
        Finished job = Mpi.Run([.. Mpi.Solve(1, Case), ":", .. Mpi.Solve(1, folder.File("absent.toml"))]);
        Assert.Matches(@"absent\.toml.*\(On rank 1 of 2\.\)", Mpi.Refusal(job));
    }

    [Fact]
    public void An_error_inside_PETSc_on_one_rank_ends_them_all()
    {
        // Only rank 0 opens a viewer's file.
        Finished job = Mpi.Run(Mpi.Solve(2, Case), settings: Mpi.Settings($"-ksp_view ascii:{folder.File("no/view")}"));
        Assert.Matches(@"PETSc failed.*\(On rank 0 of 2\.\)", Mpi.Refusal(job));
    }

    [Fact]
    public void Ranks_without_an_engine_do_not_each_solve() =>
        Assert.Contains(
            "Add --engine petsc", Mpi.Refusal(Mpi.Run(["-n", "2", "dotnet", Tool.Assembly, "solve", Case])));

    [Fact]
    public void A_missing_PETSc_gets_advice()
    {
        Assert.SkipWhen(OperatingSystem.IsWindows(), "needs a system that PETSc runs on");
        Finished job = Processes.Run(
            "dotnet", [Tool.Assembly, "solve", Case, "--engine", "petsc"],
            environment: new() { ["PETSC_DIR"] = folder.Path });
        Assert.Matches("has no libpetsc.*apt install libpetsc-real-dev", Mpi.Refusal(job));
    }

    [Fact]
    public void The_default_engine_needs_no_part_of_the_package()
    {
        foreach (string file in Directory.GetFiles(AppContext.BaseDirectory))
        {
            File.Copy(file, folder.File(Path.GetFileName(file)));
        }

        File.Delete(folder.File("AesFem.Petsc.dll"));
        Finished Solve(string engine) =>
            Processes.Run("dotnet", [folder.File("AesFem.Cli.dll"), "solve", Case, "--engine", engine]);
        Assert.Equal(0, Solve("managed").ExitCode);
        Assert.Contains("AesFem.Petsc", Solve("petsc").Errors);
    }
}
