namespace AesFem.Cli.Output;

/// <summary>Where there is no terminal to draw a bar on, gives each pass of an accuracy a line.</summary>
internal sealed class PassLog(Terminal terminal, string lead) : IProgress<SolveProgress>
{
    public void Report(SolveProgress value)
    {
        if (value.Finished is Pass pass)
        {
            terminal.Note($"{lead}pass {value.Pass}: {Format.Count(pass.Nodes)} nodes, "
                + $"{Format.Count(pass.Unknowns)} unknowns, order {pass.Order}, "
                + $"accuracy {Format.Rough(pass.Accuracy)}, {Format.Fixed(pass.Time.TotalSeconds, 2)} s");
        }
    }
}
