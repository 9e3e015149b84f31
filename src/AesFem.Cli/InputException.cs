namespace AesFem.Cli;

/// <summary>
/// A fault in a case file or a flag. The message is for the user, and already says where the fault is.
/// </summary>
internal sealed class InputException(string message) : Exception(message)
{
    /// <summary>The library's message, without the name of a C# parameter that the user never typed.</summary>
    public static string Describe(Exception fault) => fault is ArgumentException { ParamName: string parameter }
        ? fault.Message.Split($" (Parameter '{parameter}')")[0]
        : fault.Message;
}
