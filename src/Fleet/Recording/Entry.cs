using System.Text.Json;
using System.Text.Json.Nodes;
using System.Text.Json.Serialization;
using Residua.Engine.Models;
using Residua.Engine.Trends;
using Residua.Fleet.Alerts;
using Residua.Fleet.Baselines;
using Residua.Fleet.Flights;
using Residua.Fleet.Injections;
using Residua.Fleet.Storage;

namespace Residua.Fleet.Recording;

/// <summary>
/// One write. Writing it twice does no harm, and a later entry with the same key holds all of an earlier one.
/// So entries can be retried, merged while they wait, or kept on disk.
/// </summary>
[JsonPolymorphic]
[JsonDerivedType(typeof(FlightEntry), "flight/1")]
[JsonDerivedType(typeof(LayoutEntry), "layout/1")]
[JsonDerivedType(typeof(BaselineEntry), "baseline/1")]
[JsonDerivedType(typeof(InjectionEntry), "injection/1")]
[JsonDerivedType(typeof(AlertEntry), "alert/1")]
[JsonDerivedType(typeof(ReopenEntry), "reopen/1")]
[JsonDerivedType(typeof(Webhooks.WebhookEntry), "webhook/1")]
[JsonDerivedType(typeof(Access.AuditEntry), "audit/1")]
[JsonDerivedType(typeof(Checkpoints.CheckpointEntry), "checkpoint/1")]
[JsonDerivedType(typeof(SummaryEntry), "summary/1")]
internal abstract record Entry
{
    public abstract string Key();
}

/// <summary>An entry that is one statement on one row.</summary>
internal abstract record RowEntry : Entry
{
    public abstract FormattableString Statement();

    /// <summary>The members of all the parts, as one JSON object.</summary>
    protected static string Row(params object[] parts) =>
        new JsonObject(parts
            .SelectMany(part => JsonSerializer.SerializeToNode(part, StoredJson.Options)!.AsObject())
            .Select(member => KeyValuePair.Create(member.Key, member.Value?.DeepClone()))).ToJsonString();
}

/// <param name="Flight">The flight so far.</param>
/// <param name="Correlation">That of its health estimate.</param>
/// <param name="Clean">Whether it is over and fit to become a baseline.</param>
/// <param name="Updated">When this was so.</param>
internal sealed record FlightEntry(FlightView Flight, IReadOnlyList<IReadOnlyList<double>>? Correlation, bool Clean, DateTimeOffset Updated) : RowEntry
{
    public override string Key() => $"flight {Flight.Id}";

    public override FormattableString Statement() => $"""
        INSERT INTO flights SELECT * FROM json_populate_record(null::flights, {Row(Flight, new { Correlation, Clean, Updated })}::json)
        ON CONFLICT (id) DO UPDATE SET
            state = excluded.state, ended = excluded.ended, message = excluded.message, warnings = excluded.warnings, test = excluded.test,
            frames = excluded.frames, monitored_frames = excluded.monitored_frames, dropped_frames = excluded.dropped_frames,
            first_time = excluded.first_time, last_time = excluded.last_time, faults = excluded.faults, health = excluded.health,
            cannot_tell = excluded.cannot_tell, baseline_outcome = excluded.baseline_outcome, correlation = excluded.correlation,
            clean = excluded.clean, late_frames = excluded.late_frames, updated = excluded.updated
        WHERE flights.state = 'running'
        """;
}

internal sealed record StoredColumn(string Name, Quantity Quantity);

internal sealed record LayoutEntry(Guid Flight, IReadOnlyList<StoredColumn> Channels, IReadOnlyList<StoredColumn> Signals) : RowEntry
{
    public override string Key() => $"layout {Flight}";

    public override FormattableString Statement() =>
        $"INSERT INTO layouts SELECT * FROM json_populate_record(null::layouts, {Row(this)}::json) ON CONFLICT DO NOTHING";
}

internal sealed record BaselineEntry(string Asset, BaselineView Baseline, IReadOnlyList<IReadOnlyList<double>>? Correlation) : RowEntry
{
    public override string Key() => $"baseline {Asset} {Baseline.Version}";

    public override FormattableString Statement() =>
        $"INSERT INTO baselines SELECT * FROM json_populate_record(null::baselines, {Row(Baseline, new { Asset, Correlation })}::json) ON CONFLICT DO NOTHING";
}

internal sealed record InjectionEntry(string Asset, InjectionView Injection) : RowEntry
{
    public override string Key() => $"injection {Asset} {Injection.Id}";

    public override FormattableString Statement() => $"""
        INSERT INTO injections SELECT * FROM json_populate_record(null::injections, {Row(Injection, new { Asset })}::json)
        ON CONFLICT (asset, id) DO UPDATE SET removed = coalesce(injections.removed, excluded.removed)
        """;
}

/// <summary>The monitor's side of an alert. It leaves alone what people did with it.</summary>
internal sealed record AlertEntry(AlertView Alert, Guid? Repeats = null) : RowEntry
{
    public override string Key() => $"alert {Alert.Id}";

    public override FormattableString Statement() => $"""
        INSERT INTO alerts (id, asset, flight, raised, fault, test, repeats)
        SELECT id, asset, flight, raised, fault, test, {Repeats}::uuid FROM json_populate_record(null::alerts, {Row(Alert)}::json)
        ON CONFLICT (id) DO UPDATE SET fault = excluded.fault, repeats = excluded.repeats
        """;
}

/// <summary>A fault is back. An acknowledgement that came after that stands.</summary>
internal sealed record ReopenEntry(Guid Alert, DateTimeOffset Time) : RowEntry
{
    public override string Key() => $"reopen {Alert}";

    public override FormattableString Statement() =>
        $"UPDATE alerts SET state = 'open', acknowledged = NULL WHERE id = {Alert} AND state = 'acknowledged' AND acknowledged < {Time}";
}

/// <summary>A flight's summary, which puts its asset's outlook out of date.</summary>
internal sealed record SummaryEntry(string Asset, int Number, Guid Flight, bool Trended, FlightSummary Summary) : RowEntry
{
    public override string Key() => $"summary {Flight}";

    public override FormattableString Statement() => $"""
        WITH stored AS (
            INSERT INTO summaries SELECT * FROM json_populate_record(null::summaries, {Row(this)}::json)
            ON CONFLICT (asset, number) DO UPDATE SET flight = excluded.flight, trended = excluded.trended, summary = excluded.summary)
        INSERT INTO outlooks VALUES ({Asset}) ON CONFLICT (asset) DO UPDATE SET revision = outlooks.revision + 1
        """;
}
