using Residua.Acquisition.Snapshots;
using Residua.Engine.Models;
using Residua.Engine.Trends;
using Residua.Fleet.Assets;
using Residua.Fleet.Models;
using Residua.Fleet.Storage;

namespace Residua.Fleet.Trends;

/// <summary>What became of one unit of a snapshot file.</summary>
/// <param name="Asset">Its asset.</param>
/// <param name="Created">Whether the import made that asset.</param>
/// <param name="Flights">The rows that were stored.</param>
/// <param name="Skipped">The rows whose cycle is the number of a recorded flight, which stands.</param>
internal sealed record ImportedUnit(string Asset, bool Created, int Flights, int Skipped);

internal sealed record ImportResult(IReadOnlyList<ImportedUnit> Units, IReadOnlyList<string> Warnings);

/// <summary>Makes each unit of a snapshot file an asset, and each row a summary. A row replaces one imported before, so a repeat is harmless.</summary>
internal sealed class SnapshotImport(Database database, DataFolder folder, ModelCatalog models, AssetRegistry assets)
{
    /// <summary>Catches a file in which the wrong column was taken for the unit.</summary>
    private const int MostUnits = 5000;

    /// <param name="file">The snapshot file.</param>
    /// <param name="name">What to call it in messages.</param>
    /// <param name="modelId">The model of all its units.</param>
    /// <param name="prefix">Goes before each unit's name to make its asset's id.</param>
    /// <param name="cancellation">Stops it between units.</param>
    public async Task<ImportResult> ImportAsync(Stream file, string? name, string modelId, string? prefix, CancellationToken cancellation = default)
    {
        MachineModel model = await models.GetAsync(modelId, cancellation);
        List<string> warnings = [];
        await using var copy = new FileStream(folder.NewUploadPath(), FileMode.CreateNew, FileAccess.ReadWrite, FileShare.None, 4096, FileOptions.DeleteOnClose);
        await file.CopyToAsync(copy, cancellation);
        copy.Position = 0;
        SnapshotFleet fleet = await Task.Run(() => SnapshotReader.Read(copy, name ?? "The snapshot file", model, warnings.Add), cancellation);
        HashSet<string> existing = await CheckAsync(fleet, modelId, prefix, cancellation);

        List<ImportedUnit> units = [];
        foreach (UnitFlights unit in await Task.Run(() => SnapshotSummaries.Of(model, fleet, warnings.Add), cancellation))
        {
            string id = prefix + unit.Unit;
            if (!existing.Contains(id))
            {
                await assets.CreateAsync(new AssetDefinition { Id = id, Model = modelId, Source = new AssetSource { Type = SourceType.Http } }, cancellation);
            }

            int stored = await StoreAsync(id, unit.Flights, cancellation);
            units.Add(new ImportedUnit(id, !existing.Contains(id), stored, unit.Flights.Count - stored));
        }

        return new ImportResult(units, warnings);
    }

    /// <summary>Refuses the file before anything of it is stored.</summary>
    /// <returns>The ids of its assets that exist already.</returns>
    private async Task<HashSet<string>> CheckAsync(SnapshotFleet fleet, string model, string? prefix, CancellationToken cancellation)
    {
        if (fleet.Units.Count > MostUnits)
        {
            throw new InvalidInputException($"{fleet.Name} has {fleet.Units.Count} units, and an import takes at most {MostUnits}.");
        }

        string[] ids = [.. fleet.Units.Select(unit => Identifier.Checked(prefix + unit.Name, $"the asset for unit '{unit.Name}'"))];
        List<Known> known = await database.ListAsync<Known>($"SELECT to_json(assets) FROM assets WHERE id = ANY({ids})", cancellation);
        return known.Find(asset => asset.Model != model) is { } other
            ? throw RefusedException.Conflict($"The asset '{other.Id}' has the model {other.Model}, and not {model}. Choose that model, or another prefix.")
            : [.. known.Select(asset => asset.Id)];
    }

    private async Task<int> StoreAsync(string asset, IReadOnlyList<NumberedFlight> flights, CancellationToken cancellation)
    {
        int[] numbers = [.. flights.Select(flight => flight.Number)];
        string[] summaries = [.. flights.Select(flight => StoredJson.Write(flight.Summary))];
        FormattableString insert = $"""
            INSERT INTO summaries SELECT {asset}, number, null, true, summary::json FROM unnest({numbers}, {summaries}) AS given (number, summary)
            WHERE number NOT IN (SELECT number FROM flights WHERE asset = {asset})
            ON CONFLICT (asset, number) DO UPDATE SET summary = excluded.summary
            """;

        // One of the rows changed is the outlook's.
        return await database.ExecuteAsync([insert, TrendDesk.Outdate(asset)], cancellation) - 1;
    }

    private sealed record Known(string Id, string Model);
}
