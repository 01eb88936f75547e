using Residua.Engine.Faults;
using Residua.Fleet.Alerts;
using Residua.Fleet.Flights;
using Residua.Fleet.Ingest;
using Residua.Fleet.Injections;

namespace Residua.Fleet.Assets;

internal sealed partial class AssetGrain : IAssetDoor
{
    public Task Claim() => owning is { IsFaulted: false } ? owning : owning = TakeOverAsync();

    public async Task Create(AssetDefinition asset)
    {
        try
        {
            await Task.Run(() => assets.CreateHereAsync(asset));
        }
        catch when (owning is null)
        {
            DeactivateOnIdle();
            throw;
        }

        await Claim();
    }

    public Task Change(AssetChange change) => AsOwnerAsync(asset => assets.ChangeHereAsync(asset, change));

    public Task<BatchAnswer> PostFrames(byte[] body) => AsOwnerAsync(asset => takeover.IsOpen(asset)
        ? batches.AcceptAsync(asset, body, CancellationToken.None)
        : throw RefusedException.Moving());

    public Task Upload(Guid upload, byte[]? part) => AsOwnerAsync(_ => folder.AppendAsync(upload, part));

    public Task<FlightView> EndFlight(Guid flight) => AsOwnerAsync(asset => flights.EndAsync(asset, flight));

    public Task<InjectionView> AddInjection(Injection injection) => AsOwnerAsync(asset => flights.InjectAsync(asset, injection));

    public Task EndInjection(int id) => AsOwnerAsync(asset => flights.RemoveInjectionAsync(asset, id));

    public async Task AlertHandled(AlertView alert, AlertNews? news)
    {
        await Claim();
        alerts.Announce(alert, news);
    }

    private async Task TakeOverAsync()
    {
        AssetView asset = await takeover.ClaimAsync(Asset);
        running ??= await takeover.ResumeAsync(Asset);
        await takeover.OpenAsync(asset);
    }

    /// <summary>The work runs on the thread pool, so that it takes none of the turns in which frames are diagnosed.</summary>
    private async Task<T> AsOwnerAsync<T>(Func<string, Task<T>> work)
    {
        await Claim();
        string asset = Asset;
        return await Task.Run(() => work(asset));
    }

    private async Task AsOwnerAsync(Func<string, Task> work)
    {
        await Claim();
        string asset = Asset;
        await Task.Run(() => work(asset));
    }
}
