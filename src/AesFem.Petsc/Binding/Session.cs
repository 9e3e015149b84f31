using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace AesFem.Petsc.Binding;

/// <summary>
/// PETSc's state in this process: its start and end, its errors and its options. MPI starts only once.
/// </summary>
internal static unsafe class Session
{
    /// <summary>MPI_THREAD_SERIALIZED: any thread may call MPI, one at a time, as `await` needs.</summary>
    private const int Serialized = 2;

    /// <summary>PETSC_ERR_MEM.</summary>
    private const int OutOfMemory = 55;

    /// <summary>The command line's exit code for a problem that cannot be solved as given.</summary>
    private const int Refused = 2;

    /// <summary>How long a failed rank waits to learn whether the others failed with it.</summary>
    private static readonly TimeSpan Patience = TimeSpan.FromSeconds(5);

    private static World? world;
    private static string? firstMessage;

    public static World Start(Installation petsc)
    {
        int started = 0;
        Check(Native.PetscInitialized(ref started));
        if (started == 0)
        {
            if (petsc.Find("PETSC_MPI_THREAD_REQUIRED") is not 0 and var required)
            {
                *(int*)required = Serialized;
            }

            // The .NET runtime needs the signals that PETSc would take.
            SetOption("-no_signal_handler", null);
            Check(Initialise());
        }

        Check(Native.PetscPushErrorHandler(&Remember, 0));
        return world = new World(petsc);
    }

    /// <summary>Throws on all the ranks for an error that all have. For an error on some, it ends the job.</summary>
    public static void Check(int code, [CallerArgumentExpression(nameof(code))] string call = "")
    {
        if (code == 0)
        {
            return;
        }

        string reason = code == OutOfMemory
            ? "it ran out of memory. Use more machines, a coarser mesh or a lower order."
            : $"{firstMessage?.Trim().TrimEnd('.') ?? "it gave no reason"} (error {code}). Check PETSC_OPTIONS.";
        string message = $"PETSc failed in {call.Split('(')[0].Split('.')[^1]}: {reason}";
        firstMessage = null;

        // The other ranks may be waiting for this one inside PETSc, where no exception can reach them.
        if (world is not null && !world.AllArrive(Patience))
        {
            Console.Error.WriteLine($"error: {message} (On rank {world.Rank} of {world.Size}.)");
            world.Abort(Refused);
        }

        throw new InvalidProblemException(message);
    }

    public static bool HasPackage(string name)
    {
        int has = 0;
        Check(Native.PetscHasExternalPackage(name, ref has));
        return has != 0;
    }

    /// <summary>An option's value, which may be empty, or null if it is not set.</summary>
    public static string? GetOption(string name)
    {
        const int capacity = 256;
        byte* value = stackalloc byte[capacity];
        int found = 0;
        Check(Native.PetscOptionsGetString(0, null, name, value, capacity, ref found));
        return found != 0 ? Marshal.PtrToStringUTF8((nint)value) : null;
    }

    public static void SetOption(string name, string? value) => Check(Native.PetscOptionsSetValue(0, name, value));

    public static void ClearOption(string name) => Check(Native.PetscOptionsClearValue(0, name));

    /// <summary>
    /// MPI must end on the thread that started it, and no thread of the caller's is at hand when the process exits. So
    /// both happen on a thread that sleeps in between.
    /// </summary>
    private static int Initialise()
    {
        TaskCompletionSource<int> started = new(TaskCreationOptions.RunContinuationsAsynchronously);
        TaskCompletionSource exiting = new();
        var keeper = new Thread(() =>
        {
            started.SetResult(Native.PetscInitializeNoArguments());
            if (started.Task.Result == 0)
            {
                exiting.Task.Wait();
                End();
            }
        })
        { IsBackground = true, Name = "PETSc" };
        keeper.Start();
        AppDomain.CurrentDomain.ProcessExit += (_, _) =>
        {
            exiting.SetResult();
            keeper.Join();
        };
        return started.Task.Result;
    }

    private static void End()
    {
        // PetscFinalize waits for all the ranks, and the others may be waiting for this one.
        if (Environment.ExitCode != 0 && world is not null && !world.AllArrive(Patience))
        {
            world.Abort(Environment.ExitCode);
        }

        if (Native.PetscFinalize() != 0)
        {
            Console.Error.WriteLine($"warning: PETSc did not end cleanly: {firstMessage}");
        }
    }

    /// <summary>Keeps the message from where an error arose, in place of PETSc's printed trace.</summary>
    [UnmanagedCallersOnly]
    private static int Remember(
        nint ranks, int line, byte* function, byte* file, int code, int depth, byte* message, nint context)
    {
        // PETSC_ERROR_INITIAL is 0; the callers on the way out repeat the error.
        if (depth == 0)
        {
            firstMessage = Marshal.PtrToStringUTF8((nint)message);
        }

        return code;
    }
}
