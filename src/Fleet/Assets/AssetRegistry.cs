namespace Residua.Fleet.Assets;

/// <summary>The assets of the fleet.</summary>
internal sealed class AssetRegistry
{
    public Task<Page<AssetView>> ListAsync(PageRequest page = default, CancellationToken cancellation = default) => throw new NotImplementedException();

    public Task<AssetView> GetAsync(string id, CancellationToken cancellation = default) => throw new NotImplementedException();

    public Task<AssetView> CreateAsync(AssetDefinition asset, CancellationToken cancellation = default) => throw new NotImplementedException();

    public Task<AssetView> ChangeAsync(string id, AssetChange change, CancellationToken cancellation = default) => throw new NotImplementedException();
}
