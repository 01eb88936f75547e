using Residua.Engine.Models;

namespace Residua.Fleet.Models;

/// <summary>The built-in and stored models.</summary>
internal sealed class ModelCatalog
{
    public Task<Page<ModelView>> ListAsync(PageRequest page = default, CancellationToken cancellation = default) => throw new NotImplementedException();

    public Task<MachineModel> GetAsync(string id, CancellationToken cancellation = default) => throw new NotImplementedException();

    /// <summary>The model that a flight was diagnosed with, by its <c>ModelHash</c>.</summary>
    public Task<MachineModel> GetPinnedAsync(string hash, CancellationToken cancellation = default) => throw new NotImplementedException();

    public Task<(ModelView Model, bool Created)> PutAsync(string id, string json, CancellationToken cancellation = default) => throw new NotImplementedException();
}
