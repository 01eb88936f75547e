using Residua.Acquisition.Sources;
using Residua.Engine.Faults;
using Residua.Engine.Simulation;
using Residua.Fleet.Baselines;
using Residua.Fleet.Flights;
using Residua.Fleet.Injections;
using Residua.Fleet.Models;

namespace Residua.Fleet.Assets;

/// <summary>Holds an asset's running flight. The work is done by <see cref="RunningFlight"/>, which knows nothing of Orleans.</summary>
[KeepAlive]
internal sealed class AssetGrain(FlightLauncher launcher, FlightResumer resumer, AssetRegistry assets, ModelCatalog models, BaselineHistory baselines)
    : Grain, IAssetGrain
{
    private RunningFlight? running;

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
        if (running?.View.Origin != FlightOrigin.Live)
        {
            running = await launcher.LaunchAsync(await BetweenFlightsAsync("start another"), _ => null, null, null);
        }

        return running.View;
    }

    public async Task Resume(FlightView flight) => running = await resumer.ResumeAsync(flight);

    public async Task<FlightView> StartReplay(string path, string? name, double? speed)
    {
        AssetView asset = await BetweenFlightsAsync("post a recording");
        running = await launcher.LaunchAsync(asset, model => new ReplaySource(path, name ?? "The recording", model), name, speed);
        return running.View;
    }

    public Task Accept(Guid flight, FrameBatch batch)
    {
        if (running?.View.Id == flight)
        {
            running.Accept(batch);
        }

        return Task.CompletedTask;
    }

    public Task Finish(Guid flight, FlightState state, string? message)
    {
        if (running?.View.Id == flight)
        {
            (RunningFlight ending, running) = (running, null);
            ending.Finish(state, message);
        }

        return Task.CompletedTask;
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

    private Task<AssetView> BetweenFlightsAsync(string action) =>
        running is null
            ? assets.GetAsync(Asset)
            : throw RefusedException.Conflict($"'{Asset}' is in flight {running.View.Id}. End it before you {action}.");
}
