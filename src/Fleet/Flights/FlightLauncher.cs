using Microsoft.Extensions.Hosting;
using Microsoft.Extensions.Logging;
using Residua.Acquisition.Sources;
using Residua.Engine.Models;
using Residua.Fleet.Alerts;
using Residua.Fleet.Assets;
using Residua.Fleet.Baselines;
using Residua.Fleet.Ingest;
using Residua.Fleet.Injections;
using Residua.Fleet.Live;
using Residua.Fleet.Models;
using Residua.Fleet.Recording;
using Residua.Fleet.Telemetry;

namespace Residua.Fleet.Flights;

/// <summary>Where a running flight's results go.</summary>
internal sealed record FlightOutlets(
    Recorder Recorder, LiveFeed Feed, AlertDesk Alerts, FlightMetrics Metrics, TimeProvider Clock, ILogger<RunningFlight> Log);

/// <summary>Pins a new flight's model and baseline, stores the flight, and sets its acquisition worker going.</summary>
internal sealed class FlightLauncher(
    ModelCatalog models, BaselineHistory baselines, InjectionLog injections, EntryWriter writer, FlightOutlets outlets, IGrainFactory grains,
    LiveFlights live, IHostApplicationLifetime lifetime)
{
    public async Task<RunningFlight> LaunchAsync(AssetView asset, Func<MachineModel, IFrameSource?> open, string? file, double? speed)
    {
        CancellationToken stopping = lifetime.ApplicationStopping;

        // Flights of one model share one copy of it, which is also the one that they get when they resume.
        string hash = await models.PinAsync((await models.GetAsync(asset.Model, stopping)).WithEstimators(asset.Estimator, asset.Comparison), stopping);
        MachineModel model = await models.GetPinnedAsync(hash, stopping);
        IFrameSource? source = open(model);
        try
        {
            StoredHealth baseline = await baselines.ForModelAsync(asset.Id, model, stopping);
            DateTimeOffset now = outlets.Clock.GetUtcNow();
            var view = new FlightView
            {
                Id = Guid.CreateVersion7(now),
                Asset = asset.Id,
                Number = asset.Flights + 1,
                Origin = source switch { null => FlightOrigin.Live, SimulatorSource => FlightOrigin.Simulator, _ => FlightOrigin.Recording },
                Model = asset.Model,
                ModelHash = hash,
                BaselineVersion = baseline.Version,
                Started = now,
                File = file,
                Test = source is SimulatorSource { HasScriptedFaults: true },
                Health = baseline.Health,
            };
            var plan = new FlightPlan(
                view, model, baseline.State(), asset.BaselineEvery,
                await baselines.CountCleanFlightsAsync(asset.Id, baseline.Version, stopping), await injections.LastIdAsync(asset.Id, stopping));
            var flight = new RunningFlight(plan, source, outlets);
            await writer.WriteAsync(flight.OpeningEntries(), stopping);
            flight.Report();
            if (source is null)
            {
                flight.Intake = live.Open(plan, new FrameLedger(view.Id, model.Channels.Count, LedgerMark.Start), diagnosed: 0);
            }
            else
            {
                _ = Task.Run(() => AcquireAsync(flight, source, speed), CancellationToken.None);
            }

            return flight;
        }
        catch
        {
            source?.Dispose();
            throw;
        }
    }

    /// <summary>Whatever goes wrong here ends this flight with its cause, and touches no other.</summary>
    private async Task AcquireAsync(RunningFlight flight, IFrameSource source, double? speed)
    {
        var (id, asset) = (flight.View.Id, flight.View.Asset);
        IAssetGrain grain = grains.GetGrain<IAssetGrain>(asset);
        using var stop = CancellationTokenSource.CreateLinkedTokenSource(lifetime.ApplicationStopping, flight.Over);
        (FlightState State, string? Message) outcome = (FlightState.Ended, null);
        try
        {
            await new AcquisitionWorker(source, speed, outlets.Clock, DeliverAsync).RunAsync(stop.Token);
        }
        catch (Exception) when (stop.IsCancellationRequested)
        {
            // Whoever stopped it ends the flight.
            return;
        }
        catch (InvalidInputException error)
        {
            outcome = (FlightState.Failed, error.Message);
        }
        catch (Exception error)
        {
            outlets.Log.FlightCrashed(error, asset);
            outcome = (FlightState.Failed, $"The flight stopped on an unexpected error: {error.Message}");
        }
        finally
        {
            source.Dispose();
        }

        try
        {
            await grain.Finish(id, outcome.State, outcome.Message);
        }
        catch (Exception error)
        {
            outlets.Log.FlightCrashed(error, asset);
        }

        async Task DeliverAsync(FrameBatch batch)
        {
            // In real time the diagnosis goes on whatever the database does. Anything faster can wait, and so loses nothing.
            if (speed is not <= 1)
            {
                await outlets.Recorder.WaitForRoomAsync(stop.Token);
            }

            await grain.Accept(id, batch);
        }
    }
}
