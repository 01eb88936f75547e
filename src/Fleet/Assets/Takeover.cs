using Microsoft.Extensions.Logging;
using Residua.Engine.Models;
using Residua.Fleet.Alerts;
using Residua.Fleet.Cluster;
using Residua.Fleet.Flights;
using Residua.Fleet.Ingest;
using Residua.Fleet.Links;
using Residua.Fleet.Live;
using Residua.Fleet.Models;

namespace Residua.Fleet.Assets;

/// <summary>The steps by which an asset comes to this node, after a restart or from another node, and leaves it again.</summary>
internal sealed class Takeover(
    Ownership ownership, AssetRegistry assets, AlertDesk alerts, FlightLog flights, FlightResumer resumer, LiveFlights live, LinkBoard links,
    ModelCatalog models, LiveFeed feed, IGrainFactory grains, TimeProvider clock, ILogger<Takeover> log)
{
    public bool IsOpen(string asset) => ownership.Owns(asset);

    public async Task<AssetView> ClaimAsync(string asset)
    {
        AssetView found = await assets.GetAsync(asset);
        await ownership.ClaimAsync(asset);
        await alerts.LoadAsync(asset, CancellationToken.None);
        return found;
    }

    /// <summary>Takes up a live flight that was left running. Any other has lost its source, and is closed.</summary>
    public async Task<RunningFlight?> ResumeAsync(string asset)
    {
        if (await flights.FindStoredAsRunningAsync(asset) is not { } flight)
        {
            return null;
        }

        string cause = "The service stopped unexpectedly during this flight.";
        try
        {
            if (flight.Origin == FlightOrigin.Live)
            {
                return await resumer.ResumeAsync(flight);
            }
        }
        catch (Exception error) when (error is RefusedException { Refusal: Refusal.Conflict } or InvalidInputException)
        {
            cause = $"The service stopped, and this flight could not be resumed. {error.Message}";
        }

        FlightView closed = await flights.InterruptAsync(flight.Id, cause);
        log.FlightInterrupted(closed.Number, asset);
        if (feed.Status(asset) is { } heard && heard.Flight.Id == closed.Id)
        {
            feed.Publish(heard with { Flight = closed, Updated = clock.GetUtcNow() });
        }

        return null;
    }

    public async Task OpenAsync(AssetView asset)
    {
        await links.RestoreAsync(asset, () => models.GetAsync(asset.Model));
        ownership.Open(asset.Id);
    }

    /// <summary>A live flight goes with its asset. A simulated or replayed one keeps it here.</summary>
    public bool CanMove(string asset) => feed.Status(asset)?.Flight is not { State: FlightState.Running, Origin: not FlightOrigin.Live };

    /// <summary>Lets the asset go to another node.</summary>
    public async Task HandOverAsync(AssetView asset)
    {
        ownership.Close(asset.Id);
        await links.CloseAsync(asset.Id);
        await (live.Of(asset.Id)?.MoveAsync() ?? Task.CompletedTask);
        if (!await grains.GetGrain<IAssetGrain>(asset.Id).Leave())
        {
            await OpenAsync(asset);
        }
    }

    public async Task GiveUpAsync(string asset, CancellationToken cancellation)
    {
        ownership.Close(asset);
        alerts.Forget(asset);
        await ownership.ReleaseAsync(asset, cancellation);
    }
}
