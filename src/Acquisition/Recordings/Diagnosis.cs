using Residua.Engine.Faults;
using Residua.Engine.Monitoring;

namespace Residua.Acquisition.Recordings;

/// <summary>What a monitor made of one recording. Serialize it with <see cref="ResultJson.Options"/>.</summary>
/// <param name="File">The recording's name.</param>
/// <param name="Frames">How many frames it held.</param>
/// <param name="Faults">Every fault that was raised, cleared ones too.</param>
/// <param name="Health">The last health estimate.</param>
/// <param name="MonitoredFrames">The frames in which a fault would have been seen.</param>
/// <param name="CannotTell">When the monitor could not judge the machine, and why.</param>
internal sealed record Diagnosis(
    string File, long Frames, IReadOnlyList<Fault> Faults, IReadOnlyDictionary<string, Estimate> Health,
    long MonitoredFrames, IReadOnlyList<BlindSpell> CannotTell)
{
    /// <summary>Called with each frame once the monitor has taken it.</summary>
    public delegate void FrameObserver(double time, ReadOnlySpan<double> frame);

    /// <summary>Feeds the rest of a recording to a monitor.</summary>
    public static Diagnosis Run(RecordingReader reader, IMonitor monitor, FrameObserver? observe = null, CancellationToken cancellation = default)
    {
        double[] frame = new double[reader.Model.Channels.Count];
        var log = new StatusLog();
        while (reader.TryRead(out double time, frame))
        {
            cancellation.ThrowIfCancellationRequested();
            monitor.Update(time, frame);
            log.Add(time, monitor.Status);
            observe?.Invoke(time, frame);
        }

        return new Diagnosis(reader.Name, log.Frames, monitor.Faults, monitor.Health.Values, log.MonitoredFrames, log.Spells);
    }
}
