using System.Runtime.InteropServices;

namespace AesFem.Formats;

/// <summary>
/// Writes a file so that an earlier one is replaced only by a whole new one, and nothing else is left.
/// </summary>
internal static class SafeFile
{
    /// <summary>Refuses a path that cannot be written, before any work is spent on its content.</summary>
    public static void Check(string path)
    {
        ArgumentException.ThrowIfNullOrWhiteSpace(path);
        if (Directory.Exists(path))
        {
            throw new MeshFileException($"{path}: this is a folder. Name a file to write.");
        }

        if (Path.GetDirectoryName(Path.GetFullPath(path)) is var folder && !Directory.Exists(folder))
        {
            throw new MeshFileException($"{path}: the folder {folder} does not exist. Create it, or choose another.");
        }
    }

    public static void Write(string path, Action<Stream> write, CancellationToken cancellation = default)
    {
        Check(path);
        string? temporary = null;
        bool interrupted = false;

        // Ctrl-C may end the process without unwinding this thread.
        using var onInterrupt = PosixSignalRegistration.Create(PosixSignal.SIGINT, _ =>
        {
            Volatile.Write(ref interrupted, true);
            Remove(temporary);
        });
        try
        {
            var file = new FileInfo(path);
            string target = file.LinkTarget is null ? file.FullName : file.ResolveLinkTarget(true)!.FullName;
            temporary = Path.Combine(Path.GetDirectoryName(target)!, $".aesfem-{Path.GetRandomFileName()}.tmp");
            using (
                var stream = new FileStream(temporary, FileMode.CreateNew, FileAccess.Write, FileShare.Delete, 1 << 16))
            {
                write(stream);
            }

            cancellation.ThrowIfCancellationRequested();
            if (!OperatingSystem.IsWindows() && File.Exists(target))
            {
                File.SetUnixFileMode(temporary, File.GetUnixFileMode(target));
            }

            File.Move(temporary, target, overwrite: true);
        }
        catch (Exception fault) when (fault is IOException or UnauthorizedAccessException)
        {
            throw Volatile.Read(ref interrupted)
                ? new OperationCanceledException($"Writing {path} was interrupted.", fault)
                : new MeshFileException(
                    $"{path}: the file cannot be written, and any earlier one is kept. "
                        + (
                            temporary is null
                                ? fault.Message
                                : fault.Message.Replace(temporary, path, StringComparison.Ordinal)),
                    fault);
        }
        finally
        {
            Remove(temporary);
        }
    }

    private static void Remove(string? temporary)
    {
        try
        {
            if (temporary is not null)
            {
                File.Delete(temporary);
            }
        }
        catch (Exception fault) when (fault is IOException or UnauthorizedAccessException)
        {
            // The fault that stopped the writing is the one to report.
        }
    }
}
