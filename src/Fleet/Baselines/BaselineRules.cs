using Residua.Engine.Models;
using Residua.Engine.Monitoring;
using Residua.Fleet.Flights;
using Residua.Fleet.Recording;

namespace Residua.Fleet.Baselines;

/// <summary>When a baseline may move, and to what.</summary>
internal static class BaselineRules
{
    /// <summary>A health estimate needs a few seconds to leave its prior, s.</summary>
    private const double ShortestMonitoredTime = 5;

    /// <summary>Low, because a recording may hold long spells with the machine off.</summary>
    private const double LeastMonitoredShare = 0.1;

    /// <summary>Far beyond any wear. It catches a value given in percent.</summary>
    private const double LargestDeviation = 0.25;

    private const int LongestReason = 2000;

    /// <summary>Why a finished flight's estimate must not become a baseline; null if it may.</summary>
    public static string? WhyNotClean(FlightView flight)
    {
        double share = (double)flight.MonitoredFrames / Math.Max(1, flight.Frames);
        return flight.State != FlightState.Ended ? "the flight did not end normally"
            : flight.Test ? "the flight was a test, with an injected or scripted fault"
            : flight.Faults.FirstOrDefault(fault => fault.Cleared is null) is { } fault ? $"the fault on {fault.Target} has not cleared"
            : share < LeastMonitoredShare || share * (flight.LastTime - flight.FirstTime) < ShortestMonitoredTime
                ? "too little of the flight was monitored"
            : flight.Health.Count == 0 ? "the model has no health parameters"
            : !flight.Health.Values.All(estimate => double.IsFinite(estimate.Value + estimate.Sigma)) ? "the health estimate is not finite"
            : null;
    }

    public static BaselineEntry Entry(
        string asset, int version, HealthState health, BaselineCause cause, string reason, Guid? flight, DateTimeOffset now) =>
        new(asset, new BaselineView(version, health.Values, cause, reason, flight, now), health.Correlation);

    public static void Check(BaselineReset reset)
    {
        string? problem =
            string.IsNullOrWhiteSpace(reset.Reason) || reset.Reason.Length > LongestReason ? $"it needs a reason, of at most {LongestReason} characters"
            : (reset.To == ResetTarget.Version) != reset.Version.HasValue ? "'version' must be given with \"to\": \"version\", and only then"
            : (reset.To == ResetTarget.Values) != reset.Values?.Count > 0 ? "'values' must be given with \"to\": \"values\", and only then"
            : reset.Values?.FirstOrDefault(pair => !(Math.Abs(pair.Value) <= LargestDeviation)).Key is { } name
                ? $"{name} must be a fraction within ±{LargestDeviation}, such as -0.02 for a loss of 2%"
            : reset.Components is [] ? "'components' is empty. Leave it out to reset all"
            : null;
        if (problem is not null)
        {
            throw Bad(problem);
        }
    }

    /// <summary>The current baseline with the parameters that the reset names taken from the target, or from its own values.</summary>
    public static HealthState Reset(HealthState current, HealthState target, BaselineReset reset)
    {
        string known = string.Join(", ", current.Values.Keys);
        if (reset.Values is not null)
        {
            target = new HealthState(reset.Values.ToDictionary(
                pair => pair.Key,
                pair => (current.Values.GetValueOrDefault(pair.Key)
                    ?? throw Bad($"there is no health parameter '{pair.Key}'. There are: {known}")) with
                { Value = pair.Value }));
        }
        else if (!target.Values.Keys.ToHashSet().SetEquals(current.Values.Keys))
        {
            throw Bad("that health belongs to a model with other parameters");
        }

        foreach (string component in reset.Components ?? [])
        {
            if (!current.Values.Keys.Any(parameter => Covers(component, parameter)))
            {
                throw Bad($"there is no component or parameter '{component}'. The parameters are: {known}");
            }
        }

        Dictionary<string, Estimate> chosen = target.Values
            .Where(pair => reset.Components?.Any(component => Covers(component, pair.Key)) ?? true)
            .ToDictionary();
        return reset.Values is null && chosen.Count == current.Values.Count ? target : current.With(chosen);
    }

    private static bool Covers(string component, string parameter) => $"{parameter}.".StartsWith($"{component}.", StringComparison.OrdinalIgnoreCase);

    private static InvalidInputException Bad(string problem) => new($"Bad baseline reset: {problem}.");
}
