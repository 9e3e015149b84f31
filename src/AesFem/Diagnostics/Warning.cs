namespace AesFem;

/// <summary>A reason to doubt a mesh or a result.</summary>
/// <param name="Code">A stable name for programs to match on, such as <c>inverted-cells</c>.</param>
/// <param name="Message">What was found, where, and what to do about it.</param>
public sealed record Warning(string Code, string Message)
{
    /// <summary>The code and the message.</summary>
    public override string ToString() => $"{Code}: {Message}";
}
