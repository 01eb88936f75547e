using Residua.Api.Commands;

return await CommandLine.RunAsync(args, Terminal.OfProcess());
