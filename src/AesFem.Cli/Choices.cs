namespace AesFem.Cli;

/// <summary>The words by which case files, flags and the output name the members of an enumeration.</summary>
internal static class Choices
{
    public static Choices<Method> Methods { get; } = new(
        "method",
        ["aes", "aes1", "aes2", "gfd", "fem"],
        [Method.Aes, Method.Aes1, Method.Aes2, Method.Gfd, Method.Fem]);

    /// <summary>Whether the engine is PETSc.</summary>
    public static Choices<bool> Engines { get; } = new("engine", ["managed", "petsc"], [false, true]);

    public static Choices<Preconditioner> Preconditioners { get; } = new(
        "preconditioner",
        ["auto", "amg", "ilu", "ilut", "ic", "gauss-seidel", "none"],
        [
            Preconditioner.Auto, Preconditioner.Amg, Preconditioner.Ilu, Preconditioner.Ilut, Preconditioner.Ic,
            Preconditioner.GaussSeidel, Preconditioner.None,
        ]);
}

internal sealed class Choices<T>(string kind, string[] words, T[] values)
{
    public string[] Words { get; } = words;

    public string WordFor(T value) => Words[Array.IndexOf(values, value)];

    public T Parse(string word) => Names.Match(word.Trim().Replace('_', '-'), Words) is string known
        ? values[Array.IndexOf(Words, known)]
        : throw new ArgumentException(
            $"there is no {kind} {Names.Quote(word)}. {Names.Suggest(word, Words, "Choose from")}");
}
