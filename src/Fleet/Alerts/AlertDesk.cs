using Residua.Engine.Models;
using Residua.Fleet.Access;
using Residua.Fleet.Assets;
using Residua.Fleet.Live;
using Residua.Fleet.Recording;
using Residua.Fleet.Storage;
using Residua.Fleet.Webhooks;

namespace Residua.Fleet.Alerts;

/// <summary>Takes alerts from flights, lists them, and records how people handle them.</summary>
internal sealed class AlertDesk(Database database, Recorder recorder, LiveFeed feed, WebhookOutbox webhook, IGrainFactory grains, TimeProvider clock)
{
    private const int LongestNote = 2000;

    /// <summary>A shelved alert must come back before it is forgotten.</summary>
    private static readonly TimeSpan LongestShelving = TimeSpan.FromDays(30);

    private readonly Lock gate = new();

    /// <summary>For each asset of this node, the alerts that are not closed, so that a fault finds its alert without a query.</summary>
    private readonly Dictionary<string, AlertBook> books = [];

    /// <summary>Reads what <see cref="Report"/> must know. It comes before the asset's flights.</summary>
    public async Task LoadAsync(string asset, CancellationToken cancellation)
    {
        List<Stored> faults = await database.ListAsync<Stored>(
            $"""
            SELECT json_build_object('alert', alerts, 'repeats', repeats) FROM alerts
            WHERE asset = {asset} AND coalesce(repeats, id) IN (
                SELECT alert FROM fault_alerts
                WHERE id IN (SELECT id FROM alerts WHERE asset = {asset})
                    AND (state <> 'closed' OR flight IN (SELECT id FROM flights WHERE asset = {asset} AND state = 'running')))
            ORDER BY repeats IS NOT NULL, position
            """,
            cancellation);
        var book = new AlertBook();
        faults.ForEach(fault => book.Recall(fault.Alert, fault.Repeats));
        lock (gate)
        {
            books[asset] = book;
        }
    }

    public void Forget(string asset)
    {
        lock (gate)
        {
            books.Remove(asset);
        }
    }

    /// <summary>Newest first.</summary>
    public async Task<Page<AlertView>> ListAsync(AlertFilter? filter = null, PageRequest page = default, CancellationToken cancellation = default)
    {
        var (asset, state, current, flight) = filter ?? new AlertFilter();
        await RefreshAsync(cancellation);
        List<Listed> alerts = await database.ListAsync<Listed>(
            $"""
            SELECT json_build_object('position', position, 'alert', subject_alerts) FROM subject_alerts
            WHERE ({asset}::text IS NULL OR asset = {asset}) AND ({state}::text IS NULL OR state = {state})
                AND ({current}::boolean IS NULL OR (state <> 'closed') = {current}) AND position < {page.Before}
                AND ({flight}::uuid IS NULL OR id IN (SELECT alert FROM fault_alerts WHERE flight = {flight}))
            ORDER BY position DESC LIMIT {page.Fetch}
            """,
            cancellation);
        return page.Of(alerts, listed => listed.Position, listed => listed.Alert);
    }

    public async Task<AlertView> GetAsync(Guid id, CancellationToken cancellation = default)
    {
        await RefreshAsync(cancellation);
        return await ReadAsync(id, cancellation);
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

        id = (await GetAsync(id, cancellation)).Id;
        await database.ExecuteAsync([$"UPDATE alerts SET verdict = {verdict}, note = coalesce({note}, note) WHERE id = {id}"], CancellationToken.None);
        AlertView judged = await ReadAsync(id, CancellationToken.None);
        Describe(judged, note);
        await TellOwnerAsync(judged, null);
        return judged;
    }

    /// <summary>Opens the alerts whose time on the shelf is over.</summary>
    public async Task UnshelveAsync(CancellationToken cancellation)
    {
        List<AlertView> opened = await database.ListAsync<AlertView>(
            $"UPDATE alerts SET state = 'open', shelved_until = NULL WHERE state = 'shelved' AND shelved_until <= {clock.GetUtcNow()} RETURNING to_json(alerts)",
            cancellation);
        await Task.WhenAll(opened.Select(alert => TellOwnerAsync(alert, AlertNews.Reopened)));
    }

    /// <summary>Takes a running flight's alert with its latest fault. It does not wait for the database.</summary>
    /// <param name="alert">The alert as it was raised, but for the fault.</param>
    /// <param name="news">Whether subscribers should hear of it.</param>
    /// <param name="last">Whether its flight is over.</param>
    public void Report(AlertView alert, bool news, bool last)
    {
        lock (gate)
        {
            var (holder, told, left) = books[alert.Asset].File(alert, last);
            Entry[] reopening = told == AlertNews.Reopened ? [new ReopenEntry(holder.Id, clock.GetUtcNow())] : [];
            recorder.Add([new AlertEntry(alert, holder.Id == alert.Id ? null : holder.Id), .. reopening, .. webhook.EntriesFor(told, holder)]);
            if (left is not null)
            {
                recorder.Add([.. webhook.EntriesFor(left.Id == alert.Id ? AlertNews.Closed : null, left)]);
                feed.Publish(new AlertChanged(left));
            }

            if (news)
            {
                feed.Publish(new AlertChanged(holder));
            }
        }
    }

    /// <summary>The owner's part of handling an alert.</summary>
    public void Announce(AlertView alert, AlertNews? news)
    {
        lock (gate)
        {
            alert = books[alert.Asset].Handle(alert);
            recorder.Add([.. webhook.EntriesFor(news, alert)]);
            feed.Publish(new AlertChanged(alert));
        }
    }

    private static void Describe(AlertView alert, string? note) => AuditNote.Describe(
        $"alerts/{alert.Id}", new { alert.Asset, alert.Fault.Target, Until = alert.ShelvedUntil, alert.Verdict, Note = note });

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
        id = (await GetAsync(id, cancellation)).Id;
        DateTimeOffset now = clock.GetUtcNow();
        int moved = await database.ExecuteAsync(
            [$"""
            UPDATE alerts SET state = {state}, shelved_until = {until}, note = coalesce({note}, note),
                acknowledged = coalesce(acknowledged, CASE WHEN {state} = 'acknowledged' THEN {now} END),
                closed = CASE WHEN {state} = 'closed' THEN {now} END
            WHERE id = {id} AND state <> 'closed'
            """],
            CancellationToken.None);
        AlertView alert = await ReadAsync(id, CancellationToken.None);
        Describe(alert, note);
        if (moved == 0)
        {
            return state == AlertState.Closed ? alert : throw RefusedException.Conflict($"The alert '{id}' is closed.");
        }

        await TellOwnerAsync(alert, state switch { AlertState.Closed => AlertNews.Closed, AlertState.Shelved => AlertNews.Shelved, _ => AlertNews.Acknowledged });
        return alert;
    }

    /// <summary>The id of an alert that became a repeat of another leads to that one.</summary>
    private async Task<AlertView> ReadAsync(Guid id, CancellationToken cancellation) =>
        await database.FindAsync<AlertView>(
            $"SELECT to_json(subject_alerts) FROM subject_alerts WHERE id = (SELECT alert FROM fault_alerts WHERE id = {id})", cancellation)
        ?? throw RefusedException.NotFound("alert", id);

    private Task TellOwnerAsync(AlertView alert, AlertNews? news) => grains.GetGrain<IAssetDoor>(alert.Asset).AlertHandled(alert, news);

    private sealed record Stored(AlertView Alert, Guid? Repeats);

    private sealed record Listed(long Position, AlertView Alert);
}
