using Residua.Fleet.Ingest;
using Residua.Fleet.Live;
using Residua.Fleet.Recording;
using Residua.Fleet.Storage;

namespace Residua.Fleet.Flights;

/// <summary>Finds flights, running or over. When a flight shows as over here, all of it is durable.</summary>
internal sealed class FlightLog(Database database, Recorder recorder, LiveFeed feed, LiveFlights live)
{
    public async Task<FlightView> GetAsync(Guid id, CancellationToken cancellation = default)
    {
        FlightView? recent = feed.Latest().FirstOrDefault(flight => flight.Id == id);
        if (recent?.State == FlightState.Running)
        {
            return live.Counted(recent);
        }

        if (recent is not null && recorder.Trouble is not null)
        {
            await recorder.DurableAsync();
            return recent;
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

    /// <summary>The live flights that were running when the service stopped.</summary>
    public Task<List<FlightView>> ListResumableAsync(CancellationToken cancellation) =>
        database.ListAsync<FlightView>($"SELECT to_json(flights) FROM flights WHERE state = 'running' AND origin = 'live'", cancellation);

    /// <summary>Closes the flights that a killed service left running, and whose source went with it. Call it before any flight starts.</summary>
    /// <returns>How many there were.</returns>
    public Task<int> InterruptLeftoversAsync(CancellationToken cancellation) =>
        InterruptAsync(null, "The service stopped unexpectedly during this flight.", cancellation);

    /// <summary>Closes one flight that is running in the database only, or with null all but the live ones.</summary>
    public Task<int> InterruptAsync(Guid? flight, string message, CancellationToken cancellation) =>
        database.ExecuteAsync(
            [$"""
            UPDATE flights SET state = 'interrupted', ended = updated, message = {message},
                baseline_outcome = 'The baseline stays: the flight did not end normally.'
            WHERE state = 'running' AND coalesce(id = {flight}::uuid, origin <> 'live')
            """],
            cancellation);
}
