using Microsoft.Extensions.Hosting;
using Microsoft.Extensions.Logging;
using Residua.Fleet.Flights;
using Residua.Fleet.Recording;

namespace Residua.Fleet.Storage;

/// <summary>Opens storage before anything else starts, and closes it once everything else has stopped and the last results are written.</summary>
internal sealed class StorageLifetime(DataFolder folder, Database database, Recorder recorder, FlightLog flights, ILogger<StorageLifetime> log)
    : IHostedService, IDisposable
{
    private readonly CancellationTokenSource stop = new();
    private readonly Lock gate = new();
    private Task recording = Task.CompletedTask;
    private Task? closing;

    public async Task StartAsync(CancellationToken cancellationToken)
    {
        folder.Open();
        await database.OpenAsync(cancellationToken);
        if (await flights.InterruptLeftoversAsync(cancellationToken) is > 0 and var count)
        {
            log.FlightsInterrupted(count);
        }

        recording = Task.Run(() => recorder.RunAsync(stop.Token), CancellationToken.None);
    }

    /// <summary>A host may be told to stop twice. Both calls return only when the data folder is free.</summary>
    public Task StopAsync(CancellationToken cancellationToken)
    {
        lock (gate)
        {
            return closing ??= CloseAsync();
        }
    }

    public void Dispose() => stop.Dispose();

    private async Task CloseAsync()
    {
        try
        {
            await recorder.CatchUpAsync(CancellationToken.None);
        }
        catch (RefusedException)
        {
            log.ResultsLost();
        }

        await stop.CancelAsync();
        await recording.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        await database.DisposeAsync();
        folder.Dispose();
    }
}
