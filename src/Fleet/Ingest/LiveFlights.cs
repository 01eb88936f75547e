using System.Collections.Concurrent;
using Microsoft.Extensions.Hosting;
using Npgsql;
using Residua.Acquisition.Sources;
using Residua.Fleet.Assets;
using Residua.Fleet.Flights;
using Residua.Fleet.Recording;
using Residua.Fleet.Review;

namespace Residua.Fleet.Ingest;

/// <summary>Holds the intake of each live flight, and carries its frames to the asset's grain: first those stored before a restart, then new ones.</summary>
internal sealed class LiveFlights(FleetSettings settings, FrameStore store, FlightOutlets outlets, IGrainFactory grains, IHostApplicationLifetime lifetime)
{
    private static readonly TimeSpan Tick = TimeSpan.FromSeconds(0.5);

    private readonly ConcurrentDictionary<string, FrameIntake> intakes = new();

    public IEnumerable<FrameIntake> All => intakes.Select(pair => pair.Value);

    public FrameIntake? Of(string asset) => intakes.GetValueOrDefault(asset);

    /// <summary>The flight with its latest counts, which run ahead of its reports.</summary>
    public FlightView Counted(FlightView flight) =>
        Of(flight.Asset) is { Frames: var (all, late) } intake && intake.Flight == flight.Id ? flight with { Frames = all, LateFrames = late } : flight;

    /// <summary>Opens a flight's intake. The ledger knows whatever frames the flight already has, and the monitor those up to the given position.</summary>
    public FrameIntake Open(FlightPlan plan, FrameLedger ledger, long diagnosed)
    {
        var intake = new FrameIntake(plan.Flight.Id, plan.Model, ledger, outlets.Recorder, store, outlets.Clock);
        long stored = ledger.Position;
        intakes[plan.Flight.Asset] = intake;
        _ = Task.Run(() => FlyAsync(plan.Flight.Asset, intake, diagnosed, stored), CancellationToken.None);
        return intake;
    }

    private async Task FlyAsync(string asset, FrameIntake intake, long diagnosed, long stored)
    {
        IAssetGrain grain = grains.GetGrain<IAssetGrain>(asset);
        CancellationToken stopping = lifetime.ApplicationStopping;
        try
        {
            (FlightState State, string? Message) outcome = (FlightState.Ended, null);
            try
            {
                await ReplayAsync(grain, intake.Flight, diagnosed, stored, stopping);
                await grain.Accept(intake.Flight, FrameBatch.Empty);
                await DeliverAsync(asset, grain, intake, stopping);
            }
            catch (Exception error) when (!stopping.IsCancellationRequested)
            {
                outlets.Log.FlightCrashed(error, asset);
                outcome = (FlightState.Failed, $"The flight stopped on an unexpected error: {error.Message}");
                intake.Close();
            }

            await (intake.Moving && outcome.State == FlightState.Ended ? Task.CompletedTask : grain.Finish(intake.Flight, outcome.State, outcome.Message));
        }
        catch (Exception) when (stopping.IsCancellationRequested)
        {
            // The flight stays running, with its intake taking frames to the last, and the next start resumes it.
            intake.Release();
            return;
        }
        catch (Exception error)
        {
            outlets.Log.FlightCrashed(error, asset);
        }

        intakes.TryRemove(KeyValuePair.Create(asset, intake));
        intake.Release();
    }

    /// <summary>The monitor is deterministic, so the frames that it had before bring it to where it was.</summary>
    private async Task ReplayAsync(IAssetGrain grain, Guid flight, long position, long stored, CancellationToken cancellation)
    {
        while (position < stored)
        {
            try
            {
                await foreach (FrameRun run in store.ReadAsTakenAsync(flight, position, stored, cancellation))
                {
                    for (int start = (int)Math.Max(0, position - run.Position); start < run.Count; start += AcquisitionWorker.LargestBatch)
                    {
                        await grain.Accept(flight, run.ToBatch(start, Math.Min(AcquisitionWorker.LargestBatch, run.Count - start)));
                    }

                    position = run.Position + run.Count;
                }

                return;
            }
            catch (NpgsqlException)
            {
                await Task.Delay(Tick, outlets.Clock, cancellation);
            }
        }
    }

    private async Task DeliverAsync(string asset, IAssetGrain grain, FrameIntake intake, CancellationToken cancellation)
    {
        // A flight reports itself as frames come. When they stop, it needs a nudge to report the last of them.
        int quietTicks = 0;
        LedgerMark? unsaved = null;

        // Flights that start together take their checkpoints at different times.
        long savedAt = outlets.Clock.GetTimestamp();
        TimeSpan saveAfter = settings.CheckpointPeriod * (0.5 + (0.5 * Random.Shared.NextDouble()));
        await using ITimer timer = outlets.Clock.CreateTimer(_ => _ = Interlocked.Increment(ref quietTicks) == 2 ? intake.Nudge() : null, null, Tick, Tick);
        await intake.DeliverAsync(
            batch =>
            {
                if (batch.Times.Length > 0)
                {
                    Volatile.Write(ref quietTicks, 0);
                }

                return grain.Accept(intake.Flight, batch);
            },
            mark =>
            {
                unsaved = mark;
                return outlets.Clock.GetElapsedTime(savedAt) < saveAfter || outlets.Recorder.Trouble is not null ? Task.CompletedTask : SaveAsync();
            },
            cancellation);
        await (intake.Moving && unsaved is not null ? SaveAsync() : Task.CompletedTask);

        async Task SaveAsync()
        {
            try
            {
                await grain.Checkpoint(intake.Flight, unsaved.Value);
            }
            catch (Exception error) when (!cancellation.IsCancellationRequested)
            {
                // The flight goes on without it, and would only take longer to resume.
                outlets.Log.WorkCrashed(error, $"The checkpoint of {asset}");
            }

            (unsaved, savedAt, saveAfter) = (null, outlets.Clock.GetTimestamp(), settings.CheckpointPeriod);
        }
    }
}
