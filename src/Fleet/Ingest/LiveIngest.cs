using Residua.Acquisition.Sources;
using Residua.Engine.Models;
using Residua.Fleet.Assets;
using Residua.Fleet.Models;

namespace Residua.Fleet.Ingest;

/// <summary>The way in for live frames, whatever link they came over.</summary>
internal sealed class LiveIngest(IGrainFactory grains, AssetRegistry assets, ModelCatalog models, LiveFlights flights, LoadGauge load)
{
    /// <summary>The asset's running live flight, which may be one that resumed after a restart; otherwise null.</summary>
    public Guid? RunningFlight(string asset) => flights.Of(asset) is { Closed: false } intake ? intake.Flight : null;

    /// <summary>The model whose channels a frame must follow: that of the running flight, which takes no query, or else the asset's.</summary>
    public async ValueTask<MachineModel> ModelAsync(string asset, CancellationToken cancellation = default) =>
        flights.Of(asset)?.Model ?? await models.GetAsync((await assets.GetAsync(asset, cancellation)).Model, cancellation);

    /// <summary>Starts a live flight, unless one is running.</summary>
    /// <exception cref="RefusedException">The asset is replaying a recording (conflict), or storage is unavailable.</exception>
    public async Task<Guid> StartAsync(string asset)
    {
        if (flights.Of(asset) is { Closed: true } ending)
        {
            await ending.Finished;
        }

        return RunningFlight(asset) ?? (await grains.GetGrain<IAssetGrain>(asset).StartLive()).Id;
    }

    /// <summary>Ends the running live flight, if there is one, once the frames that it took are diagnosed.</summary>
    public Task EndAsync(string asset) => flights.Of(asset)?.EndAsync() ?? Task.CompletedTask;

    /// <summary>
    /// Hands frames (SI, in the model's order, NaN for no value) to the running live flight, and completes when they are durable.
    /// Batches are taken in the order of the calls, so a link need not wait for one before it hands over the next.
    /// </summary>
    /// <exception cref="RefusedException">No live flight runs (conflict), or there is no room (unavailable: send them again later).</exception>
    public async Task<IngestReceipt> AcceptAsync(string asset, FrameBatch batch)
    {
        FrameIntake intake = flights.Of(asset) ?? throw RefusedException.Conflict(
            $"'{asset}' has no running flight that takes live frames. Start one with POST /api/v1/assets/{asset}/flights.");
        if (batch.Values.Length != batch.Times.Length * intake.Model.Channels.Count)
        {
            throw RefusedException.Conflict($"The model of '{asset}' has changed since these frames were read. Send them again.");
        }

        return Array.TrueForAll(batch.Times, double.IsFinite)
            ? await load.AdmitAsync(batch.Times.Length, () => intake.AcceptAsync(batch))
            : throw new InvalidInputException("A frame's time must be a finite number.");
    }
}
