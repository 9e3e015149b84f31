namespace AesFem.Cli.Formulas;

/// <summary>
/// The paths that an output's formula may hold, such as regions."hot die".max: names, indices and names in quotes, with
/// full stops between them.
/// </summary>
internal static class ResultPaths
{
    /// <summary>The length of the path that the text starts with, or 0. A path does not start with an index.</summary>
    public static int Length(ReadOnlySpan<char> text)
    {
        int length = text is [>= '0' and <= '9', ..] ? 0 : StepLength(text);
        while (length > 0 && text[length..] is ['.', .. var rest] && StepLength(rest) is > 0 and int step)
        {
            length += 1 + step;
        }

        return length;
    }

    /// <summary>The path without its quotes.</summary>
    public static string Plain(string path)
    {
        List<string> steps = [];
        for (int start = 0; start < path.Length; start++)
        {
            string step = path.Substring(start, StepLength(path.AsSpan(start)));
            steps.Add(step is ['"' or '\'', ..] ? step[1..^1] : step);
            start += step.Length;
        }

        return string.Join('.', steps);
    }

    private static int StepLength(ReadOnlySpan<char> text)
    {
        if (text is ['"' or '\'', .. var rest])
        {
            return rest.IndexOf(text[0]) is >= 0 and int inside ? inside + 2 : 0;
        }

        int length = 0;
        while (length < text.Length && (char.IsLetterOrDigit(text[length]) || text[length] == '_'))
        {
            length++;
        }

        return length;
    }
}
