using AesFem.Tests.Cli;

namespace AesFem.Tests.Petsc;

/// <summary>
/// Runs programs under Open MPI on this machine alone. A test that does is skipped without it or PETSc.
/// </summary>
internal static class Mpi
{
    public static Dictionary<string, string> Settings(string petscOptions = "") => new()
    {
        ["PETSC_OPTIONS"] = petscOptions,
        ["OMPI_ALLOW_RUN_AS_ROOT"] = "1",
        ["OMPI_ALLOW_RUN_AS_ROOT_CONFIRM"] = "1",
        ["OMPI_MCA_btl"] = "self,vader",
        ["OMPI_MCA_oob_tcp_if_include"] = "lo",

        // Other tests share the cores, so a waiting rank must not spin.
        ["OMPI_MCA_mpi_yield_when_idle"] = "1",

        // After a rank fails, mpirun would pause between its signals to the others.
        ["OMPI_MCA_odls_base_sigkill_timeout"] = "0",
    };

    /// <summary>Runs mpirun with these words, such as "-n", "2" and a program.</summary>
    public static Finished Run(
        IEnumerable<string> words, string? folder = null, Dictionary<string, string>? settings = null)
    {
        string launcher = Repository.Program("mpirun");
        Repository.Require(
            Environment.GetEnvironmentVariable("PETSC_DIR") is not null || Directory.Exists("/usr/lib/petscdir"),
            "PETSc");
        return Processes.Run(
            launcher, ["--quiet", "--oversubscribe", "--bind-to", "none", .. words], folder, settings ?? Settings());
    }

    /// <summary>The words that make these many ranks solve a case on PETSc.</summary>
    public static string[] Solve(int ranks, string path, params string[] flags) =>
        ["-n", $"{ranks}", "dotnet", Tool.Assembly, "solve", path, "--engine", "petsc", .. flags];

    /// <summary>The only line that a failed job printed.</summary>
    public static string Refusal(Finished job, int exitCode = 2)
    {
        Assert.True(job.ExitCode == exitCode, $"exit {job.ExitCode}: {job.Errors}");
        Assert.Equal("", job.Output);
        return Assert.Single(job.Errors.Trim().Split('\n'));
    }
}
