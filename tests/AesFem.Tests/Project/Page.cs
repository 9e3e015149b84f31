using System.Text.RegularExpressions;

namespace AesFem.Tests.Project;

/// <summary>A fenced block: the words after its opening fence, its first line's number, and its text.</summary>
internal sealed record Block(string Tag, int Line, string Text)
{
    public string[] Lines => Text.Split('\n', StringSplitOptions.RemoveEmptyEntries | StringSplitOptions.TrimEntries);
}

/// <summary>A page of the manual, whose blocks are run as docs/contributing.md describes.</summary>
internal sealed partial record Page(string Name, string Text)
{
    private const string FileTag = " file=";

    public bool HasCode => new[] { "csharp", "fsharp", "sh run" }.Any(tag => Tagged(tag).Length > 0);

    private IEnumerable<Block> Blocks => Fence().Matches(Text).Select(match => new Block(
        match.Groups["tag"].Value.Trim(),
        Text.AsSpan(0, match.Groups["text"].Index).Count('\n') + 1,
        Regex.Replace(match.Groups["text"].Value, "(?m)^" + match.Groups["indent"].Value, "")));

    /// <summary>Writes the page's files, then runs its commands, its C# and its F#. Returns what went wrong.</summary>
    public List<string> Run(TemporaryFolder folder)
    {
        foreach (Block file in Blocks.Where(block => block.Tag.Contains(FileTag, StringComparison.Ordinal)))
        {
            folder.Write(file.Tag.Split(FileTag)[1], file.Text);
        }

        List<Finished> runs =
            [.. Tagged("sh run").SelectMany(block => block.Lines).Select(line => Command(line, folder))];
        if (Tagged("csharp") is { Length: > 0 } csharp)
        {
            runs.Add(Snippets.RunCSharp(Name, csharp, folder));
        }

        if (Tagged("fsharp") is { Length: > 0 } fsharp)
        {
            runs.Add(Snippets.RunFSharp(Name, fsharp, folder));
        }

        string printed = string.Concat(runs.Select(run => run.Output));
        return
        [
            .. runs.Where(run => run.ExitCode != 0)
                .Select(run => $"{Name}: exit code {run.ExitCode}\n{run.Output}{run.Errors}"),
            .. Tagged("output").SelectMany(block => block.Lines).Where(line => !Shows(printed, line))
                .Select(line => $"{Name} shows \"{line}\", but its code printed:\n{printed}"),
        ];
    }

    private static Finished Command(string line, TemporaryFolder folder) => line.Split(' ') switch
    {
        ["aesfem", .. var words] => Processes.Run("dotnet", [Cli.Tool.Assembly, .. words], folder.Path),
        var words => Processes.Run(Repository.Program(words[0]), words[1..], folder.Path),
    };

    /// <summary>Whether a line was printed, however it was spaced. An ellipsis stands for any text.</summary>
    private static bool Shows(string printed, string line)
    {
        IEnumerable<string> words = line.Split(' ', StringSplitOptions.RemoveEmptyEntries).Select(Regex.Escape);
        return Regex.IsMatch(printed, $@"(?m)^ *{string.Join(" +", words).Replace("…", ".*")}\s*$");
    }

    [GeneratedRegex(@"^(?<indent> *)```(?<tag>.*)\n(?<text>(?:.*\n)*?) *```$", RegexOptions.Multiline)]
    private static partial Regex Fence();

    private Block[] Tagged(string tag) => [.. Blocks.Where(block => block.Tag == tag)];
}
