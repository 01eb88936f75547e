using Residua.Engine.Models;
using Residua.Fleet.Live;
using Residua.Fleet.Recording;
using Residua.Fleet.Storage;

namespace Residua.Fleet.Alerts;

/// <summary>Takes alerts from flights, lists them, and records how people handle them.</summary>
internal sealed class AlertDesk(Database database, Recorder recorder, LiveFeed feed, TimeProvider clock)
{
    private const int LongestNote = 2000;

    /// <summary>A shelved alert must come back before it is forgotten.</summary>
    private static readonly TimeSpan LongestShelving = TimeSpan.FromDays(30);

    private readonly Lock gate = new();

    /// <summary>The alerts of running flights, so that news of a fault carries its alert's state without a query.</summary>
    private readonly Dictionary<Guid, AlertView> running = [];

    /// <summary>Newest first.</summary>
    public async Task<Page<AlertView>> ListAsync(AlertFilter? filter = null, PageRequest page = default, CancellationToken cancellation = default)
    {
        var (asset, state, current, flight) = filter ?? new AlertFilter();
        await RefreshAsync(cancellation);
        List<Listed> alerts = await database.ListAsync<Listed>(
            $"""
            SELECT json_build_object('position', position, 'alert', alerts) FROM alerts
            WHERE ({asset}::text IS NULL OR asset = {asset}) AND ({state}::text IS NULL OR state = {state})
                AND ({current}::boolean IS NULL OR (state <> 'closed') = {current}) AND ({flight}::uuid IS NULL OR flight = {flight})
                AND position < {page.Before}
            ORDER BY position DESC LIMIT {page.Fetch}
            """,
            cancellation);
        return page.Of(alerts, listed => listed.Position, listed => listed.Alert);
    }

    public async Task<AlertView> GetAsync(Guid id, CancellationToken cancellation = default)
    {
        await RefreshAsync(cancellation);
        return await database.FindAsync<AlertView>($"SELECT to_json(alerts) FROM alerts WHERE id = {id}", cancellation)
            ?? throw RefusedException.NotFound("alert", id);
    }

    public Task<AlertView> AcknowledgeAsync(Guid id, string? note = null, CancellationToken cancellation = default) =>
        MoveAsync(id, AlertState.Acknowledged, null, note, cancellation);

    public Task<AlertView> ShelveAsync(Guid id, TimeSpan duration, string? note = null, CancellationToken cancellation = default) =>
        duration > TimeSpan.Zero && duration <= LongestShelving
            ? MoveAsync(id, AlertState.Shelved, clock.GetUtcNow() + duration, note, cancellation)
            : throw new InvalidInputException($"An alert must be shelved until a time in the next {LongestShelving.TotalDays} days.");

    public Task<AlertView> CloseAsync(Guid id, string? note = null, CancellationToken cancellation = default) =>
        MoveAsync(id, AlertState.Closed, null, note, cancellation);

    /// <summary>A verdict leaves the state alone, and can come after the alert was closed: an inspection takes time.</summary>
    public async Task<AlertView> JudgeAsync(Guid id, AlertVerdict verdict, string? note = null, CancellationToken cancellation = default)
    {
        CheckNote(note);
        if (!Enum.IsDefined(verdict))
        {
            throw new InvalidInputException("A verdict must be confirmed, wrongCause, falseAlarm or inconclusive.");
        }

        await recorder.CatchUpAsync(cancellation);
        AlertView judged = await database.FindAsync<AlertView>(
            $"UPDATE alerts SET verdict = {verdict}, note = coalesce({note}, note) WHERE id = {id} RETURNING to_json(alerts)", cancellation)
            ?? throw RefusedException.NotFound("alert", id);
        Announce(judged);
        return judged;
    }

    /// <summary>Opens the alerts whose time on the shelf is over.</summary>
    public async Task UnshelveAsync(CancellationToken cancellation)
    {
        List<AlertView> opened = await database.ListAsync<AlertView>(
            $"UPDATE alerts SET state = 'open', shelved_until = NULL WHERE state = 'shelved' AND shelved_until <= {clock.GetUtcNow()} RETURNING to_json(alerts)",
            cancellation);
        opened.ForEach(Announce);
    }

    /// <summary>Takes a running flight's alert with its latest fault. It does not wait for the database.</summary>
    /// <param name="alert">The alert as it was raised, but for the fault.</param>
    /// <param name="news">Whether subscribers should hear of it.</param>
    /// <param name="last">Whether its flight is over.</param>
    public void Report(AlertView alert, bool news, bool last)
    {
        recorder.Add(new AlertEntry(alert));
        lock (gate)
        {
            running[alert.Id] = running.GetValueOrDefault(alert.Id, alert) with { Fault = alert.Fault };
            if (news)
            {
                feed.Publish(new AlertChanged(running[alert.Id]));
            }

            if (last)
            {
                running.Remove(alert.Id);
            }
        }
    }

    private static void CheckNote(string? note)
    {
        if (note?.Length > LongestNote)
        {
            throw new InvalidInputException($"A note can have at most {LongestNote} characters.");
        }
    }

    private async Task RefreshAsync(CancellationToken cancellation)
    {
        await recorder.CatchUpAsync(cancellation);
        await UnshelveAsync(cancellation);
    }

    private async Task<AlertView> MoveAsync(Guid id, AlertState state, DateTimeOffset? until, string? note, CancellationToken cancellation)
    {
        CheckNote(note);
        await recorder.CatchUpAsync(cancellation);
        DateTimeOffset now = clock.GetUtcNow();
        AlertView? moved = await database.FindAsync<AlertView>(
            $"""
            UPDATE alerts SET state = {state}, shelved_until = {until}, note = coalesce({note}, note),
                acknowledged = coalesce(acknowledged, CASE WHEN {state} = 'acknowledged' THEN {now} END),
                closed = CASE WHEN {state} = 'closed' THEN {now} END
            WHERE id = {id} AND state <> 'closed' RETURNING to_json(alerts)
            """,
            cancellation);
        if (moved is null)
        {
            AlertView closed = await GetAsync(id, cancellation);
            return state == AlertState.Closed ? closed : throw RefusedException.Conflict($"The alert '{id}' is closed.");
        }

        Announce(moved);
        return moved;
    }

    private void Announce(AlertView alert)
    {
        lock (gate)
        {
            if (running.TryGetValue(alert.Id, out AlertView? known))
            {
                running[alert.Id] = alert = alert with { Fault = known.Fault };
            }

            feed.Publish(new AlertChanged(alert));
        }
    }

    private sealed record Listed(long Position, AlertView Alert);
}
