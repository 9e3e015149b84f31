using System.Text;

namespace AesFem.Cli.Output;

/// <summary>Where a command writes: results to one stream, and progress, warnings and errors to the other.</summary>
/// <param name="Output">Takes the results.</param>
/// <param name="Errors">Takes everything else.</param>
/// <param name="IsInteractive">
/// Whether a person is watching <paramref name="Errors"/>, so that it may be redrawn.
/// </param>
/// <param name="HasColour">Whether <paramref name="Errors"/> may be coloured.</param>
internal sealed record Terminal(
    TextWriter Output, TextWriter Errors, bool IsInteractive = false, bool HasColour = false)
{
    public static Terminal OfProcess()
    {
        bool interactive = !Console.IsErrorRedirected && Environment.GetEnvironmentVariable("TERM") != "dumb";

        // The classic console of Windows shows escape codes as text.
        bool colour = interactive && string.IsNullOrEmpty(Environment.GetEnvironmentVariable("NO_COLOR"))
            && (!OperatingSystem.IsWindows() || Environment.GetEnvironmentVariable("WT_SESSION") is not null);
        return new Terminal(
            Console.IsOutputRedirected ? Utf8(Console.OpenStandardOutput()) : Console.Out,
            Console.IsErrorRedirected ? Utf8(Console.OpenStandardError()) : Console.Error,
            interactive,
            colour);
    }

    public void Note(string message) => Errors.WriteLine(Format.Printable(message));

    public void Fail(string message) => Labelled("error", "\e[1;31m", message);

    public void Warn(IEnumerable<Warning> warnings)
    {
        foreach (Warning warning in warnings)
        {
            Labelled("warning", "\e[1;33m", $"{warning.Message} [{warning.Code}]");
        }
    }

    private void Labelled(string label, string colour, string message) =>
        Errors.WriteLine((HasColour ? $"{colour}{label}:\e[0m " : $"{label}: ") + Format.Printable(message));

    /// <summary>A pipe gets UTF-8 whatever the machine's code page.</summary>
    private static StreamWriter Utf8(Stream stream) => new(stream, new UTF8Encoding(false)) { AutoFlush = true };
}
