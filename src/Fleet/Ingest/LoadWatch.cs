using Microsoft.Extensions.Hosting;

namespace Residua.Fleet.Ingest;

/// <summary>Shows the gauge the live flights.</summary>
internal sealed class LoadWatch(LoadGauge gauge, LiveFlights flights, TimeProvider clock) : BackgroundService
{
    protected override async Task ExecuteAsync(CancellationToken stoppingToken)
    {
        using var timer = new PeriodicTimer(TimeSpan.FromSeconds(0.25), clock);
        while (await timer.WaitForNextTickAsync(stoppingToken))
        {
            // Timers are served first. This goes to the back of the line, where the frames are.
            gauge.Expect();
            await Task.Yield();
            gauge.Observe([.. flights.All.Select(intake => intake.Lag)]);
        }
    }
}
