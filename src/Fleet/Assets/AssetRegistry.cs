using Npgsql;
using Residua.Engine.Models;
using Residua.Fleet.Access;
using Residua.Fleet.Baselines;
using Residua.Fleet.Links;
using Residua.Fleet.Live;
using Residua.Fleet.Models;
using Residua.Fleet.Recording;
using Residua.Fleet.Storage;

namespace Residua.Fleet.Assets;

/// <summary>The assets of the fleet.</summary>
internal sealed class AssetRegistry(
    Database database, Recorder recorder, ModelCatalog models, LiveFeed feed, LinkBoard links, IGrainFactory grains, TimeProvider clock)
{
    private const int LongestName = 200;
    private const int MostFlightsFlown = 1_000_000;

    public async Task<Page<AssetView>> ListAsync(PageRequest page = default, CancellationToken cancellation = default) =>
        page.Of(await ReadAsync(null, page, cancellation), asset => asset.Id, asset => asset);

    public async Task<AssetView> GetAsync(string id, CancellationToken cancellation = default) =>
        (await ReadAsync(id, default, cancellation)).SingleOrDefault() ?? throw RefusedException.NotFound("asset", id);

    public Task<bool> ExistsAsync(string id, CancellationToken cancellation = default) =>
        database.FindAsync<bool>($"SELECT to_json(true) FROM assets WHERE id = {id}", cancellation);

    public async Task<AssetView> CreateAsync(AssetDefinition asset, CancellationToken cancellation = default)
    {
        Check(asset);
        AuditNote.Describe($"assets/{asset.Id}", asset);
        await grains.GetGrain<IAssetDoor>(asset.Id).Create(asset);
        return await GetAsync(asset.Id, cancellation);
    }

    /// <summary>The owner's part of <see cref="CreateAsync"/>: a link opens on the node that owns its asset.</summary>
    public async Task CreateHereAsync(AssetDefinition asset)
    {
        try
        {
            MachineModel model = (await models.GetAsync(asset.Model)).WithEstimators(asset.Estimator, asset.Comparison);
            DateTimeOffset now = clock.GetUtcNow();
            if (links.Find(asset.Id) is not null)
            {
                throw Taken(asset);
            }

            await links.OpenAsync(asset, model, () => database.ExecuteAsync(
                [
                    $"""
                    INSERT INTO assets (id, name, model, source, allow_injection, baseline_every, created, estimator, comparison)
                    VALUES ({asset.Id}, {asset.Name ?? asset.Id}, {asset.Model}, {StoredJson.Write(asset.Source)}::json,
                        {asset.AllowInjection}, {asset.BaselineEvery}, {now}, {asset.Estimator}, {asset.Comparison})
                    """,
                    BaselineRules.Entry(asset.Id, 1, model.Baseline, BaselineCause.Initial, "The model's own baseline.", null, now).Statement(),
                ],
                CancellationToken.None));
        }
        catch (RefusedException error) when (error.Refusal == Refusal.NotFound)
        {
            throw new InvalidInputException(
                $"{error.Message} Store it first, or use a built-in one: {string.Join(", ", MachineModel.BuiltInNames)}.", error);
        }
        catch (PostgresException error) when (error.SqlState == PostgresErrorCodes.UniqueViolation)
        {
            throw Taken(asset);
        }

        feed.Publish(new AssetChanged(asset.Id));
    }

    /// <summary>A running flight keeps the estimators and the <c>BaselineEvery</c> that it began with.</summary>
    public async Task<AssetView> ChangeAsync(string id, AssetChange change, CancellationToken cancellation = default)
    {
        AuditNote.Describe($"assets/{id}", change);
        await database.RequireAssetAsync(id, cancellation);
        await grains.GetGrain<IAssetDoor>(id).Change(change);
        return await GetAsync(id, cancellation);
    }

    /// <summary>The owner's part of <see cref="ChangeAsync"/>.</summary>
    public async Task ChangeHereAsync(string id, AssetChange change)
    {
        AssetView asset = await GetAsync(id);
        AssetSource source = change.Source ?? asset.Source;
        source = source.Type == asset.Source.Type
            ? source with { Continuous = change.Continuous ?? source.Continuous }
            : throw new InvalidInputException($"The type of the source of '{id}' can't change. Add another asset.");
        Check(asset with { Name = change.Name, BaselineEvery = change.BaselineEvery ?? asset.BaselineEvery, Source = source });
        var (estimator, comparison) = (Changed(asset.Estimator, change.Estimator), Changed(asset.Comparison, change.Comparison));
        MachineModel model = (await models.GetAsync(asset.Model)).WithEstimators(estimator, comparison);
        Task StoreAsync() => database.ExecuteAsync(
            [$"""
            UPDATE assets SET name = coalesce({change.Name}, name), allow_injection = coalesce({change.AllowInjection}, allow_injection),
                baseline_every = coalesce({change.BaselineEvery}, baseline_every), source = {StoredJson.Write(source)}::json,
                estimator = {estimator}, comparison = {comparison}
            WHERE id = {id}
            """],
            CancellationToken.None);
        await (change.Source is null
            ? StoreAsync()
            : links.OpenAsync(asset with { Source = source }, model, StoreAsync));
        feed.Publish(new AssetChanged(id));
    }

    /// <summary>The assets that start their next flight by themselves.</summary>
    public Task<List<string>> ListContinuousAsync(CancellationToken cancellation) =>
        database.ListAsync<string>($"SELECT to_json(id) FROM assets WHERE source ->> 'continuous' = 'true' ORDER BY id", cancellation);

    private static string? Changed(string? setting, string? change) => change is "" ? null : change ?? setting;

    private static RefusedException Taken(AssetDefinition asset) => RefusedException.Conflict($"There is already an asset '{asset.Id}'.");

    private static void Check(AssetDefinition asset)
    {
        Identifier.Checked(asset.Id, "an asset");
        string? problem =
            asset.Source is { Continuous: true, Type: not SourceType.Simulator } ? "only a simulator can be continuous"
            : asset.Source.FlightsFlown is < 0 or > MostFlightsFlown ? $"source.flightsFlown must lie between 0 and {MostFlightsFlown}"
            : asset.BaselineEvery < 0 ? "baselineEvery must be a number of flights, or 0 for never"
            : asset.Name is { } name && (string.IsNullOrWhiteSpace(name) || name.Length > LongestName)
                ? $"its name must have 1 to {LongestName} characters"
            : LinkRules.Problem(asset.Source);
        if (problem is not null)
        {
            throw new InvalidInputException($"Bad asset '{asset.Id}': {problem}.");
        }
    }

    private async Task<IEnumerable<AssetView>> ReadAsync(string? id, PageRequest page, CancellationToken cancellation)
    {
        await recorder.CatchUpAsync(cancellation);
        List<AssetView> assets = await database.ListAsync<AssetView>(
            $"""
            SELECT to_json(found) FROM (
                SELECT *,
                    (SELECT max(version) FROM baselines WHERE asset = assets.id) AS baseline_version,
                    greatest(0, (SELECT max(number) FROM flights WHERE asset = assets.id), (SELECT max(number) FROM summaries WHERE asset = assets.id))
                        AS flights,
                    (SELECT count(*) FROM alerts WHERE asset = assets.id AND state = 'open' AND repeats IS NULL) AS open_alerts
                FROM assets WHERE ({id}::text IS NULL OR id = {id}) AND id > {page.AfterName} ORDER BY id LIMIT {page.Fetch}) found
            """,
            cancellation);
        return assets.Select(asset => asset with { Live = feed.Status(asset.Id), Link = links.Status(asset.Id) });
    }
}
