namespace Residua.Fleet.Alerts;

/// <summary>Lists alerts and records how people handle them.</summary>
internal sealed class AlertDesk
{
    /// <summary>Newest first.</summary>
    public Task<Page<AlertView>> ListAsync(AlertFilter? filter = null, PageRequest page = default, CancellationToken cancellation = default) => throw new NotImplementedException();

    public Task<AlertView> GetAsync(Guid id, CancellationToken cancellation = default) => throw new NotImplementedException();

    public Task<AlertView> AcknowledgeAsync(Guid id, string? note = null, CancellationToken cancellation = default) => throw new NotImplementedException();

    public Task<AlertView> ShelveAsync(Guid id, TimeSpan duration, string? note = null, CancellationToken cancellation = default) => throw new NotImplementedException();

    public Task<AlertView> CloseAsync(Guid id, string? note = null, CancellationToken cancellation = default) => throw new NotImplementedException();
}
