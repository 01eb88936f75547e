using System.CommandLine;
using Residua.Acquisition.Recordings.Writers;
using Residua.Engine.Models;
using Residua.Engine.Simulation;

namespace Residua.Api.Commands;

internal static class SimulateCommand
{
    public static Command Create(Terminal terminal)
    {
        Option<string> model = Inputs.ModelOption();
        var scenario = new Option<string>("--scenario") { Description = "A scenario file, or the name of a built-in one.", HelpName = "S" };
        var seed = new Option<int>("--seed") { Description = "Fixes the noise and the pattern of wear.", HelpName = "N" };
        var output = new Option<string>("--out", "-o")
        {
            Description = "The recording to write: .csv, .csv.gz or .parquet.",
            HelpName = "FILE",
            Required = true,
        };
        return new Command("simulate", "Fly the simulator and record the flight.") { model, scenario, seed, output }.Does((parsed, cancellation) =>
        {
            string modelName = parsed.GetRequiredValue(model), path = parsed.GetRequiredValue(output);
            MachineModel machine = Inputs.Model(modelName);
            ISimulator simulator = Start(machine, parsed.GetValue(scenario), new SimulationSettings { Seed = parsed.GetValue(seed) });
            RecordingFormat format = RecordingWriter.FormatOf(path);
            using var file = new OutputFile(path, modelName, parsed.GetValue(scenario) ?? "");
            var writer = RecordingWriter.Create(file.Stream, format, machine.Channels);
            double[] frame = new double[machine.Channels.Count];
            long frames = 0;
            for (; simulator.TryNext(out double time, frame); frames++)
            {
                cancellation.ThrowIfCancellationRequested();
                writer.Write(time, frame);
            }

            writer.Complete();
            file.Commit();
            terminal.Note($"Wrote {frames} frames ({Terminal.Number(frames * machine.Period)} s) to {path}.");
            return ExitStatus.Done;
        });
    }

    private static ISimulator Start(MachineModel model, string? scenario, SimulationSettings settings)
    {
        if (File.Exists(scenario))
        {
            string text = Inputs.Text(scenario);
            return Inputs.Naming(scenario, () => text.Contains('{')
                ? model.CreateSimulator(settings with { Scenario = text })
                : throw new InvalidInputException("a scenario file must hold a JSON object."));
        }

        return scenario is null || model.ScenarioNames.Contains(scenario)
            ? model.CreateSimulator(settings with { Scenario = scenario })
            : throw new InvalidInputException(
                $"{scenario}: there is no such scenario file or built-in scenario. The built-in ones are: {string.Join(", ", model.ScenarioNames)}.");
    }
}
