using System.Runtime.InteropServices;

namespace AesFem.Cli.Commands;

/// <summary>
/// While it lives, Ctrl-C cancels the solve instead of ending the process, so that the terminal is restored and a
/// file being written is finished. A second Ctrl-C ends the process at once.
/// </summary>
internal sealed class Interruption : IDisposable
{
    private readonly CancellationTokenSource source = new();
    private readonly PosixSignalRegistration interrupt, terminate;

    public Interruption()
    {
        interrupt = PosixSignalRegistration.Create(PosixSignal.SIGINT, Cancel);
        terminate = PosixSignalRegistration.Create(PosixSignal.SIGTERM, Cancel);
    }

    public CancellationToken Token => source.Token;

    // The source is left to the collector: it holds no handle, and a late signal may still reach it.
    public void Dispose()
    {
        interrupt.Dispose();
        terminate.Dispose();
    }

    private void Cancel(PosixSignalContext signal)
    {
        signal.Cancel = !source.IsCancellationRequested;
        source.Cancel();
    }
}
