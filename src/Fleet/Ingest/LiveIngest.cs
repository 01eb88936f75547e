using Residua.Acquisition.Sources;
using Residua.Engine.Models;
using Residua.Fleet.Assets;
using Residua.Fleet.Flights;
using Residua.Fleet.Live;
using Residua.Fleet.Models;

namespace Residua.Fleet.Ingest;

/// <summary>The way in for live frames, whatever link they came over.</summary>
internal sealed class LiveIngest(IGrainFactory grains, AssetRegistry assets, ModelCatalog models, LiveFeed feed)
{
    /// <summary>The asset's running live flight, which may be one that resumed after a crash; otherwise null.</summary>
    public Guid? RunningFlight(string asset) =>
        feed.Status(asset)?.Flight is { State: FlightState.Running, Origin: FlightOrigin.Live } flight ? flight.Id : null;

    /// <summary>The model whose channels a frame must follow: that of the running flight, or else the asset's.</summary>
    public async ValueTask<MachineModel> ModelAsync(string asset, CancellationToken cancellation = default) =>
        await models.GetAsync((await assets.GetAsync(asset, cancellation)).Model, cancellation);

    /// <summary>Starts a live flight, unless one is running.</summary>
    /// <exception cref="RefusedException">The asset is replaying a recording (conflict), or storage is unavailable.</exception>
    public async Task<Guid> StartAsync(string asset) => RunningFlight(asset) ?? (await grains.GetGrain<IAssetGrain>(asset).StartLive()).Id;

    /// <summary>Ends the running live flight, if there is one, once the frames that it took are diagnosed.</summary>
    public Task EndAsync(string asset) =>
        RunningFlight(asset) is { } flight ? grains.GetGrain<IAssetGrain>(asset).Finish(flight, FlightState.Ended, null) : Task.CompletedTask;

    /// <summary>
    /// Hands frames (SI, in the model's order, NaN for no value) to the running live flight, and completes when they are durable.
    /// Batches are taken in the order of the calls, so a link need not wait for one before it hands over the next.
    /// </summary>
    /// <exception cref="RefusedException">No live flight runs (conflict), or there is no room (unavailable: send them again later).</exception>
    public async Task<IngestReceipt> AcceptAsync(string asset, FrameBatch batch)
    {
        Guid flight = RunningFlight(asset) ?? throw RefusedException.Conflict($"'{asset}' has no running live flight. Start one first.");
        await grains.GetGrain<IAssetGrain>(asset).Accept(flight, batch);
        return new IngestReceipt(flight, batch.Times.Length, 0, 0);
    }
}
