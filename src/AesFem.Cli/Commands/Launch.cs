using System.Diagnostics.CodeAnalysis;
using System.Globalization;
using System.Runtime.CompilerServices;
using AesFem.Cli.Output;

namespace AesFem.Cli.Commands;

/// <summary>This process's place among those that mpirun or srun started, and the engine that joins them.</summary>
internal static class Launch
{
    /// <summary>The variables of Open MPI, of MPICH's family and of Slurm, which are known before MPI starts.</summary>
    private static readonly (string Rank, string Size)[] Variables =
    [
        ("OMPI_COMM_WORLD_RANK", "OMPI_COMM_WORLD_SIZE"),
        ("PMI_RANK", "PMI_SIZE"),
        ("SLURM_PROCID", "SLURM_STEP_NUM_TASKS"),
    ];

    /// <summary>Long enough for the launcher to end the job after rank 0 has failed.</summary>
    private static readonly TimeSpan Grace = TimeSpan.FromSeconds(5);

    private static Engine? started;

    /// <summary>
    /// Open MPI's mpirun gives each rank a terminal even when its own output goes to a file, and the runtime would
    /// send that terminal escape codes. Call this before the console is first used.
    /// </summary>
    public static void KeepOutputPlain()
    {
        if (Number(Variables[0].Rank) is not null)
        {
            Environment.SetEnvironmentVariable("TERM", "dumb");
        }
    }

    /// <summary>Starts the engine that the flag asks for. The managed one is null.</summary>
    /// <param name="petsc">Whether the flag says petsc or managed; null without it.</param>
    /// <param name="terminal">Takes a warning.</param>
    public static Engine? StartEngine(bool? petsc, Terminal terminal)
    {
        (int rank, int size) = Place();
        if (petsc is true)
        {
            Engine engine = StartPetsc();
            return started = engine.Ranks >= size
                ? engine
                : throw new InputException($"{size} processes were started, but PETSc's MPI joins {engine.Ranks}. "
                    + "Start them with the mpirun of the MPI that PETSc was built with, or give srun the right --mpi.");
        }

        if (size > 1 && petsc is null)
        {
            throw new InputException($"{size} processes were started, and each would solve the whole case. Add "
                + "--engine petsc to share one solve among them, or --engine managed if each has a case of its own.");
        }

        if (size > 1 && rank == 0)
        {
            terminal.Warn([new Warning("separate-ranks", $"each of the {size} processes solves and writes alone.")]);
        }

        return null;
    }

    /// <summary>
    /// Whether this process should print its failure. An engine shares failures, so rank 0 speaks for all. Without one,
    /// another rank waits: if rank 0 failed too, the launcher ends the job first.
    /// </summary>
    public static bool AwaitTurnToFail()
    {
        if (started is null && Place().Rank > 0)
        {
            Thread.Sleep(Grace);
        }

        return started is null or { Rank: 0 };
    }

    /// <summary>Kept apart, so that AesFem.Petsc is loaded only when it is called.</summary>
    [MethodImpl(MethodImplOptions.NoInlining)]
    [SuppressMessage("Performance", "CA1859", Justification = "Naming the type would load it with the caller.")]
    private static Engine StartPetsc() => Petsc.PetscEngine.Start();

    private static (int Rank, int Size) Place()
    {
        foreach ((string rankName, string sizeName) in Variables)
        {
            if (Number(rankName) is int rank && Number(sizeName) is int size)
            {
                return (rank, size);
            }
        }

        return (0, 1);
    }

    private static int? Number(string variable) =>
        int.TryParse(Environment.GetEnvironmentVariable(variable), CultureInfo.InvariantCulture, out int number)
            ? number
            : null;
}
