namespace Residua.Fleet.Flights;

/// <summary>Finds flights, running or over.</summary>
internal sealed class FlightLog
{
    public Task<FlightView> GetAsync(Guid id, CancellationToken cancellation = default) => throw new NotImplementedException();

    /// <summary>An asset's flights, newest first.</summary>
    public Task<Page<FlightView>> ListAsync(string asset, PageRequest page = default, CancellationToken cancellation = default) => throw new NotImplementedException();
}
