using System.CommandLine;
using System.CommandLine.Help;
using System.CommandLine.Invocation;
using AesFem.Cli.Output;

namespace AesFem.Cli.Commands;

/// <summary>
/// Reads the arguments, runs the command, and turns each kind of failure into a message and an exit code.
/// </summary>
internal static class CommandLine
{
    public const int Success = 0, BadInput = 2, NotConverged = 3, Interrupted = 130;

    private const string Examples = """
        aesfem init                    write a small case to start from
        aesfem solve case.toml         solve it
        aesfem inspect part.msh        see a mesh's groups and quality
        aesfem init part.msh           write a case that lists those groups
        aesfem study part.toml         see how the results change as the mesh is refined
        aesfem sweep part.toml --set h=10,20,40    or as a constant changes
        """;

    public static int Run(string[] arguments, Terminal terminal)
    {
        try
        {
            return Invoke(arguments, terminal);
        }
        catch (Exception fault) when (Explain(fault) is (int code, string message))
        {
            if (Launch.AwaitTurnToFail())
            {
                terminal.Fail(message);
            }

            return code;
        }
    }

    public static (int Code, string Message)? Explain(Exception fault) => fault switch
    {
        ConvergenceException => (NotConverged, fault.Message),
        InputException or AesFemException or IOException or UnauthorizedAccessException => (BadInput, fault.Message),
        OutOfMemoryException =>
            (BadInput, "the problem is too large for the memory. Use a coarser mesh or a lower order."),
        OperationCanceledException => (Interrupted, "interrupted. No file was changed."),
        _ => null,
    };

    private static int Invoke(string[] arguments, Terminal terminal)
    {
        var help = new HelpOption();
        var root = new Command(
            "aesfem", "Solves diffusion, convection and reaction on meshes of triangles and tetrahedra.")
        {
            new SolveCommand(terminal),
            new InspectCommand(terminal),
            new InitCommand(terminal),
            new StudyCommand(terminal),
            new SweepCommand(terminal),
            new SchemaCommand(terminal),
            help,
            new VersionOption(),
        };
        help.Action = new HelpWithExamples((HelpAction)help.Action!);

        // A file may be called @part.msh, so there are no response files.
        var configuration = new ParserConfiguration { ResponseFileTokenReplacer = null };
        ParseResult parsed = root.Parse(arguments.Length == 0 ? ["--help"] : arguments, configuration);
        return parsed.Action is ParseErrorAction
            ? throw new InputException(Misuse(parsed))
            : parsed.Invoke(new InvocationConfiguration
            {
                Output = terminal.Output,
                Error = terminal.Errors,
                EnableDefaultExceptionHandler = false,
            });
    }

    private static string Misuse(ParseResult parsed)
    {
        Command command = parsed.CommandResult.Command;
        if (command is not Verb)
        {
            string word = parsed.UnmatchedTokens.Count > 0 ? parsed.UnmatchedTokens[0] : "";
            return word.EndsWith(".toml", StringComparison.OrdinalIgnoreCase)
                ? $"a command comes first: aesfem solve {word}"
                : $"there is no command {Names.Quote(word)}. "
                    + Names.Suggest(word, [.. command.Subcommands.Select(verb => verb.Name)], "The commands are");
        }

        // An unknown flag is taken for the file if it comes first, so every word is looked at.
        string[] flags = [.. command.Options.Select(option => option.Name)];
        string? unknown = parsed.Tokens.Select(token => token.Value.Split('=')[0])
            .FirstOrDefault(word => word is ['-', not (>= '0' and <= '9'), ..] and not "--" && !flags.Contains(word));
        return unknown is not null
            ? $"{command.Name} has no flag {unknown}. {Names.Suggest(unknown, flags, "It takes")}"
            : $"{parsed.Errors[0].Message} See `aesfem {command.Name} --help`.";
    }

    private sealed class HelpWithExamples(HelpAction standard) : SynchronousCommandLineAction
    {
        public override bool ClearsParseErrors => true;

        public override int Invoke(ParseResult parseResult)
        {
            standard.Invoke(parseResult);
            TextWriter output = parseResult.InvocationConfiguration.Output;
            output.WriteLine("Examples:");
            foreach (string line in ((parseResult.CommandResult.Command as Verb)?.Examples ?? Examples).Split('\n'))
            {
                output.WriteLine($"  {line}");
            }

            return Success;
        }
    }
}
