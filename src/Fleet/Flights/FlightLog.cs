using Residua.Fleet.Live;
using Residua.Fleet.Recording;
using Residua.Fleet.Storage;

namespace Residua.Fleet.Flights;

/// <summary>Finds flights, running or over. When a flight shows as over here, all of it is stored.</summary>
internal sealed class FlightLog(Database database, Recorder recorder, LiveFeed feed)
{
    public async Task<FlightView> GetAsync(Guid id, CancellationToken cancellation = default)
    {
        if (feed.Running().FirstOrDefault(flight => flight.Id == id) is { } running)
        {
            return running;
        }

        await recorder.CatchUpAsync(cancellation);
        return await database.FindAsync<FlightView>($"SELECT to_json(flights) FROM flights WHERE id = {id}", cancellation)
            ?? throw RefusedException.NotFound("flight", id);
    }

    /// <summary>An asset's flights, newest first.</summary>
    public async Task<Page<FlightView>> ListAsync(string asset, PageRequest page = default, CancellationToken cancellation = default)
    {
        await database.RequireAssetAsync(asset, cancellation);
        await recorder.CatchUpAsync(cancellation);
        List<FlightView> flights = await database.ListAsync<FlightView>(
            $"SELECT to_json(flights) FROM flights WHERE asset = {asset} AND number < {page.Before} ORDER BY number DESC LIMIT {page.Fetch}", cancellation);
        return page.Of(flights, flight => flight.Number, flight => flight);
    }

    /// <summary>Closes the flights that a killed service left running. Call it before any flight starts.</summary>
    /// <returns>How many there were.</returns>
    public Task<int> InterruptLeftoversAsync(CancellationToken cancellation) =>
        database.ExecuteAsync(
            [$"""
            UPDATE flights SET state = 'interrupted', ended = updated, message = 'The service stopped unexpectedly during this flight.',
                baseline_outcome = 'The baseline stays: the flight did not end normally.'
            WHERE state = 'running'
            """],
            cancellation);
}
