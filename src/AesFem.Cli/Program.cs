using AesFem.Cli.Commands;
using AesFem.Cli.Output;

Launch.KeepOutputPlain();
return CommandLine.Run(args, Terminal.OfProcess());
