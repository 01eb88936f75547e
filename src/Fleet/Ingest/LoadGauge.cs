using Microsoft.Extensions.Hosting;
using Microsoft.Extensions.Logging;

namespace Residua.Fleet.Ingest;

/// <summary>Tells when the node has more live frames than it can diagnose. One flight that is behind, as after a long batch, is no overload.</summary>
internal sealed class LoadGauge(TimeProvider clock, ILogger<LoadGauge> log)
{
    /// <summary>It is overloaded while at least this many flights, and this share of all, are behind.</summary>
    private const int FewestBehind = 8;
    private const double ShareBehind = 0.25;

    private static readonly TimeSpan Behind = TimeSpan.FromSeconds(1);

    /// <summary>New flights wait for so long after an overload, which frames that are refused end at once but do not cure.</summary>
    private static readonly TimeSpan Calm = TimeSpan.FromSeconds(10);

    private volatile bool overloaded, strained;
    private long overloadedAt;

    /// <summary>Why it takes no new flights; null while it does.</summary>
    public string? Warning => strained ? "This node has more live frames than it can diagnose." : null;

    /// <exception cref="RefusedException">It is overloaded.</exception>
    public void AdmitFrames() => Refuse(overloaded, "These frames were not taken: send them again later.");

    /// <exception cref="RefusedException">It is overloaded, or just was.</exception>
    public void AdmitFlight() => Refuse(strained, "Start the flight later, or add a node.");

    /// <param name="lags">How long each live flight's frames wait to be diagnosed.</param>
    public void Observe(IReadOnlyCollection<TimeSpan> lags)
    {
        int behind = lags.Count(lag => lag > Behind);
        bool now = behind >= FewestBehind && behind >= ShareBehind * lags.Count;
        if (now && !strained)
        {
            log.Overloaded();
        }

        overloadedAt = now ? clock.GetTimestamp() : overloadedAt;
        strained = now || (strained && clock.GetElapsedTime(overloadedAt) < Calm);
        overloaded = now;
    }

    private void Refuse(bool refused, string advice)
    {
        if (refused)
        {
            throw new RefusedException(Refusal.Unavailable, $"{Warning} {advice}");
        }
    }
}

/// <summary>Shows the gauge the live flights.</summary>
internal sealed class LoadWatch(LoadGauge gauge, LiveFlights flights, TimeProvider clock) : BackgroundService
{
    protected override async Task ExecuteAsync(CancellationToken stoppingToken)
    {
        using var timer = new PeriodicTimer(TimeSpan.FromSeconds(0.25), clock);
        while (await timer.WaitForNextTickAsync(stoppingToken))
        {
            // On a busy node most of a frame's wait is for a thread, where no flight can see it. So this joins the same line.
            long queuedAt = clock.GetTimestamp();
            await Task.Yield();
            TimeSpan forThread = clock.GetElapsedTime(queuedAt);
            gauge.Observe([.. flights.All.Select(intake => intake.Lag + forThread)]);
        }
    }
}
