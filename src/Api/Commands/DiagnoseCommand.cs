using System.CommandLine;
using Residua.Acquisition.Recordings;
using Residua.Acquisition.Recordings.Writers;
using Residua.Engine.Models;
using Residua.Engine.Monitoring;

namespace Residua.Api.Commands;

internal static class DiagnoseCommand
{
    public static Command Create(Terminal terminal)
    {
        Option<string> model = Inputs.ModelOption();
        Argument<string[]> files = Inputs.FilesArgument("The recordings, each of one flight.");
        Option<bool> json = Inputs.JsonOption();
        var series = new Option<string>("--series")
        {
            Description = "Also write the readings, estimates and test statistics of every frame: to a file, or for several recordings to a folder.",
            HelpName = "OUT",
        };
        var command = new Command("diagnose", "Diagnose each recording on its own, from the model's baseline.") { model, files, json, series };
        return command.Does((parsed, cancellation) =>
        {
            string modelName = parsed.GetRequiredValue(model);
            MachineModel machine = Inputs.Model(modelName);
            string[] paths = parsed.GetRequiredValue(files);
            string[]? outputs = parsed.GetValue(series) is { } target ? SeriesPaths(target, paths) : null;
            Action<Diagnosis> print = parsed.GetValue(json) ? terminal.Json : diagnosis => DiagnosisReport.Print(diagnosis, machine, terminal);
            return FileBatch.Run(
                paths,
                (index, warn) =>
                {
                    using OutputFile? output = outputs is null ? null : new OutputFile(outputs[index], paths.Append(modelName));
                    return Diagnose(paths[index], machine, warn, output is null ? null : (output, RecordingWriter.FormatOf(outputs![index])), cancellation);
                },
                (_, diagnosis) => print(diagnosis),
                terminal,
                cancellation);
        });
    }

    public static Diagnosis Diagnose(
        string path, MachineModel model, Action<string> warn, (OutputFile File, RecordingFormat Format)? series, CancellationToken cancellation)
    {
        using var reader = RecordingReader.Open(path, model, warn);
        IMonitor monitor = model.CreateMonitor();
        Diagnosis diagnosis = series is var (file, format)
            ? RunWithSeries(reader, monitor, file, format, cancellation)
            : Diagnosis.Run(reader, monitor, cancellation: cancellation);

        // A list of no faults must not pass for a clean bill of health.
        if (2 * diagnosis.MonitoredFrames < diagnosis.Frames && diagnosis.CannotTell.MaxBy(spell => spell.Frames) is { } longest)
        {
            warn($"{path}: only {diagnosis.MonitoredFrames} of {diagnosis.Frames} frames could be judged. "
                + $"The longest gap: {DiagnosisReport.Describe(longest)}");
        }

        return diagnosis;
    }

    private static Diagnosis RunWithSeries(RecordingReader reader, IMonitor monitor, OutputFile file, RecordingFormat format, CancellationToken cancellation)
    {
        (string, Quantity)[] columns =
        [
            .. reader.Model.Channels.Select(channel => (channel.Name, channel.Quantity)),
            .. monitor.Signals.Select(signal => (signal.Name, signal.Quantity)),
            ("monitoring", Quantity.Ratio),
        ];
        var writer = RecordingWriter.Create(file.Stream, format, columns);
        double[] row = new double[columns.Length];
        void Write(double time, ReadOnlySpan<double> frame)
        {
            frame.CopyTo(row);
            monitor.ReadSignals(row.AsSpan(frame.Length..^1));
            row[^1] = monitor.Status.State == MonitorState.Monitoring ? 1 : 0;
            writer.Write(time, row);
        }

        Diagnosis diagnosis = Diagnosis.Run(reader, monitor, Write, cancellation);
        writer.Complete();
        file.Commit();
        return diagnosis;
    }

    /// <summary>In a folder, each series is named after its recording, and numbered too if two recordings share a name.</summary>
    private static string[] SeriesPaths(string target, string[] recordings)
    {
        bool isFolder = Directory.Exists(target) || Path.EndsInDirectorySeparator(target);
        if (!isFolder && recordings.Length == 1)
        {
            return [target];
        }

        if (!isFolder && (File.Exists(target) || Path.GetExtension(target) is ".csv" or ".gz" or ".parquet"))
        {
            throw new InvalidInputException($"{target}: with several recordings, --series must name a folder.");
        }

        string[] names =
            [.. recordings.Select(path => Path.GetFileNameWithoutExtension(path.EndsWith(".gz", StringComparison.OrdinalIgnoreCase) ? path[..^3] : path))];
        bool clash = names.Distinct(StringComparer.OrdinalIgnoreCase).Count() < names.Length;
        return [.. names.Select((name, index) => Path.Combine(target, $"{(clash ? $"{index + 1}-" : "")}{name}.series.csv"))];
    }
}
