using Residua.Acquisition.Sources;
using Residua.Engine.Faults;
using Residua.Engine.Simulation;
using Residua.Fleet.Alerts;
using Residua.Fleet.Baselines;
using Residua.Fleet.Cluster;
using Residua.Fleet.Flights;
using Residua.Fleet.Ingest;
using Residua.Fleet.Injections;
using Residua.Fleet.Models;
using Residua.Fleet.Storage;

namespace Residua.Fleet.Assets;

/// <summary>Holds an asset's running flight. The work is done by <see cref="RunningFlight"/>, which knows nothing of Orleans.</summary>
[KeepAlive, OwnerPlacement]
internal sealed partial class AssetGrain(
    FlightLauncher launcher, Takeover takeover, AssetRegistry assets, ModelCatalog models, BaselineHistory baselines, DataFolder folder, LoadGauge load,
    FlightDesk flights, BatchDoor batches, AlertDesk alerts, DiagnosisLine line) : Grain, IAssetGrain
{
    private readonly DiagnosisLine.Regular regular = new();
    private RunningFlight? running;
    private Task? owning;

    private string Asset => this.GetPrimaryKeyString();

    public async Task<FlightView> StartSimulation(FlightRequest request, bool endless)
    {
        AssetView asset = await BetweenFlightsAsync("start another");
        if (!asset.Simulated)
        {
            return request.Scenario is null
                ? await StartLive()
                : throw RefusedException.Conflict($"'{Asset}' has no simulator to fly a scenario. Start the flight without one, and send it frames.");
        }

        var settings = new SimulationSettings
        {
            Scenario = request.Scenario,
            Endless = endless,
            Seed = request.Seed ?? asset.Source.Seed,
            FlightsFlown = asset.Source.FlightsFlown + asset.Flights,
        };
        running = await launcher.LaunchAsync(asset, model => new SimulatorSource(model, settings), null, request.Speed ?? 1);
        return running.View;
    }

    public async Task<FlightView> StartLive()
    {
        await Claim();
        if (running?.View.Origin != FlightOrigin.Live)
        {
            load.AdmitFlight();
            running = await launcher.LaunchAsync(await BetweenFlightsAsync("start another"), _ => null, null, null);
        }

        return running.View;
    }

    public async Task<FlightView> StartReplay(Guid upload, string? name, double? speed)
    {
        AssetView asset = await BetweenFlightsAsync("post a recording");
        running = await launcher.LaunchAsync(asset, model => new ReplaySource(folder.UploadPath(upload), name ?? "The recording", model), name, speed);
        return running.View;
    }

    /// <summary>Nothing that interleaves with this touches the running flight, so it is safe on another thread meanwhile.</summary>
    public async Task Accept(Guid flight, FrameBatch batch)
    {
        if (await RunningAsync(flight) is { } current)
        {
            await line.RunAsync(regular, () => current.Accept(batch));
        }
    }

    public async Task Checkpoint(Guid flight, LedgerMark mark) => (await RunningAsync(flight))?.Checkpoint(mark);

    public async Task Finish(Guid flight, FlightState state, string? message)
    {
        if (await RunningAsync(flight) is { } ending)
        {
            running = null;
            ending.Finish(state, message);
        }
    }

    public Task<InjectionView> Inject(Injection injection, bool allowedOnRealData) =>
        Task.FromResult(running?.Inject(injection, allowedOnRealData)
            ?? throw RefusedException.Conflict($"'{Asset}' has no running flight to inject a fault into. Start one first."));

    public Task RemoveInjection(int id) =>
        running?.TryRemoveInjection(id) == true
            ? Task.CompletedTask
            : throw new RefusedException(Refusal.NotFound, $"There is no injection {id} in a running flight of '{Asset}'.");

    public async Task<BaselineView> ResetBaseline(BaselineReset reset)
    {
        AssetView asset = await BetweenFlightsAsync("reset the baseline");
        return await baselines.ResetAsync(Asset, await models.GetAsync(asset.Model), reset, CancellationToken.None);
    }

    public Task<bool> Leave()
    {
        bool leaving = running is null or { Intake.Moving: true };
        if (leaving)
        {
            DeactivateOnIdle();
        }

        return Task.FromResult(leaving);
    }

    public override Task OnDeactivateAsync(DeactivationReason reason, CancellationToken cancellationToken) =>
        owning is null ? Task.CompletedTask : takeover.GiveUpAsync(Asset, cancellationToken);

    private async ValueTask<RunningFlight?> RunningAsync(Guid flight)
    {
        await Claim();
        return running?.View.Id == flight ? running : null;
    }

    private async Task<AssetView> BetweenFlightsAsync(string action)
    {
        await Claim();
        return running is null
            ? await assets.GetAsync(Asset)
            : throw RefusedException.Conflict($"'{Asset}' is in flight {running.View.Id}. End it before you {action}.");
    }
}
