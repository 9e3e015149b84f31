using AesFem.Cli.Commands;
using AesFem.Cli.Output;

return CommandLine.Run(args, Terminal.OfProcess());
