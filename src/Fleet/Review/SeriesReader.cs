namespace Residua.Fleet.Review;

/// <summary>Reads a flight's stored values for plots.</summary>
internal sealed class SeriesReader
{
    public Task<SeriesView> ReadAsync(Guid flight, SeriesRequest request, CancellationToken cancellation = default) => throw new NotImplementedException();
}
