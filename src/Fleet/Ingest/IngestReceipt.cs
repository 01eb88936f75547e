namespace Residua.Fleet.Ingest;

/// <summary>What became of a batch of live frames. Each frame counts once, and all of them are durable.</summary>
/// <param name="Flight">The flight that holds them.</param>
/// <param name="New">Frames that are stored and diagnosed.</param>
/// <param name="Repeated">Frames that the flight already had.</param>
/// <param name="Late">Frames that are stored, but came after the monitor had passed their time.</param>
public sealed record IngestReceipt(Guid Flight, int New, int Repeated, int Late);
