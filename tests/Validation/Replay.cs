using Residua.Engine.Calibration;
using Residua.Engine.Models;
using Residua.Engine.Monitoring;

namespace Residua.Validation;

internal static class Replay
{
    /// <summary>A monitor that has seen the whole recording.</summary>
    public static IMonitor Diagnose(this MachineModel model, Recording recording, Action<double, IMonitor>? afterFrame = null)
    {
        IMonitor monitor = model.CreateMonitor();
        foreach (var (time, frame) in recording.Times.Zip(recording.Frames))
        {
            monitor.Update(time, frame);
            afterFrame?.Invoke(time, monitor);
        }

        return monitor;
    }

    public static Recording Where(this Recording recording, Func<double, bool> keep)
    {
        int[] kept = [.. Enumerable.Range(0, recording.Times.Count).Where(i => keep(recording.Times[i]))];
        return recording with { Times = [.. kept.Select(i => recording.Times[i])], Frames = [.. kept.Select(i => recording.Frames[i])] };
    }
}
