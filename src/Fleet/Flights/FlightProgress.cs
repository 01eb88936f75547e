using Residua.Acquisition.Recordings;
using Residua.Engine.Models;
using Residua.Engine.Monitoring;
using Residua.Engine.Trends;
using Residua.Fleet.Ingest;
using Residua.Fleet.Recording;

namespace Residua.Fleet.Flights;

/// <summary>All that a flight's frames have led to so far. It is what a checkpoint holds.</summary>
internal sealed class FlightProgress
{
    public FlightProgress(Guid flight, MachineModel model, HealthState baseline)
    {
        Monitor = model.CreateMonitor(baseline);
        Summariser = new FlightSummariser(model, Monitor.Signals);
        Chunk = new ChunkBuilder(flight, model.Channels.Count + Monitor.Signals.Count);
    }

    public IMonitor Monitor { get; }

    public FlightSummariser Summariser { get; }

    public ChunkBuilder Chunk { get; }

    public StatusLog Statuses { get; } = new();

    public double? FirstTime { get; set; }

    public double? LastTime { get; set; }

    public double LastSample { get; set; } = double.NegativeInfinity;

    /// <summary>How far a live flight's stored frames had come at its last checkpoint.</summary>
    public LedgerMark Mark { get; set; } = LedgerMark.Start;
}
