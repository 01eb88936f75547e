using System.Globalization;
using System.IO.Compression;
using Residua.Acquisition.Units;
using Residua.Engine.Calibration;
using Residua.Engine.Models;

namespace Residua.Acquisition.Recordings;

/// <summary>
/// Streams a recording as frames of one model. It reads synchronously, so copy a request body to a file or to memory
/// first. Bad input throws <see cref="InvalidInputException"/> with the file, line and cause.
/// </summary>
internal sealed class RecordingReader : IDisposable
{
    private readonly StreamReader text;
    private readonly (int Column, Unit Unit)[] sources;
    private long line = 1;

    private RecordingReader(Stream stream, string name, MachineModel model, Action<string>? warn)
    {
        (Name, Model) = (name, model);
        bool zipped = stream.ReadByte() == 0x1F;
        stream.Position = 0;
        text = new StreamReader(zipped ? new GZipStream(stream, CompressionMode.Decompress) : stream);
        List<string[]> header = [.. (text.ReadLine() ?? "").Split(',').Select(cell => cell.Split('[', ']').Select(part => part.Trim()).ToArray())];
        sources = [.. model.Channels.Prepend(new Channel("time", Quantity.Time, ChannelRole.Ambient)).Select(channel =>
            header.FindIndex(cell => cell[0].Equals(channel.Name, StringComparison.OrdinalIgnoreCase)) is >= 0 and var column
                ? (column, Unit.Parse(header[column].ElementAtOrDefault(1) ?? "", channel))
                : channel.Optional ? (-1, Unit.None) : throw new InvalidInputException($"{name}, line 1: there is no column for {channel.Name}."))];
        foreach (int unused in Enumerable.Range(0, header.Count).Except(sources.Select(source => source.Column)))
        {
            warn?.Invoke($"{name}: the model does not use the column {header[unused][0]}.");
        }
    }

    /// <summary>What messages call the recording.</summary>
    public string Name { get; }

    public MachineModel Model { get; }

    /// <summary>Opens a file and reads its header. <paramref name="warn"/> gets a sentence for whatever is skipped.</summary>
    public static RecordingReader Open(string path, MachineModel model, Action<string>? warn = null) => Open(File.OpenRead(path), path, model, warn);

    /// <summary>Reads the header from a stream, which the reader then owns. The format is told from the content, not the name.</summary>
    public static RecordingReader Open(Stream stream, string name, MachineModel model, Action<string>? warn = null) => new(stream, name, model, warn);

    /// <summary>Writes the next frame, in SI and in the order of the model's channels, with NaN where there is no sample.</summary>
    /// <returns>False at the end of the recording.</returns>
    public bool TryRead(out double time, Span<double> frame)
    {
        time = double.NaN;
        if (text.ReadLine()?.Split(',') is not { } cells)
        {
            return false;
        }

        line++;
        double Value(int i) => sources[i].Unit.ToSi(
            double.TryParse(cells.ElementAtOrDefault(sources[i].Column), CultureInfo.InvariantCulture, out double value) ? value : double.NaN);
        time = double.IsFinite(Value(0)) ? Value(0) : throw new InvalidInputException($"{Name}, line {line}: the time is no number.");
        for (int i = 1; i < sources.Length; i++)
        {
            frame[i - 1] = Value(i);
        }

        return true;
    }

    /// <summary>The rest of the recording, in memory.</summary>
    public Recording ReadAll()
    {
        List<double> times = [];
        List<double[]> frames = [];
        for (double[] frame = new double[Model.Channels.Count]; TryRead(out double time, frame); frame = new double[frame.Length])
        {
            times.Add(time);
            frames.Add(frame);
        }

        return new Recording(Name, times, frames);
    }

    public void Dispose() => text.Dispose();
}
