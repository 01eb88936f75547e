namespace Residua.Fleet.Baselines;

/// <summary>Every version of each asset's baseline.</summary>
internal sealed class BaselineHistory
{
    public Task<BaselineView> CurrentAsync(string asset, CancellationToken cancellation = default) => throw new NotImplementedException();

    /// <summary>Newest first.</summary>
    public Task<Page<BaselineView>> ListAsync(string asset, PageRequest page = default, CancellationToken cancellation = default) => throw new NotImplementedException();
}
