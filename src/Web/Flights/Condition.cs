using Residua.Engine.Monitoring;
using Residua.Fleet.Flights;
using Residua.Fleet.Links;
using Residua.Fleet.Live;
using Residua.Web.Shell;

namespace Residua.Web.Flights;

/// <summary>An asset's state in a word, and why the monitor can't tell if it can't.</summary>
internal sealed record Condition(string Tone, string Word, string? Reason = null)
{
    /// <summary>A running flight reports every second, so this much silence is no jitter.</summary>
    private static readonly TimeSpan LongestSilence = TimeSpan.FromSeconds(8);

    public static Condition Of(LiveStatus? live, LinkStatus? link, DateTimeOffset now)
    {
        if (live is not { Flight.State: FlightState.Running })
        {
            return live?.Flight.State == FlightState.Failed ? new(Tones.Caution, "Flight failed", live.Flight.Message) : new(Tones.Idle, "Not flying");
        }

        string? reason = live.Flight.Origin == FlightOrigin.Live && link is { State: LinkState.Stale or LinkState.Down } ? "Its frames have stopped."
            : now - live.Updated > LongestSilence ? $"No news of this flight for {(now - live.Updated).TotalSeconds:0} s."
            : live.Monitor.State == MonitorState.Monitoring ? null
            : live.Monitor.Reason ?? $"{Words.Capital(Words.Of(live.Monitor.State))}.";
        return live.Flight.Faults.Any(fault => fault.Cleared is null) ? new(Tones.Alarm, "Fault", reason)
            : reason is null ? new(Tones.Normal, "Monitoring")
            : new(Tones.Caution, "Can't tell", reason);
    }
}
