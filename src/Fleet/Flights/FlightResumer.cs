using Residua.Engine.Models;
using Residua.Fleet.Alerts;
using Residua.Fleet.Baselines;
using Residua.Fleet.Checkpoints;
using Residua.Fleet.Ingest;
using Residua.Fleet.Injections;
using Residua.Fleet.Models;
using Residua.Fleet.Recording;
using Residua.Fleet.Review;
using Residua.Fleet.Storage;

namespace Residua.Fleet.Flights;

/// <summary>What a live flight had when the service stopped.</summary>
/// <param name="Injections">In the order in which they were made.</param>
/// <param name="Alerts">In the order in which they were raised.</param>
/// <param name="Chunks">The sequence number of the first chunk that is not stored.</param>
internal sealed record FlightPast(IReadOnlyList<InjectionView> Injections, IReadOnlyList<AlertView> Alerts, int Chunks);

/// <summary>Takes up a live flight that was running when the service stopped, with the model and baseline that it began with.</summary>
internal sealed class FlightResumer(
    Database database, ModelCatalog models, BaselineHistory baselines, InjectionLog injections, FrameStore frames, LiveFlights live, FlightOutlets outlets)
{
    public async Task<RunningFlight> ResumeAsync(FlightView view, CancellationToken cancellation = default)
    {
        var past = new FlightPast(
            await database.ListAsync<InjectionView>(
                $"SELECT to_json(injections) FROM injections WHERE asset = {view.Asset} AND flight = {view.Id} ORDER BY id", cancellation),
            await database.ListAsync<AlertView>(
                $"SELECT to_json(alerts) FROM alerts WHERE asset = {view.Asset} AND flight = {view.Id} ORDER BY position", cancellation),
            await database.FindAsync<int>($"SELECT to_json(coalesce(max(sequence) + 1, 0)) FROM chunks WHERE flight = {view.Id}", cancellation));
        StoredHealth baseline = (await database.FindAsync<StoredHealth>(
            $"SELECT to_json(baselines) FROM baselines WHERE asset = {view.Asset} AND version = {view.BaselineVersion}", cancellation))!;
        var plan = new FlightPlan(
            view with { Test = view.Test || past.Injections.Count > 0 },
            await models.GetPinnedAsync(view.ModelHash, cancellation),
            baseline.State(),
            await database.FindAsync<int>($"SELECT to_json(baseline_every) FROM assets WHERE id = {view.Asset}", cancellation),
            await baselines.CountCleanFlightsAsync(view.Asset, baseline.Version, cancellation),
            await injections.LastIdAsync(view.Asset, cancellation) - past.Injections.Count);

        FlightProgress? progress = await ReadCheckpointAsync(view, plan.Model, cancellation);
        LedgerMark from = progress?.Mark ?? LedgerMark.Start;
        var ledger = new FrameLedger(view.Id, plan.Model.Channels.Count, from);
        await foreach (FrameRun run in frames.ReadAsTakenAsync(view.Id, from.Position, long.MaxValue, cancellation))
        {
            ledger.Recall(run);
        }

        ledger.Forget();
        var flight = new RunningFlight(plan, null, outlets, progress);
        LayoutEntry? stored = await database.FindAsync<LayoutEntry>($"SELECT to_json(layouts) FROM layouts WHERE flight = {view.Id}", cancellation);
        if (stored is null || !stored.Channels.SequenceEqual(flight.Layout.Channels) || !stored.Signals.SequenceEqual(flight.Layout.Signals))
        {
            throw RefusedException.Conflict("It began under a release whose monitor has other signals.");
        }

        outlets.Log.FlightResumes(view.Number, view.Asset, ledger.Frames, ledger.Frames - from.Frames);
        flight.Resume(past);
        flight.Intake = live.Open(plan, ledger, from.Position);
        return flight;
    }

    private async Task<FlightProgress?> ReadCheckpointAsync(FlightView flight, MachineModel model, CancellationToken cancellation)
    {
        byte[]? image = await database
            .StreamAsync($"SELECT state FROM checkpoints WHERE flight = {flight.Id} AND build = {StateImage.Build}", row => (byte[])row[0], cancellation)
            .FirstOrDefaultAsync(cancellation);
        try
        {
            return image is null ? null : StateImage.Restore<FlightProgress>(image, model);
        }
        catch (InvalidDataException error)
        {
            outlets.Log.WorkCrashed(error, $"Reading the checkpoint of {flight.Asset}");
            return null;
        }
    }
}
