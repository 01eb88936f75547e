using Residua.Engine.Faults;
using Residua.Fleet.Assets;
using Residua.Fleet.Ingest;
using Residua.Fleet.Injections;
using Residua.Fleet.Links;
using Residua.Fleet.Live;
using Residua.Fleet.Recording;
using Residua.Fleet.Storage;

namespace Residua.Fleet.Flights;

/// <summary>The owner's part of what <see cref="FlightControl"/> is asked. Each answer waits until its effect is durable.</summary>
internal sealed class FlightDesk(IGrainFactory grains, Database database, Recorder recorder, FlightLog flights, LiveFlights live, LiveFeed feed, LinkBoard links)
{
    public async Task<FlightView> EndAsync(string asset, Guid flight)
    {
        await (live.Of(asset) is { } intake && intake.Flight == flight ? intake.EndAsync() : Task.CompletedTask);
        await grains.GetGrain<IAssetGrain>(asset).Finish(flight, FlightState.Ended, null);
        return await flights.GetAsync(flight);
    }

    public async Task<InjectionView> InjectAsync(string asset, Injection injection)
    {
        FlightOrigin? origin = feed.Status(asset)?.Flight.Origin;
        bool atRig = origin == FlightOrigin.Live && links.Status(asset) is { Rig: true };

        // A simulator or a rig takes injections whatever the setting, so it needs no database for them.
        bool allowed = !atRig && origin != FlightOrigin.Simulator
            && await database.FindAsync<bool>($"SELECT to_json(allow_injection) FROM assets WHERE id = {asset}", CancellationToken.None);
        await DiagnosedAsync(asset);
        InjectionView made = await grains.GetGrain<IAssetGrain>(asset).Inject(atRig ? new InjectionView(injection) { AtRig = true } : injection, allowed);
        await recorder.DurableAsync();
        return made;
    }

    public async Task RemoveInjectionAsync(string asset, int id)
    {
        await DiagnosedAsync(asset);
        await grains.GetGrain<IAssetGrain>(asset).RemoveInjection(id);
        await recorder.DurableAsync();
    }

    /// <summary>An injection must not reach back into frames that were taken before it, as those of a resuming flight were.</summary>
    private Task DiagnosedAsync(string asset) => live.Of(asset)?.Nudge() ?? Task.CompletedTask;
}
