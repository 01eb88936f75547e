namespace Residua.Fleet.Injections;

/// <summary>The injections that were made.</summary>
internal sealed class InjectionLog
{
    /// <summary>An asset's injections, newest first: all of them, or those of one flight.</summary>
    public Task<Page<InjectionView>> ListAsync(string asset, Guid? flight = null, PageRequest page = default, CancellationToken cancellation = default) => throw new NotImplementedException();
}
