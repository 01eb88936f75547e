using Residua.Engine.Faults;
using Residua.Engine.Models;
using Residua.Engine.Simulation;

namespace Residua.Acquisition.Sources;

/// <summary>A simulated flight that takes injections from other threads while it is read.</summary>
internal sealed class SimulatorSource(MachineModel model, SimulationSettings settings) : IFrameSource
{
    private readonly Lock gate = new();
    private readonly ISimulator simulator = model.CreateSimulator(settings);
    private double latest;

    public int Width => model.Channels.Count;

    public bool HasScriptedFaults => simulator.HasScriptedFaults;

    public bool TryRead(out double time, Span<double> frame)
    {
        lock (gate)
        {
            bool read = simulator.TryNext(out time, frame);
            latest = read ? time : latest;
            return read;
        }
    }

    /// <returns>The time of the last frame without the fault.</returns>
    public double Inject(int id, Injection injection)
    {
        lock (gate)
        {
            simulator.Inject(id, injection);
            return latest;
        }
    }

    /// <returns>The time of the last frame with the fault.</returns>
    public double Remove(int id)
    {
        lock (gate)
        {
            simulator.Remove(id);
            return latest;
        }
    }

    public void Dispose()
    {
    }
}
