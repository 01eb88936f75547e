using Microsoft.Extensions.Logging.Abstractions;
using Microsoft.Extensions.Time.Testing;
using Residua.Fleet.Ingest;

namespace Residua.Fleet.Tests;

public sealed class LoadGaugeTests
{
    private readonly FakeTimeProvider clock = new();

    [Theory]
    [InlineData(1, 1)]
    [InlineData(20, 500)]
    public void A_few_flights_that_are_behind_are_no_overload(int behind, int flights)
    {
        var gauge = new LoadGauge(clock, NullLogger<LoadGauge>.Instance);
        gauge.Observe(Lags(behind, flights));
        Assert.Null(gauge.Warning);
    }

    [Fact]
    public void An_overloaded_node_refuses_frames_until_it_has_caught_up_and_flights_a_while_longer()
    {
        var gauge = new LoadGauge(clock, NullLogger<LoadGauge>.Instance);
        gauge.Observe(Lags(200, 500));
        Assert.Equal(Refusal.Unavailable, Assert.Throws<RefusedException>(gauge.AdmitFrames).Refusal);

        gauge.Observe(Lags(0, 500));
        gauge.AdmitFrames();
        Assert.Contains("add a node", Assert.Throws<RefusedException>(gauge.AdmitFlight).Message);

        clock.Advance(TimeSpan.FromMinutes(1));
        gauge.Observe(Lags(0, 500));
        gauge.AdmitFlight();
        Assert.Null(gauge.Warning);
    }

    private static TimeSpan[] Lags(int behind, int flights) => [.. Enumerable.Range(0, flights).Select(i => TimeSpan.FromSeconds(i < behind ? 3 : 0.01))];
}
