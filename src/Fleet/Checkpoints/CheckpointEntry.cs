using Residua.Fleet.Recording;

namespace Residua.Fleet.Checkpoints;

/// <summary>A live flight's checkpoint. It reaches the database after the frames and results that it covers.</summary>
/// <param name="Flight">The flight.</param>
/// <param name="Build">See <see cref="StateImage.Build"/>.</param>
/// <param name="State">The image; null once the flight is over.</param>
internal sealed record CheckpointEntry(Guid Flight, string Build, byte[]? State) : RowEntry
{
    public override string Key() => $"checkpoint {Flight}";

    public override FormattableString Statement() => State is null
        ? (FormattableString)$"DELETE FROM checkpoints WHERE flight = {Flight}"
        : $"INSERT INTO checkpoints VALUES ({Flight}, {Build}, {State}) ON CONFLICT (flight) DO UPDATE SET build = excluded.build, state = excluded.state";
}
